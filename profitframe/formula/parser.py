"""Formula text to expression tree. This is the only place that reads what a user typed."""

import math
import re
from collections.abc import Container
from decimal import Decimal
from typing import NamedTuple, NoReturn

from profitframe.errors import InputError
from profitframe.formula.functions import COMPARISON, FUNCTIONS, MANY, NEGATE, OPERATORS
from profitframe.formula.tree import Apply, At, Formula, Lookup, Node, Number, Period, Ref, Total
from profitframe.names import suggestion

# Excel's own limits.
MAX_LENGTH = 8192
MAX_NESTING = 64

_TOKEN = re.compile(
    r"(?P<number>(?:[0-9]+\.?[0-9]*|\.[0-9]+)(?:[eE][-+]?[0-9]{1,4})?)"
    r"|(?P<name>[^\W\d]\w*)"
    r"|(?P<symbol><>|<=|>=|\S)"
)
_TYPOGRAPHY = str.maketrans("−–×÷", "--*/")
_CONSTANTS = {"TRUE": 1.0, "FALSE": 0.0}
_HINTS = {
    ";": "Separate arguments with commas, and write decimals with a point.",
    '"': "Formulas hold numbers and names, not text.",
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
    return Formula(_Parser(text.strip().removeprefix("=").translate(_TYPOGRAPHY), lines).formula())


def is_working(name: str) -> bool:
    """Whether `name` stands for the summand of a `SUM`. Such a name is its own formula."""
    return name.startswith("(")


def is_reserved(name: str) -> bool:
    return name == "t" or name.upper() in _CONSTANTS


class _Parser:
    def __init__(self, text: str, lines: Container[str]) -> None:
        self.text = text
        self.lines = lines
        self.tokens = [_Token(m.lastgroup or "", m[0], m.start()) for m in _TOKEN.finditer(text)]
        self.tokens.append(_Token("end", "", len(text)))
        self.position = 0
        self.nesting = 0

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
        digits = self.take().text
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

    def subscript(self, name: str) -> Node:
        node: Node
        if not self.accept("t"):
            node = At(name, self.count_of_periods())
        elif self.next.text in ("+", "-"):
            sign = -1 if self.take().text == "-" else 1
            node = Ref(name, sign * self.count_of_periods())
        else:
            node = Ref(name)
        self.expect("]")
        return node

    def count_of_periods(self) -> int:
        if not re.fullmatch(r"[0-9]{1,6}", self.next.text):
            self.fail("a period such as [t-1], [t+1] or [1]")
        return int(self.take().text)

    def call(self, typed: str) -> Node:
        name = typed.upper()
        if name == "SUM":
            return self.total()
        if name == "LOOKUP":
            if self.next.kind != "name":
                self.fail("the name of a table")
            table = self.take().text
            self.expect(",")
            return Lookup(table, self.arguments("after its table, LOOKUP", 1, 2))
        if name not in FUNCTIONS:
            known = [*FUNCTIONS, "SUM", "LOOKUP"]
            raise InputError(
                f"there is no function {typed}.{suggestion(typed, known)} The functions are "
                f"{', '.join(known)}. For a power write ^, and for an earlier period x[t-1]."
            )
        return Apply(FUNCTIONS[name], self.arguments(name, *FUNCTIONS[name].arity))

    def arguments(self, name: str, fewest: int, most: int) -> tuple[Node, ...]:
        found = [self.nested()]
        while self.accept(","):
            found.append(self.nested())
        self.expect(")")
        if not fewest <= len(found) <= most:
            wanted = fewest if fewest == most else f"{fewest} to {min(most, MANY)}"
            raise InputError(f"{name} takes {wanted} argument(s), and has {len(found)} here.")
        return tuple(found)

    def total(self) -> Total:
        start = self.next.start
        self.nested()
        summand = self.text[start : self.next.start].strip()
        if self.next.text == ",":
            raise InputError("SUM adds one expression over all periods. To add lines, use +.")
        self.expect(")")
        return Total(summand if summand in self.lines else f"({summand})")
