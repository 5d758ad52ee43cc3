"""The few operations that every formula is lowered to. An evaluator knows only these.

A value is a double or a flag. The arithmetic is plain IEEE: lowering spells out all that Excel
does differently. A double that is not finite is an error, and a huge one stands for a text.
"""

import struct
from enum import Enum, auto
from typing import Any, NamedTuple


class Op(Enum):
    """Each comment gives the arguments in brackets, and then the instruction's `detail`."""

    CONSTANT = auto()  # () a float, which may be one of the errors below
    PERIOD = auto()  # () t. Only in a line's body
    LAST = auto()  # () the number of periods

    READ = auto()  # () a Shifted. Only in a body. Past either end, the opening or closing, or 0
    OPENING = auto()  # () the name of a line that has an opening value
    CLOSING = auto()  # () the name of a line that has a closing value
    FINAL = auto()  # () a name: its value in the last period
    AT = auto()  # (period) a name. The period is clamped to 1..LAST, and NaN counts as 1
    CELL = auto()  # (index) a table's name: table.packed[index], clamped likewise, from 0

    ADD = auto()
    SUBTRACT = auto()
    MULTIPLY = auto()
    DIVIDE = auto()
    NEGATE = auto()
    ABS = auto()
    MIN = auto()  # (a, b) Either may come back if one is NaN
    MAX = auto()
    FLOOR = auto()
    SQRT = auto()
    EXP = auto()
    LN = auto()
    POWER = auto()  # (base, exponent) C's pow
    MOD = auto()  # (a, b) exact, with the sign of b. NaN if b is 0
    WITHOUT_RESIDUE = auto()  # (total, first) 0 if |total| < RESIDUE * |first|, or else total

    LESS = auto()  # (a, b) a flag, false if either is NaN
    EQUAL = auto()
    SAME = auto()  # (a, b) a flag: see `HALF_UNIT`
    FINITE = auto()  # (a) a flag
    IS_ERROR = auto()  # (a) one of the errors below. A flag: a has its bits, whatever the sign
    AND = auto()  # (flag, flag)
    OR = auto()
    NOT = auto()
    SELECT = auto()  # (flag, a, b) where a and b are doubles
    GUARD = auto()  # (value, operand) value, or operand * 0 if the operand is not finite

    FOLD = auto()  # (count, start, *outer) a Code, run count times: each result is the next CARRIED
    INDEX = auto()  # () within a FOLD: 0, 1, ... while below count. A NaN count runs no times
    CARRIED = auto()  # () within a FOLD: start, and then the last result
    OUTER = auto()  # () within a FOLD: a position in its `outer`, which holds doubles and flags


class Shifted(NamedTuple):
    name: str
    shift: int = 0


class Instruction(NamedTuple):
    op: Op
    arguments: tuple[int, ...] = ()
    """The positions of earlier instructions of the same code."""
    detail: Any = None


Code = tuple[Instruction, ...]
"""Straight-line code with no repeats. The last instruction is the result, and is a double."""

RESIDUE = 2.0**-49
"""A sum that is less than this share of its first term is what rounding left of 0."""

HALF_UNIT = 5e-15
"""Excel compares 15 digits. SAME holds if a = b, or if they differ by less than this times the
largest power of ten that is not above the smaller of their sizes."""


def quiet_nan(payload: int) -> float:
    value: float = struct.unpack("<d", struct.pack("<Q", 0x7FF8 << 48 | payload << 32))[0]
    return value


# Processors pass a NaN's payload through arithmetic, so an error keeps its kind at no cost.
INVALID = quiet_nan(0)
NOT_AVAILABLE = quiet_nan(1)
"""Excel's #N/A."""
NOT_YET = quiet_nan(2)
"""A period that a recursion has yet to reach, or STOP. Nothing catches it; no line may hold it."""
