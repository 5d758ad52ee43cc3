"""Excel's formulas to trees, by way of openpyxl's tokeniser."""

import re
from collections.abc import Iterable
from typing import Any

from profitframe.contents.address import LAST_COLUMN, LAST_ROW, Cell, column_number, unquoted
from profitframe.excel.source.syntax import (
    NEGATE,
    PERCENT,
    PRECEDENCE,
    Area,
    Blank,
    Call,
    Constants,
    Coordinate,
    Error,
    Logical,
    Name,
    Node,
    Number,
    Text,
    Unreadable,
)

MAX_DEPTH = 150
"""Of a tree, so that code which walks one can recurse. A sum of n terms is n deep."""

_CORNER = re.compile(r"(?:(\$?)([A-Za-z]{1,3}))?(?:(\$?)([0-9]{1,7}))?")
_SHEET = re.compile(r"('(?:[^']|'')+'|(?:\[\d+\])?[^'!\[\]]*)!(.+)", re.DOTALL)
_PREFIX = re.compile(r"^(_xl(fn|ws|udf)\.|@)+", re.IGNORECASE)
_PIECES = re.compile(
    r""" "[^"]*" | '[^']*' | \[[^\[\]]*\]
    | (?<![\w.$\\]) (?:
        (\$?)([A-Z]{1,3})(\$?)([0-9]{1,7})
        | (\$?[A-Z]{1,3}:\$?[A-Z]{1,3})
        | (\$?[0-9]+:\$?[0-9]+)
    ) (?![\w.(!\[])""",
    re.VERBOSE | re.IGNORECASE,
)


_NEWER_FUNCTIONS = ("FILTER", "SORT", "UNIQUE", "LAMBDA", "SCAN", "MAP", "XMATCH", "TEXTJOIN")


class _Malformed(Exception):
    pass


def is_built_in(function: str) -> bool:
    """Whether it is known to be one of Excel's own."""
    from openpyxl.utils import FORMULAE

    return function in FORMULAE or "." in function or function in _NEWER_FUNCTIONS


def copy_key(text: str, cell: Cell) -> str:
    """Text that copies of a formula share, so that only one of them need be parsed."""

    def relative(match: re.Match[str]) -> str:
        column_anchor, column, row_anchor, row, columns, rows = match.groups()
        if columns or rows:
            return f"{match[0]}\0{cell.column if columns else cell.row}\0"
        if not row or column_number(column) > LAST_COLUMN:
            return match[0]
        across = column if column_anchor else column_number(column) - cell.column
        down = f"${row}" if row_anchor else int(row) - cell.row
        return f"\0{across},{down}\0"

    return _PIECES.sub(relative, text)


class Parser:
    def __init__(self, sheets: Iterable[str]) -> None:
        self._sheets = {name.casefold(): name for name in sheets}

    def parse(self, text: str, cell: Cell) -> Node:
        """The formula of `cell`. One that cannot be read is `Unreadable`, and no error."""
        from openpyxl.formula.tokenizer import Tokenizer, TokenizerError

        try:
            tokens = Tokenizer("=" + text.strip().removeprefix("=")).items
            tree = _Reading(tokens, cell, self._sheets).formula()
        except _Malformed as fault:
            return Unreadable(str(fault))
        except (TokenizerError, IndexError, RecursionError):
            return Unreadable("its formula cannot be read")
        if _depth(tree) > MAX_DEPTH:
            return Unreadable(f"its formula is more than {MAX_DEPTH} operations deep")
        return tree


def _depth(tree: Node) -> int:
    depth, level = 0, [tree]
    while level:
        depth += 1
        level = [each for node in level if isinstance(node, Call) for each in node.arguments]
    return depth


class _Reading:
    def __init__(self, tokens: list[Any], cell: Cell, sheets: dict[str, str]) -> None:
        self.tokens = [token for token in reversed(tokens) if token.type != "WHITE-SPACE"]
        self.cell = cell
        self.sheets = sheets

    def next_is(self, kind: str, subtype: str | None = None) -> bool:
        if not self.tokens:
            return False
        return self.tokens[-1].type == kind and subtype in (None, self.tokens[-1].subtype)

    def close(self, kind: str) -> None:
        if not self.next_is(kind, "CLOSE"):
            raise _Malformed("it joins or intersects ranges, or cannot be read")
        self.tokens.pop()

    def formula(self) -> Node:
        tree = self.expression()
        if self.tokens:
            raise _Malformed("it joins or intersects ranges, or cannot be read")
        return tree

    def expression(self, lowest: int = 1) -> Node:
        left = self.signed()
        while self.next_is("OPERATOR-INFIX") and PRECEDENCE.get(self.tokens[-1].value, 0) >= lowest:
            operator = self.tokens.pop().value
            left = Call(operator, (left, self.expression(PRECEDENCE[operator] + 1)))
        return left

    def signed(self) -> Node:
        if self.next_is("OPERATOR-PREFIX"):
            is_minus = self.tokens.pop().value == "-"
            operand = self.signed()
            return Call(NEGATE, (operand,)) if is_minus else operand
        node = self.atom()
        # The tokeniser leaves the colon of INDEX(...):B9 on the front of what follows it.
        while self.tokens and self.tokens[-1].value.startswith(":"):
            self.tokens[-1].value = self.tokens[-1].value[1:]
            node = Call(":", (node, self.atom()))
        while self.next_is("OPERATOR-POSTFIX"):
            self.tokens.pop()
            node = Call(PERCENT, (node,))
        return node

    def atom(self) -> Node:
        token = self.tokens.pop()
        if token.type == "OPERAND":
            return self.operand(token.value, token.subtype)
        if token.subtype != "OPEN":
            raise _Malformed("its formula cannot be read")
        if token.type == "ARRAY":
            return self.constants()
        if token.type == "FUNC":
            return self.call(token.value[:-1])
        inner = self.expression()
        self.close("PAREN")
        return inner

    def call(self, typed: str) -> Node:
        start, colon, name = typed.rpartition(":")
        arguments = []
        if not self.next_is("FUNC", "CLOSE"):
            arguments.append(self.argument())
        while self.next_is("SEP"):
            self.tokens.pop()
            arguments.append(self.argument())
        self.close("FUNC")
        name = _PREFIX.sub("", name).upper()
        if name in ("TRUE", "FALSE") and not arguments:
            return Logical(name == "TRUE")
        call = Call(name, tuple(arguments))
        return Call(":", (self.reference(start), call)) if colon else call

    def argument(self) -> Node:
        is_left_out = self.next_is("SEP") or self.next_is("FUNC", "CLOSE")
        return Blank() if is_left_out else self.expression()

    def constants(self) -> Node:
        rows = [[self.expression()]]
        while self.next_is("SEP"):
            if self.tokens.pop().subtype == "ROW":
                rows.append([])
            rows[-1].append(self.expression())
        self.close("ARRAY")
        return Constants(tuple(map(tuple, rows)))

    def operand(self, text: str, subtype: str) -> Node:
        if subtype == "TEXT":
            return Text(text[1:-1].replace('""', '"'))
        if subtype == "NUMBER" and not text[0].isalpha():  # a name can be `inf`
            return Number(float(text))
        if text.upper() in ("TRUE", "FALSE"):
            return Logical(text.upper() == "TRUE")
        if "#REF!" in text:
            return Error("#REF!")
        return Error(text) if subtype == "ERROR" else self.reference(text)

    def reference(self, text: str) -> Node:
        sheet = self.cell.sheet
        if qualified := _SHEET.fullmatch(text):
            typed, text = unquoted(qualified[1]), qualified[2]
            start, colon, end = typed.partition(":")
            if colon and self.area(sheet, start) and end.casefold() in self.sheets:
                return Call(":", (self.reference(start), self.reference(f"'{end}'!{text}")))
            sheet = self.sheets.get(typed.casefold(), typed)
            text = text.replace(f":{qualified[1]}!", ":")
        if area := self.area(sheet, text):
            return area
        if ":" in text and "[" not in text:
            start, _, end = text.partition(":")
            first = self.area(sheet, start) or Name(start, sheet)
            return Call(":", (first, self.area(sheet, end) or self.reference(end)))
        return Name(text, sheet)

    def area(self, sheet: str, text: str) -> Area | None:
        corners = [_CORNER.fullmatch(part) for part in text.split(":")]
        rows, columns = [], []
        for corner in corners:
            if not corner:
                return None
            column_anchor, column, row_anchor, row = corner.groups()
            if column and column_number(column) <= LAST_COLUMN:
                columns.append(self.column(column_number(column), bool(column_anchor)))
            elif column:
                return None
            if row:
                rows.append(self.row(int(row), bool(row_anchor)))
        match len(corners), len(rows), len(columns):
            case 2, 0, 2:
                rows = [Coordinate(1), Coordinate(LAST_ROW)]
            case 2, 2, 0:
                columns = [Coordinate(1), Coordinate(LAST_COLUMN)]
            case (1, 1, 1) | (2, 2, 2):
                pass
            case _:
                return None
        return Area(sheet, rows[0], columns[0], rows[-1], columns[-1])

    def row(self, number: int, is_anchored: bool) -> Coordinate:
        return Coordinate(number) if is_anchored else Coordinate(number - self.cell.row, 1, 0)

    def column(self, number: int, is_anchored: bool) -> Coordinate:
        return Coordinate(number) if is_anchored else Coordinate(number - self.cell.column, 0, 1)
