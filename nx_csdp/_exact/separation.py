"""Find the cuts that a point breaks."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.relaxation import Outcome
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.cuts.combs import Combs
from nx_csdp._kernels.cuts.families import CROSSED, HANDLE, PART, REST
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._kernels.cuts.hierarchy import Hierarchy
from nx_csdp._kernels.cuts.parity import Parity
from nx_csdp._kernels.cuts.shrinking import Shrinking
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.terms import Terms
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._problem.edges import Edges, Floats, Integers, pair_up

EPSILON, VIOLATION = 1e-6, 2e-3
LEVELS = 20
WORDS_FOR_NODE, MOST_WORDS = 1000, 1 << 23
# The old cuts that are tried again, by their length in all, and those that are tightened.
RECALLED_WORDS, TIGHTENED = 1 << 20, 300


class Point:
    """A value for each variable, seen as the graph of the edges that have any."""

    def __init__(self, pool: Pool, x: Floats) -> None:
        self.count = count = pool.problem.node_count
        support = np.flatnonzero(x[count + 1 :] > EPSILON)
        self.edges, self.x = pool.edges[support], np.minimum(x[count + 1 + support], 1)
        self.degree, self.edge_count = x[:count], x[count]
        self.terms = Terms(count, self.edges)

    def values(self, batch: Batch, cuts: Integers) -> Floats:
        values = np.empty(len(cuts))
        point = self.x.data, self.degree.data, self.edge_count
        self.terms.evaluate(batch.code.data, batch.start.data, cuts.data, *point, values.data)
        return values


class Clusters(NamedTuple):
    """See `Hierarchy`. Each merge made the run ``order[first:stop]``."""

    order: NDArray[np.int32]
    first: Integers
    stop: Integers
    parent: Integers
    joined: Floats
    inside: Floats


class Separator:
    def __init__(self, pool: Pool) -> None:
        self.pool, self.problem, self.cuts, self.meter = pool, pool.problem, pool.cuts, pool.meter
        count = self.problem.node_count
        self.writer = Writer(count, min(WORDS_FOR_NODE * count, MOST_WORDS) + 4 * count)
        self.random = np.random.default_rng(0)
        self.bridgeless = self.problem.connectivity == 2 or self.problem.even_degrees
        self.most = 40 + count // 8  # Of a kind, in one round.

    def separate(self, outcome: Outcome, effort: int) -> Integers:
        """The numbers of some violated cuts. ``effort`` is the number of shrunk graphs to try."""
        assert outcome.x is not None
        point = Point(self.pool, outcome.x)
        old, slack = self._recall(point)
        found = [self._best(old, -slack)]
        parity, clusters = self._kernel(Parity, point), self._clusters(point, outcome)
        self._light_cuts(point, clusters)
        light = Batch(*self.writer.drain())
        found.append(self._collect(point, light))
        if not self.problem.exact_degrees and self.problem.lower.max() > 1:
            parity.try_sets(light.code.data, light.start.data, self.problem.connectivity)
            found.append(self._collect(point))
        if not self.bridgeless:
            self._crowded_clusters(point, clusters)
            found.append(self._collect(point))
            self._partitions(point)
            found.append(self._collect(point))
        self._parity_cuts(point, np.arange(point.count), parity)
        found.append(self._collect(point))
        if self.bridgeless and effort:
            self._combs(point, old, slack, effort)
            found.append(self._collect(point))
        self.meter.charge(5000, point.terms.work)
        return np.concatenate(found)

    def _clusters(self, point: Point, outcome: Outcome) -> Clusters:
        """Kruskal's components under the degrees' prices. Were those the right prices, the cuts
        of these sets would be all that a tree needs.
        """
        pool, count = self.pool, point.count
        reduced = outcome.reduced[pool.first_edge :]
        last = min(len(reduced) - 1, len(point.x) + 3 * count)
        near = np.flatnonzero(reduced <= np.partition(reduced, last)[last])
        links = pool.edges[near]
        key = pool.cost[near] - outcome.reduced[links].sum(axis=1)
        key[pool.box.low[pool.first_edge + near] > 0] = key.min() - 1
        merges = Hierarchy(count, point.edges, point.x, links[np.argsort(key, kind="stable")])
        head, size, parent, joined, inside = (
            np.asarray(each)[: merges.count]
            for each in (merges.head, merges.size, merges.parent, merges.joined, merges.inside)
        )
        self.meter.charge(2000 + len(near) + len(reduced) // 10)
        order = np.asarray(merges.order)
        first = np.argsort(order)[head]
        return Clusters(order, first, first + size, parent, joined, inside)

    def _write_clusters(self, clusters: Clusters, merges: Integers, role: int, apart: bool) -> None:
        ends = np.full(len(merges), apart, dtype=np.int8)
        ends[-1:] = True
        first, stop = clusters.first[merges].data, clusters.stop[merges].data
        other_role = REST if role == PART else role
        self.writer.write_sets(clusters.order.data, first, stop, ends.data, role, other_role)

    def _crowded_clusters(self, point: Point, clusters: Clusters) -> None:
        surplus = point.edge_count - point.count + 1
        excess = clusters.inside - (clusters.stop - clusters.first - 1)
        self._write_clusters(clusters, np.flatnonzero(excess > surplus + VIOLATION), PART, True)
        if surplus > VIOLATION:
            levels = np.flatnonzero(np.cumsum(clusters.joined - 1) > surplus + VIOLATION)
            for level in np.sort(self.random.permutation(levels)[:LEVELS]):
                parts = np.flatnonzero(clusters.parent[: level + 1] > level)
                self._write_clusters(clusters, parts[excess[parts] > -1], PART, False)

    def _recall(self, point: Point) -> tuple[Integers, Floats]:
        """The cuts that were last of use, and their slacks."""
        store = self.cuts
        old = np.argsort(-store.used[: store.count], kind="stable")
        old = old[np.cumsum(store.start[old + 1] - store.start[old]) < RECALLED_WORDS]
        old = old[: 1000 + 5 * point.count]
        return old, point.values(store.batch, old) - store.least[old]

    def _best(self, cuts: Integers, violation: Floats) -> Integers:
        violated = np.flatnonzero(violation > VIOLATION)
        return cuts[violated[np.argsort(-violation[violated], kind="stable")[: self.most]]]

    def _collect(self, point: Point, batch: Batch | None = None) -> Integers:
        """Keep the best of the cuts written, and prefer the short among near equals."""
        batch = batch or Batch(*self.writer.drain())
        if not len(batch.code):
            return np.zeros(0, dtype=np.int64)
        least, _, prints = self.cuts.describe(batch)
        unique = np.unique(prints, return_index=True)[1]
        violation = least[unique] - point.values(batch, unique)
        unique, violation = unique[violation > VIOLATION], violation[violation > VIOLATION]
        merit = violation / np.diff(batch.start)[unique] ** 0.25
        self.meter.charge(1500, 4 * len(batch.code))
        return self.cuts.keep(batch.take(unique[np.argsort(-merit, kind="stable")[: self.most]]))

    def _write_sets(self, part: Integers, role: int, other_role: int, cut_of: Integers) -> None:
        """The parts of two nodes or more. ``cut_of`` is by part, and says which share a cut."""
        size = np.bincount(part, minlength=len(cut_of))
        first = np.cumsum(size) - size
        parts = np.flatnonzero(size > 1)
        parts = parts[np.argsort(cut_of[parts], kind="stable")]
        self.writer.write_sets(
            view(np.argsort(part, kind="stable"), np.int32),
            first[parts].data,
            (first + size)[parts].data,
            view(np.diff(cut_of[parts], append=-1) != 0, np.int8),
            role,
            other_role,
        )

    def _light_cuts(self, point: Point, clusters: Clusters) -> None:
        each = np.arange(point.count)
        self._write_sets(components(point.count, point.edges), CROSSED, CROSSED, each)
        limit = 2 if self.problem.lower.max() > 1 else 1
        degrees = np.append(0, np.cumsum(point.degree[clusters.order]))
        cut = degrees[clusters.stop] - degrees[clusters.first] - 2 * clusters.inside
        most = limit + (self.problem.connectivity == 2 and self.problem.exact_degrees)
        self._write_clusters(clusters, np.flatnonzero(cut < most - VIOLATION), CROSSED, True)
        for _ in range(2):
            sweep = Sweep(point.edges, point.x, self.random.permutation(point.count))
            sweep.light_cuts(limit, self.writer)
            self.meter.charge(500, sweep.work + 20 * point.count)

    def _partitions(self, point: Point) -> None:
        surplus = point.edge_count - point.count + 1
        for _ in range(2 if surplus < 1 else 1):
            sweep = Sweep(point.edges, point.x, self.random.permutation(point.count))
            sweep.crowded_sets(surplus, self.writer)
            self.meter.charge(500, sweep.work + 20 * point.count)
        part = np.asarray(sweep.parent, dtype=np.int64)
        self._write_sets(part, PART, REST, np.arange(point.count))
        if surplus > VIOLATION:
            self._write_partition(point, part)

    def _write_partition(self, point: Point, part: Integers) -> None:
        """Its cut is the sum of one for each piece that is left without its largest part."""
        size = np.bincount(part)
        ends = part[point.edges]
        outer = (ends != size.argmax()).all(axis=1)
        piece = np.where(part == size.argmax(), -1, components(point.count, point.edges[outer]))
        crossing = ends[:, 0] != ends[:, 1]
        held = np.bincount(piece[point.edges[crossing]].max(axis=1), point.x[crossing], len(part))
        need = np.bincount(piece[(part == np.arange(len(part))) & (piece >= 0)], None, len(part))
        for name in np.argsort(held - need, kind="stable")[: self.most // 4]:
            if held[name] > need[name] - VIOLATION:
                break
            one_cut = np.zeros(len(part), dtype=np.int64)
            self._write_sets(np.where(piece == name, part, size.argmax()), PART, REST, one_cut)
            self.meter.charge(500 + len(part) // 2)

    def _kernel(self, kind: type[Parity], point: Point) -> Parity:
        problem = self.problem
        return kind(point.edges, point.x, point.degree, problem.lower, problem.upper, self.writer)

    def _parity_cuts(self, point: Point, group: Integers, kernel: Parity) -> None:
        """Letchford, Reinelt and Theis: the best handle is a cut of one tree on the fractional
        edges. A first node stands for the outside, to which a degree within its range is an edge.
        """
        names, group = np.unique(group, return_inverse=True)
        count, group = len(names) + 1, group + 1
        edges, x = contracted(point.edges, point.x, group)
        problem, degree = self.problem, point.degree
        to_end = np.bincount(group, np.minimum(degree - problem.lower, problem.upper - degree))
        links = np.concatenate([edges, pair_up(np.arange(count), np.zeros(count, dtype=np.int32))])
        doubt = np.append(np.minimum(x, 1 - x), to_end)
        flow = Flow(count, links[doubt > EPSILON], doubt[doubt > EPSILON])
        flow.grow_cut_trees(1)
        own = np.bincount(group)
        size, first = own.copy(), np.zeros(count, dtype=np.int64)
        flow.line_up(size.data, first.data)
        light = (np.asarray(flow.value) < 1 - VIOLATION) & (size > own)
        light[0] = False
        heavy = edges[np.argsort(-x, kind="stable")[: np.count_nonzero(x > 0.5 - EPSILON)]]
        heavy = heavy[own[heavy].sum(axis=1) > 2]
        before = kernel.work
        kernel.try_handles(
            view(np.argsort(first[group], kind="stable"), np.int32),
            np.column_stack([first, first + size])[light].data,
            np.stack([first[heavy], (first + own)[heavy]], axis=2).reshape(-1, 4).data,
        )
        self.meter.charge(3000 + 3 * point.count, flow.work + kernel.work - before)

    def _combs(self, point: Point, old: Integers, slack: Floats, effort: int) -> None:
        store, kernel = self.cuts, self._kernel(Combs, point)
        assert isinstance(kernel, Combs)
        roles = store.roles(old)
        near = old[(roles == HANDLE) & (slack < 0.7)][: TIGHTENED + point.count // 4]
        kernel.try_cuts(store.code.data, store.start.data, near.data)
        self.meter.charge(1000, kernel.work)
        tight = old[
            (roles == CROSSED)
            & (slack < VIOLATION)
            & (store.term_count[old] == 1)
            & (store.least[old] == 2)
        ]
        whole = np.flatnonzero(point.x > 1 - EPSILON)
        for attempt in range(effort):
            shrinking = Shrinking(point.count, point.edges, point.x)
            if attempt % 2:
                chosen = self.random.permutation(tight)[: int(len(tight) * self.random.random())]
                shrinking.take_sets(store.code.data, store.start[chosen].data)
            shrinking.merge(self.random.permutation(whole).data, 1.0)
            if attempt > 1:
                some = self.random.permutation(len(point.x))
                shrinking.merge(some[: int(len(some) * self.random.random())].data, 0.75)
            self.meter.charge(1000, shrinking.work)
            self._parity_cuts(point, np.asarray(shrinking.group, dtype=np.int64), kernel)


def components(count: int, edges: Edges) -> Integers:
    """The least node of each node's component."""
    flow = Flow(count, edges, np.ones(len(edges)))
    flow.find_components()
    return np.where(np.asarray(flow.parent) < 0, np.arange(count), flow.parent)


def contracted(edges: Edges, x: Floats, group: Integers) -> tuple[Edges, Floats]:
    """The edges between groups, with the parallel ones added up."""
    one, other = group[edges[:, 0]], group[edges[:, 1]]
    between = one != other
    pairs = (np.minimum(one, other) << 32 | np.maximum(one, other))[between]
    pairs, pair = np.unique(pairs, return_inverse=True)
    return pair_up(pairs >> 32, pairs & 0xFFFFFFFF), np.bincount(pair, x[between]).astype(float)
