"""The rounds of the search."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from profitframe.analysis.compare.columns import Column
from profitframe.analysis.compare.naming import Naming
from profitframe.analysis.compare.ours import Ours
from profitframe.analysis.compare.readings import ODD, Reading
from profitframe.analysis.compare.replay import Changes
from profitframe.analysis.compare.search import habits
from profitframe.analysis.compare.search.candidates import (
    NEAR,
    Trial,
    candidates,
    in_turn,
    second_thoughts,
    solvable,
)
from profitframe.analysis.compare.search.fitting import Screen
from profitframe.analysis.compare.search.headings import by_heading, needing_no_trial
from profitframe.analysis.compare.search.matches import Matches
from profitframe.analysis.compare.search.sums import sums_worth_trying
from profitframe.analysis.compare.search.trials import run_trials
from profitframe.analysis.compare.standing_in import replayed, rounded_otherwise
from profitframe.engine.lines import Kind

# The most values that one batch of trials may hold.
_VALUES_AT_ONCE = 12_000_000
_MOST_TRIALS = 120


def match(ours: Ours, columns: Sequence[Column]) -> Matches:
    matches = Matches(ours, columns)
    ours.counts += habits.policy_counts(columns, matches.screen)
    habits.guess(columns, matches.screen)
    changes = _survey(matches)
    if sums := sums_worth_trying(matches):
        matches.columns += sums
        changes = _survey(matches)
    while chosen := _choose(matches, changes):
        matches.differing |= {trial.reading.column: trial for trial in chosen}
        changes = _survey(matches)
    return matches


def _survey(matches: Matches) -> Changes:
    """Matches whatever agrees with our formulas, given the columns that differ."""
    earlier = matches.agreeing
    changes = _replay_differences(matches)
    _fit(matches, keeping=earlier)
    if unmoved := _left_as_ours(matches, earlier):
        matches.differing |= {each.column: Trial(each, 0, is_ours=True) for each in unmoved}
        changes = _replay_differences(matches)
        _fit(matches, keeping=matches.agreeing)
    if habits.learn(matches.agreeing.values(), matches.columns):
        _fit(matches, keeping={})
    for reading in list(filter(matches.overrules, matches.agreeing.values())):
        del matches.agreeing[reading.column]
    taken, matches.open = matches.lines_taken(), {}
    for column in matches.left():
        trials = candidates(column, matches.screen, taken)
        matches.open[column] = [trial for trial in trials if not matches.overrules(trial.reading)]
    return changes


def _replay_differences(matches: Matches) -> Changes:
    ours = matches.ours
    readings = [solvable(each.reading) for each in matches.differing.values() if each.can_be_run]
    replay, changes = replayed(ours, readings)
    if replay is not matches.screen.replay:
        noise = rounded_otherwise(readings, replay, changes)
        matches.screen = Screen(ours, replay, ours.forms, noise)
    return changes


def _fit(matches: Matches, keeping: dict[Column, Reading]) -> None:
    screen, matches.agreeing = matches.screen, {}
    for column in (column for column in matches.columns if column not in matches.differing):
        if column.parts and not matches.whole_lines().isdisjoint(column.parts):
            continue
        kept = keeping.get(column)
        if reading := kept if kept and screen.fits(kept) else screen.best_fit(column):
            matches.agreeing[column] = reading


def _left_as_ours(matches: Matches, earlier: dict[Column, Reading]) -> list[Reading]:
    """Columns that agreed with us, and in their sheet did not move with the latest cause."""
    lost = earlier.keys() - matches.agreeing.keys() - matches.differing.keys()
    readings = (earlier[column] for column in earlier if column in lost and column.is_telling)
    return [each for each in readings if each.oddness < ODD and each.can_stand_in]


def _choose(matches: Matches, changes: Changes) -> list[Trial]:
    """The next columns to take for lines from which they differ."""
    if sure := needing_no_trial(matches):
        return sure
    left = [column for column in matches.open if not (column.is_quiet or column.frame.is_reference)]
    if not (left or matches.differing):
        return []
    ours = matches.ours
    batch = _VALUES_AT_ONCE // (len(ours.forms) * (ours.case.periods + 1)) + 8
    trials = _trials(matches, min(batch, _MOST_TRIALS))
    for start in range(0, len(trials), batch):
        run_trials(matches, changes, trials[start : start + batch])
    if borne_out := [trial for trial in trials if _is_borne_out(matches, trial)]:
        return [min(borne_out, key=lambda trial: _demerit(matches, trial))]
    return by_heading(matches)


def _trials(matches: Matches, most: int) -> list[Trial]:
    """Every column's likeliest reading is tried, and others as far as time allows."""
    lists = [trials for column, trials in matches.open.items() if not matches.rival_result(column)]
    lists += (_other_readings(matches, reading) for reading in matches.agreeing.values())
    runnable = [[trial for trial in trials if trial.can_be_run] for trials in lists]
    runnable = [trials for trials in runnable if trials]
    return in_turn(runnable)[: max(most, len(runnable))]


def _other_readings(matches: Matches, reading: Reading) -> list[Trial]:
    """A column that agrees only when reversed, moved or rounded may be meant as it stands."""
    column, trials = reading.column, []
    if not column.digits:
        return []
    ours = reading.on(matches.screen.replay)[:, 0]
    if reading.is_for_display and not np.allclose(reading.theirs, ours, 1e-9, 0):
        trials.append(Trial(reading, 0))
    is_misnamed = column.named and reading.line not in column.named
    holder = matches.holder(reading.line, column)
    is_second = holder and holder.column.order < column.order and not reading.naming
    if not reading.is_plain or is_misnamed or is_second:
        trials += second_thoughts(reading, matches.screen, matches.lines_taken())
    elif matches.ours.kind(reading.line) is Kind.AMOUNT and not column.frame.is_loose:
        trials.append(Trial(replace(reading, scale=-reading.scale), 1))
    return trials


def _is_borne_out(matches: Matches, trial: Trial) -> bool:
    if trial.reading.naming > Naming.LOOSE:
        result_agrees = trial.spoils_result and not matches.differing
        return trial.explains > (trial.spoils if result_agrees else 0)
    if trial.misfit > NEAR and not trial.reading.is_usual:
        return False
    # Any column can be discounted and added up, so that alone says nothing of what it is.
    return matches.ours.leads_to_result(trial.reading.line) and trial.explains > 2 * trial.spoils


def _demerit(matches: Matches, trial: Trial) -> tuple[object, ...]:
    reading = trial.reading
    is_settled = reading.column in matches.agreeing
    is_misnamed = bool(reading.column.named) and not trial.is_as_named
    gain = trial.explains + (0 if is_settled else trial.echoes) - trial.spoils
    # Of two columns that explain each other, the one that they work out first is the cause.
    place = reading.column.order if not reading.column.frame.is_loose else 0
    return is_misnamed / 2 - reading.is_usual / 4 - gain, is_settled, place, trial.rank
