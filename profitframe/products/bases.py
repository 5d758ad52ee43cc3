"""The valuation and premium bases of a conventional policy. Each defaults to experience."""

from typing import Any

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.inputs import (
    AMOUNT,
    LOADING,
    MORTALITY,
    MULTIPLE,
    PROBABILITY,
    RETURN,
    SIGNED_AMOUNT,
    TEXT,
    Input,
    Unit,
)
from profitframe.engine.lines import Caution, Kind, Line, Rule, Table
from profitframe.engine.product import Layer
from profitframe.products.mortality import scaled_mortality
from profitframe.products.periods import (
    SHORTER,
    compounded,
    decrement,
    first_year_total,
    inflation_index,
    spread,
    yearly,
)
from profitframe.products.policy import expense_formula
from profitframe.products.premiums import HAS_FREQUENCY, instalment


def _following(basis: str, name: str, unit: Unit, **facts: Any) -> Input:
    label = f"{basis} {name}".replace("_", " ").capitalize()
    note = "Defaults to experience"
    return Input(f"{basis}_{name}", label, unit, note, follows=name, role=Role(basis), **facts)


def _basis_inputs(basis: str) -> tuple[Input, ...]:
    return (
        _following(basis, "interest", RETURN),
        _following(basis, "mortality_rate", MORTALITY),
        _following(
            basis, "mortality_factor", MULTIPLE, default=1, scales=f"{basis}_mortality_rate"
        ),
        _following(basis, "expense", AMOUNT, is_spread=True),
        _following(basis, "expense_rate", LOADING),
        _following(basis, "expense_inflation", RETURN),
        _following(basis, "claim_expense", AMOUNT, weight=Weight.DEATH),
    )


BASIS_INPUTS = (
    *_basis_inputs("valuation"),
    Input(
        "premium_method",
        "Premium method",
        TEXT,
        "equivalence works out the premium on the pricing basis",
        default="given",
        choices=("given", "equivalence"),
        shapes=True,
    ),
    *_basis_inputs("pricing"),
    _following("pricing", "lapse_rate", PROBABILITY),
    _following("pricing", "initial_expense", AMOUNT),
    _following("pricing", "initial_expense_rate", LOADING),
    Input(
        "profit_loading",
        "Profit loading",
        SIGNED_AMOUNT,
        "Profit at issue",
        0,
        single=True,
        role=Role.PRICING,
    ),
    Input("premium_pattern", "Premium pattern", MULTIPLE, "0 once premiums stop", default=1),
)


def _value(basis: str, name: str, label: str, at_start: str = "", at_end: str = "") -> Line:
    """The expected present value, at the start of each period, of payments from then on."""
    later = " + ".join(filter(None, (at_end, f"{basis}_stay * {name}[t+1]")))
    formula = " + ".join(filter(None, (at_start, f"({later}) / (1 + {basis}_i)")))
    return Line(name, formula, label, Kind.OPENING_BALANCE)


def _mortality(basis: str) -> str:
    return scaled_mortality(f"{basis}_")


def _rates(basis: str, *more: Line, stay: str) -> tuple[Line, ...]:
    """A basis's rates for each period, and the unit assurance and annuity that follow from them."""
    endowment = f"{basis}_q + matures * {basis}_stay * (maturity_benefit > 0)"
    units = (
        _value(basis, f"{basis}_assurance", "Assurance of 1 (A)", at_end=endowment),
        _value(basis, f"{basis}_annuity", "Annuity-due of 1 a year (ä)", at_start="1"),
    )
    return (
        Line(f"{basis}_i", f"{basis}_interest", "Interest rate", Kind.GROWTH),
        Line(f"{basis}_q", _mortality(basis), "Probability of death", Kind.DECREMENT),
        *more,
        Line(f"{basis}_stay", stay, "Probability of staying", Kind.NUMBER),
        *(
            Line(unit.name, unit.formula, unit.label, Kind.NUMBER, timing=Timing.START)
            for unit in units
        ),
    )


def _benefits(basis: str, surrenders: str = "") -> Line:
    claims = f"{basis}_q * death_benefit{surrenders} + matures * {basis}_stay * maturity_benefit"
    return _value(basis, f"{basis}_benefits", "Value of benefits", "annuity_paid", claims)


def _shorter(basis: str) -> list[Line]:
    return [
        Line(f"{basis}_i", compounded(f"{basis}_interest")),
        Line(f"{basis}_q", decrement(_mortality(basis))),
        Line(f"{basis}_policy_expense", expense_formula(f"{basis}_", shorter=True)),
        inflation_index(f"{basis}_", shorter=True),
        Line(f"{basis}_annuity", _value(basis, f"{basis}_annuity", "", spread("1")).formula),
    ]


def _policy_expense(basis: str) -> tuple[Line, Line]:
    formula = expense_formula(f"{basis}_", shorter=False)
    return inflation_index(f"{basis}_"), Line(
        f"{basis}_policy_expense", formula, "Expense per policy"
    )


def _expenses(basis: str, on_premiums: str = "") -> Line:
    on_claims = f"{basis}_q * {basis}_claim_expense * {basis}_expense_index"
    at_start = f"{basis}_policy_expense{on_premiums}"
    return _value(basis, f"{basis}_expenses", "Value of expenses", at_start, on_claims)


def _premiums_of_1(first_year: str) -> Line:
    """`first_year` is the first year's total, on which the initial costs are charged."""
    renewal = "premium_units * (1 - pricing_expense_rate - commission_rate)"
    initial = f"(pricing_initial_expense_rate + initial_commission_rate) * {first_year}"
    clawback = "(1 - pricing_q) * pricing_w * clawback_rate * initial_commission_rate[1]"
    return _value(
        "pricing",
        "pricing_premiums",
        "Value of premiums of 1, less their expenses",
        at_start=f"{renewal} - IF(t = 1, {initial}, 0)",
        at_end=f"{clawback} * {first_year}",
    )


def _valuation_table(*rows: Line) -> list[Table]:
    return [
        Table(
            "Valuation",
            "Valuation basis, at the start of each period",
            rows,
            Weight.START,
            Role.VALUATION,
        )
    ]


VALUATION = Layer(
    when={"reserve_method": ["net_premium", "gross_premium"]},
    tables=_valuation_table(
        *_rates("valuation", stay="1 - valuation_q"),
        _benefits("valuation"),
        _value("valuation", "valuation_premiums", "Value of office premiums", "premium_paid"),
    ),
)

NET_PREMIUM_RESERVES = Layer(
    when={"reserve_method": ["net_premium"]},
    tables=_valuation_table(
        Line(
            "net_share",
            "IF(valuation_premiums[1] > 0, valuation_benefits[1] / valuation_premiums[1], 0)",
            "Net premium as a share of premium",
            Kind.RATE,
        ),
        Line("net_premium", "net_share * premium_paid", "Net premium"),
    ),
    replacing=[
        Line(
            "reserve",
            "valuation_benefits[t+1] - net_share * valuation_premiums[t+1]",
            opening="IF(valuation_premiums[1] > 0, 0, valuation_benefits[1])",
        )
    ],
)

_GROSS_RESERVE = "valuation_benefits[t+1] + valuation_expenses[t+1] - valuation_premiums[t+1]"

GROSS_PREMIUM_RESERVES = Layer(
    when={"reserve_method": ["gross_premium"]},
    tables=_valuation_table(
        *_policy_expense("valuation"),
        _expenses("valuation", " + (valuation_expense_rate + commission_rate) * premium_paid"),
    ),
    # An expected loss is reserved for at issue, but no credit is taken for an expected profit.
    replacing=[Line("reserve", _GROSS_RESERVE, opening=f"MAX({_GROSS_RESERVE}, 0)")],
)

EQUIVALENCE_PREMIUM = Layer(
    when={"premium_method": ["equivalence"]},
    tables=[
        Table(
            "Pricing",
            "Premium basis, at the start of each period",
            (
                *_rates(
                    "pricing",
                    Line("pricing_w", "pricing_lapse_rate", "Surrender rate", Kind.DECREMENT),
                    stay="(1 - pricing_q) * (1 - pricing_w)",
                ),
                _benefits("pricing", " + (1 - pricing_q) * pricing_w * surrender_value"),
                *_policy_expense("pricing"),
                _expenses("pricing"),
                Line("premium_units", "premium_pattern", "Premiums due", Kind.NUMBER),
                _premiums_of_1("premium_units[1]"),
                Line(
                    "equivalence_premium",
                    "premium_pattern * (pricing_benefits[1] + pricing_expenses[1]"
                    " + pricing_initial_expense[1] + profit_loading) / pricing_premiums[1]",
                    "Annual premium by equivalence",
                    Kind.OPENING_BALANCE,
                    ruled=True,
                    role=Role.CONTRACT,
                ),
            ),
            weight=Weight.START,
            role=Role.PRICING,
        )
    ],
    replacing=[Line("premium_paid", "equivalence_premium")],
    conditions=[
        Rule(
            "rule_premium",
            "pricing_premiums[1] > 0",
            "no premium can pay for the policy. Lower the expense and commission rates, or "
            "check premium_pattern",
        ),
        Caution(
            "caution_surrenders",
            "pricing_w * surrender_share_of_reserve = 0",
            "the equivalence premium allows for surrender_value only, not for a share of reserve",
        ),
    ],
)

BASIS_LAYERS = (
    VALUATION,
    NET_PREMIUM_RESERVES,
    GROSS_PREMIUM_RESERVES,
    EQUIVALENCE_PREMIUM,
    Layer(
        when=SHORTER,
        replacing=[
            *_shorter("valuation"),
            *_shorter("pricing"),
            Line("pricing_w", decrement("pricing_lapse_rate")),
            Line("premium_units", yearly("premium_pattern")),
        ],
    ),
    Layer(
        when={**SHORTER, "premium_method": ["equivalence"]},
        replacing=[Line("premium_paid", yearly("equivalence_premium"))],
    ),
    Layer(
        when={**SHORTER, **HAS_FREQUENCY, "premium_method": ["equivalence"]},
        replacing=[
            Line("premium_units", instalment("premium_pattern")),
            _premiums_of_1(first_year_total("premium_units")),
            Line("premium_paid", instalment("equivalence_premium")),
        ],
    ),
)
