"""What a user's own lines and inputs inherit, and what they must state."""

import pytest
from pytest import approx

import profitframe as pf
from profitframe.engine.facts import Clock, Role, Timing
from tests.support.files import error_of

START, END, ISSUED = "in_force[t-1]", "in_force", "1"


def meanings(product, *lines, **inputs):
    return pf.template(product).assume(lines, **inputs)._case.meanings


@pytest.mark.parametrize(
    ("formula", "kind", "multiplier"),
    [
        ("2% * premium_paid + expenses", "amount", START),
        ("250 * q", "amount", START),
        ("q * (death_benefit - reserve)", "amount", START),
        ("reserve[t-1] * 1%", "amount", START),
        ("reserve * 4%", "balance", END),
        ("death_benefit - reserve", "balance", END),
        ("mine[t-1] + premium_paid", "balance", END),
        ("IF(t > 2, MAX(profit, 0), 0)", "amount", START),
        ("30 * in_force[t-1]", "amount", ISSUED),
        ("premium_paid * in_force[t-1] * discount_factor", "amount", ISSUED),
        ("signature * 20%", "amount", ISSUED),
        ("30", "amount", None),
        ("0.1% * death_benefit", "amount", None),
        ("reserve - reserve[t-1]", "amount", None),
        ("signature + profit", "amount", None),
        ("signature * in_force", "amount", None),
        ("premium_paid * (1 - lapse_rate)^(t-1)", "amount", None),
    ],
)
def test_a_weight_follows_what_a_line_uses(formula, kind, multiplier):
    assert (
        meanings("conventional", pf.formula("mine", formula, kind=kind)).multiplier("mine")
        == multiplier
    )


def test_an_own_survival_line_is_not_weighted_again():
    alive = pf.formula("alive", "alive[t-1] * (1 - q)", opening=1)
    paid = pf.formula("paid", "premium_paid * alive[t-1]", kind="amount")
    assert meanings("conventional", alive, paid).multiplier("paid") == ISSUED
    unknown = pf.formula("alive", "alive[t-1] * 0.9", opening=1)
    assert meanings("conventional", unknown, paid).multiplier("paid") is None


def test_a_weight_follows_where_a_line_is_used():
    fee = pf.formula("fee", 30, add_to="expenses")
    assert meanings("conventional", fee).multiplier("fee") == START
    assert meanings("conventional", fee).roll_up("fee") == "sum"
    assert meanings("spva", pf.formula("fee", 30, add_to="AS")).multiplier("fee") == ISSUED
    funeral = pf.formula("funeral", 900, kind="amount")
    cost = pf.formula("death_cost", "q * (death_benefit + funeral)")
    assert meanings("conventional", funeral, cost).multiplier("funeral") == f"{START} * q"


def test_a_custom_profit_per_policy_in_force():
    lines = [
        pf.formula("alive", "alive[t-1] * 0.9", opening=1, kind="share"),
        pf.formula("income", 100, kind="amount"),
        pf.formula("profit", "income - 20", kind="amount"),
        pf.formula("signature", "profit * alive[t-1]", kind="amount"),
        pf.formula("tax", "signature / 4", kind="amount"),
        pf.formula("cover", 5000, kind="balance"),
    ]
    found = pf.build("custom", lines, term=3, hurdle_rate=0)._case.meanings
    multipliers = [found.multiplier(line.name) for line in lines[1:]]
    assert multipliers == ["alive[t-1]", "alive[t-1]", ISSUED, ISSUED, None]


def test_stated_facts_prevail_and_survive_a_workbook(tmp_path):
    lines = [
        pf.formula("cover", "death_benefit", weight="per death", kind="amount", timing="end"),
        pf.formula("count", "in_force[t-1]", timing="start", other_names="lives; lx"),
        pf.formula("levy", "rate", weight="in_force * 2", kind="amount"),
        pf.formula("rate", "", role="valuation", runs_by="projection year", other_names="Levy %"),
    ]
    written = pf.template("conventional").assume(lines, rate=3).to_excel(tmp_path / "facts.xlsx")
    basis = pf.load(written).assume(**{"Levy %": 4})
    found = basis._case.meanings
    assert (found.multiplier("cover"), found.timing("cover")) == (f"{START} * q", Timing.END)
    assert found.multiplier("levy") == "in_force * 2"
    assert (found.role("rate"), found.clock("rate")) == (Role.VALUATION, Clock.PROJECTION)
    assert found.other_names("count") == ("lives", "lx")
    yearly = basis.assume(periods_per_year=12).run().table("Own lines")
    assert yearly.loc["count"].iloc[0][2] == approx(1 - 0.008022)
    assert yearly.loc["levy"].iloc[0][2] == 48


def test_facts_that_cannot_be_used():
    conventional, custom = pf.template("conventional"), pf.template("custom")
    assert "Type start, end or during" in error_of(pf.formula, "x", 1, timing="middle")
    assert "weight cannot be" in error_of(conventional.assume, [pf.formula("x", 1, weight="alive")])
    assert "as a formula" in error_of(custom.assume, [pf.formula("x", 1, weight="death")])
    assert "no formula" in error_of(conventional.assume, [pf.formula("x", "", role="contract")])


@pytest.mark.parametrize(
    ("formulas", "role", "clock"),
    [
        ({"interest": "mine + 1%"}, Role.EXPERIENCE, Clock.PROJECTION),
        ({"shock": "mine / 2", "lapse_rate": "shock"}, Role.EXPERIENCE, Clock.POLICY),
        ({"valuation_interest": "mine"}, Role.VALUATION, Clock.POLICY),
        ({"death_benefit": "mine", "expense": "mine / 100"}, Role.CONTRACT, Clock.POLICY),
        ({"interest": "mine", "lapse_rate": "mine"}, Role.EXPERIENCE, None),
        ({"maturity_cost": "matures * mine"}, None, None),
    ],
)
def test_a_role_and_a_clock_follow_where_an_input_goes(formulas, role, clock):
    found = pf.template("conventional").assume(formulas, mine=0.03)._case.meanings
    assert (found.role("mine"), found.clock("mine")) == (role, clock)


def test_a_users_own_name_comes_before_another_word_for_an_input():
    plain = pf.template("conventional")
    assert plain.assume(**{"Sum assured": 5}).run().frame.loc[1, "death_cost"] == approx(0.04011)
    own = plain.assume({"maturity_benefit": "2 * sum_assured"}, sum_assured=1)
    last = own.assume(**{"Sum assured": 5}).run().frame.loc[5]
    assert (last.maturity_cost / last.stay, last.death_cost / last.q) == approx((10, 10_000))
