"""The outcome of a comparison, in words."""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import groupby

from profitframe.analysis.compare.causes import Diagnosis, Difference
from profitframe.analysis.explain import figure
from profitframe.names import counted

_MOST_LISTED = 8


@dataclass(frozen=True)
class Findings:
    causes: tuple[Difference, ...]
    knock_on: tuple[Difference, ...]
    conflicts: tuple[str, ...]
    unmatched_theirs: tuple[str, ...]
    unmatched_ours: tuple[str, ...]
    notes: tuple[str, ...]
    compared: tuple[str, ...]
    period_name: str

    @classmethod
    def of(cls, diagnosis: Diagnosis) -> "Findings":
        alignment = diagnosis.alignment
        return cls(
            tuple(diagnosis.causes()),
            tuple(diagnosis.knock_on()),
            tuple(alignment.conflicts),
            tuple(alignment.unmatched),
            tuple(name for name in diagnosis.model.items if name not in diagnosis.rows),
            tuple(alignment.notes),
            tuple(diagnosis.rows),
            diagnosis.case.period_name,
        )

    @property
    def match(self) -> bool:
        return not (self.causes or self.conflicts)

    @property
    def verdict(self) -> str:
        rows = counted(len(self.compared), "row")
        if self.match:
            return f"They match: {rows} compared, and no difference that rounding does not explain."
        found = [counted(len(self.causes), "cause"), counted(len(self.knock_on), "knock-on line")]
        found += [counted(len(self.conflicts), "conflict")] * bool(self.conflicts)
        return f"They differ: {', '.join(found)}, in {rows} compared."

    def __str__(self) -> str:
        blocks = [self.verdict, *map(self._describe, self.causes), *self.conflicts]
        lists = {
            "Knock-on": [difference.line for difference in self.knock_on],
            "Ours, not found": self.unmatched_ours,
        }
        ends = [f"{title}: {', '.join(names)}" for title, names in lists.items() if names]
        if theirs := self.unmatched_theirs:
            more = [f"and {len(theirs) - _MOST_LISTED} more"] * (len(theirs) > _MOST_LISTED)
            ends.append("\n  ".join(["Theirs, not matched:", *theirs[:_MOST_LISTED], *more]))
        return "\n\n".join(filter(None, [*blocks, "\n".join([*ends, *self.notes])]))

    def _describe(self, cause: Difference) -> str:
        when = f", {self.period_name} {spans(cause.periods)}" if cause.periods else ""
        working = [cause.formula, cause.numbers, figure(cause.expected[0])]
        facts = {
            "theirs": f"{figure(cause.theirs[0])} in {cause.cells[0]}".replace(
                "nan in", "no number in"
            ),
            "ours": figure(cause.ours[0])
            + (f", from the input {cause.input}" if cause.input else ""),
            "our formula": " = ".join(dict.fromkeys(working))
            if cause.formula and not cause.input
            else "",
            "their formula": cause.their_formula,
            "pattern": cause.pattern,
            "effect on NPV": ""
            if cause.npv_effect is None
            else f"{round(cause.npv_effect, 2) + 0.0:+,.2f}",
        }
        lines = [f"  {title:<14}{text}" for title, text in facts.items() if text]
        return "\n".join([f"Cause: {cause.line} {cause.label}".strip() + when, *lines])


def spans(periods: Sequence[int]) -> str:
    """1-3, 7."""
    runs = [[p for _, p in run] for _, run in groupby(enumerate(periods), lambda e: e[1] - e[0])]
    texts = [f"{run[0]}-{run[-1]}" if len(run) > 1 else str(run[0]) for run in runs]
    return ", ".join(texts if len(texts) <= _MOST_LISTED else [*texts[:_MOST_LISTED], "..."])
