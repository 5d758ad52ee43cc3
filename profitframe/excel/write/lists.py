"""The input sheets that are lists: Formulas, Scenarios, Shocks and Mapping."""

from collections.abc import Callable, Sequence

from profitframe.analysis.changes import Change
from profitframe.contents import Contents
from profitframe.engine.inputs import Input
from profitframe.excel import line_columns
from profitframe.excel import sheet_names as names
from profitframe.excel.read import mapping, variations
from profitframe.excel.read.changes import HOW, WAYS
from profitframe.excel.write import styles
from profitframe.excel.write.input_cells import YOUR_NOTES, Block, offer
from profitframe.excel.write.page import TOP, Book, Column, Page

_SPARE_ROWS = 12
# As text, so that Excel takes neither -x for a formula nor 1/2 for a date.
_TYPED = styles.INPUT | styles.LEFT | styles.WRAPPED | {"num_format": "@"}
_WIDTHS = {"Line": 24, "Formula": 64, "Label": 32, "Opening": 20, YOUR_NOTES: 28}
_AT_THE_NEXT_RUN = "Changes take effect at the next run."


def write_formulas(book: Book, contents: Contents, is_template: bool) -> Block | None:
    case, notes = contents.case, contents.annotations.notes
    if not (case.own_lines or is_template):
        return None
    lines = [
        line_columns.cells_of(line) | {YOUR_NOTES: notes.get(line.name, "")}
        for line in case.own_lines
    ]
    always = [*line_columns.ALWAYS_SHOWN]
    if is_template and not case.product.open_ended:
        always.append("Add to")
    headings = [
        heading
        for heading in (*line_columns.COLUMNS, YOUR_NOTES)
        if heading in always or any(cells[heading] for cells in lines)
    ]
    rows = [[cells[heading] for heading in headings] for cells in lines]
    caption = f"Lines that replace or add to the product's. {_AT_THE_NEXT_RUN}"
    page = book.page(names.FORMULAS, caption=caption)
    columns = [Column(heading, _WIDTHS.get(heading, 14), _TYPED) for heading in headings]
    end = page.table(TOP, columns, rows)
    if is_template:
        hint = "Name a line, and write its formula with no = in the names of inputs and lines."
        page.put(TOP - 1, 0, f"{hint} x[t-1] is x in the period before.", styles.QUIET)
        _leave_room(page, len(columns), end)
    for position, heading in enumerate(headings):
        if choices := line_columns.CHOICES.get(heading):
            offer(page, list(choices), (TOP + 1, position), (end + _SPARE_ROWS, position))
    page.freeze(TOP + 1, 1)
    if headings[-1] == YOUR_NOTES:
        rows = [row[:-1] for row in rows]
    return Block(page, TOP + 1, 0, rows, needs_run=True, minds_case=True)


def write_variations(
    book: Book, contents: Contents, typed: Callable[[Input, Change], object], is_template: bool
) -> None:
    spec = contents.case.spec
    scenarios: list[Sequence[object]] = []
    for title, changes in contents.scenarios.items():
        if not changes:
            scenarios.append([title])
        for name, change in changes.items():
            scenarios.append([title, name, typed(spec(name), change)])
    if scenarios or is_template:
        _write_scenarios(book, scenarios, is_template)

    shocks = [
        [name, typed(spec(name), down), typed(spec(name), up)]
        for name, (down, up) in contents.shocks.items()
    ]
    if shocks:
        _write_list(book, names.SHOCKS, variations.SHOCK_COLUMNS, shocks, "For sensitivity.")
    aliases = [[alias.theirs, alias.ours, alias.scale] for alias in contents.aliases]
    if aliases:
        _write_list(book, names.MAPPING, mapping.MAPPING_COLUMNS, aliases, "For compare.")


def _write_scenarios(book: Book, rows: Sequence[Sequence[object]], is_template: bool) -> None:
    caption = "Named sets of changes, which the result shows side by side."
    if not is_template:
        _write_list(book, names.SCENARIOS, variations.SCENARIO_COLUMNS, rows, caption)
        return
    headings = (*variations.SCENARIO_COLUMNS, HOW)
    page = _write_list(book, names.SCENARIOS, headings, rows, caption)
    hint = "A row for each change. A value can be 4%, or x 1.5, or plus 1%, or by year 10%, 8%, 5%."
    page.put(TOP - 1, 0, hint, styles.QUIET)
    end, how = TOP + 1 + len(rows), len(headings) - 1
    _leave_room(page, len(headings), end)
    offer(page, list(WAYS), (TOP + 1, how), (end + _SPARE_ROWS, how))


def _write_list(
    book: Book, title: str, headings: Sequence[str], rows: Sequence[Sequence[object]], caption: str
) -> Page:
    page = book.page(title, caption=f"{caption} {_AT_THE_NEXT_RUN}")
    page.table(TOP, [Column(heading, 32, _TYPED) for heading in headings], rows)
    return page


def _leave_room(page: Page, columns: int, first: int) -> None:
    for row in range(first, first + _SPARE_ROWS):
        page.put_row(row, [None] * columns, _TYPED | styles.BOXED)
