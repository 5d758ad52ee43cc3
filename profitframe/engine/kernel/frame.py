"""The one argument of every compiled function: an array of addresses and counts."""

from enum import IntEnum


class Field(IntEnum):
    """Positions in the frame. The tables come after these, and then the inputs."""

    PERIODS = 0
    SCENARIOS = 1
    START = 2
    STOP = 3
    BLOCK = 4
    """The first scenario of the block in hand."""
    FAILED = 5
    """The first scenario that has failed, or NO_FAILURE."""
    SHARED_MEMORY = 6
    OWN_MEMORY = 7
    FINALS = 8
    PATHS = 9
    RESULT_WIDTH = 10
    """The length of a row of finals or paths, which has room for the last block to overshoot."""
    TOTALS = 11
    WEIGHTS = 12
    DECADES = 13


class TableField(IntEnum):
    ADDRESS = 0
    LAST = 1


class InputField(IntEnum):
    ADDRESS = 0
    LAST_ROW = 1
    REPEAT = 2
    ROW_STRIDE = 3
    SCENARIO_STRIDE = 4


NO_FAILURE = 2**62


def table_position(table: int) -> int:
    return len(Field) + table * len(TableField)


def input_position(tables: int, number: int) -> int:
    return table_position(tables) + number * len(InputField)
