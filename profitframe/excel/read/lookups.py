"""Any table that a formula looks up."""

from profitframe.engine.lookup import LookupTable
from profitframe.excel.read.block import find_block
from profitframe.excel.read.sheet import Sheet


def read_lookup(sheet: Sheet) -> LookupTable:
    block = find_block(sheet)
    durations = block.durations()
    first_column, carries_on = durations or (1, False)
    return LookupTable(
        block.title,
        block.grid(list(block.headings)),
        min(block.rows),
        first_column,
        carries_on,
        row_heading=sheet.text(block.header, block.key_column) or "Row",
        column_headings=() if durations else tuple(block.headings.values()),
        place=block.place,
    )
