"""The model behind some cells of a workbook."""

import re
from dataclasses import dataclass, replace

from profitframe.contents.address import Cell
from profitframe.contents.origins import Origins
from profitframe.engine.case import Case
from profitframe.engine.graph import reachable
from profitframe.engine.inputs import Numbers, Value
from profitframe.engine.lines import Caution, Line, Rule
from profitframe.engine.model import MAX_LINES
from profitframe.engine.schedule import Step
from profitframe.engine.text_uses import numbers_only
from profitframe.engine.validation import checked
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.syntax import Error
from profitframe.formula.primitives import NOT_YET
from profitframe.formula.reference import is_error
from profitframe.products.custom import CUSTOM
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.formulas import Lowering
from profitframe.spreadsheet.modelling.cone import Cone
from profitframe.spreadsheet.modelling.draft import Draft
from profitframe.spreadsheet.modelling.knots import untie
from profitframe.spreadsheet.modelling.layout import Cells, Choices, Layout
from profitframe.spreadsheet.modelling.naming import LENGTH_RULE
from profitframe.spreadsheet.modelling.timing import align
from profitframe.spreadsheet.modelling.writing import Writing

_MOST_ATTEMPTS = 30


@dataclass(frozen=True, eq=False)
class Translation:
    case: Case
    origins: Origins
    results: dict[Cell, str]
    """The line for each."""
    cells: Cells

    @property
    def cone(self) -> Cone:
        return self.cells.cone


def translate(book: SourceBook, results: list[Cell], labels: Labels | None = None) -> Translation:
    """A first layout may show cells that must be refused, or be laid out otherwise."""
    labels, lowering = labels or Labels(book), Lowering(book)
    refused: dict[Cell, str] = {}
    choices, cells = Choices(), None
    for _ in range(_MOST_ATTEMPTS):
        cells = cells or Cells(Cone(lowering, results, refused), results)
        layout = Layout(cells, labels, choices)
        _refuse_too_many(len(layout.series) + len(cells.formulas.keys() & layout.singles))
        align(layout)
        writing = Writing(layout, labels, results)
        case, before = _case(writing), choices.count
        more = writing.refused or _reconsider(writing, case, choices)
        if more:
            refused, cells = refused | more, None
        elif choices.count == before:
            case = checked(CUSTOM, case.given, case.own_lines)
            return Translation(case, Origins(tuple(writing.draft.origins)), writing.results, cells)
    raise InputError("its formulas could not be put in order. Choose fewer results.")


def _reconsider(writing: Writing, case: Case, choices: Choices) -> dict[Cell, str]:
    """Adds to the choices if the layout will not do, and gives any cells that none would suit."""
    before = choices.count
    choices.singles |= writing.scattered()
    choices.literals |= _texts_used_as_numbers(writing, case)
    if choices.count > before:
        return {}
    try:
        lenient = leniently(case)
        halted = _halted(writing, _Unchecked(lenient.model, lenient.data).run(lenient.model.lines))
        if not halted:
            return {}
    except InputError:  # its lines cannot be put in order
        halted = set()
    refused = untie(writing.draft, case.model, choices, suspects=set())
    if refused or choices.count > before:
        return refused
    return _stopped(writing.cells, halted) or untie(
        writing.draft, case.model, choices, halted or writing.cells.formulas.keys()
    )


class _Unchecked(Evaluation):
    def check(self, step: Step) -> None:
        pass


def _halted(writing: Writing, evaluation: Evaluation) -> set[Cell]:
    """The cells that meet a `STOP`, or a period that their recursion has not reached."""
    found: set[Cell] = set()
    for origin in (each for each in writing.draft.origins if each.name in writing.draft.lines):
        halts = is_error(evaluation.path(origin.name)[:, 0], NOT_YET)
        if halts.any():
            found.update(cell for cell, period in origin.periods() if halts[period])
    return found


def _stopped(cells: Cells, halted: set[Cell]) -> dict[Cell, str]:
    """Those that lie outside what can be imported even as the workbook stands."""
    found = {}
    for cell in halted & cells.formulas.keys():
        lowered = cells.cone.formulas[cell]
        read = (each for area in lowered.areas for each in cells.book.filled(area.at(cell)))
        if lowered.halts and not any(each in halted and each != cell for each in read):
            found[cell] = lowered.halts[0]
    return found


def _refuse_too_many(lines: int) -> None:
    if lines > MAX_LINES:
        raise InputError(
            f"the results need {lines:,} different formulas, and a model can have "
            f"{MAX_LINES:,}. Choose fewer results."
        )


def _texts_used_as_numbers(writing: Writing, case: Case) -> set[Cell]:
    draft, names = writing.draft, numbers_only(case.model) & case.given.keys()
    cells = (
        cell for origin in draft.origins if origin.name in names for cell in origin.box.cells()
    )
    return {cell for cell in cells if isinstance(writing.cells.value(cell), str)}


def _case(writing: Writing) -> Case:
    draft = writing.draft
    order = dict.fromkeys([*writing.results.values(), *draft.lines])
    lines: list[Line] = [
        replace(line, periods=0) if line.periods == draft.term else line
        for line in map(draft.lines.__getitem__, order)
    ]
    for index, (cell, name) in enumerate(writing.results.items()):
        # A rate of return often does not exist, and must not hold up the other results.
        is_rate = len(writing.results) > 1 and finds_a_rate(_ultimate_formula(draft, name))
        if is_rate or isinstance(writing.cells.value(cell), Error):
            lines[index] = replace(lines[index], may_fail=True)
            caution = draft.names.take(f"{name}_exists")
            lines.append(Caution(caution, f"ISNUMBER({name})", f"{name} has no value"))
    theirs = "term_input" if "term_input" in draft.inputs else "the input that came from its cell"
    remedy = (
        f"term is the length of the imported series, and must stay {draft.term}. To change a term "
        f"of the product, set {theirs}"
    )
    lines.append(Rule(LENGTH_RULE, f"term * periods_per_year = {draft.term}", remedy))
    inputs: dict[str, Value] = {"term": Numbers.single(draft.term)}
    for name, value in draft.inputs.items():
        if isinstance(value, Numbers):
            value = replace(value, values=value.values[: draft.term])
        inputs[name] = value
    return Case(CUSTOM, inputs, tuple(lines))


def finds_a_rate(formula: str) -> bool:
    return "IRR(" in formula or "RATE(" in formula


def _ultimate_formula(draft: Draft, name: str) -> str:
    """With those of the single values that it uses: a year's rate may come from a month's."""
    singles = set(draft.single_names.values()) & draft.lines.keys()
    uses = {
        each: singles.intersection(re.findall(r"\w+", draft.lines[each].formula))
        for each in singles
    }
    return " ".join(draft.lines[each].formula for each in reachable([name], uses))


def leniently(case: Case) -> Case:
    """With errors left in place. Only `STOP` and a period out of order raise."""
    lenient = tuple(
        line if isinstance(line, Rule) else replace(line, may_fail=True) for line in case.own_lines
    )
    return replace(case, own_lines=lenient)
