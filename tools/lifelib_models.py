"""lifelib's in-force models, BasicTerm_ME and CashValue_ME, in our own formulas.

The inputs are named as the columns of lifelib's policy files are. The tables here are made up, and
have the layout of lifelib's, which take their place by `--set mortality=FILE` and so on.
"""

import numpy as np
import pandas as pd

import profitframe as pf
from profitframe import formula
from profitframe.engine.lines import Line


def _time(policy_years: str) -> list[Line]:
    return [
        formula("month", "duration_mth + t - 1", "Months since entry", kind="whole"),
        formula("years", "INT(month / 12)", "Completed years", kind="whole"),
        formula("last_month", f"12 * {policy_years}", "Month of maturity"),
        formula(
            "ends_in_time",
            "last_month - duration_mth < 12 * term",
            "a policy matures after the projection ends. Raise the term",
            condition="required",
        ),
        formula("is_running", "AND(month >= 0, month < last_month)", "Running", kind="whole"),
        formula(
            "discount_factor",
            "(1 + LOOKUP(spot_rates, INT((t - 1) / 12)))^(-(t - 1) / 12)",
            "Discount from the start of the month",
            kind="factor",
        ),
        formula("inflation", "(1 + inflation_rate)^((t - 1) / 12)", "Inflation", kind="factor"),
    ]


def _amount(name: str, text: str, label: str) -> Line:
    """For all the policies of a row, since their number is an input."""
    return formula(name, text, label, kind="amount", weight="per policy issued")


def _present_values(*lines: Line) -> list[Line]:
    return [
        formula(
            f"pv_{line.name}",
            f"SUMPRODUCT({line.name}[:], discount_factor[:])",
            f"Present value of {line.label.lower()}",
            kind="balance",
            weight="per policy issued",
            result=True,
        )
        for line in lines
    ]


_POLICIES = [
    formula(
        "annual_mortality",
        "IF(is_running, LOOKUP(mortality, age_at_entry + years, MIN(years, 5)), 0)",
        "Annual mortality",
        kind="rate",
    ),
    formula("q", "1 - (1 - annual_mortality)^(1/12)", "Monthly mortality", kind="decrement"),
    formula(
        "w",
        "1 - (1 - MAX(10% - 2% * MAX(years, 0), 2%))^(1/12)",
        "Monthly lapses",
        kind="decrement",
    ),
    formula("entrants", "IF(month = 0, policy_count, 0)", "New policies"),
    formula("maturing", "IF(month = last_month, survivors[t-1], 0)", "Maturities"),
    formula("policies", "survivors[t-1] - maturing + entrants", "In force for the month"),
    formula("deaths", "policies * q", "Deaths"),
    formula("lapses", "(policies - deaths) * w", "Lapses"),
    formula(
        "survivors",
        "policies - deaths - lapses",
        "In force at the end",
        opening="IF(duration_mth > 0, policy_count, 0)",
    ),
]
_EXPENSES = _amount(
    "expenses", "expense_acq * entrants + expense_maint / 12 * inflation * policies", "Expenses"
)

_AGES = pd.RangeIndex(18, 121, name="Age")
_NEWLY_SELECTED = 0.0002 * np.exp(0.00025 * _AGES.to_numpy() ** 2.2)
_COMMON = {
    "periods_per_year": 12,
    "policy_count": 100,
    "age_at_entry": 45,
    "policy_term": 10,
    "sum_assured": 500_000,
    "inflation_rate": 0.01,
    "mortality": pd.DataFrame(
        np.minimum(np.outer(_NEWLY_SELECTED, 1.1 ** np.arange(6)), 1).round(6), index=_AGES
    ),
    "spot_rates": pd.Series({0: 0.005, 5: 0.01, 10: 0.0125}, name="Spot rate").rename_axis(
        "Year from"
    ),
}


def _term_in_force() -> pf.Basis:
    flows = [
        _amount("premiums", "monthly_premium * policies", "Premiums"),
        _amount("claims", "sum_assured * deaths", "Death claims"),
        _EXPENSES,
        _amount("commission", "IF(years = 0, premiums, 0)", "Commission"),
    ]
    lines = [
        *_time("policy_term"),
        *_POLICIES,
        formula(
            "monthly_premium",
            "ROUND(sum_assured * LOOKUP(premium_rates, age_at_entry, policy_term), 2)",
            "Monthly premium",
        ),
        *flows,
        _amount("profit", "premiums - claims - expenses - commission", "Net cash flow"),
        *_present_values(*flows),
    ]
    keys = pd.MultiIndex.from_product([range(20, 60), (10, 15, 20)], names=["Age at entry", "Term"])
    rates = [round(0.00004 * 1.06 ** (age - 20 + years / 2 - 5), 7) for age, years in keys]
    return pf.build(
        "custom",
        lines,
        term=24,  # the longest policy, sold three years from now
        duration_mth=30,
        expense_acq=300,
        expense_maint=60,
        premium_rates=pd.Series(rates, keys, name="Monthly premium rate"),
        **_COMMON,
    )


def _savings() -> pf.Basis:
    account = [
        formula(
            "premium",
            'IF(LOOKUP(specs, spec_id, "premium_type") = "SINGLE", month = 0, is_running)'
            " * premium_pp",
            "Premium for one policy",
        ),
        formula(
            "after_premium",
            'account[t-1] + premium * (1 - LOOKUP(specs, spec_id, "load_prem_rate"))',
            "Account after the premium",
        ),
        formula(
            "invested",
            "after_premium * (1 - fee_rate / 12)"
            " - cover_loading * q * MAX(sum_assured - after_premium, 0)",
            "Account after charges",
        ),
        formula(
            "fund_growth",
            "EXP((drift - sigma^2 / 2) / 12 + sigma * LOOKUP(draws, t - 1) / SQRT(12)) - 1",
            "Return for the month",
            kind="growth",
        ),
        formula("mid_month", "invested * (1 + fund_growth / 2)", "Account on leaving"),
        formula(
            "account", "invested * (1 + fund_growth)", "Account at the end", opening="av_pp_init"
        ),
        formula(
            "surrender_charge",
            'IF(AND(is_running, LOOKUP(specs, spec_id, "has_surr_charge")), '
            "LOOKUP(surrender_charges, MIN(years, 10), "
            'LOOKUP(specs, spec_id, "surr_charge_id")), 0)',
            "Surrender charge",
            kind="rate",
        ),
    ]
    flows = [
        _amount("premiums", "premium * policies", "Premiums"),
        _amount(
            "income",
            "invested * fund_growth * (survivors + (deaths + lapses) / 2)",
            "Investment income",
        ),
        _amount("claims", "MAX(sum_assured, mid_month) * deaths", "Death claims"),
        _amount("surrenders", "mid_month * (1 - surrender_charge) * lapses", "Surrenders"),
        _amount("maturities", "account[t-1] * maturing", "Maturities"),
        _EXPENSES,
        _amount("commission", "commission_share * premiums", "Commission"),
        _amount(
            "change", "account * survivors - account[t-1] * survivors[t-1]", "Change in accounts"
        ),
    ]
    outgo = "claims - surrenders - maturities - expenses - commission - change"
    lines = [
        *_time('IF(LOOKUP(specs, spec_id, "is_wl"), 115 - age_at_entry, policy_term)'),
        *_POLICIES,
        *account,
        *flows,
        _amount("profit", f"premiums + income - {outgo}", "Net cash flow"),
        *_present_values(*flows),
    ]
    specs = {
        "premium_type": ["SINGLE", "LEVEL"],
        "has_surr_charge": [True, False],
        "surr_charge_id": ["falling", None],
        "load_prem_rate": [0.03, 0.06],
        "is_wl": [False, True],
    }
    charges = {"falling": np.linspace(0.05, 0, 11).round(3), "level": 0.02}
    return pf.build(
        "custom",
        lines,
        term=96,  # from age 20 to 115, and the month of maturity
        spec_id="bond",
        duration_mth=0,
        premium_pp=500_000,
        av_pp_init=0,
        fee_rate=0.01,
        cover_loading=1.1,
        drift=0.02,
        sigma=0.03,
        expense_acq=5000,
        expense_maint=500,
        commission_share=0.05,
        specs=pd.DataFrame(specs, index=pd.Index(["bond", "whole life"], name="Spec")),
        surrender_charges=pd.DataFrame(charges).rename_axis("Completed years"),
        draws=pd.Series({0: 0.0}, name="Normal draw").rename_axis("Month from"),
        **_COMMON,
    )


EXAMPLES = {"lifelib-term-in-force": _term_in_force(), "lifelib-savings": _savings()}
