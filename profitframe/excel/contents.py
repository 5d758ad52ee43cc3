"""What an assumptions workbook holds, and the names of its sheets."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

from profitframe.analysis.changes import Change, Changes, Edit
from profitframe.analysis.compare.theirs import Alias
from profitframe.engine.case import Case
from profitframe.excel.annotations import Annotations
from profitframe.excel.source.origins import Origins

ASSUMPTIONS = "Assumptions"
BY_YEAR = "By year"
BY_PERIOD = "By period"
FORMULAS = "Formulas"
SCENARIOS = "Scenarios"
SHOCKS = "Shocks"
MAPPING = "Mapping"
SOURCE = "Source cells"
TABLE_SHEETS = {"mortality_table": "Mortality", "lee_carter": "Lee-Carter"}

# What a result workbook keeps of the run that wrote it.
ENGINE_VALUES = "Engine values"
INPUTS_AT_RUN = "Inputs at run"
WORKINGS = "Workings"

SUMMARY = "Summary"
CHECKS = "Checks"
LINES = "Lines"
SCENARIO_RESULTS = "Scenario results"
PROFIT_SIGNATURE = "Profit signature"
NOT_PROJECTIONS = (
    SUMMARY,
    CHECKS,
    LINES,
    SCENARIO_RESULTS,
    PROFIT_SIGNATURE,
    SOURCE,
    FORMULAS,
    SCENARIOS,
    SHOCKS,
    WORKINGS,
    ENGINE_VALUES,
    INPUTS_AT_RUN,
)

PRODUCT_ROW = "Product"
FORMAT_ROW = "Format version"


@dataclass(frozen=True, eq=False)
class Contents:
    case: Case
    scenarios: Mapping[str, Changes] = field(default_factory=dict)
    shocks: Mapping[str, tuple[Change, Change]] = field(default_factory=dict)
    aliases: tuple[Alias, ...] = ()
    sources: tuple[Path, ...] = ()
    """The files that were read, which must never be written."""
    annotations: Annotations = field(default_factory=Annotations)
    origins: Origins = field(default_factory=Origins)
    """For an imported model, where its lines and inputs were in the source workbook."""
    file: Path | None = None
    """The workbook that was loaded."""
    edits: tuple[Edit, ...] = ()
    """The inputs that were changed after loading it."""
