"""The published cases, as bases. Each is committed as a workbook in examples/.

Where a paper departs from its own method, a second case reproduces the paper by overriding lines.
"""

import numpy as np
import pandas as pd

import profitframe as pf
from profitframe import formula

ASSETS_UNTESTED = formula(
    "check_assets", "0", "Not tested, as the signature is not of those in force"
)

ENDOWMENT = pf.template("conventional")

# J. Lewis (2020), from Statistics Canada's life tables for 2016-2018.
CANADA = dict(
    enumerate(
        [
            0.00918,
            0.01009,
            0.0111,
            0.01222,
            0.01346,
            0.01484,
            0.01637,
            0.01808,
            0.01997,
            0.02208,
            0.02443,
        ],
        start=65,
    )
)
LEWIS = {"term": 10, "issue_age": 65, "mortality_table": CANADA, "hurdle_rate": 0.103}

LEWIS_TERM = pf.build(
    "conventional",
    **LEWIS,
    premium=1500,
    death_benefit=100_000,
    initial_expense=98.85,
    expense=107.10,
    interest=0.077,
    reserve_interest=0,
)
LEWIS_TERM_AS_PRINTED = LEWIS_TERM.assume(
    [
        formula("interest_earned", "flat_interest", "Interest, on the premium before expenses"),
        formula(
            "signature", "profit * (1 - q)", "Signature, on one year's survival", opening="-profit"
        ),
        ASSETS_UNTESTED,
    ],
    flat_interest=115.49,
    hurdle_rate=0.077,
)

WU = pf.template("unit_linked")
WU_AS_PRINTED = WU.assume(lapse_rate=[0.10, 0.05 / 0.994, 0])
WU_PROGRAM = WU_AS_PRINTED.assume(initial_expense_rate=0.10, expense_rate=[0, 0.007])

LEWIS_FUND = pf.build(
    "unit_linked",
    **LEWIS,
    premium=[500, 100],
    end_charge_rate=0.0248,
    fund_return=0.0321,
    initial_expense=25,
    expense=1.70,
    gmdb_share=1,
    gmmb_share=0.75,
    interest=0,
    rate_mean=0.0321,
    rate_sd=0.02161,
    reserve_level=0.75,
)
LEWIS_FUND_AS_PRINTED = LEWIS_FUND.assume(
    [
        formula("death_cost", "q * MAX(fund, gmdb_share * paid)", "The whole death benefit"),
        formula("maturity_cost", "matures * in_force * MAX(gmmb_share * paid - fund, 0)"),
        formula("signature", "profit * (1 - q)", "Signature, on one year's survival"),
        ASSETS_UNTESTED,
    ]
)
LEWIS_FUND_SIMULATION = LEWIS_FUND_AS_PRINTED.assume(
    [
        formula("q", "LOOKUP(mortality_table, age + 1, 1)", "Probability of death, a year too old"),
        formula("stay", "1 - mortality_rate"),
        formula("check_policies", "0", "Not tested, as deaths and survival are on different ages"),
        formula("reserve_loss", "reserve_loss[t-1] - profit * in_force[t-1]", "Undiscounted loss"),
    ]
)

DICKSON = pf.build(
    "conventional",
    term=10,
    premium=1500,
    death_benefit=100_000,
    mortality_rate=np.arange(10, 20) / 1000,
    interest=0.055,
    hurdle_rate=0.10,
    initial_expense=400,
    initial_expense_rate=0.20,
    expense_rate=0.035,
)

ALTAM_TERM = pf.build(
    "conventional",
    term=2,
    premium=80_000,
    death_benefit=1_000_000,
    mortality_rate=[0.05, 0.10],
    lapse_rate=[0.10, 0],
    interest=0.07,
    hurdle_rate=0.20,
    initial_expense=3000,
    initial_expense_rate=0.15,
    expense_rate=0.05,
    expense=100,
)

UK_ENDOWMENT = pf.build(
    "conventional",
    term=5,
    premium=3600,
    death_benefit=20_000,
    maturity_benefit=20_000,
    mortality_rate=0.01,
    lapse_rate=[0.05, 0.05, 0.05, 0.05, 0],
    surrender_value=[2800, 6250, 10_000, 14_500, 0],
    interest=0.06,
    hurdle_rate=0.08,
    expense=[750, 15],
    reserve_method="given",
    given_reserve=[3100, 6800, 10_900, 15_300, 0],
)

ALTAM_ANNUITY = pf.build(
    "unit_linked",
    term=3,
    premium=[10_000, 0],
    allocation_rate=0.98,
    start_charge_rate=[0, 0.01],
    fund_return=[0, 0, 0.05],
    death_multiple=1.1,
    surrender_charge_rate=[0.15, 0],
    gmmb_share=1,
    mortality_rate=0.05,
    lapse_rate=[0.1, 0.1, 0],
    interest=0.03,
    hurdle_rate=0.10,
    initial_expense=200,
    fund_expense_rate=[0, 0.006],
    reserve_method="given",
    given_reserve=[200, 100, 0],
    opening_reserve=300,
)

FENG_AS_WORDED = pf.template("spva").assume(
    {
        "W": "P[t-1] * MAX(Q, H[1] * (1 + roll_up_rate)^t)",
        "AG": "policy_fee * P[t-1]",
        "AR": "gmdb_cost_rate * T",
    }
)


LIN_FEE_CONTINUES = pf.template("guarantee").assume(
    [
        formula(
            "fee",
            "fee_rate * step * (reference_level - fund[t-1])"
            " * (fund[t-1] <= MIN(reference_level, barrier))",
            "Fee, collected even when the fund is exhausted",
        )
    ],
    fee_structure="deficiency",
)


def _basic_term() -> pf.Basis:
    """The product and the assumptions of lifelib's BasicTerm sample, in our own formulas."""
    ages = pd.RangeIndex(18, 121, name="Attained age")
    newly_selected = 0.0002 * np.exp(0.00025 * ages.to_numpy() ** 2.2)
    select = np.minimum(np.outer(newly_selected, 1.1 ** np.arange(6)), 1)
    basis_points = [0, 55.5, 68.4, 78.8, 86.6, 93.7, 99.7, 105, 109.8, 114.4, 118.8]
    basis_points += [122.6, 125.9, 128.5, 130.8, 133, 134.5, 135.8, 136.8, 137.5, 137.8]
    lines = [
        formula("duration", "INT((t - 1) / 12)", "Completed years", kind="whole"),
        formula("age", "age_at_entry + duration", "Attained age", kind="whole"),
        formula(
            "mort_rate", "LOOKUP(mortality, age, MIN(duration, 5))", "Annual mortality", kind="rate"
        ),
        formula(
            "mort_rate_mth", "1 - (1 - mort_rate)^(1/12)", "Monthly mortality", kind="decrement"
        ),
        formula("lapse_rate", "MAX(10% - 2% * duration, 2%)", "Annual lapse rate", kind="rate"),
        formula("pols_if", "survivors[t-1]", "In force at the start"),
        formula("pols_death", "pols_if * mort_rate_mth", "Deaths"),
        formula("pols_lapse", "(pols_if - pols_death) * (1 - (1 - lapse_rate)^(1/12))", "Lapses"),
        formula("survivors", "pols_if - pols_death - pols_lapse", "In force at the end", opening=1),
        formula(
            "inflation_factor", "(1 + inflation_rate)^((t - 1) / 12)", "Inflation", kind="factor"
        ),
        formula(
            "disc_factors",
            "(1 + LOOKUP(spot_rates, duration))^(-(t - 1) / 12)",
            "Discount to the start",
        ),
        formula(
            "net_premium", "SUM(claims * disc_factors) / SUM(pols_if * disc_factors)", "Net premium"
        ),
        formula("premium_pp", "ROUND((1 + loading_prem) * net_premium, 2)", "Monthly premium"),
        formula("premiums", "premium_pp * pols_if", "Premiums", kind="amount"),
        formula("claims", "sum_assured * pols_death", "Claims", kind="amount"),
        formula(
            "expenses",
            "IF(t = 1, expense_acq, 0) + pols_if * expense_maint / 12 * inflation_factor",
            "Expenses",
            kind="amount",
        ),
        formula("commissions", "IF(duration = 0, premiums, 0)", "Commissions", kind="amount"),
        formula(
            "net_cf", "premiums - claims - expenses - commissions", "Net cash flow", kind="amount"
        ),
        formula("profit", "net_cf", "Profit", kind="amount"),
        formula("discount_factor", "disc_factors", "Discount factor for profit"),
        formula(
            "discounted_premium", "premiums * disc_factors", "Discounted premium", kind="amount"
        ),
    ]
    return pf.build(
        "custom",
        lines,
        term=10,
        periods_per_year=12,
        age_at_entry=47,
        sum_assured=622_000,
        inflation_rate=0.01,
        expense_maint=60,
        expense_acq=300,
        loading_prem=0.5,
        mortality=pd.DataFrame(select, index=ages, columns=[0, 1, 2, 3, 4, "5+"]),
        spot_rates=pd.Series(np.array(basis_points) / 10_000, name="Spot rate").rename_axis("Year"),
    )


EXAMPLES = {
    "feng-as-worded": FENG_AS_WORDED,
    "siu-endowment": ENDOWMENT,
    "siu-endowment-priced": ENDOWMENT.assume(
        premium_method="equivalence", profit_loading=50, premium=0
    ),
    "lewis-term": LEWIS_TERM,
    "lewis-term-as-printed": LEWIS_TERM_AS_PRINTED,
    "wu-unit-linked": WU,
    "wu-as-printed": WU_AS_PRINTED,
    "wu-program": WU_PROGRAM,
    "lewis-fund": LEWIS_FUND,
    "lewis-fund-as-printed": LEWIS_FUND_AS_PRINTED,
    "lewis-fund-simulation": LEWIS_FUND_SIMULATION,
    "dickson-term": DICKSON,
    "dickson-term-reserved": DICKSON.assume(
        reserve_method="net_premium",
        valuation_interest=0.04,
        valuation_mortality_rate=np.arange(11, 21) / 1000,
    ),
    "altam-two-irrs": ALTAM_TERM,
    "altam-variable-annuity": ALTAM_ANNUITY,
    "uk-endowment": UK_ENDOWMENT,
    "lin-fee-continues": LIN_FEE_CONTINUES,
    "lifelib-basic-term": _basic_term(),
}
