"""Whom a formula's value is for, worked out from its parts as one would work out its units."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import partial, reduce

from profitframe.engine.facts import Weight
from profitframe.formula.render import to_text
from profitframe.formula.tree import (
    Apply,
    At,
    Branch,
    Formula,
    Indexed,
    Leaf,
    Node,
    Range,
    Ref,
    Total,
)


@dataclass(frozen=True)
class Sense:
    weight: Weight | None
    """None if it is for one policy, but nothing says which policies have it."""
    is_chance: bool = False
    is_plain: bool = False
    """A number that is the same whoever it is for, such as a rate of interest."""


PLAIN = Sense(Weight.NONE, is_plain=True)
ONE_POLICY = Sense(None)
MIXED = Sense(Weight.NONE)
SURVIVAL = Sense(Weight.ISSUED, is_chance=True)

SenseOf = Callable[[str], Sense]

_LIKE_A_SUM = ("+", "-", "MIN", "MAX", "ABS", "SUM", "AVERAGE", "IFERROR", "IFNA")
_LIKE_THE_FIRST = ("/", "ROUND", "ROUNDUP", "ROUNDDOWN", "TRUNC")
_LIKE_THE_REST = ("IF", "CHOOSE", "NPV")
_SHIFTED = {(Weight.END, -1): Weight.START, (Weight.START, 1): Weight.END}


def sense_of(formula: Formula, of_name: SenseOf) -> Sense:
    return formula.fold(partial(_of_leaf, of_name), partial(_of_branch, of_name))


def _of_leaf(of_name: SenseOf, leaf: Node) -> Sense:
    if not isinstance(leaf, Ref | At | Total | Indexed | Range):
        return PLAIN
    sense = of_name(leaf.name)
    shift = leaf.shift if isinstance(leaf, Ref) else None
    if shift == 0 or sense.weight in (Weight.ISSUED, Weight.NONE, None):
        return sense
    if sense.is_chance:
        return MIXED
    return Sense(_SHIFTED.get((sense.weight, shift or 0)))


def _of_branch(of_name: SenseOf, node: Branch, senses: Sequence[Sense]) -> Sense:
    if isinstance(node, Indexed | Range):
        return _of_leaf(of_name, node)
    if all(sense.is_plain for sense in senses):
        could_be_survival = isinstance(node, Apply) and node.operation.name == "PRODUCT"
        return ONE_POLICY if could_be_survival else PLAIN
    if not isinstance(node, Apply):
        return ONE_POLICY
    name = node.operation.name
    if node.operation.logical:
        return PLAIN
    if name in _LIKE_A_SUM:
        return reduce(_sum, senses)
    if name in _LIKE_THE_REST:
        return reduce(_sum, senses[1:])
    if name == "*":
        return reduce(_product, senses)
    if name in _LIKE_THE_FIRST and all(sense.is_plain for sense in senses[1:]):
        return senses[0]
    return MIXED


def _sum(a: Sense, b: Sense) -> Sense:
    if a.is_plain or b.is_plain:
        return b if a.is_plain else a
    if a.weight is b.weight:
        return replace(a, is_chance=a.is_chance and b.is_chance)
    return MIXED if {Weight.ISSUED, Weight.NONE} & {a.weight, b.weight} else ONE_POLICY


def _product(a: Sense, b: Sense) -> Sense:
    """A probability carries an amount back to the policies among which it applies."""
    if a.is_plain or b.is_plain:
        return b if a.is_plain else a
    is_chance = a.is_chance and b.is_chance
    if MIXED in (a, b) or a.weight is b.weight is Weight.ISSUED:
        return MIXED
    if Weight.ISSUED in (a.weight, b.weight):
        return Sense(Weight.ISSUED, is_chance)
    return Sense(Weight.START, is_chance) if a.is_chance or b.is_chance else ONE_POLICY


@dataclass(frozen=True)
class Term:
    """A name that a formula adds or subtracts, and what multiplies it on the way."""

    name: str
    is_scaled: bool = False
    """By a plain number, which could be the amount while the term is a factor."""
    chances: tuple[str, ...] = ()


def terms_of(formula: Formula, of_name: SenseOf) -> list[Term]:
    def leaf(node: Leaf) -> tuple[Sense, list[Term]]:
        terms = [Term(node.name)] if isinstance(node, Ref) and not node.shift else []
        return _of_leaf(of_name, node), terms

    def branch(node: Branch, parts: Sequence[tuple[Sense, list[Term]]]) -> tuple[Sense, list[Term]]:
        senses, terms = [sense for sense, _ in parts], [each for _, each in parts]
        return _of_branch(of_name, node, senses), _terms_through(node, senses, terms)

    return formula.fold(leaf, branch)[1]


def _terms_through(node: Branch, senses: list[Sense], terms: list[list[Term]]) -> list[Term]:
    name = node.operation.name if isinstance(node, Apply) else ""
    if name in _LIKE_A_SUM:
        return [term for each in terms for term in each]
    if name == "IF":
        return [term for each in terms[1:] for term in each]
    if name == "*":
        left, right = node.arguments
        return _times(terms[0], right, senses[1]) + _times(terms[1], left, senses[0])
    if name == "/" and senses[1].is_plain:
        return _times(terms[0], node.arguments[1], PLAIN)
    return []


def _times(terms: list[Term], factor: Node, sense: Sense) -> list[Term]:
    if not terms or not (sense.is_plain or sense.is_chance):
        return []
    chances: tuple[str, ...] = ()
    if sense.is_chance:
        text = to_text(Formula(factor))
        chances = (text if isinstance(factor, Ref) else f"({text})",)
    return [
        Term(term.name, term.is_scaled or sense.is_plain, term.chances + chances) for term in terms
    ]
