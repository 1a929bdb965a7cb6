"""NetworkX graphs, whose nodes are the elements."""

from typing import Any

from ._columns import Column, label
from ._printing import warn


def is_graph(X: object) -> bool:
    return hasattr(X, "is_multigraph") and hasattr(X, "adj")


def node_columns(graph: Any) -> list[Column]:
    """The attributes of the nodes, as a frame."""
    attributes = [own for _, own in graph.nodes(data=True)]
    names = dict.fromkeys(name for own in attributes for name in own)
    return [Column(name, [own.get(name) for own in attributes]) for name in names]


def neighbourhoods(graph: Any, ids: Any, weight: object) -> list[Any]:
    """Each node's items: itself, and those that it points to. Of parallel edges one counts."""
    id_of = dict(zip(graph, map(label, ids), strict=True))
    if len(set(map(str, id_of.values()))) < len(id_of):
        raise ValueError("two nodes have the same id when it is written as text; give other `ids`")
    if graph.is_multigraph() and any(len(e) > 1 for n in graph for e in graph.adj[n].values()):
        warn(
            "of parallel edges only one counts, the heaviest if there are weights; to add them up, "
            "make a Graph with their sums as weights"
        )
    if weight is None:
        return [[id_of[node], *(id_of[other] for other in graph.adj[node])] for node in graph]
    rows = []
    for node in graph:
        weights = {id_of[node]: 1.0}
        for other, edge in graph.adj[node].items():
            parallel = list(edge.values()) if graph.is_multigraph() else [edge]
            if any(weight not in one for one in parallel):
                raise ValueError(f"the edge from {node!r} to {other!r} has no {weight!r}")
            weights[id_of[other]] = max(one[weight] for one in parallel)
        rows.append(weights)
    return rows
