"""The figures at the head or foot of their columns. One of them may be their NPV."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np

from profitframe.analysis.compare.columns import Column, Frame
from profitframe.analysis.compare.forms import Shape
from profitframe.analysis.compare.mapped import IGNORE
from profitframe.analysis.compare.precision import half_unit
from profitframe.analysis.compare.readings import Reading
from profitframe.analysis.compare.replay import Replay
from profitframe.analysis.compare.theirs import Loose, Series
from profitframe.analysis.compare.words import PRESENT_VALUE, wording


@dataclass
class Totals:
    npvs: list[Reading] = field(default_factory=list)
    doubts: list[str] = field(default_factory=list)
    unread: list[str] = field(default_factory=list)


def read_totals(totals: Sequence[Loose], readings: Sequence[Reading], replay: Replay) -> Totals:
    found = Totals()
    by_series: dict[Series | None, Reading] = {each.column.series: each for each in readings}
    unread: dict[str, list[str]] = defaultdict(list)
    for total in totals:
        under = by_series.get(total.in_line_with) if total.is_outside else None
        if under and _is_npv(total, under):
            found.npvs.append(_as_npv(total, under))
        elif under and _is_misadded(total, under, replay):
            found.doubts.append(
                f"{total.title} is not the sum of {under.column.title}. Correct it, or leave it "
                f'out with --map "{total.place}={IGNORE}".'
            )
        else:
            unread[total.sheet].append(total.place)
    for first, *more in unread.values():
        found.unread.append(f"{first} and {len(more)} more totals" if more else first)
    return found


def _is_a_sum(total: Loose) -> bool:
    """Labelled "Total" or "Sum", or not at all."""
    return wording(total.label).words <= {"sum"}


def _is_npv(total: Loose, under: Reading) -> bool:
    """The sum of their discounted profits, or the present value of their earnings."""
    results = under.ours.results
    if not results.npv or under.form.shape is not Shape.LINE:
        return False
    is_valued = wording(total.label).words in ({PRESENT_VALUE}, {"npv"})
    if under.line in results.discounted[:-1]:
        return is_valued or _is_a_sum(total)
    return is_valued and under.line == results.earnings


def _as_npv(total: Loose, under: Reading) -> Reading:
    ours, (figure,) = under.ours, total.figures
    last = ours.case.periods
    frame = Frame(total.sheet, total.place, 1, last, (0,), abs(under.scale), is_loose=True)
    series = Series((total.label, *under.column.series.names), total.place, {last: figure})
    column = Column(series, frame, np.array([half_unit(figure)]), is_quiet=True)
    return Reading(ours, column, ours.forms_of[ours.results.npv][0], 0, under.scale)


def _is_misadded(total: Loose, under: Reading, replay: Replay) -> bool:
    """A total of their profits that is neither their sum nor their NPV."""
    results, column, (figure,) = under.ours.results, under.column, total.figures
    if not (total.label and _is_a_sum(total) and under.line in results.profits):
        return False
    sums = [np.nansum(column.values), np.nansum(column.values[column.times > 0])]
    if results.npv:
        sums.append(replay.settled(results.npv)[-1, 0] / under.scale)
    allowed = column.half_units.sum() + half_unit(figure) + 1e-9 * abs(figure.value)
    return not any(abs(each - figure.value) <= allowed for each in sums)
