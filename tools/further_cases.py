"""Published cases that go beyond one life with one decrement, each committed in examples/.

tests/figures/more-cases.json has their figures and sources.
"""

import numpy as np

import profitframe as pf
from profitframe import formula
from profitframe.engine.lines import Line

UNIVERSAL_LIFE = pf.build(
    "universal_life",
    term=3,
    premium=4800,
    face_amount=150_000,
    death_benefit_type="B",
    premium_charge_rate=[0.20, 0.05],
    coi_rate=[0.00231, 0.00246, 0.00262],
    coi_discount_rate=0.04,
    credited_rate=0.04,
    surrender_charge=[2500, 1500, 0],
    mortality_rate=0.0015,
    lapse_rate=[0.1, 0.2, 1],
    interest=0.08,
    hurdle_rate=0.10,
    initial_expense=800,
    expense_rate=[0.25, 0.07],
    claim_expense=500,
)

# The 1980 CSO male nonsmoker table, in deaths per 100,000 at ages 35 to 99.
_CSO_1980 = """
    169 177 188 200 214 229 247 265 286 307 332 359 388 419 454 491 535 586 643 709 782 863 949 1042
    1147 1264 1394 1542 1711 1902 2113 2340 2586 2850 3138 3463 3891 4256 4744 5292 5880 6506 7164
    7847 8572 9367 10252 11252 12379 13611 14920 16280 17679 19089 20529 22019 23584 25275 27163
    29565 32996 38455 48020 65798 100000
"""


def _result(name: str, text: str, label: str) -> Line:
    return formula(name, text, label, kind="balance", result=True, weight="not additive")


DIVIDENDS = pf.build(
    "custom",
    [
        formula("q", "LOOKUP(cso_1980, issue_age + t - 1)", "Valuation mortality", kind="rate"),
        formula("v", "1 / (1 + valuation_interest)", "Discount for a year", kind="factor"),
        formula("assurance", "v * (q + (1 - q) * assurance[t+1])", "A, at the start"),
        formula("annuity", "1 + v * (1 - q) * annuity[t+1]", "ä, at the start"),
        _result("renewal_premium", "face * assurance[2] / annuity[2]", "Renewal net premium"),
        formula(
            "net_premium",
            "IF(t = 1, face * v * q, renewal_premium)",
            "Net premium, full preliminary term",
            kind="amount",
        ),
        formula(
            "reserve",
            "IF(q = 1, face, face * assurance[t+1] - renewal_premium * annuity[t+1])",
            "Reserve at the end",
            kind="balance",
        ),
        formula(
            "mortality_gain",
            "(1 - mortality_share) * q * (face - reserve)",
            "From mortality",
            kind="amount",
        ),
        formula(
            "interest_gain",
            "(dividend_interest - valuation_interest) * (reserve[t-1] + net_premium)",
            "From interest",
            kind="amount",
        ),
        formula("expense_gain", "expense_share * net_premium", "From expenses", kind="amount"),
        formula(
            "dividend", "mortality_gain + interest_gain + expense_gain", "Dividend", kind="amount"
        ),
    ],
    term=65,
    issue_age=35,
    face=1000,
    valuation_interest=0.045,
    dividend_interest=0.0525,
    expense_share=0.05,
    mortality_share=np.clip(np.arange(51, 100), 65, None) / 100,
    cso_1980={age: int(deaths) / 100_000 for age, deaths in enumerate(_CSO_1980.split(), 35)},
)


def _state_lines(state: str, premium: str) -> list[Line]:
    """The reserve and the profit for a policy in one state."""
    claims = f"{state}_to_dead * death_benefit"
    stayers = f"{state}_to_healthy * reserve_healthy + {state}_to_sick * reserve_sick"
    return [
        formula(
            f"{state}_to_healthy",
            f"1 - {state}_to_sick - {state}_to_dead",
            f"From {state} to healthy",
            kind="rate",
        ),
        formula(f"outgo_{state}", f"{claims} + {stayers}", "Claims and reserves", kind="amount"),
        formula(
            f"needed_{state}",
            f"outgo_{state} / (1 + valuation_interest) + valuation_expense - {premium}",
            f"Reserve at the start, if {state}",
            kind="opening balance",
        ),
        formula(
            f"reserve_{state}",
            f"needed_{state}[t+1]",
            f"Reserve at the end, if {state}",
            kind="balance",
        ),
        formula(
            f"profit_{state}",
            f"(needed_{state} + {premium} - expense) * (1 + interest) - outgo_{state}",
            f"Profit, if {state} at the start",
            kind="amount",
        ),
        formula(
            state,
            f"healthy[t-1] * healthy_to_{state} + sick[t-1] * sick_to_{state}",
            f"{state.title()} at the end",
            opening=int(state == "healthy"),
            kind="share",
        ),
    ]


DISABILITY = pf.build(
    "custom",
    [
        *_state_lines("healthy", "premium"),
        *_state_lines("sick", "sick_premium"),
        formula(
            "signature",
            "IF(t < 3, given_signature, healthy[t-1] * profit_healthy + sick[t-1] * profit_sick)",
            "Profit signature; the source gives it for two years, and not their premiums",
            opening="-initial_expense",
            kind="amount",
        ),
    ],
    term=10,
    death_benefit=50_000,
    premium=5000,
    sick_premium=0,
    healthy_to_sick=0.05,
    sick_to_sick=0.20,
    healthy_to_dead=np.arange(5, 15) / 100,
    sick_to_dead=np.arange(10, 20) / 100,
    valuation_interest=0.06,
    valuation_expense=150,
    interest=0.057,
    expense=60,
    initial_expense=200,
    hurdle_rate=0.08,
    given_signature=[84.74, 80.35, 0],
)


def _status_lines(status: str, survival: str, label: str) -> list[Line]:
    """The value, at the start of each year, of an annuity while a status lasts."""
    return [
        formula(f"p_{status}", survival, f"Chance of a year's survival, {label}", kind="rate"),
        formula(
            f"annuity_{status}",
            f"1 + p_{status} * annuity_{status}[t+1] / (1 + interest)",
            f"Annuity-due, {label}",
        ),
    ]


def _makeham(age: str) -> str:
    ageing = f"makeham_b * makeham_c ^ ({age} + t - 1) * (makeham_c - 1) / LN(makeham_c)"
    return f"EXP(-makeham_a - {ageing})"


def _reserve(annuity: str) -> str:
    return f"benefit * (1 - d * {annuity}[t+1]) - premium * {annuity}[t+1]"


LAST_SURVIVOR = pf.build(
    "custom",
    [
        *_status_lines("x", _makeham("younger_age"), "the younger"),
        *_status_lines("y", _makeham("older_age"), "the older"),
        *_status_lines("xy", "p_x * p_y", "both"),
        formula("annuity_either", "annuity_x + annuity_y - annuity_xy", "Annuity-due, either"),
        formula("d", "interest / (1 + interest)", "Rate of discount", kind="rate"),
        _result("value", "benefit * (1 - d * annuity_either[1])", "Value of the benefit"),
        _result("premium", "value / annuity_either[1]", "Net premium, while either lives"),
        _result("rider", "value / annuity_xy[1] - premium", "More, to stop at the first death"),
        formula("reserve_both", _reserve("annuity_either"), "Reserve, both alive", kind="balance"),
        formula("reserve_x", _reserve("annuity_x"), "Reserve, the younger alone", kind="balance"),
        formula("reserve_y", _reserve("annuity_y"), "Reserve, the older alone", kind="balance"),
    ],
    term=20,
    younger_age=60,
    older_age=70,
    benefit=10_000,
    interest=0.05,
    makeham_a=0.00022,
    makeham_b=2.7e-6,
    makeham_c=1.124,
)


def _value_of(claims: str, name: str, label: str) -> Line:
    text = f"({claims} + {name}[t+1]) / (1 + interest)"
    return formula(name, text, label, kind="opening balance")


SERVICE_MARGIN = pf.build(
    "custom",
    [
        _value_of("first_estimate", "first_value", "Value of claims, as first estimated"),
        _value_of("revised_estimate", "revised_value", "Value of claims, as revised"),
        formula(
            "future_claims",
            "IF(t < revision_year, first_value[t+1], revised_value[t+1])",
            "Value of future claims",
            opening="first_value[1]",
            kind="balance",
        ),
        formula(
            "risk_adjustment",
            "IF(t < revision_year, first_risk, revised_risk)",
            "Risk adjustment",
            opening="initial_risk",
            kind="balance",
        ),
        formula(
            "future_service",
            "IF(t = revision_year, future_claims - first_value[t+1]"
            " + revised_risk - first_risk, 0)",
            "Change that relates to future service",
            kind="amount",
        ),
        formula(
            "unearned",
            "csm[t-1] * (1 + interest) - future_service",
            "Margin before its release and its floor",
            opening="premium - future_claims - risk_adjustment",
            kind="balance",
        ),
        formula("loss", "MAX(-unearned, 0)", "Loss", opening="MAX(-unearned, 0)", kind="amount"),
        formula("release", "MAX(unearned, 0) / (term - t + 1)", "Margin released", kind="amount"),
        formula(
            "csm",
            "MAX(unearned, 0) - release",
            "Contractual service margin",
            opening="MAX(unearned, 0)",
            kind="balance",
        ),
        formula(
            "liability",
            "future_claims + risk_adjustment + csm",
            "Liability",
            opening="future_claims + risk_adjustment + csm",
            kind="balance",
        ),
        formula(
            "profit",
            "liability[t-1] - claims - liability",
            "Profit",
            opening="-loss",
            kind="amount",
        ),
    ],
    term=3,
    premium=900,
    interest=0.05,
    hurdle_rate=0.05,
    first_estimate=200,
    initial_risk=120,
    first_risk=[80, 40, 0],
    revision_year=2,
    revised_estimate=[200, 200, 140],
    revised_risk=[80, 30, 0],
    claims=[200, 150, 140],
)

EXAMPLES = {
    "altam-universal-life": UNIVERSAL_LIFE,
    "altam-disability-waiver": DISABILITY,
    "altam-last-survivor": LAST_SURVIVOR,
    "soa-dividends": DIVIDENDS,
    "ifrs17-margin": SERVICE_MARGIN,
    "ifrs17-onerous": SERVICE_MARGIN.assume(
        revised_estimate=[200, 200, 450], revised_risk=[80, 88, 0], claims=[200, 400, 450]
    ),
}
