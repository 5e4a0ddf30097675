"""Work out the bound that the factor's certificate proves, over every edge of the input.

Compare its factor with any other subgraph that meets the degrees, and call an
edge *changed* if it is in just one of the two. Count a step in a node's degree as a changed
edge from that node to the outside. Then every node, and so every blossom, is left by an even
number of changed edges: one that is left by its pivot is left by another too. So the other
subgraph costs more by at least the sum of the slacks of the changes, where::

    slack(uv) = sign * (cost - y[u] - y[v]) - z(blossoms it leaves) + 2 z(those it is pivot of)

and ``sign`` is -1 for a chosen edge. Adding up all the negative slacks bounds what it can save.
"""

import numpy as np

from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import (
    LARGEST_DUAL,
    Array,
    LeastGap,
    as_weight,
    check_scale,
    costs_of,
    degree_range,
    edge_numbers,
    expect,
    find,
)
from nx_csdp._verify.pairs import edges_below, weights_of


def proved_bound(problem: Problem, certificate: Certificate, factor_weights: Array) -> float:
    scale = certificate["scale"]
    check_scale(problem, scale)
    attractive = problem.weights.greatest if problem.maximize else -problem.weights.least
    expect(not problem.weights.integer or attractive < 2**53, "the certificate rounds integers")
    around, shared = _blossom_sums(certificate, problem.node_count)
    least = sum(costs_of(factor_weights, scale).tolist())
    least += _edge_shortfall(problem, certificate, around, shared)
    least += _degree_shortfall(problem, certificate, around)
    return as_weight(problem, least, scale)


def tight_costs(problem: Problem, certificate: Certificate, edges: Array) -> tuple[Array, int]:
    """The costs that leave no slack on any of the sorted ``edges``, and a bound under those."""
    count, blossoms = problem.node_count, certificate["blossoms"]
    around, shared = _blossom_sums(certificate, count)
    cut = around[edges].sum(axis=1) - 2 * LeastGap(shared).between(certificate["position"][edges])
    numbers, blossoms = edge_numbers(edges, count), blossoms[blossoms[:, 4] >= 0]
    present, at = find(edge_numbers(blossoms[:, 3:], count), numbers)
    np.subtract.at(cut, at, 2 * blossoms[present, 2])
    chosen = np.isin(numbers, edge_numbers(certificate["edges"], count))
    costs = certificate["node_dual"][edges].sum(axis=1) + np.where(chosen, -cut, cut)
    costs[np.isin(numbers, edge_numbers(problem.required, count))] = 0
    return costs, sum(costs[chosen].tolist()) + _degree_shortfall(problem, certificate, around)


def _blossom_sums(certificate: Certificate, count: int) -> tuple[Array, Array]:
    """Check that the blossoms nest, and return two sums of their duals z.

    The first is over the blossoms that hold a node, by node. The second is over those that hold
    the nodes at positions i and i + 1, by i.
    """
    position, blossoms = certificate["position"], certificate["blossoms"]
    steps = np.zeros((2, count + 1), dtype=object)
    open_stops = [count]
    for start, stop, dual, near, far in sorted(blossoms.tolist(), key=lambda b: (b[0], -b[1])):
        while open_stops[-1] <= start:
            open_stops.pop()
        expect(stop <= open_stops[-1], "two blossoms cross")
        open_stops.append(stop)
        inside = [node >= 0 and start <= position[node] < stop for node in (near, far)]
        expect(inside == [True, False], "a pivot is not in its cut")
        steps[:, start] += dual
        steps[0, stop] -= dual
        steps[1, stop - 1] -= dual
    sums = np.cumsum(steps, axis=1)
    expect(max(sums[0]) < LARGEST_DUAL, "the duals of nested blossoms are too large")
    around, shared = sums.astype(np.int64)
    return around[position], shared


def _edge_shortfall(
    problem: Problem, certificate: Certificate, around: Array, shared: Array
) -> int:
    count, dual, position = problem.node_count, certificate["node_dual"], certificate["position"]
    scale, around_both = certificate["scale"], LeastGap(shared)
    chosen = np.sort(edge_numbers(certificate["edges"], count))
    required = edge_numbers(problem.required, count)
    blossoms = certificate["blossoms"][certificate["blossoms"][:, 4] >= 0]
    pivots = edge_numbers(blossoms[:, 3:], count)

    def slack_of(edges: Array, cost: Array, sign: int) -> Array:
        slack = sign * (cost - dual[edges].sum(axis=1)) - around[edges].sum(axis=1)
        return slack + 2 * around_both.between(position[edges])

    def shortfall_of(numbers: Array, slack: Array) -> int:
        """``numbers`` must be sorted."""
        present, at = find(pivots, numbers)
        np.add.at(slack, at, 2 * blossoms[present, 2])
        return sum(slack[(slack < 0) & ~find(numbers, required)[0]].tolist())

    edges = np.stack(np.divmod(chosen, count), axis=1)
    cost = costs_of(weights_of(problem.weights, edges), scale)
    shortfall = shortfall_of(chosen, slack_of(edges, cost, -1))
    factor = edges if problem.num_edges is None else None
    prices = dual + around, position, 2 * shared
    for edges, cost in edges_below(problem.weights, scale, *prices, factor):
        slack = slack_of(edges, cost, 1)
        doubtful = np.flatnonzero(slack < 0)
        numbers, at = np.unique(edge_numbers(edges[doubtful], count), return_index=True)
        left_out = ~find(numbers, chosen)[0]
        shortfall += shortfall_of(numbers[left_out], slack[doubtful[at[left_out]]])
    return shortfall


def _degree_shortfall(problem: Problem, certificate: Certificate, around: Array) -> int:
    count, blossoms = problem.node_count, certificate["blossoms"]
    expect(
        certificate["count_dual"] == 0 or problem.num_edges is not None,
        "the certificate prices a number of edges that is not fixed",
    )
    degree = np.bincount(certificate["edges"].ravel(), minlength=count)
    dual = certificate["node_dual"] + certificate["count_dual"]
    lowest, highest = degree_range(problem)
    lowest = np.maximum(lowest, np.bincount(problem.required.ravel(), minlength=count))
    shortfall = 0
    for step, room, slack in (
        (DEGREE_UP, highest - degree, dual - around),
        (DEGREE_DOWN, degree - lowest, -dual - around),
    ):
        first = slack.copy()
        pivoted = blossoms[blossoms[:, 4] == step]
        np.add.at(first, pivoted[:, 3], 2 * pivoted[:, 2])
        for node in np.flatnonzero((room > 0) & (slack < 0)):
            shortfall += min(int(first[node]), 0) + int(room[node] - 1) * int(slack[node])
    return shortfall


def weights_of_factor(problem: Problem, edges: Array, name: str) -> Array:
    """Check edges against all of the request but its connectivity."""
    count = problem.node_count
    numbers = edge_numbers(edges, count)
    expect(len(np.unique(numbers)) == len(numbers), f"{name} repeats an edge")
    weights = weights_of(problem.weights, edges)
    expect(not np.isnan(weights).any(), f"{name} has an edge that the graph lacks")

    degree = np.bincount(edges.ravel().astype(np.int64), minlength=count)
    wrong = np.flatnonzero((degree < problem.lower) | (degree > problem.upper))
    expect(len(wrong) == 0, f"{name} has the wrong degree at {problem.names(wrong)}")
    expect(
        problem.num_edges in (None, len(edges)),
        f"{name} has {len(edges) - problem.terms.links} edges",
    )
    held = np.isin(edge_numbers(problem.required, count), numbers)
    expect(held.all(), f"{name} lacks a required edge")
    return weights
