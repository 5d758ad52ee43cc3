"""The sheet of an imported model that gives the address from which each name came."""

from profitframe.contents.address import parse_box
from profitframe.contents.origins import COLUMNS, Origin, Origins
from profitframe.errors import InputError, Problems
from profitframe.excel.read.sheet import Sheet
from profitframe.names import listing


def read_origins(sheet: Sheet, problems: Problems) -> Origins:
    headers = (row for row in sheet.rows if tuple(sheet.labels(row).values())[:3] == COLUMNS[:3])
    header = next(headers, None)
    if header is None:
        problems.add(
            sheet.name, f"head the columns {listing(COLUMNS, 'and')}, or delete the sheet."
        )
        return Origins()
    left = min(sheet.rows[header])
    entries = []
    for row in (row for row in sheet.rows if row > header):
        name, cells, first, label = (sheet.text(row, left + place) for place in range(4))
        with problems.gathering(sheet.place(row, left + 1)):
            box = parse_box(cells)
            if box is None or not (first == "" or first.removeprefix("-").isdigit()):
                raise InputError("give cells such as Sheet!B6:B45, and a whole number beside them.")
            entries.append(Origin(name, box, int(first) if first else None, label))
    return Origins(tuple(entries))
