"""Graph algorithms for the schedule. None recurses, so the size of a model does not matter."""

from collections import deque
from collections.abc import Hashable, Iterable, Iterator, Mapping
from typing import TypeVar

N = TypeVar("N", bound=Hashable)


def reachable(starts: Iterable[N], edges: Mapping[N, Iterable[N]]) -> set[N]:
    """The starting nodes and all that they lead to."""
    found = set(starts)
    pending = list(found)
    while pending:
        new = set(edges.get(pending.pop(), ())) - found
        found |= new
        pending.extend(new)
    return found


def reversed_edges(edges: Mapping[N, Iterable[N]]) -> dict[N, list[N]]:
    backwards: dict[N, list[N]] = {}
    for source, targets in edges.items():
        for target in targets:
            backwards.setdefault(target, []).append(source)
    return backwards


def components(edges: Mapping[N, Iterable[N]]) -> Iterator[list[N]]:
    """Strongly connected components, each after all that it leads to (Kosaraju's method)."""
    backwards = reversed_edges(edges)
    finished = list(_depth_first(reversed(list(edges)), backwards, set()))
    placed: set[N] = set()
    for node in reversed(finished):
        if node not in placed:
            yield list(_depth_first([node], edges, placed))


def _depth_first(starts: Iterable[N], edges: Mapping[N, Iterable[N]], seen: set[N]) -> Iterator[N]:
    """Unseen nodes, in the order in which the search finishes with them."""
    trail: list[N] = []
    pending = [iter(starts)]
    while pending:
        for node in pending[-1]:
            if node not in seen:
                seen.add(node)
                trail.append(node)
                pending.append(iter(edges.get(node, ())))
                break
        else:
            pending.pop()
            if trail:
                yield trail.pop()


def shortest_path(start: N, end: N, edges: Mapping[N, Iterable[N]]) -> list[N]:
    paths = {start: [start]}
    queue = deque([start])
    while end not in paths:
        node = queue.popleft()
        for target in edges[node]:
            if target not in paths:
                paths[target] = [*paths[node], target]
                queue.append(target)
    return paths[end]
