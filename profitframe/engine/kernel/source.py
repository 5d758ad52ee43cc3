"""Writes a kernel's Python source from expression trees.

No text of a user's reaches the source: variables are numbered, and constants are written from
floats. A block of scenarios goes through time together, with scenarios in the inner loop. That
loop touches one scratch array, `w`, at constant offsets only, which is what lets LLVM vectorise it.
"""

from collections import defaultdict
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass, field
from functools import reduce
from itertools import count
from typing import NamedTuple

from profitframe.engine.data import Request
from profitframe.engine.kernel.loops import LANES, copy, each_lane, indented, over_lanes
from profitframe.engine.model import Model
from profitframe.engine.schedule import Part, Span
from profitframe.engine.sweeps import Sweep, plan
from profitframe.formula.functions import IF, MANY
from profitframe.formula.tree import At, Branch, Leaf, Lookup, Number, Period, Ref, Total


class Program(NamedTuple):
    source: str
    """Defines `kernel`, which returns the first scenario that has an error, or -1."""
    shared: tuple[str, ...]
    """The rows of its `shared` argument: lines and inputs that are the same in every scenario."""
    varying: tuple[str, ...]
    """The inputs that it takes as `x0`, `x1` and so on."""


class _Value(NamedTuple):
    text: str
    varies: bool = False
    is_tested_elsewhere: bool = False
    """A constant, an input or a line, and not some part of a formula."""
    carries_errors_of: frozenset[Ref] = frozenset()


@dataclass
class _Block:
    """The code for one moment in time, in the order in which it runs."""

    time: str
    direction: int = 0
    members: frozenset[str] = frozenset()
    before: list[str] = field(default_factory=list)
    lanes: list[str] = field(default_factory=list)
    afterwards: list[str] = field(default_factory=list)
    """What runs once, when the sweep is over."""
    computed: dict[str, str] = field(default_factory=dict)
    fetched: dict[tuple[str, str], str] = field(default_factory=dict)


def write_program(model: Model, varying: Sequence[str], request: Request) -> Program:
    """`request` must name only lines that depend on the `varying` inputs."""
    return _Writer(model, varying, request).program()


class _Writer:
    def __init__(self, model: Model, varying: Sequence[str], request: Request) -> None:
        self.model = model
        self.request = request
        self.inputs = {name: index for index, name in enumerate(varying)}
        self.lines = model.needed_for(sum(request, ())) & model.downstream(varying)
        self.slots: dict[Hashable, int] = _numbering()
        self.shared: dict[str, int] = _numbering()
        self.history: dict[str, int] = _numbering()
        self.totalled: set[str] = set()
        self.carried: set[str] = set()
        self.loaded_rows: list[str] = []
        self.variables = count()

    def program(self) -> Program:
        sweeps = plan(self.model, self.lines)
        # What a line must keep is known only once all its readers have been written.
        drafts = [([self.end(part) for part in s.ends], self.body(s)) for s in sweeps]
        forward = {part.name for s in sweeps if s.direction == 1 for part in s.bodies}
        outputs = self.outputs(forward)
        work = [f"{variable} = -1" for variable in self.loaded_rows]
        work.append(each_lane(f"{self.slot('errors')} = 0.0"))
        for sweep, (ends, body) in zip(sweeps, drafts, strict=True):
            for part, block in zip(sweep.ends, ends, strict=True):
                work += [*self.code(block), *self.remember(part.name, block.time, self.slot(part))]
            work += self.sweep(sweep, body) if sweep.bodies else []
        arguments = "".join(f", x{index}" for index in self.inputs.values())
        shapes = [
            f"shape{k} = {', '.join(f'shapes[{k}, {i}]' for i in range(6))}"
            for k in range(len(self.model.lookups))
        ]
        code = [
            f"w = aligned_zeros({len(self.slots) * LANES})",
            f"history = np.zeros(({len(self.history)}, n + 2, {LANES}))",
            *shapes,
            f"for first in range(start, stop, {LANES}):",
            *indented([f"used = min({LANES}, stop - first)", *work, *outputs]),
            "return -1",
        ]
        header = "n, start, stop, shared, cells, shapes, repeats, finals, paths"
        source = "\n".join([f"def kernel({header}{arguments}):", *indented(code), ""])
        return Program(source, tuple(self.shared), tuple(self.inputs))

    def slot(self, key: Hashable) -> str:
        return f"w[{self.slots[key] * LANES} + j]"

    def code(self, block: _Block) -> list[str]:
        return [*block.before, *over_lanes(block.lanes, self.slot)]

    def end(self, part: Part) -> _Block:
        block = _Block("0" if part.span is Span.OPENING else "n + 1")
        value = self.formula(part, block).text
        block.lanes += [f"{self.slot(part)} = {value}", self.test(value)]
        return block

    def body(self, sweep: Sweep) -> _Block:
        block = _Block("t", sweep.direction, frozenset(part.name for part in sweep.bodies))
        watched: set[str] = set()
        lasting = set()
        for part in sweep.bodies:
            value = self.formula(part, block)
            block.computed[part.name] = self.assign(value._replace(varies=True), block).text
            watched |= {ref.name for ref in value.carries_errors_of if not ref.shift}
            if Ref(part.name, -sweep.direction) in value.carries_errors_of:
                lasting.add(part.name)
        # A line whose errors reach another needs no test, and one that keeps them only a last one.
        for name in (name for name in block.computed if name not in watched):
            if name in lasting:
                block.afterwards.append(each_lane(self.test(self.slot(("latest", name)))))
            else:
                block.lanes.append(self.test(block.computed[name]))
        return block

    def test(self, value: str) -> str:
        """x * 0 is 0 unless x is infinite or NaN."""
        return f"{self.slot('errors')} += {value} * 0.0"

    def sweep(self, sweep: Sweep, block: _Block) -> list[str]:
        start = Span.OPENING if sweep.direction == 1 else Span.CLOSING
        setup, after = [], []
        for name, variable in block.computed.items():
            if name in self.carried or name in self.history:
                latest = self.slot(("latest", name))
                setup.append(each_lane(f"{latest} = {self.slot(Part(name, start))}"))
                block.lanes.append(f"{latest} = {variable}")
                after += self.remember(name, "t", latest)
            if name in self.totalled:
                setup.append(each_lane(f"{self.slot(('total', name))} = 0.0"))
                block.lanes.append(f"{self.slot(('total', name))} += {variable}")
        periods = "range(1, n + 1)" if sweep.direction == 1 else "range(n, 0, -1)"
        return [
            *setup,
            f"for t in {periods}:",
            *indented([*self.code(block), *after]),
            *block.afterwards,
        ]

    def remember(self, name: str, time: str, slot: str) -> list[str]:
        if name not in self.history:
            return []
        return [copy(f"history[{self.history[name]}, {time}, j]", slot)]

    def outputs(self, forward: set[str]) -> list[str]:
        code = ["for j in range(used):", f"    if {self.slot('errors')} != 0: return first + j"]
        for row, name in enumerate(self.request.finals):
            if name in forward:
                self.carried.add(name)
                final = self.slot(("latest", name))
            else:
                final = f"history[{self.history[name]}, n, j]"
            code.append(copy(f"finals[{row}, np.uint64(first + j)]", final))
        if self.request.paths:
            rows = ", ".join(str(self.history[name]) for name in self.request.paths)
            code += [
                f"for row, kept in enumerate(({rows},)):",
                "    for t in range(n + 1):",
                f"        {copy('paths[row, t, np.uint64(first + j)]', 'history[kept, t, j]')}",
            ]
        return code

    def formula(self, part: Part, block: _Block) -> _Value:
        return self.model.formulas[part].fold(
            lambda leaf: self.leaf(leaf, part.span, block),
            lambda node, arguments: self.assign(self.branch(node, arguments), block),
        )

    def assign(self, value: _Value, block: _Block) -> _Value:
        """Name a value, outside the scenario loop if it is the same for all."""
        variable = f"v{next(self.variables)}"
        (block.lanes if value.varies else block.before).append(f"{variable} = {value.text}")
        return value._replace(text=variable)

    def branch(self, node: Branch, arguments: Sequence[_Value]) -> _Value:
        texts = [argument.text for argument in arguments]
        strict, can_hide = arguments, True
        if isinstance(node, Lookup):
            shape = f"shape{self.model.lookups.index(node.table)}"
            text = f"look_up(cells, {shape}, {texts[0]}, {texts[-1]})"
        else:
            operation = node.operation
            by_constant = operation.name == "/" and isinstance(node.arguments[1], Number)
            can_hide = operation.can_hide_errors and not by_constant
            strict = arguments[:1] if operation is IF else arguments
            if operation.arity[1] == MANY:
                text = reduce(operation.kernel.format, texts * 2 if len(texts) == 1 else texts)
            else:
                text = operation.kernel.format(*texts)
        if can_hide:
            strict = [argument for argument in strict if not argument.is_tested_elsewhere]
            text += "".join(f" + {argument.text} * 0.0" for argument in strict)
        carried = frozenset[Ref]().union(*(argument.carries_errors_of for argument in strict))
        return _Value(text, any(argument.varies for argument in arguments), False, carried)

    def leaf(self, leaf: Leaf, span: Span, block: _Block) -> _Value:
        match leaf:
            case Number(value):
                return _Value(repr(float(value)), is_tested_elsewhere=True)
            case Period():
                return _Value(f"float({block.time})", is_tested_elsewhere=True)
            case Total(name) if name in self.lines:
                self.totalled.add(name)
                return _Value(self.slot(("total", name)), varies=True)
            case Total(name):
                return self.assign(_Value(f"shared[{self.shared[name]}, n + 2]"), block)
            case At(name, 0) if name in self.lines:
                return _Value(self.slot(Part(name, Span.OPENING)), True, True)
            case At(name, period):
                return self.fetch(name, str(period), block)
            case Ref(name, 0) if name in block.members:
                return _Value(block.computed[name], True, True, frozenset([leaf]))
            case Ref(name, shift) if name in block.members and shift == -block.direction:
                self.carried.add(name)
                return _Value(self.slot(("latest", name)), True, True, frozenset([leaf]))
            case Ref(name, 0) if span is not Span.BODY and name not in self.model.lines:
                return self.fetch(name, "1" if span is Span.OPENING else "n", block)
            case Ref(name, 0):
                return self.fetch(name, block.time, block)
        return self.fetch(leaf.name, f"min(max({block.time} + {leaf.shift}, 0), n + 1)", block)

    def fetch(self, name: str, time: str, block: _Block) -> _Value:
        """A value from outside the scenario loop, brought to where that loop can read it."""
        if name not in self.lines and name not in self.inputs:
            shared = _Value(
                f"shared[{self.shared[name]}, np.uint64({time})]", is_tested_elsewhere=True
            )
            return self.assign(shared, block)
        if (name, time) not in block.fetched:
            key = next(self.variables)
            slot = block.fetched[name, time] = self.slot(key)
            if name in self.lines:
                block.before.append(copy(slot, f"history[{self.history[name]}, {time}, j]"))
            else:
                block.before += self.load(self.inputs[name], time, key)
        return _Value(block.fetched[name, time], True, True)

    def load(self, k: int, time: str, key: int) -> list[str]:
        """Input `k` into a slot, unless the slot still holds the row that is wanted."""
        self.loaded_rows.append(loaded := f"row{key}")
        return [
            f"row = input_row({time}, n, repeats[{k}], len(x{k}))",
            f"if row != {loaded}: load_row(x{k}, row, first, used, w, {self.slots[key] * LANES})",
            f"{loaded} = row",
        ]


def _numbering() -> defaultdict:  # type: ignore[type-arg]
    """Numbers its keys in the order in which they are first used."""
    next_number: Callable[[], int] = count().__next__
    return defaultdict(next_number)
