"""Leaves out of a product's formulas the terms that an absent input makes 0.

So a product is written once, in full, and a basis with no tax shows no tax.
"""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import replace
from functools import partial

from profitframe.engine.lines import Line
from profitframe.formula.functions import NEGATE
from profitframe.formula.parser import parse
from profitframe.formula.render import to_text
from profitframe.formula.tree import Apply, At, Branch, Formula, Leaf, Node, Number, Ref, Total

ZERO, ONE = Number(0), Number(1)

StandIns = Mapping[str, Number | Ref]
"""What takes the place of each name that is left out: a constant, or the name that it repeats."""

_QUOTED = re.compile(r'"[^"]*"|“[^”]*”')
_NAME = re.compile(r"(?<![\w.])[^\W\d]\w*+(?!\s*\()")


def names_in(lines: Iterable[Line]) -> set[str]:
    """The names that these lines' formulas use, even if the formulas are not yet sound."""
    text = " , ".join(f"{line.opening} , {line.formula} , {line.closing}" for line in lines)
    return set(_NAME.findall(_QUOTED.sub(" ", text)))


def without(
    lines: Mapping[str, Line], absent: Iterable[str], kept: Collection[str]
) -> dict[str, Line]:
    """`lines` with the absent inputs at 0, less those that are then 0, a copy, or of no use."""
    stand_ins: dict[str, Number | Ref] = dict.fromkeys(absent, ZERO)
    left = dict(lines)
    while affected := [line for line in left.values() if names_in([line]) & stand_ins.keys()]:
        for line in affected:
            left[line.name] = shorter = _rewritten(line, stand_ins)
            if line.name not in kept and (stand_in := _stand_in_for(shorter)):
                stand_ins[line.name] = stand_in
                del left[line.name]
    were_used = names_in(lines.values()) - set(kept)
    while unused := (were_used & left.keys()) - names_in(left.values()):
        left = {name: line for name, line in left.items() if name not in unused}
    return left


def _rewritten(line: Line, stand_ins: StandIns) -> Line:
    def rewrite(text: str) -> str:
        if not names_in([Line("", text)]) & stand_ins.keys():
            return text
        return to_text(Formula(_simplified(text, stand_ins)))

    return replace(
        line,
        formula=rewrite(line.formula),
        opening=rewrite(line.opening),
        closing=rewrite(line.closing),
    )


def _stand_in_for(line: Line) -> Number | Ref | None:
    if {line.opening, line.closing} - {"", line.formula}:
        return None
    root = parse(line.formula).root
    is_copy = isinstance(root, Ref) and not root.shift
    return root if isinstance(root, Number | Ref) and (is_copy or root in (ZERO, ONE)) else None


def _simplified(text: str, stand_ins: StandIns) -> Node:
    return parse(text).fold(partial(_leaf, stand_ins), _branch)


def _leaf(stand_ins: StandIns, leaf: Leaf) -> Node:
    if isinstance(leaf, Total):
        summand = _simplified(leaf.name, stand_ins)
        return ZERO if summand == ZERO else Total(f"({to_text(Formula(summand))})")
    if isinstance(leaf, Ref | At) and (stand_in := stand_ins.get(leaf.name)):
        return replace(leaf, name=stand_in.name) if isinstance(stand_in, Ref) else stand_in
    return leaf


def _branch(node: Branch, arguments: Sequence[Node]) -> Node:
    operation = node.operation.name if isinstance(node, Apply) else ""
    match operation, arguments:
        case "+" | "-", [other, Number(0)]:
            return other
        case "+", [Number(0), other]:
            return other
        case "-", [Number(0), other]:
            return Apply(NEGATE, (other,))
        case "*" | "/", [Number(0), _]:
            return ZERO
        case "*", [_, Number(0)]:
            return ZERO
        case "*", [Number(1), other] | [other, Number(1)]:
            return other
        case "IF", [_, Number(0), Number(0)]:
            return ZERO
        case "=", [Number(0), Number(0)]:
            return ONE
    return replace(node, arguments=tuple(arguments))
