"""Takes out of a graph the work that cannot change a result."""

from collections import defaultdict
from collections.abc import Callable

from profitframe.engine.kernel.nodes import (
    CHECKS,
    GIVES,
    KEEPS,
    Graph,
    Move,
    Node,
    Track,
    flattened,
)
from profitframe.formula.primitives import Op

Counts = dict[Op | Move, int]
"""For each operation, how many of its first arguments have some property."""

# If one of these arguments is not finite, nor is the result.
_PASS_ERRORS_ON: Counts = {
    **dict.fromkeys((Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.GUARD), 2),
    **dict.fromkeys((Op.DIVIDE, Op.NEGATE, Op.ABS, Op.SQRT, Op.FLOOR, Op.LN), 1),
    **dict.fromkeys((Op.WITHOUT_RESIDUE, Move.COPY), 1),
}
# A change of rounding's size in one of these arguments moves the result by no more than rounding.
_SMOOTH: Counts = {
    Op.SELECT: 3,
    **dict.fromkeys((Op.ADD, Op.SUBTRACT, Op.MULTIPLY, Op.MIN, Op.MAX), 2),
    **dict.fromkeys((Op.GUARD, Op.WITHOUT_RESIDUE), 2),
    **dict.fromkeys((Op.DIVIDE, Op.NEGATE, Op.ABS, Op.EXP, Op.FINITE, Op.IS_ERROR), 1),
    **dict.fromkeys((Move.COPY, *KEEPS, *GIVES, *CHECKS), 1),
}


def pruned(graph: Graph) -> Graph:
    _leave_harmless_residues(graph)
    covered = _covered_by_other_checks(graph)

    def is_needed(node: Node) -> bool:
        if node.op is Move.KEEP:
            return node.detail.is_read
        return node.op is not Move.CHECK_FINITE or node.arguments[0] not in covered

    for stage in (*graph.shared, *graph.varying):
        stage.once = list(filter(is_needed, stage.once))
        stage.each_period = list(filter(is_needed, stage.each_period))
    return graph


def _covered_by_other_checks(graph: Graph) -> set[Node]:
    nodes = list(graph.nodes())
    checked = {node.arguments[0] for node in nodes if node.op is Move.CHECK_FINITE}
    covered: set[Node] = set()
    for node in reversed(nodes):
        if node in checked or node in covered:
            covered.update(node.arguments[: _PASS_ERRORS_ON.get(node.op, 0)])
    return covered


def _leave_harmless_residues(graph: Graph) -> None:
    """Excel turns what rounding leaves of a sum into 0, which takes longer than the sum itself.

    That matters where a test, a divisor or the like can see it, and where a result would be 0.
    """
    nodes = list(graph.nodes())
    kept: dict[Track, list[Node]] = defaultdict(list)
    for node in nodes:
        if node.op in KEEPS:
            kept[node.detail].append(node.arguments[0])

    def sources(node: Node) -> list[Node]:
        from_tracks = (value for track in _tracks_read(node, graph) for value in kept[track])
        return [*node.arguments, *from_tracks]

    def factors(node: Node) -> list[Node]:
        return [] if node.op in (Op.ADD, Op.SUBTRACT) else sources(node)

    decisive = [each for node in nodes for each in node.arguments[_SMOOTH.get(node.op, 0) :]]
    decisive += [node for node in nodes if node.op is Op.FOLD]
    results = [node for node in nodes if node.op in GIVES]
    exact = _reached(decisive, sources) | _reached(results, factors)
    for node in nodes:
        # The shared pass runs only once, so there is nothing to gain there.
        if node.op is Op.WITHOUT_RESIDUE and node.varies and node not in exact:
            node.op, node.arguments = Move.COPY, node.arguments[:1]


def _tracks_read(node: Node, graph: Graph) -> list[Track]:
    match node.op:
        case Op.READ:
            return [node.detail.track]
        case Op.FINAL:
            return [node.detail]
        case Op.AT:
            return [graph.tracks[node.detail]]
        case Op.FOLD:
            return [
                graph.tracks[each.detail] for each in flattened(node.detail) if each.op is Op.AT
            ]
    return []


def _reached(starts: list[Node], follow: Callable[[Node], list[Node]]) -> set[Node]:
    found, pending = set(starts), list(starts)
    while pending:
        for node in follow(pending.pop()):
            if node not in found:
                found.add(node)
                pending.append(node)
    return found
