"""Check that the chosen edges and nodes meet the request, and are stored as in the input."""

import math
from collections.abc import Hashable
from contextlib import suppress

import networkx as nx
import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import PointPairs
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.ends import Ends
from nx_csdp._result.solution import Solution
from nx_csdp._verify.basics import Array, edge_numbers, expect
from nx_csdp._verify.connectivity import check_connectivity
from nx_csdp._verify.pairs import weights_of

# Two ways to compute a distance may differ by this share of the answer's total absolute weight.
DISTANCE_ROUNDING = 1e-13


def own_edges(problem: Problem, solution: Solution) -> Array:
    """The solution's pairs in the problem's numbering, in the same order and with no links."""
    return solution.edges if problem.sides is None else problem.sides.as_edges(solution.edges)


def weights_of_answer(choice: Choice, edges: Array, left_out: Array) -> Array:
    """Check edges and nodes against the request; return the edges' weights."""
    problem, count = choice.problem, choice.count
    numbers, weights = edge_numbers(edges, problem.node_count), weights_of(problem.weights, edges)
    may_repeat = choice.home is not None and not choice.is_directed and len(edges) == 2
    expect(may_repeat or len(np.unique(numbers)) == len(edges), "the solution has an edge twice")
    is_edge = np.isfinite(weights) & (edges[:, 0] % count != edges[:, 1] % count)
    expect(is_edge.all(), "the solution has an edge that the graph lacks")
    required = edge_numbers(choice.required, problem.node_count)
    expect(np.isin(required, numbers).all(), "the solution lacks a required edge")
    kept = np.bincount(left_out, minlength=count) == 0
    expect(choice.may_leave[left_out].all(), "a node that is not optional is left out")
    expect(kept[edges % count].all(), "a node that is left out has an edge")

    size, degree = int(kept.sum()), np.bincount(edges.ravel(), minlength=problem.node_count)
    if size > 1 or choice.home is None:
        wrong = (degree < choice.lower) | (degree > problem.upper - problem.terms.own_links)
        expect(not wrong[choice.by_end(kept)].any(), "the solution has a wrong degree")
    number = size - 1 if choice.is_path else choice.num_edges
    expect(number in (None, len(edges)), f"the solution has {len(edges)} edges")
    if choice.most_components is not None:
        expect(size, "the solution keeps no node")
        renumbered = (np.cumsum(kept) - 1)[edges % count]
        check_components(renumbered, size, choice.most_components)
        check_connectivity(problem, renumbered, size)
    return weights


def with_nodes(
    choice: Choice, edges: Array, weights: Array, left_out: Array
) -> tuple[Array, Array]:
    """The edges and their weights, and then the exits and stays that `Choice.weights` describes."""
    last = choice.problem.node_count
    weighted = np.setdiff1d(np.flatnonzero(choice.weight_if_kept), left_out)
    ends = np.repeat([last, last + 1], [len(left_out), len(weighted)])
    added = np.column_stack([np.append(left_out, weighted), ends])
    of_nodes = choice.signed_penalty[left_out], choice.weight_if_kept[weighted]
    return np.vstack([edges, added]), np.concatenate([weights, *of_nodes])


def check_components(edges: Array, node_count: int, most: int) -> None:
    graph = nx.empty_graph(node_count)
    graph.add_edges_from(edges.tolist())
    count = nx.number_connected_components(graph)
    expect(count <= most, f"the solution has {count} components")


def check_kind(problem: Problem, solution: Solution) -> None:
    sides = problem.sides
    directed, two_sided = (False, False) if sides is None else (sides.directed, not sides.directed)
    is_same = solution._directed is directed and (solution._column_labels is not None) == two_sided
    expect(is_same, "the solution is for another kind of graph; is directed= the same?")


def check_labels(problem: Problem, solution: Solution) -> None:
    labels = [*solution._labels, *(solution._column_labels or ())]
    expect(same_names(labels, list(problem.labels[: len(labels)])), "the nodes have other labels")


def check_stored(problem: Problem, solution: Solution) -> None:
    """Check the stored labels, keys, ids and weights. The graph must have the edges."""
    check_labels(problem, solution)
    edges, weights = own_edges(problem, solution), problem.weights
    keys = None if solution._keys is None else list(solution._keys)
    listing, best_keys = problem.listing, None
    if listing is not None:
        places = listing.places(edges)
        best_keys = listing.keys_at(places)
    expect(same_names(keys, best_keys), "an edge is not the best of its parallels")
    if listing is not None and solution.edge_ids is not None:
        is_same = np.array_equal(solution.edge_ids, listing.ids[places])
        expect(is_same, "edge_ids gives other places than the edges have in the input")
    stored, given = solution._edge_weights, weights_of(weights, edges)
    if weights.integer:
        is_same = stored.tolist() == weights.integers(edges, given).tolist()
    else:
        rounding = DISTANCE_ROUNDING * math.fsum(np.abs(given)) * isinstance(weights, PointPairs)
        is_same = np.allclose(stored.astype(float), given, rtol=1e-12, atol=rounding)
    expect(is_same, "an edge is stored with another weight than it has in the input")


def same_names(stored: list[Hashable] | None, given: list[Hashable] | None) -> bool:
    """A stored name may be an array or pandas' NA, whose comparison is neither true nor false."""
    with suppress(TypeError, ValueError):
        return stored == given
    return False


def check_route(ends: Ends | None, solution: Solution) -> None:
    """`Solution.route` must run between the ends asked for. The labels must have been checked."""
    if ends is None and solution._start is None:
        return
    expect(solution._start not in solution._left_out, "the route starts at a node that is left out")
    try:
        route = solution.route()
    except ValueError as error:
        raise ValueError(f"verification failed: {error}") from None
    if ends is not None:
        for end, stop in (ends.first, route[:1]), (None if ends.closed else ends.last, route[-1:]):
            expect(end is None or stop == [ends.names[end]], "the route has other ends")
