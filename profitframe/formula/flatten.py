"""Terms to straight-line code, with each value worked out once and outside any fold it can be."""

import struct
from collections.abc import Hashable, Sequence

from profitframe.formula.primitives import Code, Instruction, Op
from profitframe.formula.terms import Term, walk


def flatten(term: Term) -> Code:
    return _Scope().code_for(term)


def flatten_all(terms: Sequence[Term]) -> tuple[Code, list[int]]:
    """One code for several terms, and the position of each."""
    scope = _Scope()
    positions = [scope.position(term) for term in terms]
    return tuple(scope.instructions), positions


class _Scope:
    """A whole formula, or the step of the fold `loop` within the scope `parent`."""

    def __init__(self, parent: "_Scope | None" = None, loop: Hashable = None) -> None:
        self.parent, self.loop = parent, loop
        self.instructions: list[Instruction] = []
        self.outer: list[int] = []
        self._by_term: dict[Term, int] = {}
        self._by_content: dict[Hashable, int] = {}

    def code_for(self, term: Term) -> Code:
        return tuple(self.instructions[: self.position(term) + 1])

    def position(self, root: Term) -> int:
        for term in walk(root, self._enters):
            if term not in self._by_term:
                self._by_term[term] = self._add(self._instruction(term))
        return self._by_term[root]

    def _enters(self, term: Term) -> bool:
        return term.op is not Op.FOLD and term not in self._by_term and not self._is_outer(term)

    def _is_outer(self, term: Term) -> bool:
        return self.parent is not None and self.loop not in term.unbound and not term.is_constant

    def _instruction(self, term: Term) -> Instruction:
        if self.parent and self._is_outer(term):
            position = self.parent.position(term)
            if position not in self.outer:
                self.outer.append(position)
            return Instruction(Op.OUTER, (), self.outer.index(position))
        if term.op is Op.FOLD:
            count, start, step = term.arguments
            inner = _Scope(self, term.detail)
            code = inner.code_for(step)
            arguments = (self.position(count), self.position(start), *inner.outer)
            return Instruction(Op.FOLD, arguments, code)
        if term.op in (Op.INDEX, Op.CARRIED):
            return Instruction(term.op)
        arguments = tuple([self._by_term[argument] for argument in term.arguments])
        return Instruction(term.op, arguments, term.detail)

    def _add(self, instruction: Instruction) -> int:
        position = self._by_content.setdefault(content(instruction), len(self.instructions))
        if position == len(self.instructions):
            self.instructions.append(instruction)
        return position


def content(instruction: Instruction) -> Hashable:
    """Equal for instructions that do the same, which they are not themselves if they hold NaN."""
    op, arguments, detail = instruction
    if isinstance(detail, float):
        return op, arguments, struct.pack("d", detail)
    if op is Op.FOLD:
        return op, arguments, tuple(map(content, detail))
    return instruction
