"""The outcome of a comparison, in words."""

import math
from collections.abc import Iterator, Sequence

from profitframe.analysis.compare.causes import Difference
from profitframe.analysis.compare.findings import Findings, Match
from profitframe.analysis.explain import figure
from profitframe.names import counted

_MOST_LISTED, _MOST_MATCHES = 8, 24
# A gap below this share of the figure may be only where a goal seek or some rounding stopped.
_SLIGHT = 1e-4


def headline(findings: Findings) -> str:
    rows = counted(len(findings.matches), "row")
    if findings.verdict == "match":
        return f"They match: {rows} compared, and no difference that rounding does not explain."
    if findings.verdict == "differ":
        found = [
            counted(len(findings.causes), "cause"),
            counted(len(findings.knock_on), "knock-on line"),
        ]
        if findings.conflicts:
            found.append(counted(len(findings.conflicts), "conflict"))
        return f"They differ: {', '.join(found)}, in {rows} compared."
    reason = "that does not cover the result over the whole term"
    if findings.conflicts or findings.doubts:
        reason = "some of their figures are in doubt"
    return f"Inconclusive: no difference in {rows} compared, but {reason}."


def coverage_lines(findings: Findings) -> list[str]:
    missing = list(findings.not_covered)
    if findings.unmatched_theirs:
        missing.append(f"{len(findings.unmatched_theirs)} of their rows")
    if findings.unmatched_ours:
        missing.append(f"{len(findings.unmatched_ours)} of our lines")
    return [
        f"Covered: {'; '.join(findings.covered) or 'nothing that carries the result'}.",
        f"Not covered: {'; '.join(missing) or 'nothing'}.",
    ]


def paragraphs(findings: Findings) -> Iterator[str]:
    yield "\n".join([headline(findings), *coverage_lines(findings)])
    for cause in findings.causes:
        yield _described(cause, findings.when(cause))
    yield "\n".join((*findings.conflicts, *findings.doubts))
    if findings.knock_on:
        yield f"Knock-on: {', '.join(each.measure or each.line for each in findings.knock_on)}"
    yield _listed("Matched", _match_lines(findings.matches), _MOST_MATCHES)
    yield _listed("Theirs, not matched", [unmatched_text(m) for m in findings.unmatched_theirs])
    yield _listed("Figures not read", findings.unread)


def unmatched_text(match: Match) -> str:
    title = f"{match.heading or 'No heading'} ({match.place})"
    return f"{title}: {match.evidence}" if match.evidence else title


def _listed(title: str, texts: Sequence[str], most: int = _MOST_LISTED) -> str:
    lines = list(texts[:most])
    if len(texts) > most:
        lines.append(f"and {len(texts) - most} more, in the workbook")
    return "\n  ".join([f"{title}:", *lines]) if lines else ""


def _match_lines(matches: Sequence[Match]) -> list[str]:
    """Those that took some finding come first."""
    matches = sorted(matches, key=lambda match: match.ours in match.heading.split())
    pairs = [f"{match.heading or match.place} = {match.ours}" for match in matches]
    width = min(max(map(len, pairs[:_MOST_MATCHES]), default=0), 56)
    return [
        f"{pair:<{width}}  {match.evidence}" for pair, match in zip(pairs, matches, strict=True)
    ]


def slight_gap(cause: Difference) -> str:
    """With the tolerance that would pass it."""
    pairs = list(zip(cause.theirs, cause.expected, strict=True))
    if not all(abs(theirs - ours) < _SLIGHT * abs(ours) for theirs, ours in pairs):
        return ""
    gap = max(abs(theirs - ours) for theirs, ours in pairs)
    share = max(abs(theirs / ours - 1) for theirs, ours in pairs)
    if not gap:
        return ""
    return (
        f"at most {_exponent(gap, 2)}; --abs-tol {_rounded_up(gap)} or "
        f"--rel-tol {_rounded_up(share)} would pass it"
    )


def _exponent(value: float, digits: int) -> str:
    return f"{value:.{digits}g}".replace("e-0", "e-")


def _rounded_up(value: float) -> str:
    unit = 10.0 ** math.floor(math.log10(value))
    return _exponent(math.ceil(value / unit * 1.001) * unit, 1)


def digits_needed(cause: Difference) -> int:
    """Enough to show the first gap, and its own first two digits."""
    gap, size = abs(cause.theirs[0] - cause.expected[0]), abs(cause.expected[0])
    if not (gap > 0 and size > 0):
        return 7
    return min(max(7, math.floor(math.log10(size)) - math.floor(math.log10(gap)) + 2), 16)


def _described(cause: Difference, when: str) -> str:
    digits = digits_needed(cause)

    def shown(value: float) -> str:
        if math.isnan(value):
            return "no number"
        return figure(value) if digits == 7 else f"{value:.{digits}g}"

    facts = {
        "theirs": f"{shown(cause.theirs[0])} in {cause.cells[0]}",
        "ours": shown(cause.ours[0]),
    }
    if cause.heading and cause.line not in cause.heading.split():
        facts["theirs"] += f" ({cause.heading})"
    if cause.input and cause.as_if:
        facts["theirs"] = f"{shown(cause.theirs[0])}, to judge from {cause.cells[0]} and others"
    if cause.input:
        facts["ours"] += f", from the input {cause.input}"
    elif cause.formula:
        working = (cause.formula, cause.numbers, shown(cause.expected[0]))
        facts["our formula"] = " = ".join(dict.fromkeys(filter(None, working)))
    elif shown(cause.expected[0]) != facts["ours"]:
        facts["should be"] = f"{shown(cause.expected[0])}, on their own figures"
    facts |= {
        "their formula": cause.their_formula,
        "pattern": cause.pattern,
        "as if": cause.as_if,
        "gap": slight_gap(cause),
    }
    if cause.npv_effect is not None:
        facts["effect on NPV"] = f"{round(cause.npv_effect, 2) + 0.0:+,.2f}"
    name = f"Cause: {cause.measure or cause.line} {cause.label}".strip()
    lines = [f"  {title:<14}{text}" for title, text in facts.items() if text]
    return "\n".join([f"{name}, {when}" if when else name, *lines])
