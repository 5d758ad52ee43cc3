"""Whether a portfolio's figures can be relied on: its checks, and every doubt about it."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace

import numpy as np

from profitframe.analysis.measures import irr_notes
from profitframe.analysis.portfolio.cohorts import Cohort
from profitframe.analysis.portfolio.components import OTHER
from profitframe.analysis.portfolio.run import MOST_FLOW_GROUPS, PortfolioRun
from profitframe.analysis.portfolio.tally import amounts_of, results_of
from profitframe.analysis.portfolio.valuation import Valuation
from profitframe.analysis.review import TOLERANCE, Outcome, Review, stuck_lines
from profitframe.diagnostics import Diagnostic, note, warning
from profitframe.engine.case import Case
from profitframe.engine.doubts import doubts
from profitframe.engine.facts import Weight
from profitframe.engine.lines import IRR, Check, Kind
from profitframe.engine.portfolio_terms import VALUATION_DATE
from profitframe.errors import InputError
from profitframe.names import counted, listing

ADDS_UP = Check("check_components", "the components less the NPV", "The components add up")

_SAMPLE = 16

Remarks = Iterator[Diagnostic]


def review_of(valuation: Valuation, with_totals: bool = True) -> Review:
    run = valuation.run
    remarks = [
        *_of_the_cases(run),
        *_cautions(valuation),
        *run.policies.remarks,
        *_ended(run),
        *_of_the_groups(run),
    ]
    if with_totals:
        remarks += [*_of_the_totals(valuation), *_of_the_measures(valuation)]
    return valuation.sums.findings.review.merged(_adding_up(valuation)).plus(remarks)


def _of_the_cases(run: PortfolioRun) -> Remarks:
    """What `run` would say, with the rows if it would not say it of all."""
    raised: dict[Diagnostic, list[Cohort]] = {}
    for cohort in run.cohorts:
        for doubt in dict.fromkeys(doubts(cohort.case)):
            raised.setdefault(doubt, []).append(cohort)
    for doubt, cohorts in raised.items():
        if _is_said_of_a_row(run, doubt) or doubt.message.startswith(VALUATION_DATE):
            continue
        if len(cohorts) < len(run.cohorts):
            rows = run.policies.place(np.concatenate([each.positions for each in cohorts]))
            doubt = replace(doubt, place=f"{doubt.place}, for {rows}" if doubt.place else rows)
        yield doubt
    for cohort in run.cohorts:
        yield from cohort.remarks()
    for cohort in {each.case.model: each for each in run.cohorts}.values():
        sample = cohort.positions[:: len(cohort.positions) // _SAMPLE + 1]
        with suppress(InputError):  # only the value that the scenarios replace may be at fault
            yield from stuck_lines(run.policies.case(cohort.shaped, sample))


def _is_said_of_a_row(run: PortfolioRun, doubt: Diagnostic) -> bool:
    columns = (f"{run.policies.source}, {each.heading}" for each in run.policies.readings)
    return doubt.place in columns and any(doubt.message == r.message for r in run.policies.remarks)


def _cautions(valuation: Valuation) -> Remarks:
    for caution, positions in valuation.sums.findings.cautioned.items():
        policies, cautioned = valuation.run.policies, np.unique(np.concatenate(positions))
        place = caution.place if len(cautioned) == len(policies) else policies.place(cautioned)
        yield warning(f"{caution.label}.", place)


def _ended(run: PortfolioRun) -> Remarks:
    is_ended = np.ones(len(run.policies), dtype=bool)
    for cohort in run.cohorts:
        is_ended[cohort.positions] = False
    if ended := int(is_ended.sum()):
        count = run.policies.counts[is_ended].sum()
        yield warning(
            f"{counted(ended, 'row')}, with a count of {count:,.12g}, "
            f"{'is' if ended == 1 else 'are'} at or past the end of the term, and worth 0.",
            run.policies.place(np.flatnonzero(is_ended)),
        )


def _of_the_groups(run: PortfolioRun) -> Remarks:
    if run.groups:
        yield from run.groups.doubts()
        if run.flow_groups is not run.groups:
            yield note(f"With over {MOST_FLOW_GROUPS:,} groups, cash flows are for the whole only.")


def _of_the_totals(valuation: Valuation) -> Remarks:
    case = valuation.case
    meanings = case.meanings
    inherited: dict[str, list[str]] = {}
    for name in amounts_of(case):
        if name not in meanings.added:
            continue
        if meanings.multiplier(name) is None:
            yield warning(
                f"{name} is left out of the totals, since nothing says which policies have it.",
                case.model.lines[name].place,
                f"State its Weight on the Formulas sheet: {_weights(case)}.",
            )
        elif meanings.is_inherited(name):
            inherited.setdefault(meanings.weight_phrase(name), []).append(name)
    for phrase, names in inherited.items():
        verb = "is" if len(names) == 1 else "are"
        yield note(f"In the totals, {listing(names, 'and')} {verb} taken as {phrase}.")
    if unknown := _of_unknown_kind(case):
        # A model of the user's own has many workings, of which few would be added.
        remark = note if case.product.open_ended else warning
        yield remark(
            f"Left out of the totals, for want of a kind: {_briefly(unknown)}.",
            remedy="On the Formulas sheet, give each its Kind: amount or balance to add it up.",
        )


def _weights(case: Case) -> str:
    known = (Weight.ISSUED, *case.product.populations, Weight.NONE)
    return f"{', '.join(weight.value for weight in known)}, or a formula of the number who have it"


def _of_unknown_kind(case: Case) -> list[str]:
    found = []
    for line in case.own_lines:
        if line.name not in case.meanings.added or line.kind or line.weight is Weight.NONE:
            continue
        if case.meanings.kind(line.name) is not Kind.NUMBER or line.name in case.totals:
            continue
        could_be_money = any(map(case.meanings.is_amount, case.model.upstream([line.name])))
        if (could_be_money or case.product.open_ended) and not line.is_result:
            found.append(line.name)
    return found


def _briefly(names: list[str], most: int = 8) -> str:
    return listing(names if len(names) <= most else [*names[:most], "others"], "and")


def _of_the_measures(valuation: Valuation) -> Remarks:
    if apart := [n for n in results_of(valuation.case) if n not in valuation.additive_results]:
        yield note(
            f"Given by policy, with no total: {_briefly(apart)}.",
            remedy=f"To add one up, make its Kind amount and its Weight {Weight.ISSUED.value}.",
        )
    if valuation.has_business_in_force and IRR.name in valuation.case.model.measures:
        yield note("Policies in force have no strain at issue to earn a return on, so no IRR.")
    elif valuation.has_irr:
        yield from irr_notes(valuation.measures, valuation.earnings)
    if valuation.has_npv and valuation.run.cohorts and not valuation.sums.values:
        yield note("There are no components, since formulas of your own turn profit into the NPV.")
    if OTHER.name in valuation.components:
        yield note(
            f"The component {OTHER.label} is what profit has besides lines added or taken away.",
            remedy="To split it, write profit as a plain sum of lines.",
        )
    if scenarios := valuation.run.scenarios:
        yield note(f"{scenarios.description} Measures are means over them.")
        yield from scenarios.diagnostics


def _adding_up(valuation: Valuation) -> Review:
    """The NPV comes from the model's own lines, and the components by another way."""
    if not valuation.sums.values:
        return Review()
    differences, largest = -valuation.npv, np.maximum(np.abs(valuation.npv), 1)
    for values in valuation.components.values():
        differences = differences + values
        largest = np.maximum(largest, np.abs(values))
    worst = int(np.argmax(np.abs(differences) / largest))
    row = f"row {valuation.run.policies.rows[worst]}"
    difference, allowed = float(abs(differences[worst])), TOLERANCE * float(largest[worst])
    return Review((Outcome(ADDS_UP, difference, allowed, row),))
