"""The Lines sheet: the formula of every line, table by table."""

from profitframe.engine.case import Case
from profitframe.engine.lines import Line
from profitframe.excel.sheet_names import LINES
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column

_TEXT = styles.WRAPPED | {"valign": "top"}
_COLUMNS = (
    Column("Line", 27, _TEXT),
    Column("Label", 34, _TEXT),
    Column("Formula", 60, _TEXT),
    Column("Opening", 22, _TEXT),
    Column("Closing", 9, _TEXT),
    Column("From", 13, _TEXT | styles.QUIET),
)
_REMARK_HEADINGS = "Item", "The book's words or formula", "What we use"


def write_lines(book: Book, case: Case) -> None:
    page = book.page(LINES, caption="The formula of every line. x[t-1] is x in the period before.")
    lines = case.model.items.values()
    columns = list(_COLUMNS)
    if not any(line.place for line in lines):
        columns.pop()
        if not any(line.closing for line in lines):
            columns.pop()
    row = page.table(TOP, columns, [])
    for table in case.model.tables:
        page.band(row, f"{table.title}: {table.caption}", len(columns))
        row += 1
        for line in table.rows:
            if isinstance(line, Line):
                cells = line.name, line.label, line.formula, line.opening, line.closing, line.place
                page.table_row(row, columns, cells)
                row += 1
    page.freeze(TOP + 1, 0)

    if remarks := case.product.remarks:
        page.put(row + 1, 0, "Where the book disagrees with itself", styles.TITLE)
        page.sheet.set_row(row + 1, 21)
        page.sheet.repeat_rows(0)
        renamed = [c._replace(heading=h) for c, h in zip(columns, _REMARK_HEADINGS, strict=False)]
        row = page.table(row + 2, renamed, [(r.item, r.source_says, r.we_use) for r in remarks])
    page.fit_for_print(row, sum(column.width for column in columns))
