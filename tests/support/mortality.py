"""The rates that a mortality table gives a policy."""

import profitframe as pf
from tests.support.files import ROOT

FAULTS = ROOT / "tests" / "faults"


def basis_with(table, age=40, term=3, **settings):
    amounts = {"premium": 100, "death_benefit": 10_000, "interest": 0.05, "hurdle_rate": 0.05}
    return pf.build(
        "conventional", **amounts, term=term, issue_age=age, mortality_table=table, **settings
    )


def rates_of(basis):
    return basis.run().frame["q"].tolist()[1:]


def rates_from(table, **inputs):
    return rates_of(basis_with(table, **inputs))


def said_about(table, **inputs):
    """Every note and warning about the table, as one text."""
    read = basis_with(table, **inputs)._case.given["mortality_table"]
    return " ".join(f"{each.message} {each.remedy}" for each in read.diagnostics)
