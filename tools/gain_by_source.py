"""One year of a block of whole life policies, as expected and as it turned out.

The figures are those of the Society of Actuaries' ALTAM sample question 32(d). The second year is
there only to hold the closing reserve.
"""

import profitframe as pf

EXPECTED = pf.build(
    "conventional",
    [pf.formula("year_profit", "lives * profit[1]", "Year's profit", kind="balance", result="yes")],
    term=2,
    lives=1000,
    premium=2000,
    death_benefit=132_000,
    reserve_method="given",
    opening_reserve=34_333.78,
    given_reserve=[37_480.51, 0],
    hurdle_rate=0,
    interest=0.05,
    mortality_rate=0.005915,
    expense_rate=0.05,
    claim_expense=1000,
)
ACTUAL = EXPECTED.assume(
    interest=0.052, mortality_rate=0.007, expense_rate=0.04, claim_expense=2000
)

EXAMPLES = {"gain-expected": EXPECTED, "gain-actual": ACTUAL}
