"""Workbooks with no plan at all: strips of copied formulas, laid anywhere and read any way."""

import random

from xlsxwriter.utility import xl_rowcol_to_cell

SIZE = 22


def random_book(seed):
    """The cells of one sheet. Z1 is the result, and each formula reads only earlier cells."""
    chance = random.Random(seed)
    contents, reserved = {}, set()
    for _ in range(chance.randint(6, 16)):
        step = chance.choice([(1, 0), (1, 0), (0, 1), (-1, 0), (0, -1)])
        start = chance.randrange(SIZE), chance.randrange(SIZE)
        strip = [
            (start[0] + k * step[0], start[1] + k * step[1]) for k in range(chance.randint(1, 12))
        ]
        is_typed = len(contents) < 8 or chance.random() < 0.2
        terms = [] if is_typed else [_term(chance, contents, start, step) for _ in range(2)]
        for cell in strip:
            if cell in contents or cell in reserved or not _is_on_sheet(cell):
                continue
            parts = [term(cell) for term in terms]
            if all(part and cell not in part[1] for part in parts):
                reserved.update(each for _, read in parts for each in read)
                formula = "=" + "/3+".join(text for text, _ in parts)
                contents[cell] = round(chance.uniform(1, 9), 2) if is_typed else formula
    cells = {xl_rowcol_to_cell(*cell): content for cell, content in contents.items()}
    return cells | {"Z1": f"=SUM(A1:{xl_rowcol_to_cell(SIZE - 1, SIZE - 1)})"}


def _is_on_sheet(cell):
    return all(0 <= each < SIZE for each in cell)


def _term(chance, contents, start, step):
    """A function of the cell, which gives some text and the cells that it reads."""
    near = start[0] - step[0], start[1] - step[1]
    one = near if chance.random() < 0.3 else chance.choice(list(contents))
    reach = chance.choice([(0, 0), (0, 0), (0, 0), (5, 0), (0, 5), (2, 2), (14, 0)])
    other = one[0] + reach[0], one[1] + reach[1]
    anchors = [(chance.random() < 0.3, chance.random() < 0.3) for _ in range(2)]
    shape = chance.choice(
        ["SUM({})", "MAX({})", "MIN({},4)", "COUNT({})", "SUMPRODUCT({0},{0})/50"]
    )

    def term(cell):
        ends = []
        for corner, fixed in zip((one, other), anchors, strict=True):
            moved = [corner[k] + (0 if fixed[k] else cell[k] - start[k]) for k in (0, 1)]
            ends.append((tuple(moved), fixed))
        if not all(_is_on_sheet(end) for end, _ in ends):
            return None
        first, last = (xl_rowcol_to_cell(*end, *fixed) for end, fixed in ends)
        (top, left), (bottom, right) = (end for end, _ in ends)
        if one == other:
            return first, [(top, left)]
        read = [(r, c) for r in range(top, bottom + 1) for c in range(left, right + 1)]
        return (shape.format(f"{first}:{last}"), read) if read else None

    return term
