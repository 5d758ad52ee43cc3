"""Graph algorithms for the schedule. None recurses, so the size of a model does not matter."""

from collections import deque
from collections.abc import Hashable, Iterable, Mapping
from typing import TypeVar

import rustworkx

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


def components(edges: Mapping[N, Iterable[N]]) -> list[list[N]]:
    """Strongly connected components, each after all that it leads to. Every node is a key."""
    nodes = list(edges)
    numbers = {node: number for number, node in enumerate(nodes)}
    graph: rustworkx.PyDiGraph[N, None] = rustworkx.PyDiGraph()
    graph.add_nodes_from(nodes)
    for source, targets in edges.items():
        graph.add_edges_from_no_data([(numbers[source], numbers[target]) for target in targets])
    groups = [sorted(group) for group in rustworkx.strongly_connected_components(graph)]

    # Where the order is free, keep that of the nodes, so that the first fault is the one reported.
    condensed: rustworkx.PyDiGraph[list[int], None] = rustworkx.PyDiGraph()
    condensed.add_nodes_from(groups)
    group_of = {number: place for place, group in enumerate(groups) for number in group}
    links = {(group_of[target], group_of[source]) for source, target in graph.edge_list()}
    condensed.add_edges_from_no_data([link for link in links if link[0] != link[1]])
    ordered = rustworkx.lexicographical_topological_sort(condensed, lambda group: f"{group[0]:09}")
    return [[nodes[number] for number in group] for group in ordered]


def shortest_path(start: N, end: N, edges: Mapping[N, Iterable[N]]) -> list[N]:
    came_from = {start: start}
    queue = deque([start])
    while end not in came_from:
        node = queue.popleft()
        for target in edges[node]:
            if target not in came_from:
                came_from[target] = node
                queue.append(target)
    path = [end]
    while path[-1] != start:
        path.append(came_from[path[-1]])
    return path[::-1]
