"""Node duals for the longest edges among points that are copies of far fewer *places*.

Copies bid against each other in an auction, and all list the same few partners. But they share
one dual. So solve the linear programme with a row for each place, and a column for the number of
edges between two places. Its columns are found by scans of the places alone.
"""

from typing import Any

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._costs.threads import aside
from nx_csdp._factor.core import Start
from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Floats, Integers, distinct, pair_up, rank_within

# The programme pays from FEWEST_NODES nodes up to MOST_PLACES places, if the mean place has COPIES
# copies, and no fewer than a node has edges.
FEWEST_NODES, COPIES, MOST_PLACES = 1000, 4, 4000
MOST_IN_SPACE = 1500  # In up to three dimensions its pivots are slower, and the wedges quicker.
QUOTA = 4  # The columns that one scan may add at each place.
COST_BITS = 24  # Costs are scaled to this, so that the solver's tolerance is below a unit of cost.
DRAWN = 3  # The first core has this many edges for each that the programme takes.


def has_copies(ranked: Ranked) -> bool:
    weights = ranked.costs.weights
    if not isinstance(weights, Distances) or weights.split or ranked.costs.scale > 0:
        return False
    if ranked.count < FEWEST_NODES:
        return False
    most = MOST_IN_SPACE if weights.coordinates.shape[1] <= 3 else MOST_PLACES
    most = min(most, ranked.count // max(COPIES, int(ranked.demand.upper.mean())))
    return len(np.unique(weights.original)) <= most


def start_from_copies(ranked: Ranked) -> tuple[Start, Integers]:
    """A start, and thresholds: no edge costs less than the sum of those at its ends."""
    weights = ranked.costs.weights
    assert isinstance(weights, Distances)
    firsts, place = np.unique(weights.original[ranked.node], return_inverse=True)
    costs = Costs(weights.at(firsts), ranked.costs.scale, ranked.costs.workers)
    programme = _Places(ranked, place, costs)
    pairs = np.random.default_rng(0).integers(len(firsts), size=(QUOTA * len(firsts), 2))
    # Edges within a place, at no cost, make any degrees feasible.
    new = distinct(pairs.astype(np.int32), pair_up(*np.diag_indices(len(firsts))))
    while len(new):
        potential, neutral = programme.solve_with(new)
        new = distinct(costs.scan(costs.prices(potential), QUOTA, programme.pairs, limit=0).edges)
    threshold = np.minimum(potential, 0)
    least = costs.scan(costs.prices(potential), 1, limit=0)
    threshold[least.edges[:, 0]] += least.slack
    edges = ranked.free_among(_drawn_edges(programme.pairs, programme.flow, place))
    return Start(potential[place], neutral, edges, ranked.cost_of(edges)), threshold[place]


def _drawn_edges(pairs: Edges, flow: Floats, place: Integers) -> Edges:
    """Edges for each pair of places, in step with its flow. A place's copies take turns."""
    pair = np.arange(len(pairs)).repeat(1 + np.ceil(DRAWN * flow).astype(np.int64))
    ends, copies = pairs[pair].ravel(), np.bincount(place)
    # Shuffled within each pair, or two places of one size would join the same copies each round.
    order = np.lexsort((np.random.default_rng(0).random(len(ends)), pair.repeat(2)))
    turn = np.empty(len(ends), np.int64)
    turn[order] = rank_within(ends[order])
    at = (np.cumsum(copies) - copies)[ends] + turn % copies[ends]
    edges = np.argsort(place, kind="stable")[at].reshape(-1, 2).astype(np.int32)
    return distinct(edges[edges[:, 0] != edges[:, 1]])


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
        """Add columns and solve. Return each place's potential, and the neutral one."""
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
        self.pairs = np.concatenate([self.pairs, pairs])
        aside(self.model.run)
        solution = self.model.getSolution()
        self.flow = np.maximum(solution.col_value, 0)
        dual = np.rint(np.array(solution.row_dual) * self.unit).astype(np.int64)
        return dual[:-1] + dual[-1], int(dual[-1])
