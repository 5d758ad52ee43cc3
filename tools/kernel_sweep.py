"""Sets the kernel beside NumPy on many random models: `python -m tools.kernel_sweep FIRST LAST`."""

import sys
from unittest.mock import patch

from profitframe.engine.kernel import build
from tests.support.kernels import RUNNABLE, assert_kernel_agrees, random_case
from tests.support.random_models import model_of_every_form, random_model


def main(first: int, last: int) -> int:
    processors = [p.values[0] for p in RUNNABLE if not any(mark.args[0] for mark in p.marks)]
    failures = 0
    for seed in range(first, last + 1):
        case = random_case(seed, model_of_every_form if seed % 4 else random_model)
        with patch.object(build, "host", return_value=processors[seed % len(processors)]):
            try:
                assert_kernel_agrees(case, seed)
            except AssertionError as error:
                failures += 1
                print(f"Seed {seed}: {error}")
    print(f"{failures} of {last - first + 1} models disagree.")
    return min(failures, 1)


if __name__ == "__main__":
    sys.exit(main(*map(int, sys.argv[1:])))
