"""Actuaries' own workbooks, each against a basis set up for it, with no mapping."""

from functools import cache

import openpyxl
import pytest

import profitframe as pf
from tests.support.files import shared


@cache
def cells(file, sheet, reference):
    workbook = openpyxl.load_workbook(
        shared(f"spreadsheets/{file}"), data_only=True, read_only=True
    )
    return [row[0].value for row in workbook[sheet][reference]]


def conventional(**inputs):
    nothing = {"maturity_benefit": 0, "expense_rate": 0, "reserve_method": "none"}
    return pf.template("conventional").assume(**nothing | inputs)


@pytest.mark.parametrize(
    "costs",
    [
        {"death_benefit": 100_000, "claim_expense": 500, "commission_rate": 0.02},
        {"death_benefit": 100_500, "expense_rate": 0.02},
    ],
)
def test_term_pricing(costs):
    file = "term-pricing.xlsx"
    basis = conventional(
        term=25,
        premium=cells(file, "Pricing_Model", "T2:T2")[0],
        mortality_rate=cells(file, "Mortality_Table", "C42:C66"),
        interest=0.06,
        hurdle_rate=0.06,
        expense=1000,
        **costs,
    )
    assert basis.run().compare(shared(f"spreadsheets/{file}")).match


def test_annuity():
    basis = conventional(
        term=31,
        premium=0,
        death_benefit=0,
        annuity_payment=1,
        mortality_rate=cells("annuity.xlsx", "moralitytable", "C12:C42"),
        interest=0.04,
        hurdle_rate=0.04,
        expense=0,
    )
    assert basis.run().compare(shared("spreadsheets/annuity.xlsx")).match
    dearer = basis.assume(hurdle_rate=0.05).run().compare(shared("spreadsheets/annuity.xlsx"))
    assert [cause.line for cause in dearer.causes] == ["discount_factor"]


SAVINGS = {
    "running": "t <= 120",
    "q": "1 - (1 - mortality) ^ (1/12)",
    "w": "1 - (1 - lapse) ^ (1/12)",
    "active": "survivors[t-1] * running",
    "deaths": "active * q",
    "lapses": "(active - deaths) * w",
    "loaded": "(fund[t-1] + (t = 1) * 450000) * running",
    "fee": "loaded * fee_rate / 12",
    "cover": "MAX(500000 * running - loaded, 0) * q * 1.1",
    "growth": "(loaded - fee - cover) * fund_return",
    "fund": "loaded - fee - cover + growth",
    "premiums": "(t = 1) * 500000 * active",
    "claims": "MAX(500000, fund - growth / 2) * deaths",
    "surrenders": "(fund - growth / 2) * lapses",
    "maturities": "fund[t-1] * survivors[t-1] * (t = 121)",
    "expenses": "active * (500 / 12 * 1.01 ^ ((t - 1) / 12) + (t = 1) * 5000)",
    "income": "growth * (survivors + (deaths + lapses) / 2)",
    "increase": "fund * survivors - fund[t-1] * survivors[t-1]",
    "profit": "0.95 * premiums + income - claims - surrenders - maturities - expenses - increase",
    "discount_factor": "(1 + spot) ^ (-(t - 1) / 12)",
}


def test_monthly_savings():
    file = "savings-monthly.xlsx"
    formulas = [pf.formula(name, text) for name, text in SAVINGS.items()]
    formulas.append(pf.formula("survivors", "active - deaths - lapses", opening="100"))
    basis = pf.build(
        "custom",
        formulas,
        term=11,
        periods_per_year=12,
        fee_rate=0.011,
        mortality=cells(file, "saving_model", "BG22:BG153")[::12],
        lapse=cells(file, "lapse", "C4:C14"),
        spot=cells(file, "discount_curve", "C7:C17"),
        fund_return=cells(file, "return", "Q6:Q137"),
    )
    path = shared(f"spreadsheets/{file}")
    assert basis.assume(fee_rate=0.01).run().compare(path, sheet="saving_model").match
    assert [cause.line for cause in basis.run().compare(path, sheet="saving_model").causes] == [
        "fee"
    ]
