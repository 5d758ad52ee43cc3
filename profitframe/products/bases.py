"""What the valuation and premium bases share. Each of their inputs defaults to experience."""

from dataclasses import dataclass, replace
from typing import Any

from profitframe.engine.facts import Role, Timing, Weight
from profitframe.engine.inputs import AMOUNT, LOADING, MORTALITY, MULTIPLE, RETURN, Input, Unit
from profitframe.engine.lines import Kind, Line
from profitframe.engine.product import Layer
from profitframe.products.mortality import scaled_mortality
from profitframe.products.periods import SHORTER, compounded, decrement, inflation_index, spread
from profitframe.products.policy import expense_formula


@dataclass(frozen=True)
class OtherBasis:
    """The names of its inputs and lines start with that of its role."""

    role: Role

    def __str__(self) -> str:
        return self.role.value

    def following(self, name: str, unit: Unit, **facts: Any) -> Input:
        label = f"{self} {name}".replace("_", " ").capitalize()
        note = "Defaults to experience"
        return Input(f"{self}_{name}", label, unit, note, follows=name, role=self.role, **facts)

    @property
    def inputs(self) -> tuple[Input, ...]:
        own_rates = f"{self}_mortality_rate"
        return (
            self.following("interest", RETURN),
            self.following("mortality_rate", MORTALITY),
            self.following("mortality_factor", MULTIPLE, default=1, scales=own_rates),
            self.following("expense", AMOUNT, is_spread=True),
            self.following("expense_rate", LOADING),
            self.following("expense_inflation", RETURN),
            self.following("claim_expense", AMOUNT, weight=Weight.DEATH),
        )

    @property
    def rates(self) -> tuple[Line, Line]:
        return (
            Line(f"{self}_i", f"{self}_interest", "Interest rate", Kind.GROWTH),
            Line(f"{self}_q", scaled_mortality(f"{self}_"), "Probability of death", Kind.DECREMENT),
        )

    def value(self, name: str, label: str, at_start: str = "", at_end: str = "") -> Line:
        """The expected present value, at the start of each period, of payments from then on."""
        later = f"{self}_stay * {self}_{name}[t+1]"
        if at_end:
            later = f"({at_end} + {later})"
        formula = f"{later} / (1 + {self}_i)"
        if at_start:
            formula = f"{at_start} + {formula}"
        return Line(f"{self}_{name}", formula, label, Kind.OPENING_BALANCE)

    @property
    def unit_values(self) -> tuple[Line, ...]:
        endowment = f"{self}_q + matures * {self}_stay * (maturity_benefit > 0)"
        values = (
            self.value("assurance", "Assurance of 1 (A)", at_end=endowment),
            self.value("annuity", "Annuity-due of 1 a year (ä)", at_start="1"),
        )
        return tuple(replace(line, kind=Kind.NUMBER, timing=Timing.START) for line in values)

    def benefits(self, on_surrender: str = "") -> Line:
        claims = (
            f"{self}_q * death_benefit{on_surrender} + matures * {self}_stay * maturity_benefit"
        )
        return self.value("benefits", "Value of benefits", "annuity_paid", claims)

    def expenses(self, on_premiums: str = "") -> tuple[Line, ...]:
        on_claims = f"{self}_q * {self}_claim_expense * {self}_expense_index"
        per_policy = f"{self}_policy_expense"
        return (
            inflation_index(f"{self}_"),
            Line(per_policy, expense_formula(f"{self}_", shorter=False), "Expense per policy"),
            self.value("expenses", "Value of expenses", per_policy + on_premiums, on_claims),
        )

    @property
    def shorter_periods(self) -> Layer:
        return Layer(
            when=SHORTER,
            replacing=[
                Line(f"{self}_i", compounded(f"{self}_interest")),
                Line(f"{self}_q", decrement(scaled_mortality(f"{self}_"))),
                Line(f"{self}_policy_expense", expense_formula(f"{self}_", shorter=True)),
                inflation_index(f"{self}_", shorter=True),
                Line(f"{self}_annuity", self.value("annuity", "", at_start=spread("1")).formula),
            ],
        )
