"""lifelib's own files, read as they are. The figures are those of lifelib 0.17.6."""

import pytest

from tests.support.files import example, shared

TERM = {
    "pv_premiums": 3_444_084_588.30,
    "pv_claims": 2_896_704_750.30,
    "pv_expenses": 241_121_193.05,
    "pv_commission": 91_112_512.89,
    "npv": 215_146_132.07,
}
SAVINGS = {
    "pv_premiums": 308_153_080_514.34,
    "pv_claims": 77_752_889_446.75,
    "pv_surrenders": 127_100_297_692.23,
    "pv_maturities": 71_255_115_441.05,
    "pv_expenses": 6_865_501_056.55,
    "pv_commission": 15_407_654_025.72,
    "pv_income": 112_162_285_563.65,
    "pv_change": 70_749_812_399.45,
    "npv": 51_184_096_016.25,
}


def totals(name, folder, policies, **files):
    tables = {table: shared(f"{folder}/{file}") for table, file in files.items()}
    return example(name).assume(**tables).portfolio(shared(f"{folder}/{policies}")).measures


def test_term_policies_in_force():
    found = totals(
        "lifelib-term-in-force",
        "lifelib_term_in_force",
        "model_point_table.xlsx",
        mortality="mort_table.xlsx",
        spot_rates="disc_rate_ann.xlsx",
        premium_rates="premium_table.xlsx",
    )
    assert {name: found[name] for name in TERM} == pytest.approx(TERM, rel=1e-9)


def test_savings_policies():
    found = totals(
        "lifelib-savings",
        "lifelib_savings",
        "model_point_10000.xlsx",
        mortality="mort_table.xlsx",
        spot_rates="disc_rate_ann.xlsx",
        specs="product_spec_table.xlsx",
        surrender_charges="surr_charge_table.xlsx",
        draws="normal_draws.csv",
    )
    assert {name: found[name] for name in SAVINGS} == pytest.approx(SAVINGS, rel=1e-9)
