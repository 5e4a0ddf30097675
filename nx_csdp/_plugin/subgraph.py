"""Solve for a NetworkX graph, and give the answer that graph's attributes."""

from typing import Any

import networkx as nx

from nx_csdp._result.solution import summary
from nx_csdp._solve import solve


def degree_subgraph(G: nx.Graph, **request: Any) -> nx.Graph:
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"G must be a networkx.Graph, not {type(G).__name__}; "
            "nx_csdp.solve takes matrices, points and igraph graphs"
        )
    solution = solve(G, **request)
    subgraph = nx.Graph()
    subgraph.graph.update(G.graph, **summary(solution))
    subgraph.add_nodes_from(G.nodes(data=True))
    labels, adjacency = list(G), dict(G.adjacency())
    ends = ((labels[one], labels[other]) for one, other in solution.edges.tolist())
    subgraph.add_edges_from((one, other, adjacency[one][other]) for one, other in ends)
    return subgraph
