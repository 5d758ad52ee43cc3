"""The sources of mortality. Each but the first supplies `mortality_rate` as a line."""

from profitframe.engine.facts import Role, Weight
from profitframe.engine.inputs import (
    AGE,
    MORTALITY,
    MULTIPLE,
    NUMBER,
    TABLE,
    TEXT,
    Input,
    Unit,
)
from profitframe.engine.lines import Kind, Line, Rule, Table
from profitframe.engine.lookup import LookupTable
from profitframe.engine.product import GIVEN, Layer
from profitframe.formula.functions import Array
from profitframe.products.periods import POLICY_YEAR

SELECT_ROWS = ("issue_age", "attained_age")

_YEAR = Unit("year", "whole", 1000, 3000)
_POSITIVE = Unit("", "number", 0)


def _parameter(name: str, label: str, unit: Unit, default: float | None = None) -> Input:
    return Input(name, label, unit, "", default, single=True, role=Role.EXPERIENCE)


def scaled_mortality(basis: str = "") -> str:
    """A year's rate times its factor. A closing rate of 1 stays, so that nobody outlives it."""
    rate = f"{basis}mortality_rate"
    return f"IF({rate} < 1, MIN({rate} * {basis}mortality_factor, 1), 1)"


ISSUE_AGE = Input("issue_age", "Issue age", AGE, single=True)

MORTALITY_INPUTS = (
    Input(
        "mortality_rate",
        "Mortality rate",
        MORTALITY,
        "Chance of dying within the year",
        weight=Weight.START,
        role=Role.EXPERIENCE,
    ),
    Input(
        "mortality_factor",
        "Mortality factor",
        MULTIPLE,
        "Scales mortality",
        1,
        scales="mortality_rate",
        role=Role.EXPERIENCE,
    ),
    ISSUE_AGE,
    Input(
        "mortality_table",
        "Mortality table",
        TABLE,
        "A sheet, a file or an SOA table number",
        role=Role.EXPERIENCE,
    ),
    Input(
        "select_rows",
        "Select rows",
        TEXT,
        "What the ages of a select table mean, if it does not say",
        choices=SELECT_ROWS,
        role=Role.EXPERIENCE,
        setting=True,
    ),
    Input(
        "mortality_column",
        "Mortality column",
        TEXT,
        "The heading of the rates to use, where the table has several",
        role=Role.EXPERIENCE,
        setting=True,
    ),
    _parameter("makeham_a", "Makeham A", _POSITIVE, default=0),
    _parameter("makeham_b", "Makeham B", _POSITIVE),
    _parameter("makeham_c", "Makeham c", Unit("", "number", 1.000001, 2)),
    Input(
        "lee_carter",
        "Lee-Carter parameters",
        TABLE,
        "Alpha, beta and sigma by age",
        role=Role.EXPERIENCE,
    ),
    _parameter("kappa", "Last fitted kappa", NUMBER),
    _parameter("kappa_drift", "Kappa drift", NUMBER),
    _parameter("kappa_volatility", "Kappa volatility", _POSITIVE),
    Input("kappa_year", "Last fitted year", _YEAR, single=True, role=Role.EXPERIENCE),
    Input(
        "issue_year",
        "Issue year",
        _YEAR,
        "Calendar year of the first policy year",
        single=True,
        role=Role.EXPERIENCE,
    ),
    Input(
        "kappa_shock",
        "Kappa shock",
        NUMBER,
        "Standard normal draw",
        0,
        role=Role.EXPERIENCE,
        is_draw=True,
    ),
    Input(
        "mortality_shock",
        "Mortality shock",
        NUMBER,
        "Standard normal draw",
        0,
        role=Role.EXPERIENCE,
        is_draw=True,
    ),
)

MORTALITY_SOURCES = {
    "mortality_rate": (),
    "mortality_table": (),
    "makeham_b": ("makeham_a", "makeham_c"),
    "lee_carter": ("kappa", "kappa_drift", "kappa_volatility", "kappa_year", "issue_year"),
}


def _by_age(*lines: Line, rate: str) -> list[Table]:
    rows = (
        Line("policy_year", POLICY_YEAR, "Policy year", Kind.WHOLE),
        Line("age", "issue_age + policy_year - 1", "Age", Kind.WHOLE),
        *lines,
        Line("mortality_rate", rate, "Annual mortality rate", Kind.RATE),
    )
    return [Table("Mortality rates", "Mortality by age", rows)]


MORTALITY_LAYERS = (
    Layer(
        when={"mortality_table": GIVEN},
        tables=_by_age(rate="LOOKUP(mortality_table, age, policy_year)"),
    ),
    Layer(
        when={"makeham_b": GIVEN},
        tables=_by_age(
            # The force A + B c^x, integrated over the year of age.
            rate="1 - EXP(-makeham_a - makeham_b * makeham_c ^ age"
            " * (makeham_c - 1) / LN(makeham_c))"
        ),
    ),
    Layer(
        when={"lee_carter": GIVEN},
        tables=_by_age(
            Line(
                "kappa_years",
                "IF(t = 1, issue_year - kappa_year, policy_year - policy_year[t-1])",
                "Years that kappa moves on",
                Kind.NUMBER,
            ),
            Line(
                "projected_kappa",
                "projected_kappa[t-1] + kappa_years * kappa_drift"
                " + SQRT(MAX(kappa_years, 0)) * kappa_volatility * kappa_shock",
                "Kappa",
                Kind.FACTOR,
                opening="kappa",
            ),
            Line(
                "central_death_rate",
                "EXP(LOOKUP(lee_carter, age, 1) + LOOKUP(lee_carter, age, 2) * projected_kappa"
                " + LOOKUP(lee_carter, age, 3) * mortality_shock)",
                "Central death rate",
                Kind.RATE,
            ),
            rate="1 - EXP(-central_death_rate)",
        ),
        conditions=[
            Rule(
                "rule_issue_year",
                "issue_year >= kappa_year",
                "issue_year is before kappa_year. Issue later, or end the fit earlier",
            )
        ],
    ),
)


LEE_CARTER_COLUMNS = ("alpha", "beta", "sigma")


def lee_carter_table(first_age: int, parameters: Array) -> LookupTable:
    return LookupTable("Lee-Carter", parameters, first_age, column_headings=LEE_CARTER_COLUMNS)
