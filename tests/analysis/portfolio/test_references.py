"""Every product at many durations, against plain loops, on seeded random bases."""

import random

import pandas as pd
import pytest
from pytest import approx

import profitframe as pf
from tests.reference import in_force

TERM = 6


def drawn_basis(product, per_year, seed):
    draw = random.Random(f"{product} {per_year} {seed}")

    def by_year(low, high):
        return [draw.uniform(low, high) for _ in range(TERM + 2)]

    lives = {"term": TERM, "periods_per_year": per_year, "mortality_rate": by_year(0.002, 0.03)}
    lapses = lives | {"lapse_rate": by_year(0.01, 0.12)}
    insurer = lapses | {
        "expense": draw.uniform(20, 60),
        "expense_rate": by_year(0.01, 0.05),
        "commission_rate": by_year(0, 0.05),
        "expense_inflation": by_year(0, 0.09),
        "tax_rate": by_year(0.1, 0.35),
        "hurdle_rate": by_year(0.04, 0.12),
    }
    policy = insurer | {
        "premium": by_year(2500, 3500),
        "premium_frequency": draw.choice([each for each in (1, 2, 4, 12) if per_year % each == 0]),
        "interest": by_year(0.01, 0.08),
        "initial_expense": 150,
        "initial_commission_rate": 0.4,
        "clawback_rate": [0.75, 0.25, 0],
        "claim_expense": 250,
        "reinsured_share": 0.4,
        "reinsurance_rate": by_year(0.002, 0.03),
        "capital_rate": 0.04,
        "capital_at_risk_rate": 0.003,
    }
    rider = lapses | {
        "initial_fund": 1000,
        "growth": by_year(-0.05, 0.08),
        "return_volatility": by_year(0.1, 0.3),
        "management_fee": by_year(0, 0.02),
        "fee_rate": by_year(0.01, 0.04),
        "force_of_interest": by_year(0.01, 0.07),
    }
    charges = {"surrender_charge_rate": by_year(0, 0.08)}
    return {
        "conventional": policy
        | {
            "death_benefit": by_year(20_000, 30_000),
            "maturity_benefit": 15_000,
            "surrender_value": by_year(8000, 9000),
            "reserve_method": "net_premium",
            "valuation_interest": by_year(0.02, 0.04),
        },
        "unit_linked": policy
        | charges
        | {
            "fund_return": by_year(-0.1, 0.12),
            "allocation_rate": by_year(0.9, 1),
            "end_charge_rate": by_year(0.005, 0.02),
            "death_multiple": 1.1,
            "gmdb_share": 1.2,
            "gmmb_share": 1,
        },
        "universal_life": policy
        | {
            "face_amount": 25_000,
            "death_benefit_type": draw.choice("AB"),
            "corridor": 2.0,
            "premium_charge_rate": by_year(0.02, 0.1),
            "expense_charge": 60,
            "coi_rate": by_year(0.005, 0.02),
            "coi_discount_rate": [0.04],
            "credited_rate": by_year(0.01, 0.06),
            "surrender_charge": by_year(0, 3000),
        },
        "spva": insurer
        | charges
        | {
            "premium": [25_000, 0],
            "earned_rate": by_year(-0.1, 0.12),
            "risk_charge_rate": by_year(0.01, 0.02),
            "annuitization_rate": by_year(0, 0.03),
            "policy_fee": 30,
            "roll_up_rate": by_year(0.01, 0.06),
            "gmdb_cost_rate": 0.004,
            "target_surplus_rate": 0.0085,
            "surplus_interest": by_year(0.02, 0.06),
        },
        "guarantee": rider
        | charges
        | {
            "death_guarantee": 1000,
            "maturity_guarantee": 1000,
            "fee_structure": "constant",
            "ratchet": draw.choice(["yes", "no"]),
            "roll_up_rate": by_year(0, 0.04),
            "initial_expense": 20,
            "expense": 5,
        },
        "glwb": rider | {"withdrawal": by_year(180, 260)},
        "custom": lives
        | {
            "premium": by_year(1500, 2500),
            "expense": by_year(20, 200),
            "sum_assured": 100_000,
            "interest": by_year(0.01, 0.08),
            "hurdle_rate": by_year(0.04, 0.12),
        },
    }[product]


PRESENT = {
    "unit_linked": {"current_fund": 9000},
    "universal_life": {"current_fund": 9000},
    "spva": {"current_fund": 26_000, "current_guarantee": 27_000},
    "guarantee": {"current_fund": 1000, "current_guarantee": 1050},
    "glwb": {"current_fund": 500},
}
PRODUCTS = ["conventional", *PRESENT, "custom"]


def built(product, values):
    if product != "custom":
        return pf.build(product, **values)
    clocks = [pf.formula("interest", "", runs_by="projection year")]
    return pf.template("custom").assume(clocks, **values)


def book_for(product, per_year, seed):
    draw, last = random.Random(seed), TERM * per_year
    elapsed = [-3 * per_year - 1, -1, 0, 1, per_year, *draw.sample(range(2, last), 3), last - 1]
    book = pd.DataFrame({"elapsed": elapsed, "count": [draw.randint(1, 9) for _ in elapsed]})
    for name, usual in PRESENT.get(product, {}).items():
        book[name] = [usual * draw.uniform(0.7, 1.3) if each > 0 else None for each in elapsed]
    return book.assign(duration_months=book.pop("elapsed") * 12 // per_year), elapsed


CASES = [(product, per_year, "numpy") for product in PRODUCTS for per_year in (1, 12)]


@pytest.mark.parametrize(("product", "per_year", "backend"), [*CASES, ("unit_linked", 4, "numba")])
def test_values_at_any_duration(product, per_year, backend, monkeypatch, seed=1):
    monkeypatch.setenv("PROFITFRAME_BACKEND", backend)
    values = drawn_basis(product, per_year, seed)
    book, elapsed = book_for(product, per_year, seed)
    outcome = built(product, values).portfolio(book)

    project = getattr(in_force, product)
    rows = book.to_dict("records")
    expected = [project(values | row, each) for row, each in zip(rows, elapsed, strict=True)]
    assert outcome.by_policy["npv"].tolist() == approx(expected, rel=1e-9, abs=1e-8)
    assert outcome.components_by_policy.sum(axis=1).tolist() == approx(expected, rel=1e-9, abs=1e-8)
    assert outcome.measures.npv == approx(book["count"] @ expected)
    assert outcome.checks["check_components"] and all(outcome.checks.values())


@pytest.mark.parametrize("product", PRODUCTS)
def test_a_policy_that_is_opened_has_its_rows_value(product, tmp_path):
    values = drawn_basis(product, 4, 2)
    book, elapsed = book_for(product, 4, 2)
    rows = book.to_dict("records")
    outcome = built(product, values).portfolio(book)
    for row in (0, 5):
        expected = getattr(in_force, product)(values | rows[row], elapsed[row])
        result = outcome.open(row + 1)
        assert result.measures.npv == approx(expected)
        assert all(result.checks.values())
        assert not [
            text for text in result.warnings if "no effect" in text or "0 throughout" in text
        ]
    again = pf.load(result.to_excel(tmp_path / "policy.xlsx")).run()
    assert again.measures.npv == approx(expected)
