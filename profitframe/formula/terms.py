"""Expressions over the primitives, written with Python's operators and simplified as they grow."""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from profitframe.formula.primitives import NOT_YET, Op
from profitframe.formula.reference import ELEMENT_WISE, is_error

_KEEP_WHOLE = {Op.ADD, Op.SUBTRACT, Op.NEGATE, Op.ABS, Op.MIN, Op.MAX, Op.FLOOR, Op.SELECT}
_KEEP_SOUND = {Op.NEGATE, Op.ABS, Op.MIN, Op.MAX, Op.FLOOR, Op.SELECT}
_FLAGS = {Op.LESS, Op.EQUAL, Op.SAME, Op.FINITE, Op.IS_ERROR, Op.AND, Op.OR, Op.NOT}


@dataclass(eq=False, slots=True, repr=False)
class Term:
    """A primitive and its arguments, with what is known of its value before any is given.

    `<` and `>` are exact, and give flags, which `&`, `|` and `~` combine.
    """

    op: Op
    arguments: tuple[Term, ...] = ()
    detail: Any = None
    sound: bool = False
    """It is never an error."""
    whole: bool = False
    """It is a small whole number, such as a period."""
    textual: bool = False
    """It may be a text."""
    steady: bool = True
    """It is the same in every period."""
    pending: bool = False
    """It may be NOT_YET."""
    unbound: tuple[Hashable, ...] = ()
    """The folds and ranges whose variables it uses."""

    @property
    def is_constant(self) -> bool:
        return self.op is Op.CONSTANT

    def __add__(self, other: Term | float) -> Term:
        return make(Op.ADD, self, other)

    def __radd__(self, other: float) -> Term:
        return make(Op.ADD, other, self)

    def __sub__(self, other: Term | float) -> Term:
        return make(Op.SUBTRACT, self, other)

    def __rsub__(self, other: float) -> Term:
        return make(Op.SUBTRACT, other, self)

    def __mul__(self, other: Term | float) -> Term:
        return make(Op.MULTIPLY, self, other)

    def __rmul__(self, other: float) -> Term:
        return make(Op.MULTIPLY, other, self)

    def __truediv__(self, other: Term | float) -> Term:
        return make(Op.DIVIDE, self, other)

    def __neg__(self) -> Term:
        return make(Op.NEGATE, self)

    def __abs__(self) -> Term:
        return make(Op.ABS, self)

    def __lt__(self, other: Term | float) -> Term:
        return make(Op.LESS, self, other)

    def __gt__(self, other: Term | float) -> Term:
        return make(Op.LESS, other, self)

    def __and__(self, other: Term) -> Term:
        return make(Op.AND, self, other)

    def __or__(self, other: Term) -> Term:
        return make(Op.OR, self, other)

    def __invert__(self) -> Term:
        return make(Op.NOT, self)

    def __bool__(self) -> bool:
        raise TypeError("A term has no value yet. Use select.")

    def equals(self, other: Term | float) -> Term:
        return make(Op.EQUAL, self, other)


def constant(value: float, textual: bool = False) -> Term:
    value = float(value)
    whole = value.is_integer() and abs(value) < 1e9
    return Term(Op.CONSTANT, (), value, math.isfinite(value), whole, textual)


# These never reach an evaluator, since whatever takes one is simplified.
YES = Term(Op.CONSTANT, (), True, sound=True, whole=True)
NO = Term(Op.CONSTANT, (), False, sound=True, whole=True)

HALT = Term(Op.CONSTANT, (), NOT_YET, pending=True)
PERIOD = Term(Op.PERIOD, sound=True, whole=True, steady=False)
LAST = Term(Op.LAST, sound=True, whole=True)


def make(op: Op, *operands: Term | float, detail: Any = None) -> Term:
    arguments = tuple([each if isinstance(each, Term) else constant(each) for each in operands])
    simpler = _simplified(op, arguments, detail)
    if simpler is not None:
        return simpler
    term = Term(op, arguments, detail, sound=op in _KEEP_SOUND, whole=op in _KEEP_WHOLE)
    for argument in arguments:
        term.sound &= argument.sound
        term.whole &= argument.whole
        term.steady &= argument.steady
        term.pending |= argument.pending
        if argument.unbound:
            term.unbound = tuple(dict.fromkeys(term.unbound + argument.unbound))
    if op in _FLAGS or term.whole:
        term.sound = term.whole = True
    if op is Op.SELECT:
        term.textual = arguments[1].textual or arguments[2].textual
    elif op is Op.GUARD:
        term.textual = arguments[0].textual
    return term


def _simplified(op: Op, arguments: tuple[Term, ...], detail: Any) -> Term | None:
    first, last = arguments[0], arguments[-1]
    if op is Op.SELECT:
        if first.is_constant:
            return arguments[1 if first.detail else 2]
        return last if last is arguments[1] else None
    if op is Op.GUARD and (last.sound or first is last):
        return first
    if op is Op.FINITE and first.sound:
        return YES
    if op is Op.IS_ERROR and first.sound:
        return NO
    if op is Op.NOT and first.op is Op.NOT:
        return first.arguments[0]
    if not (first.is_constant or last.is_constant):
        return None
    if op in (Op.AND, Op.OR):
        known, other = (first, last) if first.is_constant else (last, first)
        return other if known.detail == (op is Op.AND) else known
    if first.is_constant and last.is_constant:
        return _folded(op, arguments, detail)
    if op in (Op.MULTIPLY, Op.DIVIDE) and last.is_constant and last.detail == 1:
        return first
    if op in (Op.ADD, Op.SUBTRACT) and last.is_constant and last.detail == 0:
        return first
    return None


def _folded(op: Op, arguments: tuple[Term, ...], detail: Any) -> Term | None:
    values = [np.array(argument.detail)[()] for argument in arguments]
    if op is Op.IS_ERROR:
        return YES if is_error(values[0], detail) else NO
    if op not in ELEMENT_WISE:
        return None
    with np.errstate(all="ignore"):
        value = ELEMENT_WISE[op](*values)
    if op in _FLAGS:
        return YES if value else NO
    folded = constant(value)
    folded.pending = not folded.sound and any(argument.pending for argument in arguments)
    return folded


def select(flag: Term, a: Term | float, b: Term | float) -> Term:
    return make(Op.SELECT, flag, a, b)


def guard(value: Term, *operands: Term) -> Term:
    """`value`, unless an operand is an error: then the first such error."""
    for operand in reversed(operands):
        value = make(Op.GUARD, value, operand)
    return value


def floor(x: Term) -> Term:
    return x if x.whole else make(Op.FLOOR, x)


def least(a: Term | float, b: Term | float) -> Term:
    return make(Op.MIN, a, b)


def greatest(a: Term | float, b: Term | float) -> Term:
    return make(Op.MAX, a, b)


def power(base: Term | float, exponent: Term | float) -> Term:
    return make(Op.POWER, base, exponent)


def finite(x: Term) -> Term:
    return make(Op.FINITE, x)


def fold(count: Term, start: Term, step: Callable[[Term, Term], Term]) -> Term:
    """Apply `step(carried, index)` to `start`, `count` times."""
    loop = object()
    carried = Term(Op.CARRIED, detail=loop, unbound=(loop,), pending=start.pending)
    index = Term(Op.INDEX, detail=loop, unbound=(loop,), sound=True, whole=True)
    return _bound(loop, (count, start, step(carried, index)))


def _bound(loop: Hashable, arguments: tuple[Term, ...]) -> Term:
    unbound = dict.fromkeys(each for argument in arguments for each in argument.unbound)
    unbound.pop(loop, None)
    return Term(
        Op.FOLD,
        arguments,
        loop,
        steady=all(argument.steady for argument in arguments),
        pending=any(argument.pending for argument in arguments),
        unbound=tuple(unbound),
    )


def walk(root: Term, enters: Callable[[Term], bool] = lambda _: True) -> Iterator[Term]:
    """Each term once, after its arguments. No recursion, so a sum of 2,000 terms is safe."""
    seen: set[Term] = set()
    trail = [(root, iter(root.arguments if enters(root) else ()))]
    while trail:
        for argument in trail[-1][1]:
            if argument not in seen:
                seen.add(argument)
                trail.append((argument, iter(argument.arguments if enters(argument) else ())))
                break
        else:
            yield trail.pop()[0]


def substituted(root: Term, replacements: Mapping[Term, Term]) -> Term:
    new = dict(replacements)
    for term in walk(root, lambda term: term not in replacements):
        if term in new or not any(argument in new for argument in term.arguments):
            continue
        arguments = tuple(new.get(argument, argument) for argument in term.arguments)
        if term.op is Op.FOLD:
            new[term] = _bound(term.detail, arguments)
            continue
        remade = make(term.op, *arguments, detail=term.detail)
        if remade.op is term.op and remade.arguments == arguments:
            remade.sound, remade.textual = term.sound, term.textual
            remade.pending |= term.pending
            remade.steady &= term.steady
        new[term] = remade
    return new.get(root, root)
