"""A user's own scenarios: wide, with the years across or down, or long."""

from pathlib import Path

import numpy as np
import pandas as pd

from profitframe.analysis.scenarios import Supplied
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers, Spacing
from profitframe.errors import InputError, Problems, at
from profitframe.excel.read.records import read_records
from profitframe.excel.read.sheet import cell_number, cell_text
from profitframe.excel.read.times import as_time, names_time
from profitframe.names import listing, name_key
from profitframe.numerals import Mark

_SCENARIO = ("scenario", "scenarioid", "scenariono", "scen", "simulation", "sim", "path", "trial")
_LAYOUTS = (
    "Head the columns Scenario, 1, 2, 3 and so on; or Year, then a name for each scenario; "
    "or Scenario, Year and Return."
)


def read_scenario_file(path: Path, case: Case) -> Supplied:
    cells, mark = read_records(path, _is_header)
    with at(path.name):
        if cells.empty:
            raise InputError(f"there are no scenarios. {_LAYOUTS}")
        rates, time_word = _by_time_and_scenario(cells, mark)
        times = [as_time(cell_text(label)) for label in rates.index]
        if [time and time.number for time in times] != list(range(1, len(times) + 1)):
            raise InputError("the years must run 1, 2, 3 and so on, with none missing or repeated.")
        if rates.columns.has_duplicates:
            twice = rates.columns[rates.columns.duplicated()][0]
            raise InputError(f"scenario {twice} is there twice. Keep one.")
        values = rates.to_numpy(dtype=float)
        if np.median(np.abs(values)) > 0.5:
            raise InputError("most returns are over 50%. Write 5% as 5% or 0.05, not as 5 or 1.05.")
        if values.min() < -1:
            raise InputError(f"a return of {values.min():g} is below -100%. Write -5% as -0.05.")
    per_year, word = case.periods_per_year, time_word.lower()
    expected = 12 if "month" in word else 4 if "quarter" in word else per_year
    if expected != per_year:
        raise InputError(f"{path.name} is by {word}. Set periods_per_year to {expected}.")
    is_yearly = per_year == 1 or word.startswith("y") or "year" in word
    diagnostics = []
    if not word and not is_yearly:
        is_yearly, reading = _spacing_by_count(path.name, len(values), case)
        diagnostics.append(reading)
    if is_yearly:
        numbers = Numbers(values, Spacing.BY_YEAR, False, (path.name,))
    else:
        numbers = Numbers((1 + values) ** per_year - 1, Spacing.BY_PERIOD, False, (path.name,))
    return Supplied(numbers, pd.Index(rates.columns, name="scenario"), tuple(diagnostics))


def _spacing_by_count(file: str, count: int, case: Case) -> tuple[bool, Diagnostic]:
    """Whether bare numbers count years, and a remark to say how they were taken."""
    remedy = 'To say which, head the columns "Year 1" or "Period 1", and so on.'
    if count < case.periods:
        return True, note(f"its {count} returns are too few for periods, so are years.", file)
    if count == case.periods:
        taken = f"its {count} returns are taken as one for each period, and not for each year."
        return False, warning(taken, file, remedy)
    raise InputError(f"{file}: its {count} returns could be for years or for periods. {remedy}")


def _is_header(texts: list[str]) -> bool:
    counts = [time.number for text in texts if (time := as_time(text))]
    is_named = any(name_key(text) in _SCENARIO or names_time(text) for text in texts)
    return len(texts) > 1 and (is_named or counts[:2] == [1, 2])


def _by_time_and_scenario(cells: pd.DataFrame, mark: Mark) -> tuple[pd.DataFrame, str]:
    scenario = next((h for h in cells.columns if name_key(h) in _SCENARIO), None)
    time = next((h for h in cells.columns if names_time(h) and not as_time(h)), None)
    others = [heading for heading in cells.columns if heading not in (scenario, time)]
    if scenario and time:
        if len(others) != 1:
            raise InputError(
                f"the returns could be in {listing(others or ['no column'])}. Keep one."
            )
        return _pivoted(cells, scenario, time, _numbers(cells[others], mark)[others[0]]), time
    if time:
        return _numbers(cells[others], mark).set_axis(cells[time]), time
    years = [heading for heading in others if as_time(heading)]
    if not years:
        raise InputError(f"no years were found. {_LAYOUTS}")
    labels = cells[scenario] if scenario else pd.RangeIndex(1, len(cells) + 1)
    first = as_time(years[0])
    return _numbers(cells[years], mark).set_axis(labels).T, first.word if first else ""


def _pivoted(
    cells: pd.DataFrame, scenario: str, time: str, rates: "pd.Series[float]"
) -> pd.DataFrame:
    counts = cells[time].map(lambda cell: getattr(as_time(cell), "number", -1))
    long = pd.DataFrame({"time": counts, "scenario": cells[scenario], "rate": rates})
    faulty = long.duplicated(["time", "scenario"]) | long["scenario"].isna() | (counts < 0)
    if faulty.any():
        raise InputError(f"row {faulty.idxmax()} lacks or repeats a scenario and {time}. Mend it.")
    wide = long.pivot(index="time", columns="scenario", values="rate")[long["scenario"].unique()]
    for row, column in np.argwhere(wide.isna().to_numpy())[:1]:
        raise InputError(
            f"scenario {wide.columns[column]} has no {time} {wide.index[row]}. Add it."
        )
    return wide


def _numbers(cells: pd.DataFrame, mark: Mark) -> pd.DataFrame:
    problems, columns = Problems(), {}
    for heading, column in cells.items():
        if column.dtype.kind in "iuf" and not column.hasnans:
            columns[heading] = column.to_numpy(dtype=float)
            continue
        columns[heading] = np.zeros(len(column))
        for position, (row, cell) in enumerate(column.items()):
            try:
                columns[heading][position] = cell_number(cell, mark)
            except InputError as error:
                problems.add(f"row {row}, column {heading}", str(error))
                break
    problems.raise_any()
    return pd.DataFrame(columns, index=cells.index)
