"""Formulas taken apart into their terms and factors, and written out again."""

from typing import NamedTuple

from profitframe.formula.functions import NEGATE
from profitframe.formula.parser import parse
from profitframe.formula.render import leaf_text, to_text
from profitframe.formula.tree import Apply, Formula, Node, Number, Period, Ref


class Term(NamedTuple):
    sign: int
    node: Node


class Product(NamedTuple):
    constant: float
    above: list[Node]
    below: list[Node]


def text_of(node: Node) -> str:
    return to_text(Formula(node))


def _operator(node: Node) -> str:
    if not isinstance(node, Apply):
        return ""
    return "negate" if node.operation is NEGATE else node.operation.name


def terms_of(root: Node) -> list[Term]:
    """What is added and subtracted, in the order in which it is written."""
    terms, pending = [], [Term(1, root)]
    while pending:
        sign, node = term = pending.pop()
        operator = _operator(node)
        if isinstance(node, Apply) and operator == "negate":
            pending.append(Term(-sign, node.arguments[0]))
        elif isinstance(node, Apply) and operator in ("+", "-"):
            left, right = node.arguments
            pending += [Term(sign if operator == "+" else -sign, right), Term(sign, left)]
        else:
            terms.append(term)
    return terms


def factors_of(root: Node) -> Product:
    constant, above, below = 1.0, list[Node](), list[Node]()
    pending = [(root, True)]
    while pending:
        node, is_above = pending.pop()
        operator = _operator(node)
        if isinstance(node, Number) and node.value:
            constant *= node.value if is_above else 1 / node.value
        elif isinstance(node, Apply) and operator == "negate":
            constant = -constant
            pending.append((node.arguments[0], is_above))
        elif isinstance(node, Apply) and operator in ("*", "/"):
            left, right = node.arguments
            pending += [(right, is_above == (operator == "*")), (left, is_above)]
        else:
            (above if is_above else below).append(node)
    return Product(constant, above, below)


def inner_expressions(formula: Formula) -> list[Node]:
    """The parts of a formula that have a value of their own in each period."""
    return [
        node
        for node in formula.nodes[:-1]
        if isinstance(node, Apply)
        and not node.operation.logical
        and node not in formula.spread
        and Formula(node).references
    ]


def shifted(text: str, periods: int) -> str:
    """The formula for `periods` later."""
    if not periods:
        return text
    formula = parse(text)
    instead: dict[Node, str] = {Period(): f"(t{periods:+})"}
    for node in formula.references:
        if isinstance(node, Ref):
            instead[node] = leaf_text(Ref(node.name, node.shift + periods))
    return to_text(formula, instead)


def bracketed(text: str) -> str:
    """As a factor of a product."""
    return f"({text})" if len(terms_of(parse(text).root)) > 1 else text


def signed_sum(terms: list[tuple[int, str]]) -> str:
    text = " ".join(f"{'+' if sign > 0 else '-'} {term}" for sign, term in terms)
    return text.removeprefix("+ ") if terms[0][0] > 0 else f"-{text.removeprefix('- ')}"
