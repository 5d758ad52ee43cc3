"""The outcome of `Basis.bridge`."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import pandas as pd

from profitframe.analysis.bridge import POLICY_FILE, Step, Walk, in_order, joined
from profitframe.analysis.changes import is_experience, moves_held_lines
from profitframe.analysis.differences import Differences
from profitframe.analysis.measures import measure, measure_named, shown
from profitframe.analysis.review import Review, review
from profitframe.api.books import Book, PolicyTable, read_books
from profitframe.api.report import Report, columns, records
from profitframe.contents import Contents
from profitframe.diagnostics import Diagnostic, note
from profitframe.engine.case import Case
from profitframe.engine.portfolio_terms import VALUATION_DATE
from profitframe.engine.validation import input_named
from profitframe.errors import InputError, at
from profitframe.excel.write.bridge import write_bridge
from profitframe.names import listing, name_key

_WIDEST = 24


class Bridge(Report):
    def __init__(
        self,
        old: Contents,
        new: Contents,
        measure: str | None = None,
        order: str | Sequence[str] | None = (),
        policies: PolicyTable | None = None,
        new_policies: PolicyTable | None = None,
        mapping: Mapping[str, str] | None = None,
        sheet: str = "",
    ) -> None:
        self._differences = Differences(old.case, new.case)
        self._books = read_books(old.case, new.case, policies, new_policies, mapping or {}, sheet)
        headline = new.case.model.headline
        typed = measure or (headline.name if headline else "npv")
        with at("The new basis"):
            self._measure = measure_named(new.case.model, typed)
        self._old = old
        self.start = self._end_value("The old basis", old.case, is_new=False)
        """The measure on the old basis."""
        self.end = self._end_value("The new basis", new.case, is_new=True)
        groups = in_order(self._names(), _split(order or ()), self._identify)
        if {POLICY_FILE, VALUATION_DATE} <= set(self._names()):
            # A file's funds, and who is in it, are as at its own date.
            groups = joined(groups, (POLICY_FILE, VALUATION_DATE))
        self._walk = Walk(self._measure, self.start, self.end, groups, self._value_with)
        self.steps = self._frame(self._walk.steps)
        """By name: `change`, the `value` after it, its change `if_first` and `if_last`, and
        what it is `from` and `to`."""
        self.order_effect = self._walk.order_effect
        """The most by which any step would differ, if it came first or last."""
        files = [file for book in self._books for file in book.files]
        super().__init__(replace(new, sources=(*old.sources, *new.sources, *files)))

    def _names(self) -> list[str]:
        names = list(self._differences.names)
        if self._books and not self._books[0].is_same_as(self._books[1]):
            if POLICY_FILE in names:
                raise InputError(f"A bridge needs the name {POLICY_FILE} for itself. Rename yours.")
            names.insert(0, POLICY_FILE)
        return names

    def _identify(self, typed: str) -> str:
        names = self._names()
        if typed in names:
            return typed
        if POLICY_FILE in names and name_key(typed) in ("policies", name_key(POLICY_FILE)):
            return POLICY_FILE
        for case in (self._differences.new, self._differences.old):
            with suppress(InputError):
                return self._differences.step_of(input_named(case, typed))
        return next((name for name in names if name_key(name) == name_key(typed)), typed)

    @property
    def _by_policy(self) -> list[str]:
        return self._books[1].inputs(self._differences.new) if self._books else []

    def _book(self, is_new: bool) -> Book | None:
        return self._books[is_new] if self._books else None

    def _value(self, case: Case, book: Book | None) -> float:
        wanted = measure_named(case.model, self._measure.name)
        return (
            book.measure(case, wanted) if book else float(measure(case, [wanted])[wanted.name][0])
        )

    def _end_value(self, place: str, case: Case, is_new: bool) -> float:
        with at(place):
            value = self._value(case, self._book(is_new))
            if math.isnan(value):
                raise InputError(f"it has no {self._measure.name}. Choose another measure.")
        return value

    def _value_with(self, made: frozenset[str]) -> float:
        return self._value(self._differences.between(made), self._book(POLICY_FILE in made))

    def _frame(self, steps: Sequence[Step]) -> pd.DataFrame:
        rows = [
            (step.change, step.value, step.if_first, step.if_last, *self._from_and_to(step))
            for step in steps
        ]
        index = pd.Index([step.name for step in steps], name="name")
        return pd.DataFrame(rows, index, ["change", "value", "if_first", "if_last", "from", "to"])

    def _from_and_to(self, step: Step) -> tuple[str, str]:
        befores, afters = [], []
        for name in step.names:
            if name == POLICY_FILE and self._books:
                before, after = (book.description for book in self._books)
            else:
                before, after = self._differences.before_and_after(name)
            befores.append(before)
            afters.append(after)
        return " + ".join(befores), " + ".join(afters)

    def _reviewed(self) -> Review:
        ends = []
        for is_new, case in enumerate((self._differences.old, self._differences.new)):
            book = self._book(bool(is_new))
            ends.append(book.review(case) if book else review(case))
        old, new = _only_of("old", ends[0], ends[1]), _only_of("new", ends[1], ends[0])
        return old.merged(new).merged(self._walk.review()).plus(self._notes())

    def _notes(self) -> Iterator[Diagnostic]:
        case, moved = self._differences.new, []
        if overridden := [name for name in self._differences.names if name in self._by_policy]:
            yield note(
                f"The policies have their own {listing(overridden, 'and')}, so the workbook's "
                "counts only where they give none."
            )
        for step in self._walk.steps:
            inputs = (name for name in step.names if name in case.model.dependents)
            if any(is_experience(case, name) and moves_held_lines(case, name) for name in inputs):
                moved.append(step.name)
        if moved:
            yield note(
                f"The premium or the reserves follow {listing(moved, 'and')}, and move with "
                f"{'it' if len(moved) == 1 else 'them'}.",
                remedy="To see experience alone, state the pricing and valuation bases.",
            )

    def _facts(self) -> dict[str, Any]:
        return {
            "measure": self._measure.name,
            "start": self.start,
            "end": self.end,
            "steps": records(self.steps),
            "order_effect": self.order_effect,
        }

    def _paragraphs(self) -> Iterable[str]:
        def figures(*values: float) -> list[str]:
            return [shown(value, self._measure.display) for value in values]

        label = self._measure.short_label
        rows = [["Step", "From", "To", "Change", label, "If first", "If last"]]
        rows.append(["Old", "", "", "", *figures(self.start)])
        for step in self._walk.steps:
            texts = map(_shortened, self._from_and_to(step))
            changes = figures(step.change, step.value, step.if_first, step.if_last)
            rows.append([step.name, *texts, *changes])
        rows.append(["New", "", "", *figures(self.end - self.start, self.end)])
        yield columns(rows, labels=3)

    def _defaults_text(self) -> str:
        return ""  # a default that matters here is a step

    def _write(self, path: Path) -> None:
        ends = self.start, self.end
        new, review, by_policy = self._contents, self._review, self._by_policy
        write_bridge(path, self._old, new, self._measure, ends, self.steps, review, by_policy)


def _split(order: str | Sequence[str]) -> list[str]:
    texts = [order] if isinstance(order, str) else order
    return [part.strip() for text in texts for part in text.split(",") if part.strip()]


def _shortened(text: str) -> str:
    return text if len(text) <= _WIDEST else f"{text[: _WIDEST - 3]}..."


def _only_of(which: str, this: Review, other: Review) -> Review:
    """With each failure, and each remark that the other lacks, marked as being of this basis."""
    basis = f"the {which} basis"
    outcomes = [
        each._replace(scenario=f"{each.scenario} of {basis}" if each.scenario else basis)
        for each in this.outcomes
    ]
    remarks = []
    for each in this.remarks:
        place = ", ".join(filter(None, (basis.capitalize(), each.place)))
        remarks.append(each if each in other.remarks else replace(each, place=place))
    return Review(tuple(outcomes), tuple(remarks))
