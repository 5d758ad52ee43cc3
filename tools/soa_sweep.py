"""Reads every SOA table that pymort carries, and checks each against a separate reader.

    python -m tools.soa_sweep

The reader here shares nothing with profitframe's. It uses pymort's own parser, and where a file
does not say how it is keyed, it goes by the table's number. A refusal must be true of the file.
"""

import sys
from collections import Counter
from collections.abc import Callable, Iterable
from importlib.resources import files
from typing import NamedTuple

import numpy as np
from pymort import MortXML

from profitframe.errors import InputError
from profitframe.excel.read.mortality.soa import read_xtbml, soa_table_file

ROWS_BY_ATTAINED_AGE = {2360, 2361, 2362, 2363}
ULTIMATE_BY_ISSUE_AGE = {3601, 3602, 3603, 3604}
ONE_YEAR_SELECT = {811, 812, 842, 843, 851, 852, 2371, 2372, 2373}
FILED_AS_MORTALITY = {950, 2835, 2855, 3139, 3140}
"""A table of remarriage, and four of factors."""
MORTALITY = ("Mortality", "CSO", "Group Life", "Life Table", "ADB")

Part = dict[tuple[int, ...], float]
Rate = Callable[[int, int], float | None]
"""Of the age at issue and the policy year."""


class Reference(NamedTuple):
    number: int
    content: str
    text: str
    axes: list[list[str]]
    parts: list[Part]


def table_numbers() -> list[int]:
    names = (entry.name for entry in (files("pymort") / "table_xml").iterdir())
    return sorted(int(name[1:-4]) for name in names if name.endswith(".xml"))


def reference(number: int) -> Reference:
    text = (files("pymort") / "table_xml" / f"t{number}.xml").read_text(encoding="utf-8-sig")
    document = MortXML(text)
    parts = []
    for table in document.Tables:
        values = table.Values["vals"].dropna().items()
        parts.append({key if isinstance(key, tuple) else (key,): q for key, q in values})
    axes = [[axis.AxisName for axis in table.MetaData.AxisDefs] for table in document.Tables]
    return Reference(number, document.ContentClassification.ContentType, text, axes, parts)


def expected_readings(table: Reference) -> dict[str, Rate]:
    """By the `mortality_column` that should give each."""
    first, last = table.parts[0], table.parts[-1]
    if "Year" in table.axes[0]:
        return {str(year): _in_year(first, year) for year in sorted({key[1] for key in first})}
    if len(table.axes[0]) == 2 or table.number in ONE_YEAR_SELECT:
        return {"": _select(table)}
    if len(table.parts) == 1:
        return {"": _ultimate(last)}
    complete = [n for n, part in enumerate(table.parts, 1) if not _has_gaps(part)]
    return {str(n): _ultimate(table.parts[n - 1]) for n in complete}


def _in_year(part: Part, year: int) -> Rate:
    return lambda age, duration: part.get((age + duration - 1, year))


def _ultimate(part: Part) -> Rate:
    def from_survivors(age: int, duration: int) -> float | None:
        alive, later = part.get((age + duration - 1,)), part.get((age + duration,))
        return (alive - later) / alive if alive and later is not None else None

    if max(part.values()) > 1:
        return from_survivors
    return lambda age, duration: part.get((age + duration - 1,))


def _select(table: Reference) -> Rate:
    *earlier, last = table.parts
    select = {}
    for part in earlier or [last]:
        select |= {(*key, 1)[:2]: q for key, q in part.items()}
    ultimate = {key[0]: q for key, q in last.items()} if earlier else {}
    durations = sorted({duration for _, duration in select})

    def rate(age: int, year: int) -> float | None:
        attained = age + year - 1
        if year <= len(durations):
            row = attained if table.number in ROWS_BY_ATTAINED_AGE else age
            return select.get((row, durations[year - 1]))
        if table.number in ULTIMATE_BY_ISSUE_AGE:
            return ultimate.get(attained - len(durations))
        return ultimate.get(attained)

    return rate


def _has_gaps(part: Part) -> bool:
    ages = {key[0] for key in part}
    return len(ages) != max(ages) - min(ages) + 1


def true_reason(table: Reference, message: str) -> str | None:
    """The kind of refusal, if what it says is so."""
    survivors = list(table.parts[0].values())
    reasons = {
        "it is a table of": not any(word in table.content for word in MORTALITY),
        "gives no rates of death": table.number in FILED_AS_MORTALITY,
        "groups of ages": any(map(_has_gaps, table.parts)),
        "it is not by age": table.axes[0][0] != "Age",
        "l_x rises": survivors != sorted(survivors, reverse=True),
    }
    return next((words for words, is_so in reasons.items() if words in message and is_so), None)


def check(number: int) -> str:
    """What became of a table. It starts with WRONG if that is not what should have."""
    table = reference(number)
    try:
        undecided = read_xtbml(soa_table_file(number)).table()
        outcome, settings = _question(undecided.under, table)
        if table.number in FILED_AS_MORTALITY or not any(w in table.content for w in MORTALITY):
            return "WRONG: it is not mortality"
        readings = expected_readings(table)
        if outcome == "read" and len(readings) > 1:
            return "WRONG: one of several was taken unasked"
        for choice, rate in readings.items():
            if fault := _difference(undecided.under(settings | {"mortality_column": choice}), rate):
                return f"WRONG: {choice} {fault}"
    except InputError as error:
        reason = true_reason(table, str(error))
        return f"refused: {reason}" if reason else f"WRONG: {error}"
    return outcome


def _question(read: Callable, table: Reference) -> tuple[str, dict[str, str]]:
    try:
        read({})
    except InputError as error:
        if "Set mortality_column" in str(error):
            return "read, once mortality_column is set", {}
        if "set select_rows" in str(error) and "Continuous Mortality Investigation" in table.text:
            return "read, once select_rows is set", {"select_rows": "issue_age"}
        raise
    return "read", {}


def _difference(ours, rate: Rate) -> str:
    """Every age at issue, through the longest select period and beyond."""
    ages, years = (grid.ravel() for grid in np.mgrid[0:131, 1:33])
    by_attained_age = np.full((200, ours.values.shape[1]), np.nan)
    by_attained_age[ours.rows] = ours.values
    found = by_attained_age[ages + years - 1, np.minimum(years, len(ours.columns)) - 1]
    wanted = np.array(list(map(rate, ages.tolist(), years.tolist())), dtype=float)
    wrong = np.flatnonzero(~np.isclose(found, wanted, rtol=1e-12, atol=1e-15, equal_nan=True))
    if np.isnan(wanted).all():
        return "nothing was compared"
    for at in wrong[:1]:
        return f"age {ages[at]}, year {years[at]}: {found[at]}, and not {wanted[at]}"
    return ""


def sweep(numbers: Iterable[int]) -> dict[int, str]:
    return {number: check(number) for number in numbers}


if __name__ == "__main__":
    outcomes = sweep(table_numbers())
    faults = {number: text for number, text in outcomes.items() if text.startswith("WRONG")}
    for outcome, count in Counter(outcomes[n] for n in outcomes if n not in faults).most_common():
        print(f"{count:5} {outcome}")
    for number, fault in faults.items():
        print(number, fault)
    sys.exit(bool(faults))
