"""Every check that ships fails when a line that it watches is broken."""

import pytest

import profitframe as pf
from profitframe.products import PRODUCTS

BREAKS = [
    ("spva", "check_income", {"K": "B * Q"}),
    ("spva", "check_fund", {"T": "S"}),
    ("spva", "check_profit", {"AV": "M"}),
    ("conventional", "check_policies", {"stay": "1 - q - w"}),
    ("conventional", "check_assets", {"signature": "profit * in_force"}),
    ("conventional", "check_assets", {"increase_in_reserve": "reserve - reserve[t-1]"}),
    ("conventional", "check_assets", {"interest_on_reserve": "reserve * reserve_i"}),
    ("unit_linked", "check_policies", {"in_force": "in_force[t-1] * (1 - q)"}),
    ("unit_linked", "check_assets", {"signature": "profit"}),
    ("unit_linked", "check_fund", {"fund": "fund_grown"}),
    ("guarantee", "check_exits", {"lapses": "in_force[t-1] * w"}),
    ("guarantee", "check_deficiency", {"profit": "income - outgo"}),
    ("glwb", "check_withdrawal", {"shortfall": "IF(fund = 0, withdrawn, 0)"}),
]


@pytest.mark.parametrize(("product", "check", "broken"), BREAKS)
def test_a_broken_line_fails_its_check(product, check, broken):
    basis = pf.template(product).assume(lapse_rate=0.04, periods_per_year=4)
    assert basis.run().checks[check]
    assert not basis.assume(broken).run().checks[check]


@pytest.mark.parametrize("product", dict.fromkeys(product for product, _, _ in BREAKS))
def test_no_check_is_left_untried(product):
    shipped = {
        line.name
        for layer in PRODUCTS[product].layers
        for line in layer.conditions
        if line.name.startswith("check_")
    }
    assert shipped == {check for name, check, _ in BREAKS if name == product}
