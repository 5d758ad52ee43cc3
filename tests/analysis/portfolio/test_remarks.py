"""What a portfolio says of its totals, its results and its checks."""

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from profitframe.analysis.portfolio import tally
from tests.support.files import error_of, row_named, sheets_of

BASIS = pf.build(
    "conventional",
    **{"term": 2, "premium": 100, "death_benefit": 1000, "mortality_rate": 0.1},
    **{"interest": 0, "hurdle_rate": 0},
)
POLICIES = pd.DataFrame({"premium": [100, 300, 200], "count": [1, 2, 3]})


def test_an_own_line_says_which_weight_it_inherited():
    outcome = BASIS.assume({"fee": "0.1 * premium_paid"}).portfolio(POLICIES)
    assert outcome.totals["fee"].tolist() == approx([0, 130, 117])
    assert "fee is taken as per policy in force at the start" in repr(outcome)


@pytest.mark.parametrize(
    ("facts", "message"),
    [({}, "for want of a kind: cover"), ({"kind": "amount"}, "State its Weight")],
)
def test_a_line_that_is_unsettled_is_left_out(facts, message):
    def portfolio(**more):
        line = pf.formula("cover", "death_benefit * t", add_to="nothing", **facts | more)
        return BASIS.assume([line]).portfolio(POLICIES)

    assert "cover" not in portfolio().totals and message in portfolio().warnings[0]
    stated = portfolio(kind="amount", weight="death")
    assert stated.totals["cover"].tolist() == approx([0, 600, 1080]) and not stated.warnings


@pytest.mark.parametrize("backend", ["numpy", "numba"])
def test_a_check_is_made_of_every_policy(backend, monkeypatch):
    monkeypatch.setenv("PROFITFRAME_BACKEND", backend)
    basis = BASIS.assume({"check_size": "MAX(premium_paid - 250, 0)"})
    outcome = basis.portfolio(POLICIES.assign(duration=[0, 1, 1]))
    assert [name for name, passed in outcome.checks.items() if not passed] == ["check_size"]
    assert "check_size is out by 50 in row 2" in repr(outcome)


def test_the_check_of_assets_still_bites_in_force():
    broken = BASIS.assume({"signature": "profit"}, premium=150)
    assert not broken.portfolio(pd.DataFrame({"duration": [1], "term": [4]})).checks["check_assets"]


def test_components_that_do_not_add_up_fail_their_check(monkeypatch):
    usual = tally.components_of

    def without_deaths(case):
        return [replace(p, formula="0") if p.name == "death_cost" else p for p in usual(case)]

    monkeypatch.setattr(tally, "components_of", without_deaths)
    assert not BASIS.portfolio(POLICIES).checks["check_components"]


def test_a_formula_of_the_users_is_a_component():
    levy = pf.formula("levy", "7", "Levy", add_to="-cash_flow")
    assert BASIS.assume([levy]).portfolio(POLICIES).components["levy"] == approx(-7 * 1.9 * 6)
    annuity = pf.template("spva").assume({"BM": "BD + BJ - BG - 7"}, hurdle_rate=0)
    outcome = annuity.portfolio(pd.DataFrame({"term": [3]}))
    assert outcome.components["other"] == approx(-21) and outcome.checks["check_components"]


def test_a_level_line_with_no_kind_is_named():
    basis = pf.build("custom", {"prem": "premium", "profit": "1"}, term=2, hurdle_rate=0, premium=1)
    assert "for want of a kind: prem" in repr(basis.portfolio(POLICIES))


def test_an_unusual_rate_names_its_rows():
    for rates, rows in (([0.04, 0.5, 0.6], "rows 2 and 3"), ([0.5], "row 1")):
        (warning,) = BASIS.portfolio(pd.DataFrame({"interest": rates})).warnings
        assert f"{rows}: interest is 50%, which is unusually large" in warning


def test_an_input_that_only_some_rows_leave_idle_names_them():
    basis = BASIS.assume(valuation_interest=0.01)
    (warning,) = basis.portfolio(pd.DataFrame({"reserve_method": ["net_premium", "none"]})).warnings
    assert "row 2: valuation_interest has no effect" in warning


def test_a_line_added_to_profit_keeps_the_checks_in_force():
    basis = BASIS.assume([pf.formula("levy", "7", add_to="-profit")], tax_rate=0.5)
    outcome = basis.portfolio(pd.DataFrame({"duration": [1]}))
    assert outcome.measures.npv == approx(-3.5) and all(outcome.checks.values())


def test_a_model_with_results_and_no_npv(tmp_path):
    lines = [
        pf.formula("cost", "SUM(cover * 0.01)", kind="amount", result="yes"),
        pf.formula("ratio", "cost / cover", kind="rate", result="yes"),
        pf.formula("size", 'IF(cover > 150, "large", "small")', result="yes"),
    ]
    basis = pf.build("custom", lines, term=2, cover=1)
    policies = pd.DataFrame({"cover": [100, 200], "count": [1, 10], "group": ["a", "a"]})
    outcome = basis.portfolio(policies)
    assert outcome.by_policy.to_dict("list") == {
        "count": [1, 10],
        "cost": [2, 4],
        "ratio": [0.02, 0.02],
        "size": ["small", "large"],
    }
    assert dict(outcome.measures) == {"cost": 42}
    assert outcome.by_group.to_dict("list") == {"count": [11], "cost": [42]}
    assert "with no total: ratio and size" in repr(outcome)
    sheets = sheets_of(outcome.to_excel(tmp_path / "book.xlsx"))
    assert row_named(sheets["Policies"], 2)[:5] == [2, 10, 4, 0.02, "large"]
    assert "A duration needs" in error_of(basis.portfolio, policies.assign(duration=1))
