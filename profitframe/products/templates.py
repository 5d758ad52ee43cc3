"""What `new` can start from: each product's example, and the usual conventional contracts.

The contracts' figures are illustrative, and of the size that a pricing actuary would expect.
"""

from collections.abc import Mapping
from dataclasses import dataclass

from profitframe.engine.lines import Caution, Kind, Line
from profitframe.engine.product import Product
from profitframe.errors import InputError
from profitframe.names import listing, name_key, suggestion
from profitframe.products import PRODUCTS
from profitframe.products.conventional import CONVENTIONAL
from profitframe.products.standard_table import LAST_AGE, STANDARD_TABLE


@dataclass(frozen=True)
class Template:
    name: str
    product: Product
    values: Mapping[str, object]
    lines: tuple[Line, ...] = ()
    title: str = ""
    remarks: tuple[str, ...] = ()


_REMARKS = ("Illustrative figures. Replace them, and this remark, with your own.",)

_OFFICE = {
    "periods_per_year": 1,
    "premium_frequency": 1,
    "mortality_table": STANDARD_TABLE,
    "mortality_factor": 1,
    "interest": 0.045,
    "hurdle_rate": 0.09,
    "expense_inflation": 0.025,
    "tax_rate": 0.25,
    "valuation_interest": 0.035,
    "rate_mean": 0.045,
    "rate_sd": 0.01,
}

_LAST_AGE = Line(
    "age",
    f"MIN(issue_age + INT((t - 1) / periods_per_year), {LAST_AGE})",
    "Age, up to the table's last",
    Kind.WHOLE,
)
_FOR_LIFE = Caution(
    "caution_for_life",
    "matures * in_force < 0.0001",
    f"policies are still in force when the projection ends. Raise term to {LAST_AGE + 1} less "
    "the youngest issue_age",
)


def _contract(name: str, title: str, values: Mapping[str, object], *lines: Line) -> Template:
    return Template(name, CONVENTIONAL, {**_OFFICE, **values}, lines, title, _REMARKS)


_CONTRACTS = (
    _contract(
        "term",
        "Term assurance",
        {
            "issue_age": 40,
            "term": 20,
            "death_benefit": 250_000,
            "premium": 520,
            "lapse_rate": [0.10, 0.08, 0.06, 0.05],
            "initial_expense": 200,
            "expense": 40,
            "expense_rate": 0.02,
            "claim_expense": 300,
            "initial_commission_rate": 1.0,
            "commission_rate": [0, 0.025],
            "clawback_rate": [0.75, 0.25, 0],
            "reinsured_share": 0.5,
            "reinsurance_multiple": 1.05,
            "reserve_method": "net_premium",
            "valuation_mortality_factor": 1.15,
            "capital_rate": 0.04,
            "capital_at_risk_rate": 0.0015,
        },
    ),
    _contract(
        "whole_life",
        "Whole life assurance",
        {
            "issue_age": 50,
            "term": LAST_AGE + 1 - 50,
            "death_benefit": 100_000,
            "premium": 1950,
            "lapse_rate": [0.08, 0.06, 0.04, 0.03],
            "surrender_share_of_reserve": [0, 0, 0.5, 0.7, 0.9],
            "initial_expense": 250,
            "expense": 50,
            "expense_rate": 0.02,
            "claim_expense": 300,
            "initial_commission_rate": 0.8,
            "commission_rate": [0, 0.03],
            "clawback_rate": [0.75, 0.25, 0],
            "reserve_method": "net_premium",
            "valuation_mortality_factor": 1.1,
            "capital_rate": 0.04,
            "capital_at_risk_rate": 0.003,
        },
        _LAST_AGE,
        _FOR_LIFE,
    ),
    _contract(
        "endowment",
        "Endowment assurance",
        {
            "issue_age": 40,
            "term": 20,
            "death_benefit": 50_000,
            "maturity_benefit": 50_000,
            "premium": 1950,
            "lapse_rate": [0.08, 0.06, 0.04, 0.03],
            "surrender_share_of_reserve": [0, 0.6, 0.8, 0.9, 0.95],
            "initial_expense": 250,
            "expense": 50,
            "expense_rate": 0.02,
            "claim_expense": 200,
            "initial_commission_rate": 0.45,
            "commission_rate": [0, 0.025],
            "clawback_rate": [0.5, 0],
            "reserve_method": "net_premium",
            "capital_rate": 0.04,
            "capital_at_risk_rate": 0.003,
        },
    ),
    _contract(
        "annuity",
        "Immediate life annuity",
        {
            "issue_age": 65,
            "term": LAST_AGE + 1 - 65,
            "premium": [100_000, 0],
            "annuity_payment": 6400,
            "initial_expense": 400,
            "expense": 45,
            "initial_commission_rate": 0.015,
            "reserve_method": "gross_premium",
            "valuation_interest": 0.04,
            "valuation_mortality_factor": 0.9,
            "capital_rate": 0.04,
        },
        _LAST_AGE,
        _FOR_LIFE,
    ),
)

TEMPLATES = {template.name: template for template in _CONTRACTS} | {
    name: Template(name, product, product.example, product.example_lines)
    for name, product in PRODUCTS.items()
}


def template_named(typed: str) -> Template:
    for name, template in TEMPLATES.items():
        if name_key(name) == name_key(typed):
            return template
    hint = suggestion(typed, TEMPLATES)
    raise InputError(f'There is no product "{typed}".{hint} Choose {listing(TEMPLATES)}.')
