"""Check that a graph from a graph function still shows the solution that it was made from."""

from typing import Any

import networkx as nx

from nx_csdp._result.solution import SOLUTION_OF, Solution, summary
from nx_csdp._verify.basics import expect

EDITED = "the graph has been edited"


def solution_behind(graph: nx.Graph, source: Any, weight: Any) -> Solution:
    """Attributes other than the weights and the ``csdp_`` ones are the caller's to change."""
    solution = SOLUTION_OF.get(graph)
    if solution is None:
        raise TypeError(
            "this graph has no certificate: verify takes a Solution, or the very graph that a "
            "graph function returned, and not a copy or one read from a file"
        )
    if not isinstance(source, nx.Graph) or source.is_multigraph() != graph.is_multigraph():
        raise TypeError("a graph is verified against the NetworkX graph that it was chosen from")
    labels = solution._labels
    expect(list(source) == list(labels), "the input has other nodes, or has them in another order")
    kept = set(labels) - {labels[node] for node in solution._left_out}
    expect(set(graph) == kept, f"{EDITED}: its nodes have changed")
    edges: list[tuple[Any, ...]] = [
        (labels[one], labels[other]) for one, other in solution.edges.tolist()
    ]
    if solution._keys is not None:
        edges = [(*ends, key) for ends, key in zip(edges, solution._keys, strict=True)]
    expect(
        graph.number_of_edges() == len(set(edges)) and all(graph.has_edge(*edge) for edge in edges),
        f"{EDITED}: its edges have changed",
    )
    for edge in edges:
        expect(source.has_edge(*edge), "the solution has an edge that the graph lacks")
        held, given = (_weight_of(edge, each.edges[edge], weight) for each in (graph, source))
        expect(held == given, f"the edge {edge} weighs {held!r}, but {given!r} in the input")
    for name, value in summary(solution).items():
        expect(graph.graph.get(name) == value, f"{EDITED}: its {name} was {value!r}")
    return solution


def _weight_of(edge: tuple[Any, ...], data: dict[Any, Any], weight: Any) -> Any:
    return weight(*edge[:2], data) if callable(weight) else data.get(weight, 1)
