"""The sheet of an imported model that gives the address from which each name came."""

from profitframe.contents.origins import COLUMNS, Origins
from profitframe.excel.sheet_names import SOURCE
from profitframe.excel.write import styles
from profitframe.excel.write.page import TOP, Book, Column


def write_origins(book: Book, origins: Origins) -> None:
    if not origins:
        return
    page = book.page(SOURCE, caption="Where each name lay in the workbook that was imported.")
    columns = [
        Column(heading, width, styles.LEFT)
        for heading, width in zip(COLUMNS, (30, 44, 20, 50), strict=True)
    ]
    page.table(TOP, columns, [(o.name, str(o.box), o.first, o.label) for o in origins])
    page.freeze(TOP + 1, 1)
