"""Baburin and Gimadi's algorithm: open a cycle in each component of the factor, and join the ends.

`_best_ring` corrects the paper's last step.
"""

from itertools import pairwise

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._costs.costs import Costs
from nx_csdp._problem.edges import Edges, distinct, pair_up
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


def outside_the_paper(problem: Problem) -> str | None:
    """The part of a request that the algorithm cannot honour, if any."""
    if problem.node_count > 1 and not problem.exact_degrees:
        return "degree ranges"
    if problem.node_count > 1 and problem.lower.min() < 2:
        return f"degrees below 2 (at {problem.names(np.flatnonzero(problem.lower < 2))})"
    if len(problem.required):
        return "required edges"
    return None if problem.connectivity.allows_bridges else problem.connectivity.argument


def patch(search: Search) -> Edges | None:
    """The factor if it is connected, and else the paper's ring, where that applies."""
    problem, factor = search.problem, search.factor
    pieces = problem.connectivity_to_check.pieces(factor.edges, problem.node_count)
    if pieces.count == 1 or outside_the_paper(problem) is None:
        return patched(factor.edges, pieces, factor.costs)
    return None


def patched(factor: Edges, components: Pieces, costs: Costs) -> Edges:
    """Connect a factor whose degrees are all 2 or more. The result may hold absent edges."""
    # Step 1 found the factor. If that is connected, it is optimal.
    if components.count == 1:
        return factor
    # Step 2: in each component, remove the lightest edge that is not a bridge.
    on_cycles = np.flatnonzero(~components.is_bridge)
    lightest_first = on_cycles[np.argsort(-costs.of(factor[on_cycles]), kind="stable")]
    _, firsts = np.unique(components.of_node[factor[lightest_first, 0]], return_index=True)
    removed = lightest_first[firsts]
    # Step 3: join the freed ends into one ring through the components. The guarantee holds for any
    # order. In the weights' own, neighbours come close together, which makes a far better ring.
    removed = removed[np.argsort(np.argsort(costs.weights.order)[factor[removed]].min(axis=1))]
    return distinct(np.delete(factor, removed, axis=0), _best_ring(factor[removed], costs))


def _best_ring(ends: Edges, costs: Costs) -> Edges:
    """Link each pair of ends to the next. Each pair chooses by which end the ring enters it.

    The paper chooses for one link at a time, which can use an end twice. Here a dynamic
    programme over the two choices finds the best ring for this order.
    """
    following = np.roll(ends, -1, axis=0)
    # link[s][t][i]: the cost from pair i, entered at its end s, to the next, entered at t.
    link = [
        [costs.of(pair_up(ends[:, 1 - s], following[:, t])).tolist() for t in (0, 1)]
        for s in (0, 1)
    ]
    rings = []
    for first in (0, 1):
        reach = [link[first][t][0] for t in (0, 1)]
        came_from = [(first, first)]
        for pair in range(1, len(ends)):
            ways = [min((reach[s] + link[s][t][pair], s) for s in (0, 1)) for t in (0, 1)]
            reach = [cost for cost, _ in ways]
            came_from.append((ways[0][1], ways[1][1]))
        entries = [first]
        for choices in reversed(came_from):
            entries.append(choices[entries[-1]])
        rings.append((reach[first], entries[::-1]))
    steps = enumerate(pairwise(min(rings)[1]))
    return np.array([(ends[i, 1 - s], following[i, t]) for i, (s, t) in steps], dtype=np.int32)
