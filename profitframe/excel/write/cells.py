"""What a cell can hold, in the forms that Excel stores."""

import math
from numbers import Integral, Real
from typing import NamedTuple

ERRORS = ("#DIV/0!", "#N/A", "#NAME?", "#NULL!", "#NUM!", "#REF!", "#VALUE!")
MOST_DIGITS = 15


class Live(NamedTuple):
    """A formula, with the value that it will show until it is recalculated."""

    formula: str
    value: float | str
    array: bool = False

    @property
    def stored(self) -> float | str:
        """Excel has errors where we have NaN and infinity."""
        if isinstance(self.value, str) or math.isfinite(self.value):
            return self.value
        return "#N/A" if math.isnan(self.value) else "#NUM!"


Content = Live | float | str | None


def as_content(value: object) -> Content:
    if isinstance(value, Live) or (type(value) is float and math.isfinite(value)):
        return value
    if value is None or isinstance(value, str):
        return value or None
    if not isinstance(value, Real):
        return str(value)
    if isinstance(value, Integral) and abs(int(value)) >= 10**MOST_DIGITS:
        return str(value)  # a policy number, whose last digits Excel would drop
    number = float(value)
    if math.isinf(number):
        return "infinite" if number > 0 else "-infinite"
    return None if math.isnan(number) else number


def starts_like_a_formula(content: object) -> bool:
    return isinstance(content, str) and content.startswith(("=", "+", "-", "@"))
