"""A first guess at the node duals, and the edges that look promising under it.

The better the guess, the less the blossom algorithm has to do. Correctness rests only on each
node's *threshold*: an edge that is not a candidate costs at least the sum of its ends' thresholds.
A node has *risen* if its potential is above its threshold, so that an edge not yet seen may be
violated. A node's *list* is the edges of least slack that a scan found at it.
"""

import math

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT
from nx_csdp._costs.scan import Found
from nx_csdp._factor.demand import Demand
from nx_csdp._factor.heuristic import DualHeuristic
from nx_csdp._factor.likely import likely_degrees, multiple_of_mean
from nx_csdp._factor.ranked import Ranked
from nx_csdp._factor.wedges import (
    build_wedges,
    has_far_partners,
    has_opposite_partners,
    start_from_directions,
    suits_directions,
)
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, among, distinct, pair_up

# A scan lists a node's likely degree plus EXTRA_CANDIDATES edges.
EXTRA_CANDIDATES = 5
# Above this degree, the extra edges grow in proportion. Points at the rim of a cloud then need many
# edges from further away, and each that is found late costs a search of the whole core. The extra
# edges also grow with a degree's multiple of the mean, as such nodes compete for the same partners.
HIGH_DEGREE = 50
# The first sample gets this many random edges at a node for each edge of its degree.
RANDOM_PARTNERS = 3
# While at least the share RISEN of the nodes has risen, scan again, for WIDER more edges per node.
RISEN, WIDER = 0.15, 10
CURBED = 0.1  # The share of the nodes whose potentials are lowered before scanning again.
# If a greater share has risen, the lists are of little use, and an auction on them would be a price
# war.
MOSTLY_RISEN = 0.45
# Give up scanning again unless the share that has risen falls below PROGRESS * its last value.
PROGRESS = 0.65
# Sweeps are enough where they leave less than this share of the nodes with a wrong degree.
UNSETTLED = 0.25
# No auction is held on FEW_EDGES edges or fewer: the blossom algorithm would be done sooner.
FEW_EDGES = 500
# A few hubs fill the lists if the nodes listed number at most WANTED * what random lists would
# give.
WANTED = 0.6
# Nodes whose slacks are all below 1 / FINER of the nodes' 90th percentile are shifted as a group of
# their own.
FINER = 64
# The phases of an auction on the full lists, and on a sample of the edges.
PHASES, PHASES_ON_SAMPLE = 5, 2
# The most full scans after the samples.
MOST_REPEATS = 8
# ``num_edges`` nearly fills the nodes if it leaves at most NEARLY_FILLED * nodes degrees unused.
NEARLY_FILLED = 0.02


class Estimate:
    """Any edge that is not among the heuristic's costs at least the sum of its ends' thresholds."""

    def __init__(
        self, ranked: Ranked, from_samples: bool = False, feasible: Edges = NO_EDGES
    ) -> None:
        """Edges that are known to hold a factor may be given as ``feasible``, for the samples."""
        self.ranked, self.heuristic, self.feasible = ranked, DualHeuristic(ranked), feasible
        degree = likely_degrees(ranked)
        multiple = multiple_of_mean(ranked, degree)
        self.has_uneven_degrees = bool(np.any(multiple > 1))
        size = np.maximum(degree, HIGH_DEGREE * multiple)
        self.extra, self.wider = (each * size // HIGH_DEGREE for each in (EXTRA_CANDIDATES, WIDER))
        self.quota = degree + self.extra
        # The potentials of the last full scan, and the slack at which each node's list ended.
        self.scanned, self.last = self.heuristic.potential, np.full(ranked.count, NO_LIMIT)
        self.has_every_edge = ranked.costs.weights.edge_count <= 2 * self.quota.sum()
        self.from_directions = self.from_samples = False
        if not self.has_every_edge:
            if not from_samples and suits_directions(ranked, degree):
                potential, neutral, opposite = start_from_directions(ranked, degree)
                self.heuristic.potential[:], self.heuristic.neutral = potential, neutral
                self.from_directions = True
                # Even where the lists do not settle, these prices are closer than those of samples.
                self._settle(opposite)
            else:
                from_samples = from_samples or has_far_partners(ranked)
                self.from_samples = from_samples or not self._settle()
        if self.from_samples:
            self._guess_from_samples()
            return
        if self.has_every_edge:
            self.heuristic.take(*ranked.free_edges())
        self._finish_sweeps()

    @property
    def may_gain_from_samples(self) -> bool:
        """If this guess proves far off, would samples do better than rounds of pricing?

        With uneven degrees, a guess mostly fails because the lists at the high degrees are too
        short, which pricing mends sooner. Between two sides, samples are quicker even then.
        """
        if self.from_samples or self.has_every_edge:
            return False
        return self.ranked.is_row is not None or not self.has_uneven_degrees

    def threshold(self) -> Integers:
        """Return each node's threshold: no unlisted edge costs less than the sum at its two ends.

        An edge on neither end's list had at least the slack of the last edge on each list. So each
        end may use up half of its own last slack or, in a bipartite graph, one side all of it. The
        split that leaves the fewest nodes risen is chosen.
        """
        shares, is_row = [self.last >> 1], self.ranked.is_row
        if is_row is not None:
            shares += [self.last * is_row, self.last * ~is_row]
        thresholds = (np.where(self.last < NO_LIMIT, self.scanned + s, NO_LIMIT) for s in shares)
        return min(
            thresholds, key=lambda threshold: np.count_nonzero(self.heuristic.potential > threshold)
        )

    def headroom(self) -> int:
        """Return how far the median node may still rise within half of its last slack."""
        room = self.scanned + (self.last >> 1) - self.heuristic.potential
        return max(0, min(int(np.partition(room, len(room) // 2)[len(room) // 2]), 1 << 54))

    def _scan(self, quota: Integers, thinning: int = 0) -> Found:
        """Scan at the present potentials. All the edges of the last full scan must be kept."""
        potential, required = self.heuristic.potential, self.ranked.demand.required
        edges, slack = self.ranked.scan(quota, required, potential, thinning=thinning)
        if not thinning:
            self.scanned, self.last = potential.copy(), np.full(len(quota), -NO_LIMIT)
            np.maximum.at(self.last, edges[:, 0], slack)
            self.last[np.bincount(edges[:, 0], minlength=len(quota)) < quota] = NO_LIMIT
        return Found(edges, slack)

    def _settle(self, kept: Edges = NO_EDGES) -> bool:
        """Balance the nodes on their best edges, and scan again while that changes the best edges.

        This copes with hubs that are better partners by about the same amount for every node.
        Returns False if the lists do not settle, as with other hubs.
        """
        heuristic, found, risen = self.heuristic, self._scan(self.quota).edges, math.inf
        while True:
            heuristic.take(distinct(found, kept))
            before, risen = risen, self._risen()
            # Sweeps stall on ties, at prices that only look as if they had risen.
            if RISEN <= risen < MOSTLY_RISEN and heuristic.has_ties():
                self._finish_sweeps()
                risen = self._risen()
            if risen < RISEN and not self._has_hubs(found):
                return True
            if risen >= PROGRESS * before:
                return False
            self._curb()
            found, slack = self._scan(self.quota + self.wider)
            if self._has_hubs(found):
                return False
            self._shift(found, slack)

    def _curb(self) -> None:
        """Lower the potentials that have risen most, or their nodes would be on every list.

        A node whose list is filled by a tight cluster, where potentials are low, rises twice too
        far.
        """
        potential, threshold = self.heuristic.potential, self.threshold()
        most = max(0, int(np.quantile(potential - threshold, 1 - CURBED)))
        np.minimum(potential, threshold + most, out=potential)

    def _shift(self, found: Edges, slack: Integers) -> None:
        """Remove an offset that the nodes' potentials share, which sweeps are slow to do.

        A cluster of nearly equal points has a scale of its own, and gets an offset of its own.
        """
        chosen = 1 - (self.extra + self.wider).mean() / (self.quota + self.wider).mean()
        size = np.zeros(self.ranked.count, dtype=np.int64)
        np.maximum.at(size, found[:, 0], np.abs(slack))
        close = size < np.quantile(size, 0.9) / FINER
        sample = slice(None, None, 1 + len(found) // 2000 | 1)
        for group in (close, ~close):
            own = np.sort(slack[sample][group[found[sample, 0]]])
            if len(own):
                self.heuristic.potential[group] += own[int(chosen * len(own))] // 2

    def _finish_sweeps(self) -> None:
        if len(self.heuristic.edges) > FEW_EDGES and self.heuristic.unsettled() > UNSETTLED:
            self.heuristic.hold_auction(PHASES, has_factor=False)
            self.heuristic.restore_ties()

    def _risen(self) -> float:
        return float(np.mean(self.heuristic.potential > self.threshold()))

    def _has_hubs(self, found: Edges) -> bool:
        """Are far fewer nodes on any list than if each had chosen at random?

        Prices from directions leave no hubs, though inner points with no edge are on no list.
        """
        if self.from_directions:
            return False
        count, (one, other) = self.ranked.count, found.T
        reach = self.ranked.costs.weights.reach[self.ranked.node]
        # A node's own list stands for all its neighbours, which may be the larger of two sides.
        chance = np.bincount(one, (self.quota / np.maximum(reach, 1)).take(other), count)
        lists = reach * chance / np.maximum(np.bincount(one, minlength=count), 1)
        return bool(np.count_nonzero(np.bincount(other)) <= WANTED * (1 - np.exp(-lists)).sum())

    def _slack_of(self, edges: Edges) -> Integers:
        return self.ranked.cost_of(edges) - self.heuristic.potential[edges].sum(axis=1)

    def _guess_from_samples(self) -> None:
        """Where ``num_edges`` nearly fills every node, as on a path, first fill them all.

        An auction would be slow to find the neutral potential, as almost no node responds to it.
        """
        ranked, (lower, upper, count, required) = self.ranked, self.ranked.demand
        self.heuristic = heuristic = DualHeuristic(ranked)
        unfilled = math.inf if count is None else int(upper.sum()) - 2 * count
        is_filled = ranked.costs.weights.complete and unfilled <= NEARLY_FILLED * ranked.count
        if is_filled:
            heuristic.demand = Demand(upper, upper, None, required)
        self._grow_from_samples()
        if is_filled and len(of_spare := np.repeat(heuristic.potential, upper - lower)):
            heuristic.neutral = int(np.sort(of_spare)[-min(int(unfilled) + 1, len(of_spare))])

    def _grow_from_samples(self) -> None:
        """Solve roughly on a random sample of the edges, then on four times as many, and so on.

        The duals of one sample leave few edges of the next violated, whatever the weights.
        """
        heuristic = self.heuristic
        sparsest = int(self.ranked.costs.weights.edge_count // self.quota.sum()).bit_length() - 1
        sample = self._scan(2 * self.quota, sparsest).edges
        heuristic.take(distinct(sample, self._random_edges(), self.feasible))
        heuristic.hold_auction(PHASES_ON_SAMPLE, has_factor=True)
        for thinning in range(sparsest - 2, 0, -2):
            self.aim_scans()
            self._renew(self._scan(self.quota, thinning).edges, PHASES_ON_SAMPLE)
        self.aim_scans()
        before, few = math.inf, self.quota.sum() // 8
        for _ in range(MOST_REPEATS):
            found = distinct(self._scan(self.quota).edges)
            violated = int((self._slack_of(found[~among(found, heuristic.edges)]) < 0).sum())
            if violated < few // 2:
                heuristic.edges = distinct(found, heuristic.edges)
                heuristic.cost = self.ranked.cost_of(heuristic.edges)
                return
            # Prices that drift would swing back and forth, if each round forgot some edges.
            self._renew(distinct(found, heuristic.edges) if heuristic.drifting else found, PHASES)
            heuristic.restore_ties()
            if violated < few or (violated >= before and not heuristic.drifting):
                return
            before = violated

    def _random_edges(self) -> Edges:
        """Pairs that are drawn in step with the degrees, if any is twice the mean or more.

        A uniform sample has too few edges at such nodes to hold a factor, and an auction on it
        would be a price war.
        """
        if not self.has_uneven_degrees:
            return NO_EDGES
        ranked, degree = self.ranked, self.quota - self.extra
        ends = np.arange(ranked.count).repeat(RANDOM_PARTNERS * degree)
        np.random.default_rng(0).shuffle(ends)
        is_first = np.arange(len(ends)) % 2 == 0 if ranked.is_row is None else ranked.is_row[ends]
        count = min(np.count_nonzero(is_first), np.count_nonzero(~is_first))
        return ranked.free_among(pair_up(ends[is_first][:count], ends[~is_first][:count]))

    def aim_scans(self) -> None:
        if has_opposite_partners(self.ranked):
            build_wedges(self.ranked, self.heuristic.edges[self.heuristic.taken()])

    def _renew(self, found: Edges, phases: int) -> None:
        """Hold an auction on ``found`` and the edges in use, which hold a factor.

        If the prices drift, the edges of least slack stay too, since they pin the prices.
        """
        heuristic, kept = self.heuristic, self.heuristic.taken()
        if heuristic.drifting:
            kept[np.argsort(heuristic.slack(), kind="stable")[: self.quota.sum()]] = True
        heuristic.take(distinct(found, heuristic.edges[kept]))
        heuristic.hold_auction(phases, has_factor=True)
