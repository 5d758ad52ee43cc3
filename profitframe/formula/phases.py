"""Tests such as `t = 1`, by which one line has different formulas in different periods."""

from math import floor

from profitframe.formula.functions import COMPARISON, IF, SUM
from profitframe.formula.tree import Apply, Formula, Node, Number, Period

_OUTCOMES = {"=": (0,), "<>": (-1, 1), "<": (-1,), ">": (1,), "<=": (-1, 0), ">=": (0, 1)}


def holds_in(test: Node, period: int) -> bool | None:
    """None unless the test only compares `t` with whole numbers."""
    match test:
        case Apply(operation, (Period(), Number(limit))) if operation.precedence == COMPARISON:
            sign = (period > limit) - (period < limit)
            return sign in _OUTCOMES[operation.name] if limit == floor(limit) else None
        case Apply(operation, arguments) if operation.name in ("AND", "OR"):
            outcomes = [holds_in(argument, period) for argument in arguments]
            if None not in outcomes:
                return all(outcomes) if operation.name == "AND" else any(outcomes)
    return None


def is_phased(node: Node) -> bool:
    """Whether it is an IF of which each cell of the workbook holds only the branch that applies."""
    is_choice = isinstance(node, Apply) and node.operation is IF
    return isinstance(node, Apply) and is_choice and holds_in(node.arguments[0], 1) is not None


def branch_in(formula: Formula, period: int) -> Formula:
    """The formula that applies in one period, without the tests of `t` that lead to it."""
    node = formula.root
    while isinstance(node, Apply) and is_phased(node):
        test, if_so, if_not = node.arguments
        node = if_so if holds_in(test, period) else if_not
    return Formula(node)


def last_sums(formula: Formula) -> set[Node]:
    """The additions and subtractions that are the last thing that a cell does."""
    found: set[Node] = set()
    pending = [formula.root]
    while pending:
        node = pending.pop()
        if isinstance(node, Apply) and node.operation.precedence == SUM:
            found.add(node)
        elif isinstance(node, Apply) and is_phased(node):
            pending += node.arguments[1:]
    return found
