"""All the readings that a file offers, and the choice of one as the mortality table."""

import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum

import numpy as np

from profitframe.actuarial.mortality import MortalityRates
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.published import PublishedTable
from profitframe.errors import InputError, at
from profitframe.names import listing, name_key

_MOST_LISTED = 12
_CHOICE_IN_TITLE = re.compile(r".* \[(.+)\]")


class Rank(IntEnum):
    """How readily a reading is taken. The user is asked when several share the best rank."""

    LIKELY = 0
    POSSIBLE = 1
    """Nothing says what its figures are."""
    ON_REQUEST = 2
    """It restates a likelier one, as l_x does beside q_x, or is the ultimate part of one."""
    UNFIT = 3
    """Reading it fails, and says why."""


@dataclass(frozen=True)
class Reading:
    label: str
    rates: Callable[[str], MortalityRates]
    """Given `select_rows`."""
    rank: Rank = Rank.LIKELY
    other_names: tuple[str, ...] = ()
    is_anonymous: bool = False
    """Its heading does not say whose rates they are, so it contradicts no choice."""


@dataclass(frozen=True)
class Publication:
    title: str
    place: str
    readings: Sequence[Reading]
    diagnostics: tuple[Diagnostic, ...] = ()

    def table(self) -> "MortalityTable":
        """A table that has no rates until the case's settings have chosen them."""
        return MortalityTable(
            self.title, np.empty((0, 1)), 0, 1, True, "Attained age", publication=self
        )


@dataclass(frozen=True, eq=False, kw_only=True)
class MortalityTable(PublishedTable):
    publication: Publication = field(repr=False)
    chosen_by: tuple[str, str] | None = None

    def under(self, settings: Mapping[str, str]) -> "MortalityTable":
        choice, select_rows = settings.get("mortality_column", ""), settings.get("select_rows", "")
        if self.chosen_by == (choice, select_rows):
            return self
        source = self.publication
        with at(source.place):
            reading, diagnostics = _choose(source, choice)
        rates = reading.rates(select_rows)
        with at(source.place):
            first_age, grid = rates.as_grid()
        diagnostics += [note(text, source.place) for text in rates.notes]
        diagnostics += [warning(text, source.place) for text in rates.doubts()]
        # A result workbook holds only the rates that were used. Its title records which they are.
        is_recorded = not choice or _recorded_choice(source) == choice or reading.is_anonymous
        return replace(
            self,
            title=source.title if is_recorded else f"{source.title} [{choice}]",
            values=grid,
            first_row=first_age,
            diagnostics=(*source.diagnostics, *diagnostics),
            chosen_by=(choice, select_rows),
        )


def _recorded_choice(source: Publication) -> str:
    match = _CHOICE_IN_TITLE.fullmatch(source.title)
    return match[1] if match else ""


def _choose(source: Publication, choice: str) -> tuple[Reading, list[Diagnostic]]:
    usual = _best(source.readings)
    recorded = _recorded_choice(source)
    if not choice or (len(usual) == 1 and name_key(choice) == name_key(recorded)):
        reading = _only(usual if len(usual) == 1 else _plausible(source.readings) or usual)
        return reading, _passed_over(source, reading)
    if matches := _matching(source.readings, choice):
        reading = _only(_plausible(matches) or _best(matches))
        return reading, [note(f"Read {reading.label}.", source.place)]
    if len(usual) == 1 and recorded:
        raise InputError(
            f'mortality_column is "{choice}", but this table holds only the rates for '
            f'"{recorded}". Set mortality_table to the file that they came from.'
        )
    if len(usual) == 1 and usual[0].is_anonymous:
        message = f'mortality_column is "{choice}", but this table has only one set of rates.'
        remedy = "Check that they are the ones that you mean."
        return usual[0], [warning(message, source.place, remedy)]
    offered = [reading for reading in source.readings if reading.rank is not Rank.UNFIT] or usual
    raise InputError(f'there are no rates "{choice}". Set mortality_column to {_listed(offered)}.')


def _best(readings: Sequence[Reading]) -> list[Reading]:
    best = min(reading.rank for reading in readings)
    return [reading for reading in readings if reading.rank == best]


def _plausible(readings: Sequence[Reading]) -> list[Reading]:
    return [reading for reading in readings if reading.rank <= Rank.POSSIBLE]


def _only(readings: list[Reading]) -> Reading:
    if len(readings) > 1 and readings[0].rank is not Rank.UNFIT:
        raise InputError(
            f"the rates could be {_listed(readings)}. Set mortality_column to one of these, "
            "or to words that only one of them has."
        )
    return readings[0]


def _passed_over(source: Publication, taken: Reading) -> list[Diagnostic]:
    others = [r for r in source.readings if r.rank is Rank.POSSIBLE and r is not taken]
    if not others:
        return []
    message = f"The rates are taken from {taken.label}, and not from {_listed(others)}."
    return [warning(message, source.place, "Set mortality_column to choose.")]


def _listed(readings: Sequence[Reading]) -> str:
    labels = [reading.label for reading in readings]
    if len(labels) > _MOST_LISTED:
        labels[_MOST_LISTED - 4 : -3] = [f"{len(labels) - _MOST_LISTED + 1} others"]
    return listing(labels)


def _matching(readings: Sequence[Reading], choice: str) -> list[Reading]:
    """Those that it names exactly; failing that, loosely; failing that, by some of their words."""
    for key in (str.casefold, name_key):
        if found := [r for r in readings if key(choice) in map(key, (r.label, *r.other_names))]:
            return found
    wanted = _words(choice)
    return [reading for reading in readings if wanted and wanted <= _words(reading.label)]


def _words(text: str) -> set[str]:
    """Smoker is not one of the words of Non-smoker."""
    text = re.sub(r"(?<![a-z])non[\W_]+", "non", text.casefold())
    return {word.removesuffix("s") for word in re.findall(r"[^\W_]+", text)}
