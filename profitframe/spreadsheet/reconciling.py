"""An imported model beside its source workbook, which may have been edited since, by address."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.diagnosis import Tolerance
from profitframe.analysis.compare.findings import Findings, Match, Verdict
from profitframe.analysis.compare.replay import Change, Replay
from profitframe.contents.address import Cell
from profitframe.contents.origins import Origin, Origins
from profitframe.engine.case import Case
from profitframe.engine.inputs import Text
from profitframe.engine.lookup import LookupTable
from profitframe.excel.source.book import SourceBook
from profitframe.formula.text import FIRST_TEXT, encoded
from profitframe.spreadsheet.lowering.core import OMITTED
from profitframe.spreadsheet.lowering.formulas import Lowered, Lowering
from profitframe.spreadsheet.modelling.numerals import numeral
from profitframe.spreadsheet.proof import ROOT_TOLERANCE, TOLERANCE, rooted_lines
from profitframe.spreadsheet.references import Precedents
from profitframe.spreadsheet.rounding import Rounding


class _Pair(NamedTuple):
    cell: Cell
    period: int
    theirs: float
    ours: float
    """In both, a text is its code and an error is not finite."""


class Reconciliation:
    def __init__(self, case: Case, origins: Origins, book: SourceBook, allowed: Tolerance) -> None:
        self.case = case
        self.book = book
        self.allowed = allowed
        self._rooted = rooted_lines(case)
        self._lowering, self._rounding = Lowering(book), Rounding(book, book.values, {})
        self._base = Replay.of(case, [])
        names = {*case.model.lines, *case.model.inputs, *case.model.lookups}
        self.origins = [
            each for each in origins if each.name in names and each.box.sheet in book.filled_rows
        ]
        self._pairs: dict[str, list[_Pair]] = {}
        for origin in self.origins:
            self._pairs.setdefault(origin.name, []).extend(self._paired(origin))

    def _paired(self, origin: Origin) -> list[_Pair]:
        table = self.case.given.get(origin.name)
        if isinstance(table, LookupTable):
            periods, ours = [0] * table.values.size, table.values.ravel().tolist()
        else:
            path = self._base.path(origin.name)[:, 0]
            periods = [min(period, len(path) - 1) for _, period in origin.periods()]
            ours = path[periods].tolist()
        found = zip(origin.box.cells(), periods, ours, strict=False)
        return [_Pair(cell, period, self._theirs(cell, our), our) for cell, period, our in found]

    def _theirs(self, cell: Cell, ours: float) -> float:
        value = self.book.values.get(cell, 0.0)
        if value is False and ours == encoded(OMITTED.value):
            return ours
        if isinstance(value, str) and abs(ours) < FIRST_TEXT and numeral(value) is not None:
            value = numeral(value) or 0.0
        return encoded(value) if isinstance(value, float | bool | str) else math.inf

    def _differs(self, name: str, pair: _Pair, ours: float) -> bool:
        if not (abs(pair.theirs) < FIRST_TEXT and abs(ours) < FIRST_TEXT):
            return pair.theirs != ours and (math.isfinite(pair.theirs) or math.isfinite(ours))
        gap, size = abs(pair.theirs - ours), abs(pair.theirs)
        usual = ROOT_TOLERANCE * max(size, 0.1) if name in self._rooted else TOLERANCE * size
        if gap <= max(usual, self.allowed.absolute or 0, (self.allowed.relative or 0) * size):
            return False
        lowered = self._lowering.lower(pair.cell) if pair.cell in self.book.formulas else None
        return not isinstance(lowered, Lowered) or gap > self._rounding.allowance(
            lowered.core, pair.cell
        )

    def _on_their_figures(self) -> Replay:
        given, changes = dict(self.case.given), {}
        for name, pairs in self._pairs.items():
            table, theirs = given.get(name), [pair.theirs for pair in pairs]
            if isinstance(table, LookupTable):
                if len(theirs) == table.values.size:
                    given[name] = replace(table, values=np.reshape(theirs, table.values.shape))
                continue
            path = np.full((self.case.periods + 1, 1), np.nan)
            is_single = all(each.first is None for each in self.origins if each.name == name)
            path[slice(1, None) if is_single else [pair.period for pair in pairs], 0] = theirs
            changes[name] = Change(path)
        return Replay.of(replace(self.case, given=given), []).with_changes(changes)

    def findings(self) -> Findings:
        model = self.case.model
        wrong = {
            n: [p for p in pairs if self._differs(n, p, p.ours)] for n, pairs in self._pairs.items()
        }
        wrong = {name: pairs for name, pairs in wrong.items() if pairs}
        replay = self._on_their_figures() if wrong else self._base
        causes, knock_on = [], []
        for name, pairs in wrong.items():
            expected = {pair: pair.ours for pair in pairs}
            if name in model.lines:
                predicted = replay.predicted(name)[:, 0]
                expected = {pair: float(predicted[pair.period]) for pair in pairs}
            follows = not wrong.keys().isdisjoint(model.upstream([name]) - {name})
            own = {p: e for p, e in expected.items() if self._is_cause(name, p, e, follows)}
            if own:
                causes.append(self._difference(name, own))
            else:
                knock_on.append(self._difference(name, expected))

        results = [name for name, line in model.items.items() if line.is_result]
        missing = tuple(name for name in results if name not in self._pairs)
        verdict: Verdict = (
            "differ" if causes else "inconclusive" if missing or not results else "match"
        )
        outcomes = {each.line: "cause" for each in causes}
        outcomes |= {each.line: "knock-on" for each in knock_on if causes}
        matches = [
            Match(
                str(o.box), o.name, o.label, str(o.box), "imported", outcomes.get(o.name, "agrees")
            )
            for o in self.origins
        ]
        return Findings(
            verdict=verdict,
            covered=tuple(name for name in results if name in self._pairs),
            not_covered=missing,
            causes=tuple(causes),
            knock_on=tuple(knock_on if causes else ()),
            conflicts=(),
            doubts=(),
            matches=tuple(matches),
            unmatched_theirs=(),
            unmatched_ours=tuple(name for name in model.items if name not in self._pairs),
            unread=(),
            notes=("Each cell is compared with the one that it was imported from.",),
            compared=tuple(self._pairs),
            period_name="period",
            periods_per_year=1,
            warnings=(),
        )

    def _is_cause(self, name: str, pair: _Pair, expected: float, follows: bool) -> bool:
        """A replay gives only numbers, so a text or an error is a cause unless it follows one."""
        if math.isnan(expected) and not abs(pair.theirs) < FIRST_TEXT:
            return not follows
        return self._differs(name, pair, expected)

    def _remark(self, name: str, pair: _Pair) -> str:
        theirs, ours = self.book.values.get(pair.cell), self.case.given.get(name)
        if isinstance(theirs, str):
            return f'theirs is "{theirs}"' + (
                f', and ours "{ours.text}"' if isinstance(ours, Text) else ""
            )
        known = Origins(tuple(self.origins))
        for box in Precedents(self.book).of(pair.cell):
            is_figure = box.first == box.last and isinstance(self.book.values.get(box.first), float)
            if is_figure and not known.holding(box.first):
                return f"it reads {box.first}, which was blank or unused when it was imported"
        return ""

    def _difference(self, name: str, expected: dict[_Pair, float]) -> Difference:
        line, first = self.case.model.lines.get(name), next(iter(expected)).cell
        origin = next(each for each in self.origins if each.name == name)
        return Difference(
            name,
            origin.label,
            tuple(pair.period for pair in expected if pair.period and origin.first is not None),
            tuple(str(pair.cell) for pair in expected),
            tuple(_number(pair.theirs) for pair in expected),
            tuple(_number(pair.ours) for pair in expected),
            tuple(map(_number, expected.values())),
            pattern=self._remark(name, next(iter(expected))),
            input="" if line else name,
            formula=line.formula if line else "",
            their_formula=self.book.formula_text(first) if first in self.book.formulas else "",
        )


def _number(value: float) -> float:
    return value if abs(value) < FIRST_TEXT else math.nan
