"""Which of a product's inputs and lines `price` and `study` work with."""

from collections.abc import Mapping
from dataclasses import dataclass, replace

from profitframe.products.glwb import GLWB
from profitframe.products.guarantee import FEE_STRUCTURES, GUARANTEE


@dataclass(frozen=True)
class Comparisons:
    """The contracts that a study sets side by side."""

    guarantees: Mapping[str, str]
    """The input that holds the amount of each, which 0 switches off."""
    structure: str
    structures: tuple[str, ...]
    multiples: Mapping[str, tuple[float, ...]]
    """Sensitivities, as multiples of the workbook's own value."""
    alternatives: Mapping[str, tuple[float, ...]]
    """Sensitivities, as values, for inputs that not every workbook uses."""


@dataclass(frozen=True)
class FeeTerms:
    fee: str
    growth: str
    risk_free_growth: str
    pooled_noise: tuple[str, ...]
    """Random inputs that the reserve allows for, and the fee does not."""
    expected_loss: str
    greatest_deficiency: str
    years_paying: str
    value_of_fees: str
    squared_loss: str = ""
    loss_probability: str = ""
    policies: str = ""
    least_reserve: str = ""
    comparisons: Comparisons | None = None


_RIDER = FeeTerms(
    fee="fee_rate",
    growth="growth",
    risk_free_growth="force_of_interest",
    pooled_noise=("kappa_shock", "mortality_shock"),
    expected_loss="expected_loss",
    greatest_deficiency="reserve_loss",
    years_paying="occupation_time",
    value_of_fees="pv_fees",
    squared_loss="squared_loss",
    loss_probability="loss_probability",
)

FEE_TERMS = {
    GUARANTEE.name: replace(
        _RIDER,
        policies="policies",
        least_reserve="standard_scenario_amount",
        comparisons=Comparisons(
            guarantees={"death": "death_guarantee", "maturity": "maturity_guarantee"},
            structure="fee_structure",
            structures=FEE_STRUCTURES,
            multiples={
                "return_volatility": (2 / 3, 1, 4 / 3),
                "barrier": (0.8, 1, 1.2),
                "management_fee": (0, 1, 2),
            },
            alternatives={"issue_age": (35, 55, 75)},
        ),
    ),
    GLWB.name: _RIDER,
}
