"""Which inputs the formulas take for numbers, so that a slip such as 1O0 is never read as text."""

from functools import lru_cache

from profitframe.engine.graph import reachable
from profitframe.engine.model import Model
from profitframe.formula.tree import (
    Apply,
    Branch,
    Formula,
    Lookup,
    Node,
    Number,
    Range,
    Reference,
    Total,
    possible_results,
)

_LOOK_AT_TEXT = ("SWITCH", "MATCH", "ISTEXT", "ISNUMBER", "COUNT", "N")


@lru_cache(maxsize=16)
def numbers_only(model: Model) -> set[str]:
    """Names whose value reaches some arithmetic, and nothing that could want a text."""
    passed_on: dict[str, list[str]] = {}
    as_text: list[str] = []
    as_number: list[str] = []
    for part, formula in model.formulas.items():
        passed_on.setdefault(part.name, []).extend(_names(formula.root))
        _sort_uses(formula, as_text, as_number)
    return reachable(as_number, passed_on) - reachable(as_text, passed_on)


def _sort_uses(formula: Formula, as_text: list[str], as_number: list[str]) -> None:
    for node in formula.nodes:
        if isinstance(node, Total):
            as_number.append(node.name)
        if isinstance(node, Range):
            as_text.append(node.name)
        if not isinstance(node, Branch):
            continue
        uses = as_text if _may_want_text(node) else as_number
        arguments = node.arguments
        if isinstance(node, Apply) and node.operation.selects and uses is as_number:
            arguments = arguments[:1] if node.operation.name in ("IF", "CHOOSE") else ()
        for argument in arguments:
            uses += _names(argument)


def _may_want_text(node: Branch) -> bool:
    if not isinstance(node, Apply):
        return isinstance(node, Lookup)
    if node.operation.name in ("=", "<>"):
        return not any(isinstance(argument, Number) for argument in node.arguments)
    return node.operation.name in _LOOK_AT_TEXT


def _names(node: Node) -> list[str]:
    return [each.name for each in possible_results(node) if isinstance(each, Reference)]
