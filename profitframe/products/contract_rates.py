"""A rate in a contract, given by year, by age, or as a multiple of mortality."""

from dataclasses import dataclass, replace

from profitframe.engine.inputs import MULTIPLE, TABLE, Input, Unit
from profitframe.engine.lines import Kind, Line, Rule, Table
from profitframe.engine.product import DEFINED, GIVEN, Layer
from profitframe.products.periods import POLICY_YEAR

CONTRACT_RATES = "Contract rates"

# A loading on a table's last rates can take them past 100%.
_LOADED_MORTALITY = Unit("% a year", "percent", 0, 2, usual=0.25)


@dataclass(frozen=True)
class ContractRate:
    """The inputs `stem_rate`, `stem_table` and `stem_multiple`, of which a basis gives one."""

    stem: str
    label: str
    note: str
    default: float | None = None

    @property
    def inputs(self) -> tuple[Input, Input, Input]:
        rate, table, multiple = self.alternatives
        return (
            Input(rate, f"{self.label} rate", _LOADED_MORTALITY, self.note, self.default),
            Input(table, f"{self.label} table", TABLE, f"{rate} by age: a sheet or a file"),
            Input(
                multiple,
                f"{self.label} multiple",
                MULTIPLE,
                f"{rate} as a multiple of mortality, before mortality_factor",
            ),
        )

    @property
    def alternatives(self) -> dict[str, tuple[str, ...]]:
        return {f"{self.stem}_{way}": () for way in ("rate", "table", "multiple")}

    @property
    def layers(self) -> tuple[Layer, Layer]:
        rate, table, multiple = self.alternatives
        age = "issue_age + INT((t - 1) / periods_per_year)"
        in_range = Rule(
            f"rule_{table}",
            f"AND({rate} >= 0, {rate} <= 2)",
            f"{table} must hold rates for each 1 of cover. Divide rates per 1,000 by 1,000",
        )
        by_age = self._supplied(table, f"LOOKUP({table}, {age}, {POLICY_YEAR})")
        return (
            replace(by_age, conditions=[in_range]),
            self._supplied(multiple, f"{multiple} * mortality_rate"),
        )

    def _supplied(self, source: str, formula: str) -> Layer:
        rate = Line(f"{self.stem}_rate", formula, f"Annual {self.label.lower()} rate", Kind.RATE)
        return Layer(
            when={source: GIVEN + DEFINED},
            tables=[Table(CONTRACT_RATES, "Rates in the contract, by age", (rate,))],
        )
