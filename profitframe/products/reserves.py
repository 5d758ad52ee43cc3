"""The reserve methods that need no valuation basis, and the floor that any method can have."""

from profitframe.engine.facts import Role, Weight
from profitframe.engine.inputs import SIGNED_AMOUNT, TEXT, Input
from profitframe.engine.lines import Caution, Kind, Line, Table
from profitframe.engine.product import DEFINED, GIVEN, Layer
from profitframe.products.earnings import RESERVES
from profitframe.products.periods import SHORTER


def reserve_inputs(*more_methods: str) -> tuple[Input, ...]:
    return (
        Input(
            "reserve_method",
            "Reserve method",
            TEXT,
            default="none",
            choices=("none", "given", *more_methods, "zeroised"),
            shapes=True,
            role=Role.VALUATION,
        ),
        Input(
            "given_reserve",
            "Given reserve",
            SIGNED_AMOUNT,
            "At the end of the year",
            role=Role.VALUATION,
            weight=Weight.END,
        ),
        Input(
            "opening_reserve",
            "Opening reserve",
            SIGNED_AMOUNT,
            "At time 0",
            0,
            single=True,
            role=Role.VALUATION,
        ),
        Input(
            "minimum_reserve",
            "Minimum reserve",
            SIGNED_AMOUNT,
            "A floor under any method; 0 rules out negatives",
            role=Role.VALUATION,
            weight=Weight.END,
        ),
    )


def reserve_of(formula: str, opening: str = "") -> list[Line]:
    """A method's formula, in which `{reserve}` is the line itself, with a floor and without."""
    names = "reserve", "unfloored_reserve"
    return [Line(name, formula.format(reserve=name), opening=opening) for name in names]


_HAS_FLOOR = {"minimum_reserve": GIVEN + DEFINED}
_UNFLOORED = Line("unfloored_reserve", "0", "Before the minimum", Kind.BALANCE, role=Role.VALUATION)

FLOOR = Layer(
    when=_HAS_FLOOR,
    replacing=[
        Line("reserve", "IF(matures, unfloored_reserve, MAX(unfloored_reserve, minimum_reserve))")
    ],
)
"""It goes after every method."""


GIVEN_RESERVES = Layer(
    when={"reserve_method": ["given"]},
    replacing=reserve_of("given_reserve", opening="opening_reserve"),
    conditions=[
        Caution(
            "caution_last_reserve",
            "matures * stay * reserve = 0",
            "given_reserve is not 0 at the end of the term, so that reserve is never released",
        )
    ],
)

INTERPOLATED_RESERVES = Layer(
    when={**SHORTER, "reserve_method": ["given"]},
    # A straight line from one year end to the next.
    replacing=reserve_of(
        "{reserve}[t-1] + (given_reserve - {reserve}[t-1]) / (year * periods_per_year - t + 1)"
    ),
)

ZEROISED_RESERVES = Layer(
    when={"reserve_method": ["zeroised"]},
    tables=[
        Table(
            RESERVES.title,
            "",
            (
                Line(
                    "reserve_needed",
                    "MAX((stay * reserve - cash_flow) / (1 + reserve_i), 0)",
                    "Needed at the start to avoid a loss",
                    Kind.OPENING_BALANCE,
                ),
            ),
        )
    ],
    replacing=reserve_of("reserve_needed[t+1]"),
)

RESERVE_LAYERS = (
    Layer(when=_HAS_FLOOR, tables=[Table(RESERVES.title, "", (_UNFLOORED,))]),
    GIVEN_RESERVES,
    INTERPOLATED_RESERVES,
    ZEROISED_RESERVES,
)
