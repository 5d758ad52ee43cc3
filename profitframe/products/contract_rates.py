"""A rate in a contract, given by year, by age, or as a multiple of mortality."""

from dataclasses import dataclass

from profitframe.engine.inputs import MULTIPLE, TABLE, Input, Unit
from profitframe.engine.lines import Kind, Line, Table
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
            Input(
                table,
                f"{self.label} table",
                TABLE,
                f"{rate} by age: a sheet or a file",
                is_life_table=True,
            ),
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
        _, table, multiple = self.alternatives
        age = "issue_age + INT((t - 1) / periods_per_year)"
        return (
            self._supplied(table, f"LOOKUP({table}, {age}, {POLICY_YEAR})"),
            self._supplied(multiple, f"{multiple} * mortality_rate"),
        )

    def _supplied(self, source: str, formula: str) -> Layer:
        rate = Line(f"{self.stem}_rate", formula, f"Annual {self.label.lower()} rate", Kind.RATE)
        return Layer(
            when={source: GIVEN + DEFINED},
            tables=[Table(CONTRACT_RATES, "Rates in the contract, by age", (rate,))],
        )
