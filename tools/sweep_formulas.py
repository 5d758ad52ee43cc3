"""Random models against LibreOffice, over more seeds than the tests have time for.

`python -m tools.sweep_formulas 0 100` prints the first difference in each model. LibreOffice has
its own views on IRR, where it may find a root below -100% or give up, so expect a few.
"""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.formula.test_against_spreadsheets import disagreements, recalculated

if __name__ == "__main__":
    seeds = range(int(sys.argv[1]), int(sys.argv[2]))
    with TemporaryDirectory() as folder:
        for seed, (result, book) in zip(seeds, recalculated(seeds, Path(folder)), strict=True):
            if found := disagreements(result, book):
                print(f"Seed {seed}: {found[0]}")
