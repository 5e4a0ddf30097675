"""Work out the bound that a certificate proves, over every edge of the input.

Compare its factor with any other subgraph that meets the degrees, and call an
edge *changed* if it is in just one of the two. Count a step in a node's degree as a changed
edge from that node to the outside. Then every node, and so every blossom, is left by an even
number of changed edges: one that is left by its pivot is left by another too. So the other
subgraph costs more by at least the sum of the slacks of the changes, where::

    slack(uv) = sign * (cost - y[u] - y[v]) - z(blossoms it leaves) + 2 z(those it is pivot of)

and ``sign`` is -1 for a chosen edge. Adding up all the negative slacks bounds what it can save.
"""

import math
from fractions import Fraction
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.certificate import DEGREE_DOWN, DEGREE_UP, Certificate
from nx_csdp._problem.problem import Problem

Array = NDArray[Any]
# Duals within this keep every slack within 64 bits.
LARGEST_DUAL = 2.0**59


def expect(holds: Any, fault: str) -> None:
    if not holds:
        raise ValueError(f"verification failed: {fault}")


def edge_numbers(edges: Array, node_count: int) -> Array:
    one, other = edges.astype(np.int64).T
    return np.minimum(one, other) * node_count + np.maximum(one, other)


def find(wanted: Array, listed: Array) -> tuple[Array, Array]:
    """Which of ``wanted`` are in the sorted array ``listed``, and where those are."""
    at = np.searchsorted(listed, wanted)
    present = at < len(listed)
    present[present] = listed[at[present]] == wanted[present]
    return present, at[present]


def proved_bound(problem: Problem, certificate: Certificate, factor_weights: Array) -> float:
    scale = certificate["scale"]
    sign = -1 if problem.maximize else 1
    expect(math.frexp(sign * scale)[0] == 0.5, "the certificate's scale is no fit power of two")
    around, shared = _blossom_sums(certificate, problem.node_count)
    least = sum(_costs(factor_weights, scale).tolist())
    least += _edge_shortfall(problem, certificate, around, shared)
    least += _degree_shortfall(problem, certificate, around)
    bound = least / (2 * abs(Fraction(scale)))
    if problem.weights.whole:
        bound = math.ceil(bound)
    return sign * int(bound) if problem.weights.integer else float(sign * bound)


def _costs(weights: Array, scale: float) -> Array:
    """Costs that never overstate a weight."""
    with np.errstate(over="ignore"):
        scaled = weights * scale
    expect(scaled.min(initial=0) >= -(2.0**53), "the certificate's scale is too fine")
    return 2 * np.floor(np.minimum(scaled, 2.0**53)).astype(np.int64)


def _blossom_sums(certificate: Certificate, count: int) -> tuple[Array, Array]:
    """Check the blossoms; return the z around each node, and around each two in a row."""
    position, blossoms = certificate["position"], certificate["blossoms"]
    expect(np.array_equal(np.sort(position), np.arange(count)), "the certificate's order is bad")
    steps = np.zeros((2, count + 1), dtype=object)
    open_stops = [count]
    for start, stop, dual, near, far in sorted(blossoms.tolist(), key=lambda b: (b[0], -b[1])):
        expect(0 <= start < stop <= count and dual >= 0, "a blossom is malformed")
        while open_stops[-1] <= start:
            open_stops.pop()
        expect(stop <= open_stops[-1], "two blossoms cross")
        open_stops.append(stop)
        inside = [0 <= node < count and start <= position[node] < stop for node in (near, far)]
        expect(inside == [True, False] and DEGREE_DOWN <= far < count, "a pivot is not in its cut")
        steps[:, start] += dual
        steps[0, stop] -= dual
        steps[1, stop - 1] -= dual
    sums = np.cumsum(steps, axis=1)
    duals = [*sums[0], *certificate["node_dual"].tolist(), certificate["count_dual"]]
    expect(max(map(abs, duals)) < LARGEST_DUAL, "a dual is too large")
    around, shared = sums.astype(np.int64)
    return around[position], shared


def _edge_shortfall(
    problem: Problem, certificate: Certificate, around: Array, shared: Array
) -> int:
    count, dual, position = problem.node_count, certificate["node_dual"], certificate["position"]
    chosen = edge_numbers(certificate["edges"], count)
    required = edge_numbers(problem.required, count)
    blossoms = certificate["blossoms"][certificate["blossoms"][:, 4] >= 0]
    pivots = edge_numbers(blossoms[:, 3:], count)
    # runs[k, i] is the least of 2 ** k entries of `shared` from i on.
    runs = np.tile(shared, (count.bit_length() + 1, 1))
    for power in range(1, len(runs)):
        half = 2 ** (power - 1)
        runs[power, :-half] = np.minimum(runs[power - 1, :-half], runs[power - 1, half:])

    shortfall = 0
    for edges, weights in problem.weights.blocks():
        numbers, (one, other) = edge_numbers(edges, count), edges.T
        slack = _costs(weights, certificate["scale"]) - dual[one] - dual[other]
        slack[find(chosen, numbers)[1]] *= -1
        slack -= around[one] + around[other]
        present, at = find(pivots, numbers)
        np.add.at(slack, at, 2 * blossoms[present, 2])
        slack[find(required, numbers)[1]] = 0
        doubtful = slack < 0
        low, high = np.sort(position[edges[doubtful]], axis=1).T
        level = np.frexp(high - low)[1] - 1
        around_both = np.minimum(runs[level, low], runs[level, high - 2 ** level.astype(np.int64)])
        slack = slack[doubtful] + 2 * around_both
        shortfall += sum(slack[slack < 0].tolist())
    return shortfall


def _degree_shortfall(problem: Problem, certificate: Certificate, around: Array) -> int:
    count, blossoms = problem.node_count, certificate["blossoms"]
    expect(
        certificate["count_dual"] == 0 or problem.num_edges is not None,
        "the certificate prices a number of edges that is not fixed",
    )
    degree = np.bincount(certificate["edges"].ravel(), minlength=count)
    dual = certificate["node_dual"] + certificate["count_dual"]
    lowest = np.maximum(problem.lower, problem.connectivity if count > 1 else 0)
    lowest = np.maximum(lowest, np.bincount(problem.required.ravel(), minlength=count))
    highest = np.minimum(problem.upper, problem.weights.reach)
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
