"""A model: parsed lines, their layout, and what each of them uses."""

from collections.abc import Iterable, Sequence
from functools import cached_property

from profitframe.engine.graph import reachable, reversed_edges
from profitframe.engine.lines import Caution, Check, Kind, Line, Measure, Rule, Table
from profitframe.engine.schedule import Part, Span
from profitframe.errors import InputError, Problems
from profitframe.formula.functions import IF, OPERATORS
from profitframe.formula.parser import is_working, parse
from profitframe.formula.tree import Apply, Formula, Number, Period, Range, Ref, Reference, Total
from profitframe.names import suggestion

MAX_LINES = 10_000


class Model:
    def __init__(
        self,
        tables: Sequence[Table],
        conditions: Sequence[Line] = (),
        measures: Sequence[Measure] = (),
        earnings: str = "",
        loss: str = "",
    ) -> None:
        self.tables = tuple(tables)
        self.items = {
            row.name: row for table in tables for row in table.rows if isinstance(row, Line)
        }
        """The lines that are shown, in the order of the tables."""
        self.lines = self.items | {line.name: line for line in conditions}
        """Those, and the checks, rules, cautions and workings."""
        self.measures = {
            measure.name: measure
            for measure in measures
            if all(name in self.items for name in (measure.line, measure.per) if name)
        }
        self.earnings = earnings
        self.loss = loss
        self.formulas: dict[Part, Formula] = {}
        self._parse_lines()

    def _parse_lines(self) -> None:
        if len(self.lines) > MAX_LINES:
            raise InputError(
                f"The model has {len(self.lines):,} lines, and the limit is {MAX_LINES:,}. "
                "Move rows of figures into a table, or split the model."
            )
        problems = Problems()
        pending = list(self.lines.values())
        for line in pending:
            for span, text in zip(Span, (line.opening, line.formula, line.closing), strict=True):
                if not text:
                    continue
                with problems.gathering(f"{line.place} ({Part(line.name, span)})".strip()):
                    formula = parse(text, self.items)
                    if line.periods and span is Span.BODY:
                        formula = _only_for_its_periods(line, formula)
                    self.formulas[Part(line.name, span)] = formula
                    pending += self._add_workings(line, formula)
        problems.raise_any()
        for rule in self.of_type(Rule):
            # Dividing by the condition makes a breach stop every back end like any other error.
            condition = self.formulas[Part(rule.name)].root
            self.formulas[Part(rule.name)] = Formula(Apply(OPERATORS["/"], (Number(1), condition)))

    def _add_workings(self, line: Line, formula: Formula) -> list[Line]:
        """What each SUM adds is a line of its own."""
        added = []
        for name in (reference.name for reference in formula.references):
            if is_working(name) and name not in self.lines:
                may_fail = line.may_fail or formula.catches_errors
                label = f"Summed in {line.name}"
                working = Line(
                    name, name[1:-1], label, Kind.NUMBER, place=line.place, may_fail=may_fail
                )
                self.lines[name] = working
                added.append(working)
        return added

    def of_type(self, sort: type[Line]) -> list[Line]:
        return [line for line in self.lines.values() if isinstance(line, sort)]

    @property
    def headline(self) -> Measure | None:
        """The measure to rank and simulate by: the NPV, or else the user's first result."""
        return next((measure for measure in self.measures.values() if measure.line), None)

    @property
    def checks(self) -> list[Line]:
        return self.of_type(Check)

    @cached_property
    def precedents(self) -> dict[str, tuple[str, ...]]:
        """The lines, inputs and tables that each line's formulas name."""
        named: dict[str, list[str]] = {name: [] for name in self.lines}
        for part, formula in self.formulas.items():
            named[part.name] += [reference.name for reference in formula.references]
            named[part.name] += formula.tables
        return {name: tuple(dict.fromkeys(names)) for name, names in named.items()}

    @cached_property
    def dependents(self) -> dict[str, list[str]]:
        return reversed_edges(self.precedents)

    @cached_property
    def lookups(self) -> tuple[str, ...]:
        return tuple(dict.fromkeys(n for formula in self.formulas.values() for n in formula.tables))

    @cached_property
    def references(self) -> tuple[Reference, ...]:
        return tuple(ref for formula in self.formulas.values() for ref in formula.references)

    @cached_property
    def tells_errors_apart(self) -> bool:
        """Whether it matters if an error is #N/A."""
        return any(each.functions & {"IFNA", "ISNA", "ISERR"} for each in self.formulas.values())

    @cached_property
    def texts(self) -> tuple[str, ...]:
        return tuple(text for formula in self.formulas.values() for text in formula.texts)

    @cached_property
    def inputs(self) -> tuple[str, ...]:
        """The values that the formulas need from outside."""
        names = (reference.name for reference in self.references)
        return tuple(dict.fromkeys(name for name in names if name not in self.lines))

    def upstream(self, names: Iterable[str]) -> set[str]:
        return reachable(names, self.precedents)

    def downstream(self, names: Iterable[str]) -> set[str]:
        return reachable(names, self.dependents)

    @cached_property
    def first_period(self) -> int:
        """0 if there is a cash flow at time 0, or a range that starts there."""
        from_time_0 = any(isinstance(r, Range) and r.from_time_0 for r in self.references)
        return 0 if from_time_0 or self.has_opening(self.earnings) else 1

    def has_opening(self, name: str) -> bool:
        return Part(name, Span.OPENING) in self.formulas

    def copied_from(self, name: str) -> str:
        """The line or input that `name` only repeats, followed to its source; or `name` itself."""
        while (formula := self.formulas.get(Part(name))) and isinstance(formula.root, Ref):
            if formula.root.shift:
                break
            name = formula.root.name
        return name

    @cached_property
    def summaries(self) -> set[str]:
        """Lines that are one figure, made of sums over all periods."""
        sorts = {name: set(map(type, self.formulas[Part(name)].nodes)) for name in self.lines}
        return {name for name in sorts if Total in sorts[name] <= {Total, Number, Apply}}

    def line(self, name: str) -> Line:
        if name not in self.lines:
            raise InputError(f"There is no line {name}.{suggestion(name, self.items)}")
        return self.lines[name]


def _only_for_its_periods(line: Line, formula: Formula) -> Formula:
    """Afterwards a line is 0, and a condition holds."""
    is_running = Apply(OPERATORS["<="], (Period(), Number(float(line.periods))))
    afterwards = Number(float(isinstance(line, Rule | Caution)))
    return Formula(Apply(IF, (is_running, formula.root, afterwards)))
