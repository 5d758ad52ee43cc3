"""Lee–Carter parameters on a sheet."""

from profitframe.engine.lookup import LookupTable
from profitframe.errors import InputError
from profitframe.excel.read.block import find_block
from profitframe.excel.read.sheet import Sheet
from profitframe.names import listing, name_key
from profitframe.products.mortality import LEE_CARTER_COLUMNS, lee_carter_table


def read_lee_carter(sheet: Sheet) -> LookupTable:
    block = find_block(sheet)
    columns = {name_key(heading): column for column, heading in block.headings.items()}
    if not columns.keys() >= set(LEE_CARTER_COLUMNS):
        raise InputError(
            f"{block.place}: head the columns Age, {listing(LEE_CARTER_COLUMNS, 'and')}."
        )
    return lee_carter_table(min(block.rows), block.grid([columns[n] for n in LEE_CARTER_COLUMNS]))
