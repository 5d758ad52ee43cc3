"""Plants one slip in each of many seeded sheets, and counts how `compare` does on them.

python -m tools.planted_slips [FIRST_SEED] [COUNT]
"""

import sys
import tempfile
from collections import Counter
from pathlib import Path

from tests.support.their_sheets import make_case, outcome


def main(first: int = 6000, count: int = 300) -> None:
    with tempfile.TemporaryDirectory() as folder:
        for has_slip in (True, False):
            outcomes: Counter[str] = Counter()
            for seed in range(first, first + count):
                case = make_case(seed, has_slip)
                comparison = case.compare(Path(folder))
                found = outcome(case, comparison)
                outcomes[found] += 1
                if found != "right":
                    causes = [f"{cause.line} ({cause.heading})" for cause in comparison.causes]
                    print(seed, found, case.slip.line, case.slip.kind, causes)
            print("With a slip:" if has_slip else "With none:", dict(outcomes))


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
