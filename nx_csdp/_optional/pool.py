"""The edges that the search looks at, and the bound that duals prove on those."""

import copy
import math
from collections.abc import Iterator
from typing import Any

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, Costs, exact_sum
from nx_csdp._exact.first_order.sets import code_of
from nx_csdp._exact.work import Work
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.cuts.pricing import Pricer
from nx_csdp._kernels.cuts.programme import Programme
from nx_csdp._kernels.optional.moats import add_charges
from nx_csdp._optional.duals import LARGEST_DUAL, Box, Duals, Packed
from nx_csdp._optional.params import PARAMS
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    among,
    distinct,
    keys,
    pair_up,
    rank_within,
)
from nx_csdp._problem.pieces import Pieces


class Pool:
    """Edges keep their places. Those that no better answer can have drop out of `live`."""

    def __init__(self, choice: Choice, costs: Costs, work: Work) -> None:
        self.choice, self.work, weights = choice, work, choice.problem.weights
        self.costs = Costs(weights, costs.scale, costs.workers)
        self.penalty = np.zeros(choice.count, dtype=np.int64)
        self.penalty[choice.may_leave] = costs.of(choice.weights.added)
        quota = max(PARAMS.first_quota, PARAMS.first_edges // weights.node_count)
        # Has it every edge that a better answer could have?
        self.complete = weights.edge_count <= quota * weights.node_count
        edges = weights.all_edges() if self.complete else self._near_and_joining(quota // 2)
        self.edges = choice.without_links(edges)
        self.cost, self.live = self.costs.of(self.edges), np.arange(len(self.edges))
        self.required = self.places(choice.required).tolist()

    def copy(self, work: Work) -> "Pool":
        """As it is now. They share their arrays, which are replaced but never written."""
        twin = copy.copy(self)
        twin.work = work
        return twin

    def _near_and_joining(self, quota: int) -> Edges:
        """Each node's cheapest edges, and then each piece's, while any leaves one."""
        costs, count = self.costs, self.costs.weights.node_count
        zeros = np.zeros(count, dtype=np.int64)
        edges = distinct(costs.scan(costs.prices(zeros), quota).edges, self.choice.problem.required)
        while (pieces := Pieces(edges, count)).count > 1:
            order = np.argsort(pieces.of_node, kind="stable")
            gaps = np.where(np.diff(pieces.of_node[order]), 0, 2 * NO_LIMIT)
            found = costs.scan(costs.prices(zeros, np.argsort(order), gaps), 1).edges
            if not len(found):
                break
            edges = distinct(edges, found)
        return edges

    def add(self, edges: Edges) -> None:
        """They must be new."""
        self.live = np.append(self.live, len(self.edges) + np.arange(len(edges)))
        self.edges = np.concatenate([self.edges, edges])
        self.cost = np.append(self.cost, self.costs.of(edges))

    def places(self, edges: Edges) -> Integers:
        """Of those of some edges that are live."""
        return self.live[among(self.edges[self.live], edges)]

    def nodes(self, places: Integers) -> Edges:
        return self.edges[places] % self.choice.count

    def least_at_each_node(self, places: Integers, value: Integers, quota: int) -> Integers:
        order = places[np.argsort(value, kind="stable")]
        self.work.charge(3 * len(order))
        return order[(rank_within(self.nodes(order).ravel()).reshape(-1, 2) < quota).any(axis=1)]

    def whole_box(self) -> Box:
        choice = self.choice
        unfit = choice.by_node((choice.upper < choice.lower).astype(np.int64)) > 0
        return Box(~choice.may_leave, ~unfit, list(self.required))


class Pricing:
    """The reduced costs under some duals."""

    def __init__(self, pool: Pool, duals: Duals) -> None:
        self.pool, self.duals, self.cuts = pool, duals, Packed(duals.cuts)
        self.heights, choice = duals.heights, pool.choice
        if len(self.heights) != len(self.cuts.members):
            self.heights = np.repeat(self.heights, self.cuts.sizes)
        self.around = np.zeros(choice.count, dtype=np.int64)
        np.add.at(self.around, self.cuts.members, self.heights)
        pool.work.charge(2000 + 10 * len(duals.cuts) + len(self.heights) // 4)

    def reduced(self, edges: Edges, cost: Integers) -> Integers:
        by_arc = self._by_arc(edges, cost)
        return np.minimum(by_arc[::2], by_arc[1::2])

    def _by_arc(self, edges: Edges, cost: Integers) -> Integers:
        choice, cuts = self.pool.choice, self.cuts
        graph = Adjacency(choice.count, edges % choice.count)
        zeros, charge = np.zeros(choice.count, np.int64), np.zeros(2 * len(edges), np.int64)
        given = cuts.start.data, cuts.members.data, self.heights.data, cuts.hinge.data
        self.pool.work.charge(len(edges), add_charges(graph, *given, zeros.data, charge.data))
        if choice.need > 1:
            charge = np.repeat(charge[::2] + charge[1::2], 2)
        return np.repeat(self._uncharged(edges, cost), 2) - charge

    def lowered(self, negative: Integers) -> "Pricing":
        """Lower each dual while more of these edges gain by that than its row is worth.

        The bound does not fall, and nor does any reduced cost. Each cut must have one height.
        """
        pool, duals, choice = self.pool, self.duals, self.pool.choice
        edges, required = pool.edges[negative], np.isin(negative, pool.required)
        reduced = self._by_arc(edges, pool.cost[negative]).astype(float)

        def fall(start: Any, arcs: Any, undirected: bool, sides: Integers, room: Integers) -> Any:
            rows = Programme(start, arcs, np.full(len(room), undirected), required)
            order, fallen = np.argsort(-room, kind="stable"), room.astype(float)
            rows.lower(order.data, sides.astype(np.int64).data, fallen.data, reduced.data)
            pool.work.charge(1000 + len(room), rows.work + len(self.heights))
            return np.minimum(fallen.astype(np.int64), room)

        counts, arcs = self.cuts.entering(Adjacency(choice.count, edges % choice.count))
        start, needs = np.append(0, np.cumsum(counts)), np.full(len(counts), choice.need)
        heights = duals.heights - fall(start, arcs, choice.need > 1, needs, duals.heights)
        graph = Adjacency(len(duals.of_ends), edges)
        is_least = (duals.of_ends > 0) & (choice.lower < choice.upper)
        degree = np.where(is_least, choice.lower, choice.upper)
        room = np.where(is_least, duals.of_ends, duals.of_ends + LARGEST_DUAL // 2)
        of_ends = duals.of_ends - fall(graph.start, graph.arc, True, degree, room)
        return Pricing(pool, duals._replace(of_ends=of_ends, heights=heights))

    def _uncharged(self, edges: Edges, cost: Integers) -> Integers:
        duals = self.duals
        at_ends = duals.of_ends[edges[:, 0]] + duals.of_ends[edges[:, 1]]
        return cost * (not duals.is_ray) - at_ends - duals.of_count

    def below(self, edges: Edges, cost: Integers, limit: float) -> tuple[Integers, Integers]:
        """Which of some edges have a reduced cost below a limit, and those costs."""
        choice, limit = self.pool.choice, int(min(limit, 1 << 62))
        both, around = np.maximum if choice.need == 1 else np.add, self.around
        most_charge = both(around[edges[:, 0] % choice.count], around[edges[:, 1] % choice.count])
        at = np.flatnonzero(self._uncharged(edges, cost) - most_charge < limit)
        reduced = self.reduced(edges[at], cost[at])
        self.pool.work.charge(len(edges) // 2)
        return at[reduced < limit], reduced[reduced < limit]

    def live_below(self, limit: float) -> tuple[Integers, Integers]:
        pool = self.pool
        is_whole = len(pool.live) == len(pool.edges)
        given = (
            (pool.edges, pool.cost) if is_whole else (pool.edges[pool.live], pool.cost[pool.live])
        )
        at, reduced = self.below(*given, limit)
        return pool.live[at], reduced

    def take_in(self, limit: float) -> bool:
        """Add the input's other edges that are below a limit; return whether all had room."""
        pool, room = self.pool, PARAMS.most_added
        if pool.complete:
            return True
        if limit == 0 and not self.duals.is_ray and len(self.duals.heights) == len(self.duals.cuts):
            return self._take_in_best()
        known, found = np.sort(keys(pool.edges)), []
        for edges in self._suspects(limit):
            edges = edges[self.below(edges, pool.costs.of(edges), limit)[0]]
            numbers = keys(edges)
            at = np.minimum(np.searchsorted(known, numbers), len(known) - 1)
            found.append(edges[known[at] != numbers])
            if (room := room - len(found[-1])) < 0:
                break
        if found and room >= 0:
            pool.add(np.concatenate(found))
        elif found and limit <= 0:
            edges = np.concatenate(found)
            edges = edges[np.argsort(self.reduced(edges, pool.costs.of(edges)), kind="stable")]
            pool.add(edges[rank_within(edges[:, 0]) < PARAMS.first_quota])
        return room >= 0

    def _take_in_best(self) -> bool:
        """Each node's few most negative edges. Sets, unlike moats, let `Pricer` pass over boxes."""
        pool, duals, cuts, choice = self.pool, self.duals, self.cuts, self.pool.choice
        weights, ends, quota = pool.costs.weights, self._suspect_ends(0), PARAMS.pricing_quota
        order = weights.order if isinstance(weights, Distances) else np.arange(weights.node_count)
        known = Adjacency(len(order), np.vstack([pool.edges, choice.problem.required]))
        pricer = Pricer(weights.kernel, order, pool.costs.scale, known)
        # A set holds both ends of a directed graph's node. `Pricer` gives an edge inside a set
        # twice its dual back, so a dual that only the head was charged is halved.
        copies, is_undirected = 1 + choice.is_directed, choice.need > 1
        members = (cuts.members[:, None] + choice.count * np.arange(copies)).ravel()
        sizes, around = copies * cuts.sizes, np.tile(self.around, copies)
        plain = duals.of_ends + -(-duals.of_count // 2)
        terms, of_sets = np.cumsum(sizes + 2) - sizes - 2, duals.heights >> (not is_undirected)
        given = code_of(members, sizes).data, terms.data, of_sets.data
        pricer.take_duals(plain + around, plain + around * is_undirected, *given)

        heads, done = order[np.isin(order, ends)].astype(np.int32), 0
        tails = np.zeros((len(heads), quota), dtype=np.int32)
        reduced = np.zeros((len(heads), quota), dtype=np.int64)
        while done < len(heads):
            pool.work.checkpoint()
            done += pricer.scan(heads[done:].data, tails[done:].data, reduced[done:].data)
        pool.work.charge(len(pool.edges) // 2, pricer.work)
        found = np.argsort(reduced.ravel(), kind="stable")[: np.count_nonzero(reduced)]
        edges = pair_up(np.repeat(heads, quota), tails.ravel())[found]
        if not (is_complete := not reduced[:, -1].any()):
            # All of a cluster's nodes want the same few of the next, and a few such edges will do.
            edges = edges[(rank_within(edges.ravel()).reshape(-1, 2) < quota).all(axis=1)]
        pool.add(distinct(edges))
        return is_complete

    def _suspect_ends(self, limit: float) -> Integers:
        """Those that have an edge outside the pool that may be below the limit."""
        pool, duals, costs = self.pool, self.duals, self.pool.costs
        ends = np.arange(costs.weights.node_count)
        if not duals.is_ray and limit < NO_LIMIT:
            potential = duals.of_ends + self.around[ends % pool.choice.count]
            prices = costs.prices(potential + -(-duals.of_count // 2))
            ends = np.unique(costs.scan(prices, 1, pool.edges, max(int(limit), 1)).edges)
        pool.work.charge(len(pool.edges) + 200 * costs.weights.node_count)
        return ends

    def _suspects(self, limit: float) -> Iterator[Edges]:
        pool, costs, ends = self.pool, self.pool.costs, self._suspect_ends(limit)
        height = 1 + PARAMS.pairs_at_once // (1 + len(ends))
        for first in range(0, len(ends), height):
            pool.work.checkpoint()
            rows, columns = np.nonzero(ends[first : first + height, None] < ends[first:])
            pairs = pool.choice.without_links(pair_up(ends[first + rows], ends[first + columns]))
            pool.work.charge(len(pairs))
            yield pairs[np.isfinite(costs.weights.of(pairs))]

    def bound(self, box: Box) -> tuple[float, Integers, Integers]:
        """On the answers in the box that are made of live edges; and their negative ones."""
        pool = self.pool
        places, reduced = self.live_below(0)
        free = box.allowed[pool.nodes(places)].all(axis=1)
        free &= ~np.isin(places, box.chosen + box.barred)
        places, reduced = places[free], reduced[free]
        total = exact_sum(reduced) + self._worth_of_nodes(box)
        if box.chosen:
            total += exact_sum(self.reduced(pool.edges[box.chosen], pool.cost[box.chosen]))
        if self.duals.is_ray:
            total = math.inf if total > 0 else -math.inf
        return total, places, reduced

    def _worth_of_nodes(self, box: Box) -> float:
        """The least over the nodes to keep and the roots, with every constant."""
        pool, duals, cuts, choice = self.pool, self.duals, self.cuts, self.pool.choice
        if (box.kept & ~box.allowed).any() or not box.allowed.any():
            return math.inf
        pool.work.charge(5 * choice.count + len(self.heights) // 4)
        top = np.maximum.reduceat(self.heights, cuts.start[:-1]) if duals.cuts else self.heights
        hinged, in_root = cuts.hinge >= 0, cuts.holds_root(duals.order)
        rooted, paired, charge = np.zeros((3, choice.count), dtype=np.int64)
        of_cut, keepers = cuts.keepers()
        np.add.at(rooted, keepers, (top * ~hinged // cuts.sharing)[of_cut])
        np.add.at(
            paired, np.append(cuts.keeper[hinged], cuts.partner[hinged]), np.tile(top[hinged], 2)
        )
        np.add.at(charge, cuts.members[in_root], self.heights[in_root])

        degree = np.where(duals.of_ends > 0, choice.lower, choice.upper)
        penalty = pool.penalty * (not duals.is_ray)
        keeping = choice.by_node(duals.of_ends.astype(object) * degree) + (paired - penalty)
        keeping += choice.need * rooted.astype(object) + duals.of_count * choice.is_path
        best = np.where(box.kept, keeping, np.minimum(keeping, 0) * box.allowed)
        edges = -1 if choice.is_path else choice.num_edges or 0
        total = exact_sum(penalty) + best.sum() + duals.of_count * edges - exact_sum(top[hinged])

        # The first root is kept, and no node before it is.
        order = duals.order[box.allowed[duals.order]]
        others = np.sort(charge[order])[::-1].astype(object)[: choice.most_components]
        order = order[: 1 + box.kept[order].argmax()] if box.kept.any() else order
        charged = np.minimum(charge[order].astype(object) + others[:-1].sum(), others.sum())
        return total + (keeping[order] - np.cumsum(best[order]) - choice.need * charged).min()
