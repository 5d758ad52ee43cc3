"""The names of the sheets and rows that profitframe reads and writes."""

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
