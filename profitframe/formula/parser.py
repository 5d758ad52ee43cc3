"""Formula text to expression tree. This is the only place that reads what a user typed."""

import math
import re
from collections.abc import Container
from decimal import Decimal
from typing import NamedTuple, NoReturn

from profitframe.errors import InputError
from profitframe.formula.functions import COMPARISON, FUNCTIONS, MANY, NEGATE, OPERATORS
from profitframe.formula.tree import (
    Apply,
    At,
    Branch,
    Formula,
    Indexed,
    Last,
    Lookup,
    Node,
    Number,
    Period,
    Quoted,
    Range,
    Ref,
    Total,
)
from profitframe.names import suggestion

# Excel's own limits.
MAX_LENGTH = 8192
MAX_NESTING = 64
_LONGEST_TEXT = 255

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-−+]?[0-9]{1,4})?)"
    r"|(?P<name>[^\W\d]\w*)"
    r'|(?P<text>"(?:[^"]|"")*"|“[^”]*”)'
    r"|(?P<symbol><>|<=|>=|\S)"
)
_TYPOGRAPHY = str.maketrans("−–×÷", "--*/")
_CONSTANTS = {"TRUE": 1.0, "FALSE": 0.0}
# Excel does not apply these to each element of a range.
_NOT_ELEMENT_WISE = ("XOR", "N", "EDATE", "EOMONTH", "QUOTIENT", "ISODD", "ISEVEN")
_HINTS = {
    ";": "Separate arguments with commas, and write decimals with a point.",
    '"': "Close the text with another quotation mark.",
    "'": 'Put text in double quotation marks, as in "Y".',
    "&": "Texts cannot be joined. A table can have several keys.",
    ":": "A range is written x[first:last].",
    "!": "Refer to an input by its name, not by its cell.",
    "$": "Refer to an input by its name, not by its cell.",
    "*": "For a power, write ^.",
}


class _Token(NamedTuple):
    kind: str
    text: str
    start: int


def parse(text: str, lines: Container[str] = ()) -> Formula:
    """Parse `text`. A `SUM` of anything but one of `lines` totals a working line, `(summand)`."""
    if len(text) > MAX_LENGTH:
        raise InputError(
            f"the formula is longer than {MAX_LENGTH:,} characters. Split it over several lines."
        )
    parser = _Parser(text.strip().removeprefix("="), lines)
    formula = Formula(parser.formula())
    if parser.ranges_wanted or ":" in text:
        _check_ranges(formula)
    return formula


def _check_ranges(formula: Formula) -> None:
    spread = formula.spread
    for node in formula.nodes:
        if not isinstance(node, Branch):
            continue
        given = {place for place, argument in enumerate(node.arguments) if argument in spread}
        if not isinstance(node, Apply):
            if given:
                raise InputError(
                    "a period or a key of a table must be one value, and not a range. "
                    "Give it a line of its own, and take a range of that."
                )
            continue
        name = node.operation.name
        for place in range(len(node.arguments)):
            if place in node.operation.ranges and place not in given:
                raise InputError(f"argument {place + 1} of {name} must be a range, such as x[1:t].")
            if place in node.operation.plain and place in given:
                raise InputError(f"argument {place + 1} of {name} must be one value, not a range.")
        if given and name in _NOT_ELEMENT_WISE:
            raise InputError(
                f"{name} cannot take a range. Give it a line of its own, and take a range of that."
            )
    if formula.is_spread:
        raise InputError("a range is many values. Put it inside a function such as SUM or NPV.")


def is_working(name: str) -> bool:
    """Whether `name` stands for the summand of a `SUM`. Such a name is its own formula."""
    return name.startswith("(")


def is_reserved(name: str) -> bool:
    return name == "t" or name.upper() in _CONSTANTS


def _token(match: re.Match[str]) -> _Token:
    kind = match.lastgroup or ""
    text = match[0].translate(_TYPOGRAPHY) if kind == "symbol" else match[0]
    return _Token(kind, text, match.start())


class _Parser:
    def __init__(self, text: str, lines: Container[str]) -> None:
        self.text = text
        self.lines = lines
        self.tokens = [_token(match) for match in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = 0
        self.nesting = 0
        self.ranges_wanted = False

    @property
    def next(self) -> _Token:
        return self.tokens[self.position]

    def take(self) -> _Token:
        self.position += 1
        return self.tokens[self.position - 1]

    def accept(self, text: str) -> bool:
        found = self.next.text == text
        self.position += found
        return found

    def expect(self, text: str) -> None:
        if not self.accept(text):
            self.fail(f'"{text}"')

    def fail(self, expected: str) -> NoReturn:
        token = self.next
        found = f'"{token.text}" at character {token.start + 1}' if token.text else "the end"
        shown = self.text if len(self.text) <= 80 else f"{self.text[:77]}..."
        hint = _HINTS.get(token.text, "")
        raise InputError(f'in "{shown}", expected {expected} but found {found}. {hint}'.strip())

    def formula(self) -> Node:
        root = self.expression()
        if self.next.kind != "end":
            self.fail("an operator such as + or *")
        return root

    def expression(self, lowest: int = COMPARISON) -> Node:
        left = self.signed()
        compared = False
        while (operator := OPERATORS.get(self.next.text)) and operator.precedence >= lowest:
            if operator.logical and compared:
                raise InputError(f'"{self.text}" chains comparisons. Write AND(a < b, b < c).')
            compared = operator.logical
            self.take()
            left = Apply(operator, (left, self.expression(operator.precedence + 1)))
        return left

    def signed(self) -> Node:
        negative = False
        while self.next.text in ("+", "-"):
            negative ^= self.take().text == "-"
        node = self.atom()
        while self.accept("%"):
            node = Apply(OPERATORS["/"], (node, Number(100)))
        return Apply(NEGATE, (node,)) if negative else node

    def atom(self) -> Node:
        if self.next.kind == "number":
            return self.number()
        if self.next.kind == "text":
            return self.quoted()
        if self.accept("("):
            inner = self.nested()
            self.expect(")")
            return inner
        if self.next.kind != "name":
            self.fail("a number, a name or a bracket")
        name = self.take().text
        if self.accept("("):
            return self.call(name)
        if is_reserved(name):
            return Period() if name == "t" else Number(_CONSTANTS[name.upper()])
        return self.subscript(name) if self.accept("[") else Ref(name)

    def number(self) -> Number:
        digits = self.take().text.translate(_TYPOGRAPHY)
        # Decimal, so that 0.07% is the same float as 0.0007.
        value = float(Decimal(digits).scaleb(-2 if self.accept("%") else 0))
        if math.isinf(value):
            raise InputError(f"{digits} is too large a number.")
        return Number(value)

    def nested(self) -> Node:
        self.nesting += 1
        if self.nesting > MAX_NESTING:
            raise InputError(
                f"the formula nests more than {MAX_NESTING} deep. Split it over several lines."
            )
        inner = self.expression()
        self.nesting -= 1
        return inner

    def quoted(self) -> Quoted:
        text = self.take().text[1:-1].replace('""', '"')
        if len(text) > _LONGEST_TEXT:
            raise InputError(f"a text is longer than {_LONGEST_TEXT} characters. Shorten it.")
        return Quoted(text)

    def subscript(self, name: str) -> Node:
        first = Number(1.0) if self.next.text == ":" else self.period()
        if self.accept(":"):
            last = Last() if self.next.text == "]" else self.period()
            self.expect("]")
            return Range(name, (first, last))
        self.expect("]")
        if isinstance(first, Number):
            return At(name, int(first.value))
        shift = shift_of(first)
        return Indexed(name, (first,)) if shift is None else Ref(name, shift)

    def period(self) -> Node:
        start = self.position
        node = self.nested()
        if isinstance(node, Quoted) or (isinstance(node, Number) and not _is_count(node)):
            self.position = start
            self.fail("a period such as [t-1], [t+1] or [1]")
        return node

    def call(self, typed: str) -> Node:
        name = typed.upper()
        if name == "LOOKUP":
            if self.next.kind != "name":
                self.fail("the name of a table")
            table = self.take().text
            self.expect(",")
            return Lookup(table, self.arguments("after its table, LOOKUP", 1, MANY))
        if name not in FUNCTIONS:
            known = sorted([*FUNCTIONS, "LOOKUP"])
            raise InputError(
                f"there is no function {typed}.{suggestion(typed, known)} The functions are "
                f"{', '.join(known)}. For an earlier period x[t-1] has square brackets."
            )
        operation, start = FUNCTIONS[name], self.next.start
        arguments = self.arguments(name, *operation.arity)
        self.ranges_wanted |= bool(operation.ranges)
        if name == "SUM" and len(arguments) == 1 and not Formula(arguments[0]).is_spread:
            summand = self.text[start : self.tokens[self.position - 1].start].strip()
            return Total(summand if summand in self.lines else f"({summand})")
        if name == "IFS" and len(arguments) % 2:
            raise InputError("IFS takes pairs of a test and a value. End with TRUE and a value.")
        if name == "STOP" and not isinstance(arguments[0], Quoted):
            raise InputError('STOP takes its message in quotation marks: STOP("Too old").')
        if name == "MATCH" and len(arguments) == 3:
            arguments = (*arguments[:2], _match_type(arguments[2]))
        return Apply(operation, arguments)

    def arguments(self, name: str, fewest: int, most: int) -> tuple[Node, ...]:
        found = [] if self.next.text == ")" else [self.nested()]
        while self.accept(","):
            found.append(self.nested())
        self.expect(")")
        if not fewest <= len(found) <= most:
            wanted = fewest if fewest == most else f"{fewest} to {most}"
            raise InputError(f"{name} takes {wanted} argument(s), and has {len(found)} here.")
        return tuple(found)


def _is_count(node: Number) -> bool:
    return node.value.is_integer() and node.value < 1e6


def shift_of(period: Node) -> int | None:
    """-1 for `t - 1`."""
    match period:
        case Period():
            return 0
        case Apply(operation, (Period(), Number() as distance)) if _is_count(distance):
            return {"+": int(distance.value), "-": -int(distance.value)}.get(operation.name)
    return None


def _match_type(node: Node) -> Number:
    match node:
        case Number(0 | 1):
            return node
        case Apply(operation, (Number(1),)) if operation is NEGATE:
            return Number(-1.0)
    raise InputError(
        "the last argument of MATCH must be 0 for an equal value, 1 for the last that is not "
        "above it, or -1 for the last that is not below it."
    )
