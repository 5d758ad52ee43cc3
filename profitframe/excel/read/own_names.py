"""Whether a workbook's names are its own, where the product has since taken them."""

import re
from collections.abc import Iterator, Sequence

from profitframe.engine.lines import Line
from profitframe.engine.product import OWN_NAMES, Product
from profitframe.errors import at
from profitframe.excel import sheet_names as names
from profitframe.excel.read.book import Book
from profitframe.excel.read.sheet import Sheet, is_numeric
from profitframe.excel.read.single_values import values_named
from profitframe.products.released import product_for

_UNIT_IN_BRACKETS = re.compile(r"[(\[].*")


def product_of(book: Book, main: Sheet, product: Product, lines: Sequence[Line]) -> Product:
    """From format 2 on a name is the built-in one, unless `own_names` says otherwise."""
    if stated := values_named(main, OWN_NAMES.name):
        with at(main.place(*stated[0])):
            return product_for(product, lines, {OWN_NAMES.name: main.text(*stated[0])})
    versions = [
        cell for cell in values_named(main, names.FORMAT_ROW) if is_numeric(main.get(*cell))
    ]
    if not lines or (versions and main.number(*versions[0]) > 1):
        return product
    return product_for(product, lines, dict.fromkeys(_labels(book, main)))


def _labels(book: Book, main: Sheet) -> Iterator[str]:
    """All that could name an input: a sheet, or a text on a sheet of inputs that is not alone."""
    yield from book.names
    for sheet in filter(None, (main, book.find(names.BY_YEAR), book.find(names.BY_PERIOD))):
        for row, cells in sheet.rows.items():
            if len(cells) > 1:
                yield from (_UNIT_IN_BRACKETS.sub("", text) for text in sheet.labels(row).values())
