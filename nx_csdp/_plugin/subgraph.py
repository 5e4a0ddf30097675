"""Solve for a NetworkX graph, and give the answer that graph's attributes."""

from typing import Any

import networkx as nx

from nx_csdp._result.solution import SOLUTION_OF, empty_graph_for, summary
from nx_csdp._solve import solve


def degree_subgraph(G: nx.Graph, **request: Any) -> nx.Graph:
    if not isinstance(G, nx.Graph):
        raise TypeError(
            f"G must be a networkx.Graph, not {type(G).__name__}; "
            "nx_csdp.solve takes matrices, points and igraph graphs"
        )
    solution = solve(G, **request)
    subgraph = empty_graph_for(solution)
    subgraph.graph.update(G.graph, **summary(solution))
    subgraph.add_nodes_from(G.nodes(data=True))
    labels, adjacency = list(G), dict(G.adjacency())
    ends = ((labels[one], labels[other]) for one, other in solution.edges.tolist())
    subgraph.remove_nodes_from(labels[node] for node in solution._left_out)
    if solution._keys is None:
        subgraph.add_edges_from((one, other, adjacency[one][other]) for one, other in ends)
    else:
        keyed = zip(ends, solution._keys, strict=True)
        subgraph.add_edges_from((*pair, key, G.edges[*pair, key]) for pair, key in keyed)
    SOLUTION_OF[subgraph] = solution
    return subgraph
