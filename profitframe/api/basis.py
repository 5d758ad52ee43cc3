"""A product and its assumptions, and every question that can be asked of them."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from html import escape
from pathlib import Path
from typing import TYPE_CHECKING, Any, overload

from profitframe.analysis.changes import Change, Edit, default_values, describe, from_and_to
from profitframe.analysis.measures import chosen_measure, measure_named
from profitframe.analysis.measures import measure as measure_of
from profitframe.api.addresses import by_name, input_at, target_by_name
from profitframe.api.inputs import Converter
from profitframe.api.own_lines import Formulas, as_lines
from profitframe.api.report import FileName, as_path, columns
from profitframe.api.result import Result
from profitframe.contents import Contents
from profitframe.engine.case import Case
from profitframe.engine.inputs import Numbers
from profitframe.engine.lines import Line
from profitframe.errors import InputError
from profitframe.excel.write.result import write_template
from profitframe.files import refuse_to_overwrite
from profitframe.products.generators import sampling

if TYPE_CHECKING:
    import pandas as pd

    from profitframe.analysis.scenarios import Scenarios
    from profitframe.api.bridge import Bridge
    from profitframe.api.portfolio import Portfolio
    from profitframe.api.pricing import Price, Study
    from profitframe.api.rate_table import RateTable
    from profitframe.api.sensitivity import Sensitivity
    from profitframe.api.simulation import Simulation
    from profitframe.api.solution import Solution

Grid = Mapping[str, Sequence[Any]]


class Basis:
    """Immutable. Get one from `load`, `build` or `template`."""

    def __init__(self, contents: Contents) -> None:
        self._contents = contents
        self._case = contents.case

    @property
    def product(self) -> str:
        return self._case.product.name

    def assume(self, formulas: Formulas | None = (), /, **inputs: Any) -> Basis:
        """A new basis with these inputs, and these formulas, in place of the present ones.

        A number holds in every year. A list is by year, and its last value carries on. A 2-D array
        or a DataFrame has a row for each scenario. Text is read as it would be in a cell.
        """
        return self._assuming(inputs, as_lines(formulas))

    def _assuming(
        self, inputs: Mapping[str, Any], lines: tuple[Line, ...] = (), place: str = ""
    ) -> Basis:
        converter = self._converter(inputs, place)
        case = converter.changed_case(self._case, lines)
        edits = [
            Edit(name, *from_and_to(self._case, name, value))
            for name, value in case.given.items()
            if value is not self._case.given.get(name)
        ]
        return self._with(case, converter.reader.opened, edits)

    def _converter(self, inputs: Mapping[str, Any], place: str = "") -> Converter:
        inputs = by_name(self._contents, inputs, place)
        return Converter(inputs, place)

    def _with(self, case: Case, sources: Iterable[Path] = (), edits: Iterable[Edit] = ()) -> Basis:
        was = self._contents
        return Basis(
            replace(was, case=case, sources=(*was.sources, *sources), edits=(*was.edits, *edits))
        )

    def run(self) -> Result:
        return Result(self._contents)

    def measure(self, name: str, **inputs: Any) -> pd.Series[float]:
        """One measure for each scenario, with `inputs` as for `assume`.

        It works out only what that measure needs, and builds no frame.
        """
        import pandas as pd

        case = self._case
        if inputs:  # the case is not kept, so it need not have its own copy of the arrays
            case = Converter(by_name(self._contents, inputs), borrow=True).changed_case(case)
        wanted = measure_named(case.model, name)
        index = pd.RangeIndex(1, name="scenario") if case.index is None else case.index
        return pd.Series(
            measure_of(case, [wanted])[wanted.name], index, name=wanted.name, copy=False
        )

    def sensitivity(
        self,
        shocks: Mapping[str, tuple[Any, Any]] | None = None,
        *,
        grid: Mapping[str, Sequence[Any]] | None = None,
        reprice: bool = False,
        measure: str | None = None,
    ) -> Sensitivity:
        """Shock each input down and up, run the named scenarios, and cover `grid` if there is one.

        Premium and reserves stay as they are while experience moves, unless `reprice` is set.
        Inputs are ranked by `measure`: by default the NPV, or else the model's first result.
        """
        from profitframe.api.sensitivity import Sensitivity

        self._refuse_scenarios("sensitivity")
        pairs = self._changes(shocks or {})
        if any(len(pair) != 2 for pair in pairs.values()):
            raise InputError(
                'Give each shock as a pair, such as ("x 0.9", "x 1.1") or (0.04, 0.06).'
            )
        own = {**self._contents.shocks, **{name: (down, up) for name, (down, up) in pairs.items()}}
        return Sensitivity(
            replace(self._contents, shocks=own),
            chosen_measure(self._case.model, measure),
            self._changes(grid or {}),
            not reprice,
        )

    def _changes(self, lists: Mapping[str, Sequence[Any]]) -> dict[str, list[Change]]:
        if not isinstance(lists, Mapping) or any(
            isinstance(each, str) or not isinstance(each, Iterable) for each in lists.values()
        ):
            raise InputError('Give a list for each input, as in {"tax_rate": ["x 0.9", 0.4]}.')
        converter = self._converter({})
        changes = {}
        for typed, values in lists.items():
            spec = converter.spec(self._case, input_at(self._contents, typed))
            changes[spec.name] = [converter.change(spec, value) for value in values]
        return changes

    def simulate(
        self,
        scenarios: int | None = None,
        seed: int | None = None,
        *,
        scheduler: Any = None,
        measure: str | None = None,
    ) -> Simulation:
        """`scheduler` is a Dask `Client` or its scheduler's address. The result is the same."""
        from profitframe.api.simulation import Simulation

        described = chosen_measure(self._case.model, measure)
        basis, drawn = self._sampled("simulate", scenarios, seed)
        return Simulation(basis._contents, drawn, described, scheduler)

    @overload
    def solve(
        self, input: str, target: str, *, scenarios: int | None = ..., seed: int | None = ...
    ) -> Solution[Basis]: ...

    @overload
    def solve(
        self,
        input: str,
        target: str,
        *,
        grid: Grid,
        scenarios: int | None = ...,
        seed: int | None = ...,
    ) -> RateTable: ...

    def solve(
        self,
        input: str,
        target: str,
        *,
        grid: Grid | None = None,
        scenarios: int | None = None,
        seed: int | None = None,
    ) -> Solution[Basis] | RateTable:
        """The value of `input` that meets a target such as `npv = 50` or `P(npv > 0) = 70%`.

        With a `grid`, such as `{"issue_age": [30, 40]}`, its value for every combination.
        """
        from profitframe.analysis.rate_table import solve_grid
        from profitframe.analysis.solve import solve
        from profitframe.analysis.target import parse_target
        from profitframe.api.rate_table import RateTable
        from profitframe.api.solution import Solution

        self._refuse_scenarios("solve")
        name = self._converter({}).spec(self._case, input_at(self._contents, input)).name
        goal = parse_target(target_by_name(self._contents, str(target)), self._case.model)
        if not goal.statistic and scenarios is not None:
            raise InputError(f'"{target}" uses no scenarios. For a simulation write mean(npv) = 0.')
        if grid is not None:

            def scenarios_of(case: Case) -> Scenarios:
                return self._with(case)._sampled("solve", scenarios, seed)[1]

            drawing = scenarios_of if goal.statistic else None
            table = solve_grid(self._case, name, goal, self._changes(grid), drawing)
            return RateTable(self._contents, table)
        basis, drawn = self._sampled("solve", scenarios, seed) if goal.statistic else (self, None)
        solved = solve(basis._case, name, goal, drawn)
        basis = basis._with(solved.case)
        return Solution(basis, basis._contents, solved)

    def price(
        self,
        principle: str = "equivalence",
        loss_probability: float | None = None,
        *,
        scenarios: int | None = None,
        seed: int | None = None,
    ) -> Price:
        """The fee for a guarantee, and the reserve at that fee."""
        from profitframe.api.pricing import Price

        return Price(
            self._with_sample("price", scenarios, seed)._contents, principle, loss_probability
        )

    def study(
        self, *, sensitivities: bool = True, scenarios: int | None = None, seed: int | None = None
    ) -> Study:
        """`price` for every guarantee, fee structure, principle and loss probability."""
        from profitframe.api.pricing import Study

        return Study(self._with_sample("study", scenarios, seed)._contents, sensitivities)

    def portfolio(
        self,
        policies: FileName | pd.DataFrame,
        *,
        group_by: str | Sequence[str] = (),
        mapping: Mapping[str, str] | None = None,
        sheet: str = "",
        scenarios: int | None = None,
        seed: int | None = None,
        scheduler: Any = None,
    ) -> Portfolio:
        """Run each row of `policies`, whose columns override inputs, under `scenarios` if given."""
        from profitframe.api.portfolio import Portfolio

        self._refuse_scenarios("portfolio")
        basis, drawn = (
            (self, None) if scenarios is None else self._sampled("portfolio", scenarios, seed)
        )
        groups = [group_by] if isinstance(group_by, str) else list(group_by)
        return Portfolio(basis._contents, policies, groups, drawn, scheduler, mapping, sheet)

    def bridge(
        self,
        other: Basis,
        measure: str | None = None,
        *,
        order: str | Sequence[str] = (),
        policies: FileName | pd.DataFrame | None = None,
        new_policies: FileName | pd.DataFrame | None = None,
        mapping: Mapping[str, str] | None = None,
        sheet: str = "",
    ) -> Bridge:
        """Go from this basis to `other` a difference at a time, for one policy or `policies`."""
        from profitframe.api.bridge import Bridge

        if not isinstance(other, Basis):
            raise InputError("Give the new basis as profitframe.load(FILE) returns it.")
        self._refuse_scenarios("bridge")
        other._refuse_scenarios("bridge")
        return Bridge(
            self._contents, other._contents, measure, order, policies, new_policies, mapping, sheet
        )

    def _with_sample(self, task: str, scenarios: int | None, seed: int | None) -> Basis:
        self._refuse_scenarios(task)
        settings = {"scenarios": scenarios, "seed": seed}
        return self._assuming(
            {name: value for name, value in settings.items() if value is not None}
        )

    def _sampled(
        self, task: str, scenarios: int | None, seed: int | None
    ) -> tuple[Basis, Scenarios]:
        from profitframe.analysis.scenarios import scenarios_for
        from profitframe.excel.read.scenario_file import read_scenario_file

        basis = self._with_sample(task, scenarios, seed)
        file = sampling(basis._case).file
        supplied = read_scenario_file(Path(file), basis._case) if file else None
        drawn = scenarios_for(basis._case, supplied)
        if scenarios is not None and scenarios > len(drawn):
            raise InputError(f"{Path(file).name} has only {len(drawn):,} scenarios. Ask for fewer.")
        if self._contents.origins.is_one_cell(drawn.simulated):
            drawn = drawn.drawn_once()
        return basis, drawn.part(0, scenarios or len(drawn))

    def _refuse_scenarios(self, task: str) -> None:
        if self._case.scenarios > 1:
            raise InputError(
                f"This basis has {self._case.scenarios:,} scenarios, and {task} needs one."
            )

    def to_excel(self, path: FileName) -> Path:
        """Write the assumptions alone, as a workbook that `load` reads."""
        self._refuse_scenarios("a workbook")
        target = as_path(path)
        refuse_to_overwrite(target, self._contents.sources)
        write_template(target, self._contents)
        return target

    def __repr__(self) -> str:
        case = self._case

        def text(name: str) -> str:
            value = case.given[name]
            if isinstance(value, Numbers) and value.values.shape[1] > 1:
                return f"{value.values.shape[1]:,} scenarios"
            typed = getattr(value, "title", "") or describe(case.spec(name), value)
            return typed if len(typed) < 70 else f"{typed[:66]} ..."

        rows = [(name, text(name)) for name in case.given]
        rows += [(name, f"{value} (default)") for name, value in default_values(case).items()]
        rows += [(line.name, f"= {line.formula}") for line in case.own_lines]
        return f"{self.product}: {case.product.title}\n{columns(rows, labels=2)}"

    def _repr_html_(self) -> str:
        return f"<pre>{escape(repr(self))}</pre>"
