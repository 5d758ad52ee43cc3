"""The model as it is being written: its lines, its inputs, and where each came from."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from profitframe.contents.address import Cell
from profitframe.contents.origins import Origin
from profitframe.engine.inputs import Value
from profitframe.engine.lines import Line
from profitframe.spreadsheet.modelling.layout import Layout, Series
from profitframe.spreadsheet.modelling.naming import Names
from profitframe.spreadsheet.modelling.text import Piece, binary, call, constant

_LONGEST_CHAIN = 6
_LONGEST_FORMULA = 2000


class Case(NamedTuple):
    """What a line is up to a period, from wherever the case before it ends."""

    last: int
    formula: Piece


@dataclass(eq=False)
class Draft:
    layout: Layout
    names: Names
    single_names: dict[Cell, str] = field(default_factory=dict)
    table_names: list[str] = field(default_factory=list)
    lines: dict[str, Line] = field(default_factory=dict)
    inputs: dict[str, Value] = field(default_factory=dict)
    origins: list[Origin] = field(default_factory=list)
    term: int = 1
    helpers: dict[object, str] = field(default_factory=dict)
    """Lines that are in no cells, by what they hold."""
    read_in_step: set[Series] = field(default_factory=set)

    def reach(self, period: int) -> None:
        self.term = max(self.term, period)

    def add_helper(self, stem: str, label: str, formula: Piece, periods: int = 0) -> str:
        key = formula.text, periods
        if key not in self.helpers:
            name = self.helpers[key] = self.names.take(stem)
            self.lines[name] = Line(name, formula.text, label, may_fail=True, periods=periods)
            self.reach(periods)
        return self.helpers[key]

    def by_period(self, name: str, cases: Sequence[Case]) -> Piece:
        """One formula for all the cases."""
        return self._chosen(name, merged(cases), 1)

    def _chosen(self, name: str, cases: Sequence[Case], first: int) -> Piece:
        if len(cases) == 1:
            return cases[0].formula
        middle = 1 if len(cases) <= _LONGEST_CHAIN else len(cases) // 2
        last = cases[middle - 1].last
        branches = [
            self._chosen(name, cases[:middle], first),
            self._chosen(name, cases[middle:], last + 1),
        ]
        for place, (branch, end) in enumerate(zip(branches, (last, cases[-1].last), strict=True)):
            if len(branch.text) > _LONGEST_FORMULA:
                start = last + 1 if place else first
                guarded = call(
                    "IF", [binary("<", Piece("t"), constant(start)), constant(0), branch]
                )
                label = f"Periods {start} to {end} of {name}"
                branches[place] = Piece(
                    self.add_helper(f"{name}_from_{start}", label, guarded, end)
                )
        test = binary("=" if last == first else "<=", Piece("t"), constant(last))
        return call("IF", [test, *branches])


def merged(cases: Sequence[Case]) -> list[Case]:
    found: list[Case] = []
    for case in cases:
        if found and found[-1].formula == case.formula:
            found.pop()
        found.append(case)
    return found
