"""Check that the chosen edges and nodes meet the request."""

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._verify.basics import Array, edge_numbers, expect
from nx_csdp._verify.connectivity import check_connectivity
from nx_csdp._verify.pairs import weights_of


def weights_of_answer(choice: Choice, edges: Array, left_out: Array) -> Array:
    """Check edges and nodes against the request; return their weights, and then the penalties."""
    problem, count = choice.problem, choice.count
    expect(
        edges.dtype.kind in "iu" and edges.shape[1:] == (2,), "the solution is no array of edges"
    )
    expect(((edges >= 0) & (edges < problem.node_count)).all(), "the solution has an unknown node")
    expect(((left_out >= 0) & (left_out < count)).all(), "an unknown node is left out")
    numbers, weights = edge_numbers(edges, problem.node_count), weights_of(problem.weights, edges)
    expect(len(np.unique(numbers)) == len(edges), "the solution has an edge twice")
    is_edge = np.isfinite(weights) & (edges[:, 0] % count != edges[:, 1] % count)
    expect(is_edge.all(), "the solution has an edge that the graph lacks")
    required = edge_numbers(choice.required, problem.node_count)
    expect(np.isin(required, numbers).all(), "the solution lacks a required edge")
    kept = np.bincount(left_out, minlength=count) == 0
    expect(np.count_nonzero(~kept) == len(left_out), "a node is left out twice")
    expect(choice.may_leave[left_out].all(), "a node that is not optional is left out")
    expect(kept[edges % count].all(), "a node that is left out has an edge")

    size, degree = int(kept.sum()), np.bincount(edges.ravel(), minlength=problem.node_count)
    if size > 1 or choice.home is None:
        wrong = (degree < choice.lower) | (degree > choice.upper)
        expect(not wrong[choice.by_end(kept)].any(), "the solution has a wrong degree")
    number = size - 1 if choice.is_path else choice.num_edges
    expect(number in (None, len(edges)), f"the solution has {len(edges)} edges")
    if choice.most_components is not None:
        expect(size, "the solution keeps no node")
        renumbered = (np.cumsum(kept) - 1)[edges % count]
        graph = nx.empty_graph(size)
        graph.add_edges_from(renumbered.tolist())
        parts = nx.number_connected_components(graph)
        expect(parts <= choice.most_components, f"the solution has {parts} components")
        check_connectivity(problem, renumbered, size)
    return np.append(weights, choice.signed_penalty[left_out])
