"""The copy of the inputs, by which a result workbook notices that they have been edited."""

from collections.abc import Sequence
from typing import NamedTuple

from profitframe.excel.sheet_names import INPUTS_AT_RUN
from profitframe.excel.write import styles
from profitframe.excel.write.input_cells import Block
from profitframe.excel.write.inputs import InputSheets
from profitframe.excel.write.page import TOP, Column, Live, Page

_ROOM_BELOW = 200  # rows


class EditCounts(NamedTuple):
    """Formulas that count the edited cells."""

    followed: str
    needing_a_run: str


def write_inputs_at_run(inputs: InputSheets) -> EditCounts:
    caption = "A copy of the inputs, by which the Checks sheet notices edits"
    page = inputs.book.page(INPUTS_AT_RUN, caption=caption)
    page.hide()
    first = page.table(
        TOP, [Column("Copied from", 26), Column("Cells edited", 15, styles.RIGHT)], []
    )
    middle = _copy(page, first, [block for block in inputs.blocks if not block.needs_run])
    end = _copy(page, middle, [block for block in inputs.blocks if block.needs_run])
    for listing in inputs.lists:
        # No formula refers to a row that was added since.
        cells = listing.page.block(
            (TOP + 1, listing.column), (listing.end + _ROOM_BELOW, listing.column)
        )
        page.put(end, 0, f"Rows added to {listing.page.name}", styles.QUIET)
        page.put(end, 1, Live(f'ABS(SUMPRODUCT(1*({cells}<>""))-{listing.filled})', 0))
        end += 1
    return EditCounts(_total(page, first, middle), _total(page, middle, end))


def _copy(page: Page, row: int, blocks: Sequence[Block]) -> int:
    """Gives the row after the last."""
    for block in blocks:
        height, width = len(block.values), len(block.values[0])
        for offset, values in enumerate(block.values):
            page.put_row(row + offset, values, styles.PLAIN, left=2)
        corner = block.top + height - 1, block.left + width - 1
        now = block.page.block((block.top, block.left), corner)
        then = page.block((row, 2), (row + height - 1, 1 + width), page)
        page.put(row, 0, block.page.cell(block.top, block.left).replace("'", ""), styles.QUIET)
        count = f"SUMPRODUCT(1*({now}<>{then}))"
        if block.minds_case:
            for offset in range(height):
                page.put(row + offset, 2 + width, _changes_of_case(page, row, block, offset))
            counts = page.block((row, 2 + width), (row + height - 1, 2 + width), page)
            count += f"+SUM({counts})"
        page.put(row, 1, Live(count, 0))
        row += height
    return row


def _changes_of_case(page: Page, top: int, block: Block, offset: int) -> Live:
    """<> takes t and T for the same, as a formula of ours does not."""
    tests = ["0"]
    for column, value in enumerate(block.values[offset]):
        if value and isinstance(value, str):
            now = block.page.cell(block.top + offset, block.left + column)
            tests.append(f"IF(EXACT({now},{page.cell(top + offset, 2 + column, page)}),0,1)")
    return Live("+".join(tests), 0)


def _total(page: Page, first: int, end: int) -> str:
    return f"SUM({page.block((first, 1), (end - 1, 1))})" if end > first else "0"
