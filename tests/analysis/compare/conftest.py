import pytest

import profitframe as pf
from tests.support.files import write_csv
from tests.support.their_models import Slip, project

BASIS = {
    "term": 8,
    "premium": 640,
    "death_benefit": 100_000,
    "maturity_benefit": 0,
    "mortality_rate": [0.00212, 0.00237, 0.00268, 0.00301, 0.00342, 0.00391, 0.00446, 0.00509],
    "lapse_rate": [0.1, 0.07, 0.04],
    "interest": 0.04,
    "hurdle_rate": 0.1,
    "initial_expense": 420,
    "expense": [48],
    "expense_rate": 0.05,
    "expense_inflation": 0.03,
    "reserve_method": "net_premium",
    "valuation_interest": 0.025,
}


class Term:
    """An eight-year term assurance: ours, and theirs worked out in plain loops."""

    def __init__(self, result, folder):
        self.result, self.folder = result, folder

    def theirs(self, line="", kind="", **changes):
        """Their rows from time 0, and their NPV."""
        return project("conventional", BASIS | changes, Slip(line, kind))

    def compare(self, columns, *below, years=range(9), **options):
        table = [[year, *(values[year] for values in columns.values())] for year in years]
        return self.compare_cells([["Year", *columns], *table, [], *below], **options)

    def compare_cells(self, rows, **options):
        return self.result.compare(write_csv(self.folder / "theirs.csv", rows), **options)


@pytest.fixture(scope="session")
def _term_result():
    return pf.template("conventional").assume(**BASIS).run()


@pytest.fixture
def term8(_term_result, tmp_path):
    return Term(_term_result, tmp_path)
