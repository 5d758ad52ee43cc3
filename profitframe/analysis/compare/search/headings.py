"""What a column that differs is taken for, when none of their other figures can say."""

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.readings import ODD, POSSIBLE
from profitframe.analysis.compare.search.candidates import NEAR, Trial
from profitframe.analysis.compare.search.matches import Matches
from profitframe.analysis.compare.words import PRESENT_VALUE

_UNITS_OF_ROUNDING = 5
# A reading this much less likely than the best for its heading is not a second choice.
_MUCH_LESS_LIKELY = 1.5


def needing_no_trial(matches: Matches) -> list[Trial]:
    """A row of our own layout, or a named one that is out by a unit or two of its last digit."""
    found = []
    for column, trials in matches.open.items():
        if not trials or trials[0].reading.line not in column.named:
            continue
        reading = trials[0].reading
        if column.pinned and not matches.holder(column.pinned, column):
            is_sure = reading.is_usual and trials[0].misfit < NEAR
        else:
            gaps = np.abs(reading.theirs - reading.on(matches.screen.replay)[:, 0])
            is_sure = column.is_telling and all(gaps < _UNITS_OF_ROUNDING * reading.half_units)
        if is_sure:
            found.append(trials[0])
    return found


def by_heading(matches: Matches) -> list[Trial]:
    """Those that come first in the calculation, since the rest may follow from them."""
    found = filter(None, (_likeliest(matches, column) for column in matches.open))
    by_line: dict[str, Trial] = {}
    for trial in sorted(found, key=lambda trial: trial.rank):
        if trial.reading.column.pinned or not trial.spoils:
            by_line.setdefault(trial.reading.line, trial)
    upstream = {line: matches.ours.upstream(line) for line in by_line}

    def is_first(line: str) -> bool:
        return all(line in upstream[other] for other in upstream[line] & by_line.keys())

    return [trial for line, trial in by_line.items() if is_first(line)]


def _likeliest(matches: Matches, column: Column) -> Trial | None:
    if column.frame.is_reference or (column.is_quiet and not column.mapped):
        return None
    if matches.rival_result(column) or matches.is_a_total(column):
        return None
    trials = _named(matches, column) if column.named else _unnamed(matches, column)
    trials = [trial for trial in trials if not matches.holder(trial.reading.line, column)]
    trials = [trial for trial in trials if column.pinned or not matches.is_harmless(trial)]
    return min(trials, key=lambda trial: (trial.spoils > 0, trial.rank), default=None)


def _named(matches: Matches, column: Column) -> list[Trial]:
    trials = [trial for trial in matches.open[column] if trial.is_as_named]
    limit = _MUCH_LESS_LIKELY * min((trial.unlikeliness for trial in trials), default=0)
    return [trial for trial in trials if trial.unlikeliness < limit and _is_plausible(trial)]


def _is_plausible(trial: Trial) -> bool:
    """A heading is not enough for amounts to be a rate, or to be a side line far from them."""
    reading = trial.reading
    if reading.column.pinned or trial.misfit < NEAR:
        return True
    is_rate = reading.ours.is_rate(reading.form.line) and not reading.form.weights
    are_amounts = np.nanmax(np.abs(reading.theirs), initial=0) > 2
    return reading.ours.leads_to_result(reading.line) and not (is_rate and are_amounts)


def _unnamed(matches: Matches, column: Column) -> list[Trial]:
    trials = (trial for trial in matches.open[column] if trial.reading.oddness < ODD - POSSIBLE)
    replay = matches.screen.replay
    return [t for t in trials if t.reading.agrees_in_part(replay) or _is_loosely_named(t)]


def _is_loosely_named(trial: Trial) -> bool:
    reading, said = trial.reading, trial.reading.column.wording
    # "PV" alone could be the present value of anything, unless it has the very shape of our line.
    says_enough = said.words - {PRESENT_VALUE} or reading.is_a_multiple
    is_plain = reading.is_usual and not (reading.column.frame.is_loose or said.is_qualified)
    return bool(reading.naming and says_enough) and is_plain and trial.misfit < NEAR / 2
