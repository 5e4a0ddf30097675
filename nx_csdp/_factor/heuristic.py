"""Potentials that suit the degrees on a list of candidate edges, by sweeps and by auction."""

import numpy as np

from nx_csdp._factor.core import Start
from nx_csdp._factor.ranked import Ranked
from nx_csdp._factor.ties import tying_moves
from nx_csdp._kernels.scan.auction import Auction
from nx_csdp._problem.edges import Edges, Integers, Mask, among

# Sweeps of coordinate ascent on each list of candidates, without and with a fixed number of edges.
SWEEPS, SWEEPS_WITH_COUNT = 4, 10
# A high degree needs closer prices, so it gets a sweep for each DEGREE_FOR_SWEEP, to MOST_SWEEPS.
DEGREE_FOR_SWEEP, MOST_SWEEPS = 20, 16
# A phase of the auction ends after about this many passes over the candidates.
PASSES_IN_PHASE = 100
# A price moves at most RADIUS * step in a phase, as the candidates may hold no factor.
RADIUS = 16
# The most extra phases: RISES to grow the step, and STEERS to approach the number of edges asked
# for.
RISES, STEERS = 5, 12
ROUNDING = 8  # A slack up to this counts as a tie, blurred only by halving and rounding.


class DualHeuristic:
    """Guesses the node potentials. They are kept when the candidates change."""

    edges: Edges
    cost: Integers

    def __init__(self, ranked: Ranked) -> None:
        self.ranked, self.demand = ranked, ranked.demand
        self.potential = np.zeros(ranked.count, dtype=np.int64)
        self.neutral = 0  # The potential of a node that is held by neither end of its range.
        self.drifting = False  # Has an auction had to move prices much further than is typical?
        self.first_step = 0  # The step of the bids that opened the last auction.
        self.typical = 1  # The median absolute slack before the last auction.
        self.noise = 0  # The slack that the last auction may have left on a tied edge.
        # For each end of an edge, the edges that it had taken when ties were last restored.
        self.favoured: list[Edges] = []

    def take(self, edges: Edges, cost: Integers | None = None) -> None:
        """Make ``edges`` the candidates, and balance the nodes on them."""
        lower, upper, count, _ = self.demand
        self.edges, self.cost = edges, self.ranked.cost_of(edges) if cost is None else cost
        self.auction = Auction(edges, self.cost, lower, upper, self.potential)
        self.gain, self.shortage = 1.0, 0
        # Sweeps would undo what an auction has settled with difficulty.
        if self.drifting or (self.first_step and count is not None):
            return
        if len(edges) and not np.count_nonzero(self.potential):
            self._start_evenly()
        for_degree = min(int(lower.sum()) // (DEGREE_FOR_SWEEP * len(lower) or 1), MOST_SWEEPS)
        for _ in range(max(SWEEPS if count is None else SWEEPS_WITH_COUNT, for_degree)):
            self._steer(self.auction.sweep(self.neutral))

    def hold_auction(self, phases: int, has_factor: bool) -> None:
        """Bid in ever finer steps, down to a small share of the typical slack."""
        if not len(self.edges):
            return
        middle = int(np.median(np.abs(self.slack(1 + len(self.edges) // 1000))))
        # Restored ties say nothing of the scale.
        typical = self.typical if middle <= ROUNDING else 1 + middle
        if self.ranked.costs.weights.whole:
            # Where most slacks are ties, the scale of the others is at least a unit of weight.
            typical = max(typical, int(2 * abs(self.ranked.costs.scale)))
        self.typical = typical
        self.auction.open()
        step = max(typical, self.first_step >> 3 if self.drifting else 0)
        self._bid(step)
        # If the bids miss a factor that is there, whole clusters have far to move.
        for _ in range(RISES if has_factor else 0):
            if not self.auction.unmet():
                break
            self.drifting = True
            step *= 8
            self._bid(step)
        # Finer steps would take far longer to follow the neutral potential.
        for _ in range(STEERS if has_factor else 0):
            if abs(self.shortage) <= self.ranked.count // 200:
                break
            self._bid(step)
        self.first_step = step
        # Steps above the typical slack only move whole clusters, and can shrink more quickly.
        while (step := step >> (3 if step > 4 * typical else 2)) > typical >> 2 * phases - 1:
            self._bid(step, reach=typical)
        self.noise = 8 * step

    def restore_ties(self) -> None:
        """Take off the noise of the last auction, where it hides ties."""
        to_neutral = self.neutral - self.potential
        move = tying_moves(self.demand, self.edges, self.slack(), to_neutral, self.noise)
        if move is not None:
            self.potential += move[:-1]
            self.neutral -= int(move[-1])
            self.favoured = [self.edges[taken] for taken in self._taken_by_end()]

    def finish(self) -> Start:
        """Return the guess and the candidates, and free the auction's memory for the matcher.

        The matcher takes tied edges in the order in which they come, so those that the auction took
        come first.
        """
        del self.auction
        edges, cost = self.edges, self.cost
        if self.favoured:
            order = np.lexsort([~among(edges, taken) for taken in self.favoured])
            edges, cost = edges[order], cost[order]
        return Start(self.potential, self.neutral, edges, cost)

    def has_ties(self) -> bool:
        """Do the candidates have fewer different costs than there are nodes?"""
        return bool(np.count_nonzero(np.diff(np.sort(self.cost))) < self.ranked.count)

    def taken(self) -> Mask:
        """Return a mask of the candidates that the last auction left in use."""
        if not len(self.edges):
            return np.zeros(0, dtype=bool)
        return np.logical_or(*self._taken_by_end())

    def slack(self, stride: int = 1) -> Integers:
        one, other = self.edges[::stride].T
        return self.cost[::stride] - self.potential.take(one) - self.potential.take(other)

    def unsettled(self) -> float:
        """The share of the nodes to which the potentials give a wrong degree."""
        return self.auction.unsettled() / max(1, self.ranked.count)

    def _taken_by_end(self) -> Mask:
        return np.reshape(self.auction.taken, (-1, 2)).T > 0

    def _start_evenly(self) -> None:
        """Split each node's cheapest edge between its ends, so that equal costs stay tied."""
        self.auction.split_cheapest()
        if self.demand.num_edges:
            rank = min(self.demand.num_edges, len(self.edges)) - 1
            self.neutral = int(np.partition(self.cost, rank)[rank]) // 2

    def _bid(self, step: int, reach: int = 0) -> None:
        radius = RADIUS * min(max(step, reach), 1 << 50)
        work = 2 * PASSES_IN_PHASE * len(self.edges)
        self._steer(self.auction.run(1 + min(step >> 1, 1 << 52), self.neutral, radius, work))

    def _steer(self, degree_sum: int) -> None:
        """Move the neutral potential towards the one that gives the number of edges asked for."""
        lower, upper, count, _ = self.demand
        if count is None or (lower == upper).all() or not len(self.edges):
            return
        shortage = (2 * count - degree_sum) // 2
        # Nodes at an end of their range do not respond, so grow bolder until the sign turns.
        self.gain *= 1.5 if shortage * self.shortage > 0 else 0.6 if self.shortage else 1
        self.shortage = shortage
        stride = 1 + len(self.edges) // 20_000
        slack = self.slack(stride) * np.sign(shortage)
        slack = np.sort(slack[slack > 0])
        if len(slack):
            step = int(slack[min(abs(shortage) // stride, len(slack) - 1)] * self.gain) // 2
            self.neutral += min(step, 1 << 50) * (1 if shortage > 0 else -1)
