"""Node duals for the longest edges among points that are copies of far fewer *places*.

Copies bid against each other in an auction, and all list the same few partners. But they share
one dual. So solve the linear programme with a row for each place, and a column for the number of
edges between two places. Its columns are found by scans of the places alone.
"""

import math
from typing import Any

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.threads import aside
from nx_csdp._factor.core import Start
from nx_csdp._factor.demand import Demand
from nx_csdp._factor.estimate import Estimate
from nx_csdp._factor.ranked import Ranked
from nx_csdp._factor.wedges import build_wedges, has_opposite_partners
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, distinct, pair_up, rank_within

# The programme is used from FEWEST_NODES nodes on, if the mean place has at least COPIES copies.
# It does not know that two nodes share at most one edge, so that place must also have as many
# copies as the mean degree, and half the greatest. Its time grows as places ** 2, which must be at
# most PAYING * nodes.
FEWEST_NODES, COPIES, PAYING = 1000, 4, 800
HUB = 3  # A hub has over this many times the mean degree.
SCALED_DEGREE = 6  # A place's mean degree in the guess at the first columns.
QUOTA = 4  # The columns that one scan may add at each place.
COST_BITS = 24  # Costs are scaled to this, so that the solver's tolerance is below a unit of cost.
DRAWN = 3  # The start has this many candidate edges for each that the programme takes.


def has_copies(ranked: Ranked) -> bool:
    weights = ranked.costs.weights
    if not isinstance(weights, Distances) or weights.split or ranked.costs.scale > 0:
        return False
    if ranked.count < FEWEST_NODES:
        return False
    upper = ranked.demand.upper
    most = min(
        math.isqrt(PAYING * ranked.count),
        ranked.count // max(COPIES, int(upper.mean()), int(upper.max()) // 2),
    )
    return len(_places(ranked, weights)[0]) <= most


def _places(ranked: Ranked, weights: Distances) -> tuple[Integers, Integers]:
    """A point at each place, and by rank each node's place.

    The hubs at a point form a second place. Their dual differs, as two hubs share at most one edge.
    """
    is_hub = ranked.demand.upper > HUB * ranked.demand.upper.mean()
    kinds, place = np.unique(2 * weights.original[ranked.node] + is_hub, return_inverse=True)
    return kinds // 2, place


def start_from_copies(ranked: Ranked) -> tuple[Start, Integers]:
    """A start, and thresholds: no edge costs less than the sum of those at its ends."""
    weights = ranked.costs.weights
    assert isinstance(weights, Distances)
    firsts, place = _places(ranked, weights)
    costs = Costs(weights.at(firsts), ranked.costs.scale, ranked.costs.workers)
    programme = _Places(ranked, place, costs)
    # Edges within a place, at no cost, make any degrees feasible.
    new = distinct(
        _likely_pairs(ranked.demand, place, costs), pair_up(*np.diag_indices(len(firsts)))
    )
    while len(new):
        potential, neutral = programme.solve_with(new)
        new = distinct(costs.scan(costs.prices(potential), QUOTA, programme.pairs, limit=0).edges)
    threshold = np.minimum(potential, 0)
    least = costs.scan(costs.prices(potential), 1, limit=0)
    threshold[least.edges[:, 0]] += least.slack
    edges = _drawn_edges(programme.pairs, programme.flow, place, ranked.demand.upper)
    edges = ranked.free_among(edges)
    if has_opposite_partners(ranked):
        build_wedges(ranked, edges)
    return Start(potential[place], neutral, edges, ranked.cost_of(edges)), threshold[place]


def _likely_pairs(demand: Demand, place: Integers, costs: Costs) -> Edges:
    """The first columns: promising edges for the places alone, at degrees that are scaled down.

    Rounding may leave those degrees with no factor, which does no harm to a guess.
    """
    least, most = np.bincount(place, demand.lower), np.bincount(place, demand.upper)
    ends = most.sum() if demand.num_edges is None else 2 * demand.num_edges
    share = min(SCALED_DEGREE, len(most) / 4) * len(most) / max(ends, 1)
    lower, upper = np.rint(np.minimum([share * least, share * most], len(most) - 1)).astype(
        np.int64
    )
    count = demand.num_edges and int(np.clip(share * ends, lower.sum(), upper.sum())) // 2
    places = Ranked(costs, Demand(lower, upper, count, NO_EDGES), None)
    return places.node[Estimate(places).heuristic.edges]


def _drawn_edges(pairs: Edges, flow: Floats, place: Integers, degree: Integers) -> Edges:
    """Edges for each pair of places, in step with its flow.

    A place's copies take turns, each as often as its ``degree``.
    """
    random = np.random.default_rng(0)
    pair = np.arange(len(pairs)).repeat(1 + np.ceil(DRAWN * flow).astype(np.int64))
    ends, slots = pairs[pair].ravel(), np.arange(len(place)).repeat(np.maximum(degree, 1))
    # A copy's slots are spread evenly through its place's.
    share = (rank_within(slots) + random.random(len(place))[slots]) / np.bincount(slots)[slots]
    slots, size = slots[np.lexsort((share, place[slots]))], np.bincount(place[slots])
    # Shuffled within each pair, or two places of one size would join the same copies each round.
    order = np.lexsort((random.random(len(ends)), pair.repeat(2)))
    turn = np.empty(len(ends), np.int64)
    turn[order] = rank_within(ends[order])
    at = (np.cumsum(size) - size)[ends] + turn % size[ends]
    return slots[at].reshape(-1, 2).astype(np.int32)


class _Places:
    """The programme. Its last row counts the ends of all edges."""

    flow: Floats

    def __init__(self, ranked: Ranked, place: Integers, costs: Costs) -> None:
        from nx_csdp._costs.highs import new_model  # HiGHS is slow to import.

        lower, upper, count, _ = ranked.demand
        self.costs, self.copies, self.pairs = costs, np.bincount(place), np.empty((0, 2), np.int32)
        self.unit = 2.0 ** (np.frexp(2 * costs.scale * costs.weights.largest)[1] - COST_BITS)
        self.model: Any = new_model()
        least, most = (np.bincount(place, each) for each in (lower, upper))
        ends = (-np.inf, np.inf) if count is None else (2 * count, 2 * count)
        least, most, none = np.append(least, ends[0]), np.append(most, ends[1]), np.zeros(0)
        self.model.addRows(len(least), least, most, 0, none, none, none)

    def solve_with(self, pairs: Edges) -> tuple[Integers, int]:
        """Add columns and solve. Return each place's potential, and the dual of the last row."""
        check_deadline()
        is_loop = pairs[:, 0] == pairs[:, 1]
        cost = np.zeros(len(pairs))
        cost[~is_loop] = self.costs.of(pairs[~is_loop]) / self.unit
        most = np.where(is_loop, np.inf, self.copies[pairs].prod(axis=1))
        rows = np.column_stack([pairs, np.full(len(pairs), len(self.copies))]).astype(np.int32)
        entries = np.column_stack([1 + is_loop, ~is_loop, np.full(len(pairs), 2)])
        starts = np.cumsum(3 - is_loop) - (3 - is_loop)
        held = entries > 0
        self.model.addCols(
            len(pairs), cost, 0 * cost, most, held.sum(), starts, rows[held], 1.0 * entries[held]
        )
        # With no basis to go on from, the interior point method is up to six times quicker.
        self.model.setOptionValue("solver", "simplex" if len(self.pairs) else "ipm")
        self.pairs = np.concatenate([self.pairs, pairs])
        aside(self.model.run)
        solution = self.model.getSolution()
        self.flow = np.maximum(solution.col_value, 0)
        dual = np.rint(np.array(solution.row_dual) * self.unit).astype(np.int64)
        return dual[:-1] + dual[-1], int(dual[-1])
