"""A first guess at the node duals, and the edges that look promising under it.

The better the guess, the less the blossom algorithm has to do. Only the ceilings must be right.
"""

import math

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT
from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.scan.auction import Auction
from nx_csdp._problem.edges import Edges, Integers, among, degrees_of, distinct

EXTRA_CANDIDATES = 5
# While this share of the nodes rises above its ceiling, scan again, for so many more candidates.
RISEN, RESCANS, WIDER = 0.15, 3, 10
WIDEST_RANGE = 64
SWEEPS, SWEEPS_WITH_COUNT = 4, 10
# Sweeps are enough where they leave less than this share of the nodes with a wrong degree.
UNSETTLED = 0.25
# Where more than this share of the nodes is on nobody's list, a few hubs are on everybody's.
UNWANTED = 0.4
PHASES, PHASES_ON_SAMPLE = 5, 3
RISES = 5
MOST_REPEATS = 8
PASSES_IN_PHASE = 100
# A price moves at most this many typical slacks in a phase: the candidates may hold no factor.
RADIUS = 16


class Estimate:
    edges: Edges
    cost: Integers
    ceiling: Integers  # Any other edge costs at least the sum of its ends' ceilings.

    def __init__(self, ranked: Ranked, from_samples: bool = False) -> None:
        self.ranked, self.demand = ranked, ranked.demand
        self.potential = np.zeros(ranked.count, dtype=np.int64)
        self.neutral = 0  # The potential of a node that is held by neither end of its range.
        self.quota = self._likely_degrees() + EXTRA_CANDIDATES
        self.has_every_edge = ranked.costs.weights.edge_count <= 2 * self.quota.sum()
        self.sampling = False
        self.first_step = 0  # The step of bids that settled the last auction's first phase.
        if self.has_every_edge:
            self.ceiling = np.full(ranked.count, NO_LIMIT)
            self._take(*ranked.free_edges())
        elif from_samples or not self._settle_by_scans():
            self._grow_from_samples()
            return
        if self._unsettled() > UNSETTLED:
            self._hold_auction(PHASES)

    def _settle_by_scans(self) -> bool:
        """Balance the nodes on their best edges, and look again while that changes which they are.

        This copes with hubs that are better partners by about the same amount for everybody.
        """
        found = self._scan(self.quota)
        for _ in range(RESCANS):
            self._take(distinct(found))
            if np.mean(self.potential > self.ceiling) < RISEN and not self._has_hubs(found):
                return True
            found = self._scan(self.quota + WIDER)
            if self._has_hubs(found):
                return False
        self._take(distinct(found))
        return True

    def _has_hubs(self, found: Edges) -> bool:
        unwanted = np.bincount(found[:, 1], minlength=self.ranked.count) == 0
        return bool(np.mean(unwanted) > UNWANTED)

    def headroom(self) -> int:
        """How far a typical node lies below its ceiling."""
        if self.has_every_edge:
            return 0
        return int(np.clip(np.median(self.ceiling - self.potential), 0, 1 << 54))

    def _likely_degrees(self) -> Integers:
        lower, upper, count, _ = self.demand
        weights, scale = self.ranked.costs.weights, self.ranked.costs.scale
        if count is not None:
            above = 2 * (2 * count - lower.sum()) // max(1, np.count_nonzero(lower < upper)) + 1
        else:
            attractive = min(scale * weights.least, scale * weights.greatest) < 0
            above = WIDEST_RANGE if attractive else 1
        return np.minimum(upper, lower + max(above, 0))

    def _scan(self, quota: Integers, thinning: int = 0) -> Edges:
        """Scan at the present potentials. The caller must take all the edges as candidates."""
        edges, slack = self.ranked.scan(
            quota, self.demand.required, self.potential, thinning=thinning
        )
        if not thinning:
            # An edge on neither list has at least the slack of the last on each.
            last = np.full(len(quota), -NO_LIMIT)
            np.maximum.at(last, edges[:, 0], slack)
            full = np.bincount(edges[:, 0], minlength=len(quota)) == quota
            self.ceiling = np.where(full, self.potential + (last >> 1), NO_LIMIT)
        return edges

    def _grow_from_samples(self) -> None:
        """Solve roughly on a random sample of the edges, then on four times as many, and so on.

        The duals of one sample leave few edges of the next violated, whatever the weights.
        """
        self.sampling = True
        self.potential[:] = self.neutral = 0
        sparsest = int(self.ranked.costs.weights.edge_count // self.quota.sum()).bit_length() - 1
        self._take(distinct(self._scan(4 * self.quota, sparsest)))
        self._hold_auction(PHASES_ON_SAMPLE)
        for thinning in range(sparsest - 2, 0, -2):
            self._renew(self._scan(self.quota, thinning), PHASES_ON_SAMPLE)
        before = math.inf
        for _ in range(MOST_REPEATS):
            found = distinct(self._scan(self.quota))
            new = found[~among(found, self.edges)]
            violated = int((self.ranked.cost_of(new) < self.potential[new].sum(axis=1)).sum())
            self._renew(found, PHASES)
            if violated < len(self.potential) or violated >= before:
                return
            before = violated

    def _renew(self, found: Edges, phases: int) -> None:
        """Keep the edges that were taken, which hold a factor, and those that pin the prices."""
        kept = np.asarray(self.auction.taken).reshape(-1, 2).any(axis=1)
        if len(slack := self._slack()):
            rank = min(int(self.quota.sum()), len(slack) - 1)
            kept |= slack <= np.partition(slack, rank)[rank]
        self._take(distinct(found, self.edges[kept]))
        self._hold_auction(phases)

    def _take(self, edges: Edges, cost: Integers | None = None) -> None:
        """Make these the candidates, and balance the nodes on them."""
        lower, upper, count, _ = self.demand
        self.edges, self.cost = edges, self.ranked.cost_of(edges) if cost is None else cost
        self.auction = Auction(edges, self.cost, lower, upper, self.potential)
        self.gain, self.shortage = 1.0, 0
        if len(edges) and not self.potential.any():
            self._start_evenly()
        for _ in range(SWEEPS if count is None else SWEEPS_WITH_COUNT):
            self._steer(self.auction.sweep(self.neutral))

    def _start_evenly(self) -> None:
        """Split each node's cheapest edge between its ends, so that equal costs stay tied."""
        self.potential[self.edges] = self.cost.max()
        for ends in self.edges.T:
            np.minimum.at(self.potential, ends, self.cost)
        self.potential //= 2
        if self.demand.num_edges:
            rank = min(self.demand.num_edges, len(self.edges)) - 1
            self.neutral = int(np.partition(self.cost, rank)[rank]) // 2

    def _hold_auction(self, phases: int) -> None:
        """Bid in ever finer steps, down to a small share of the typical slack."""
        if not len(self.edges):
            return
        typical = 1 + int(np.median(np.abs(self._slack(1 + len(self.edges) // 1000))))
        self.auction.open()
        step = max(typical, self.first_step >> 2)
        self._bid(step, typical)
        # A sample holds a factor. If the bids find none, then whole clusters have far to move.
        for _ in range(RISES if self.sampling else 0):
            if not self.auction.unmet():
                break
            step *= 8
            self._bid(step, typical)
        self.first_step = step
        while (step := step >> 2) > typical >> 2 * phases - 1:
            self._bid(step, typical)

    def _bid(self, step: int, typical: int) -> None:
        radius = RADIUS * min(max(step, typical), 1 << 50)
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
        slack = self._slack(stride) * np.sign(shortage)
        slack = np.sort(slack[slack > 0])
        if len(slack):
            step = int(slack[min(abs(shortage) // stride, len(slack) - 1)] * self.gain) // 2
            self.neutral += min(step, 1 << 50) * (1 if shortage > 0 else -1)

    def _slack(self, stride: int = 1) -> Integers:
        one, other = self.edges[::stride].T
        return self.cost[::stride] - self.potential[one] - self.potential[other]

    def _unsettled(self) -> float:
        slack, count = self._slack(), len(self.potential)
        fewest = degrees_of(self.edges.compress(slack < 0, axis=0), count)
        most = fewest + degrees_of(self.edges.compress(slack == 0, axis=0), count)
        wrong = (most < self.demand.lower) | (fewest > self.demand.upper)
        return np.count_nonzero(wrong) / max(1, len(wrong))
