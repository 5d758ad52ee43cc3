"""Tables by year, as formulas over the tables by period."""

from profitframe.analysis.projection import rolled_up
from profitframe.engine.lines import Line
from profitframe.excel.write.live import LiveTables
from profitframe.excel.write.page import Live


def periods_of(year: int, per_year: int) -> range:
    """Year 0 is time 0 alone."""
    return range((year - 1) * per_year + 1, year * per_year + 1) if year else range(1)


def write_roll_ups(tables: LiveTables) -> None:
    per_year = tables.case.periods_per_year
    for slot in tables.layout.yearly_slots:
        line = slot.line
        path = tables.projection.series(line.name)
        values = rolled_up(path, tables.case.meanings.roll_up(line.name), per_year)
        cells: list[tuple[int, object]] = []
        for year in slot.timeline.times:
            if not tables.has_cell(line.name, year):
                cells.append((year, None))
            elif year and line.name in tables.case.singles:
                cells.append((year, Live(tables.cell(line.name, 1), path[1])))
            else:
                formula = _rolled_up(tables, line, periods_of(year, per_year))
                cells.append((year, Live(formula, values[year])))
        tables.layout.fill(slot, cells, values)


def _rolled_up(tables: LiveTables, line: Line, periods: range) -> str:
    cells = [tables.cell(line.name, period) for period in periods]
    if len(cells) == 1:
        return cells[0]
    match tables.case.meanings.roll_up(line.name):
        case "first":
            return cells[0]
        case "sum":
            timeline, position = tables.layout.homes[line.name]
            return f"SUM({timeline.span(position, periods[0], periods[-1])})"
        case "compound":
            return "*".join(f"(1+{cell})" for cell in cells) + "-1"
        case "decrement":
            return "1-" + "*".join(f"(1-{cell})" for cell in cells)
        case _:
            return cells[-1]
