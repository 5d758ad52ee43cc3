"""Searches the forms of our lines for those that a column's figures equal, or come near."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.forms import Form, Shape
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import ODD, Reading, misfit, usual_scales
from profitframe.analysis.compare.replay import Replay
from profitframe.formula.functions import Array

_POWERS_OF_TEN = 10.0 ** np.arange(-6, 7)
# Every form is tried on so many cells, and only those that pass are tried on all.
_SAMPLE = 8
# A hand calculation carries its rounding along, so can be out by a unit or so.
_HAND_ROUNDING = 3


class Screened(NamedTuple):
    """Each array is by form and by scenario."""

    offset: int
    scales: Array
    misfits: Array
    ratios: Array
    """The scale that would fit best, whether or not it is a likely one."""
    misshapes: Array
    """The misfit at that scale."""
    at_first: Array
    """The misfit of the first cell alone, at the likely scale."""


def any_scale(ours: Ours, column: Column) -> Array:
    """A power of ten, for one policy or for a number of them."""
    shares = [1, column.frame.scale, *(1 / count for count in ours.counts)]
    return np.unique(np.outer(shares, _POWERS_OF_TEN))


class Screen:
    """The values of some forms in a replay, laid out so that all can be tried at once."""

    def __init__(
        self, ours: Ours, replay: Replay, forms: Sequence[Form], noise: Replay | None = None
    ) -> None:
        """`noise` has scenarios in which the figures put into `replay` are rounded otherwise."""
        self.ours, self.replay, self.forms, self.noise = ours, replay, forms, noise
        self._values: dict[int, Array] = {}
        self._noises: dict[int, Array] = {}
        self._rows = {form: row for row, form in enumerate(forms)}

    def values(self, per: int) -> Array:
        """By step, form and scenario."""
        if per not in self._values:
            self._values[per] = self._stacked(self.replay, per)
        return self._values[per]

    def _stacked(self, replay: Replay, per: int) -> Array:
        stack = np.empty((self.ours.case.periods // per + 1, len(self.forms), replay.width))
        for row, form in enumerate(self.forms):
            stack[:, row] = self.ours.view(replay, form, per)
        return np.nan_to_num(stack, copy=False, posinf=0, neginf=0)

    def noises(self, per: int) -> Array | None:
        if self.noise and per not in self._noises:
            moved = np.abs(self._stacked(self.noise, per) - self.values(per))
            self._noises[per] = 2.5 * moved.max(axis=2, keepdims=True)
        return self._noises.get(per)

    def screened(
        self, column: Column, offset: int, scales: Array, slack: float = 1
    ) -> Screened | None:
        positions, steps = _sample(column, offset)
        if not len(positions):
            return None
        theirs = column.values[positions, None, None]
        ours = self.values(column.frame.per)[steps]
        sizes = np.abs(ours).sum(axis=0)
        ratios = np.where(sizes > 0, sizes, 1) / (np.abs(theirs).sum() or 1)
        signs = np.where((ours * theirs).sum(axis=0) < 0, -1, 1)
        nearest = signs * scales[np.searchsorted(np.sqrt(scales[1:] * scales[:-1]), ratios)]
        halves = slack * column.half_units[positions, None, None]
        noises = self.noises(column.frame.per)
        allowance = halves * np.abs(nearest) + (0 if noises is None else noises[steps])
        misfits = misfit(theirs * nearest, ours, allowance, 0)
        if self.replay.width > 1:
            return Screened(offset, nearest, misfits, ratios, misfits, misfits)
        misshapes = misfit(theirs * signs * ratios, ours, 2 * halves * ratios, 0)
        at_first = misfit(theirs[:1] * nearest, ours[:1], allowance[:1], 0)
        at_first = at_first if theirs[0].any() else misfits
        return Screened(offset, nearest, misfits, signs * ratios, misshapes, at_first)

    def fits(self, reading: Reading, slack: float = 1) -> bool:
        allowance = slack * reading.half_units[:, None]
        if not len(allowance):
            return False
        ours = reading.on(self.replay)
        if self.noise:
            moved = np.nan_to_num(np.abs(reading.on(self.noise) - ours))
            allowance = allowance + 2.5 * moved.max(axis=1, keepdims=True)
        return not misfit(reading.theirs[:, None], ours, allowance, 0).any()

    def best_fit(self, column: Column) -> Reading | None:
        """The likeliest of the readings that their figures bear out."""
        if column.pinned and not column.mapped:
            form = self.ours.forms_of[column.pinned][0]
            scale = usual_scales(self.ours, column, form)[0]
            if self.fits(plain := Reading(self.ours, column, form, column.frame.offset, scale)):
                return plain
        for slack in (1, _HAND_ROUNDING):
            readings = sorted(self._passing(column, slack), key=lambda each: each.preference)
            for reading in readings:
                if _is_convincing(reading) and self.fits(reading, slack):
                    return reading
            if column.named or column.digits < 12 or not column.half_units.any():
                break
        return None

    def _passing(self, column: Column, slack: float) -> Iterator[Reading]:
        if column.pinned or column.only or not column.is_telling:
            lines = [column.pinned] if column.pinned else column.only or column.names
            yield from readings_of(self.ours, column, list(lines), self.replay)
            return
        for offset in column.offsets():
            if found := self.screened(column, offset, any_scale(self.ours, column), slack):
                for row in np.flatnonzero(found.misfits[:, 0] == 0).tolist():
                    scale = float(found.scales[row, 0])
                    yield Reading(self.ours, column, self.forms[row], offset, scale)


def _sample(column: Column, offset: int) -> tuple[np.ndarray, np.ndarray]:
    """Cells from all over the column, and above all those that are not 0."""
    positions, steps = column.cells(offset, 1)
    values = column.values[positions]
    chosen = np.flatnonzero(~np.isnan(values))
    if len(chosen) > _SAMPLE:
        filled = chosen[values[chosen] != 0]
        spread = (
            filled[np.linspace(0, len(filled) - 1, _SAMPLE - 3).astype(int)]
            if len(filled)
            else filled
        )
        chosen = np.unique([*chosen[:2], *spread, chosen[-1]])
    if np.count_nonzero(values[chosen]) > 3 and steps[chosen[-1]] == column.frame.last:
        chosen = chosen[:-1]  # a balance may end just before maturity, or just after
    return positions[chosen], steps[chosen]


def _is_convincing(reading: Reading) -> bool:
    """Few digits can agree by chance, so they count only if their words and habits agree too."""
    column = reading.column
    if column.digits and not reading.theirs.any():
        return False  # all that it has lies outside our term
    if reading.form.line in reading.ours.case.singles and len(column.times) > 1:
        return bool(reading.naming)
    if column.named and not reading.naming and reading.oddness_of_scale == ODD:
        return reading.form.shape is Shape.LINE and column.is_telling and not column.is_level
    if column.pinned or (column.is_telling and not column.is_level):
        return True
    if column.is_telling and reading.oddness_of_offset < ODD:
        return reading.oddness_of_scale < ODD or bool(reading.naming)
    is_plain = max(reading.oddness_of_scale, reading.oddness_of_offset) < ODD
    return is_plain and bool(reading.naming) and (column.digits > 0 or reading.line in column.named)


def readings_of(
    ours: Ours, column: Column, lines: Sequence[str], replay: Replay
) -> Iterator[Reading]:
    """Each form of these lines at each offset, on the scale that suits their figures best."""
    mapped, scales = column.mapped, any_scale(ours, column)
    if mapped and mapped.form and not mapped.is_bare:
        yield from _as_mapped(ours, column, mapped.form, mapped.scale, mapped.lead)
        return
    forms = [form for line in lines for form in ours.forms_of[line]]
    if column.frame.is_loose:
        forms = [ours.forms_of[line][0] for line in lines]
    for form in forms:
        view = np.nan_to_num(ours.view(replay, form, column.frame.per)[:, 0])
        for offset in column.offsets():
            positions, steps = column.cells(offset, 0 if ours.starts_at_0(form) else 1)
            if len(positions):
                theirs = np.nan_to_num(column.values[positions])
                scale = _nearest(theirs, view[steps], scales) or usual_scales(ours, column, form)[0]
                yield Reading(ours, column, form, offset, scale)


def _nearest(theirs: Array, ours: Array, scales: Array) -> float | None:
    their_size, our_size = np.abs(theirs).sum(), np.abs(ours).sum()
    if not (their_size and our_size):
        return None
    size = scales[np.abs(np.log(scales * their_size / our_size)).argmin()]
    return float(-size if theirs @ ours < 0 else size)


def _as_mapped(
    ours: Ours, column: Column, form: Form, scale: float, lead: int
) -> Iterator[Reading]:
    """A mapping that gives no period leaves open at which end of it a balance is taken."""
    frame = column.frame
    if abs(scale) == 1 and ours.is_amount(form.line):
        scale *= ours.unit
    offsets = [offset + lead for offset in frame.offsets] if lead else column.offsets()
    for offset in offsets:
        reading = Reading(ours, column, form, offset, scale)
        if len(reading.theirs) and (lead or reading.oddness_of_offset < ODD):
            yield reading
