"""The model behind some cells of a workbook."""

from dataclasses import dataclass, replace

from profitframe.engine.case import Case
from profitframe.engine.data import Failure
from profitframe.engine.inputs import Numbers, Value
from profitframe.engine.lines import Line, Rule
from profitframe.engine.model import MAX_LINES
from profitframe.engine.text_uses import numbers_only
from profitframe.engine.validation import checked
from profitframe.engine.vectorised import Evaluation
from profitframe.errors import InputError
from profitframe.excel.source.address import Cell
from profitframe.excel.source.book import SourceBook
from profitframe.excel.source.origins import Origins
from profitframe.products.custom import CUSTOM
from profitframe.spreadsheet.labels import Labels
from profitframe.spreadsheet.lowering.formulas import Lowering
from profitframe.spreadsheet.modelling.cone import Cone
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
        more: dict[Cell, str] | None = writing.refused
        if not more and (scattered := writing.scattered()):
            choices.singles |= scattered
            continue
        if not more and (misused := _texts_used_as_numbers(writing)):
            choices.literals |= misused
            continue
        if not more:
            case = _case(writing)
            more = untie(layout, choices) if _is_knotted(case) else None
            if more is None:
                origins = Origins(tuple(writing.draft.origins))
                return Translation(case, origins, writing.results, cells)
        if more:
            refused, cells = refused | more, None
    raise InputError("its formulas could not be put in order. Choose fewer results.")


def _refuse_too_many(lines: int) -> None:
    if lines > MAX_LINES:
        raise InputError(
            f"the results need {lines:,} different formulas, and a model can have "
            f"{MAX_LINES:,}. Choose fewer results."
        )


def _texts_used_as_numbers(writing: Writing) -> set[Cell]:
    draft = writing.draft
    names = numbers_only(Case(CUSTOM, {}, tuple(draft.lines.values())).model) & draft.inputs.keys()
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
    remedy = (
        f"term is the length of the imported series, and must stay {draft.term}. To change a term "
        "of the product, set the input that came from its cell"
    )
    lines.append(Rule(LENGTH_RULE, f"term * periods_per_year = {draft.term}", remedy))
    inputs: dict[str, Value] = {"term": Numbers.single(draft.term)}
    for name, value in draft.inputs.items():
        is_series = isinstance(value, Numbers) and len(value.values) > draft.term
        inputs[name] = replace(value, values=value.values[: draft.term]) if is_series else value
    return checked(CUSTOM, inputs, lines)


def evaluated(case: Case) -> Evaluation:
    """Every line, with errors left in place. Only `STOP` and a period out of order raise."""
    lenient = tuple(
        line if isinstance(line, Rule) else replace(line, may_fail=True) for line in case.own_lines
    )
    case = replace(case, own_lines=lenient)
    return Evaluation(case.model, case.data).run(case.model.lines)


def _is_knotted(case: Case) -> bool:
    try:
        evaluated(case)
    except (InputError, Failure):
        return True
    return False
