"""The operator for one tour or path: anneal all of it at once or, if it is large, in windows.

`windows.py` says what a *route* and a *window* are.
"""

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.traversal import count_hops
from nx_csdp._limited.candidates import QUOTA
from nx_csdp._limited.mending import bridged, thinned
from nx_csdp._limited.search import LimitSearch
from nx_csdp._limited.windows import TableLayers, Window, as_answer
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    Mask,
    components_of,
    distinct,
    pair_up,
    rank_within,
)
from nx_csdp._problem.sums import NO_ITEMS
from nx_csdp._run.rounds import Steps

MOST_LAYERS = 4  # For the sums over edges. Any others are left to the check of each answer.
# A trial takes time linear in the window's nodes. So one window holds all nodes only up to
# MOST_AT_ONCE. Beyond that, each window has from SMALL_WINDOW to LARGE_WINDOW nodes.
FEWEST_NODES, MOST_AT_ONCE, SMALL_WINDOW, LARGE_WINDOW = 5, 500, 100, 300
MOST_BALLS = 2  # Two distant balls in one window can trade the room under a limit.
# The nodes of a sum with at most MOST_PEERS are *peers*, which can stand in for each other. If they
# lie far apart, the sizes above are multiplied by SCATTERED, so that a window holds enough of them.
# So they are if the tables lack some sum over edges. Only a window of all nodes is then used.
MOST_PEERS, SCATTERED = 64, 5
# The first run makes this many trials for each node. Each later one is longer by GROWTH. The
# windows of a sweep overlap, so each makes only 1 / FIRST_TRIALS as many.
FIRST_TRIALS, GROWTH, MOST_TRIALS = 2, 1.3, 200
HEAT = 0.5  # A run's first temperature, as a share of what a usual stop is worth.


class RouteOperator:
    @classmethod
    def of(cls, search: LimitSearch) -> "RouteOperator | None":
        choice = search.choice
        is_route = choice.most_components == 1 and choice.upper.max() <= 2 - choice.is_directed
        if not is_route or choice.count < FEWEST_NODES:
            return None
        is_closed = choice.need > 1 or bool((choice.by_node(choice.lower) == 2).all())
        weights, limits = choice.problem.weights, search.limits
        pairs = choice.count * (choice.count - 1) // (2 - choice.is_directed)
        lacks_edges = weights.edge_count < pairs + choice.problem.terms.links
        has_faults = not is_closed or lacks_edges or len(choice.required) > 0
        sums = [
            first + group
            for limit, first in zip(limits.each, limits.start.tolist(), strict=False)
            if limit.of_edges is not None
            and limit.owners is None
            and limit.group_count <= MOST_LAYERS
            for group in range(limit.group_count)
        ][:MOST_LAYERS]
        has_weights = bool(weights.largest) or not (sums or has_faults)
        on_edges = (each.sum_count for each in limits.each if each.of_edges is not None)
        knows_all = sum(on_edges) == len(sums)
        if choice.count > SCATTERED * MOST_AT_ONCE and not knows_all:
            return None  # A sweep of windows would soon break a limit that the tables lack.
        layers = TableLayers(has_weights, np.array(sums, dtype=np.int64), has_faults)
        return cls(search, layers, is_closed, knows_all)

    def __init__(
        self, search: LimitSearch, layers: TableLayers, is_closed: bool, knows_all: bool
    ) -> None:
        self.search, self.choice, self.layers, self.is_closed = (
            search,
            search.choice,
            layers,
            is_closed,
        )
        # The share of the work for `regions.py`, which is far slower but handles every limit.
        self.share_of_regions = 0 if knows_all else 0.5
        self.trials, self.whole = float(FIRST_TRIALS), None
        self.peers = _peers(search)
        self.follows_peers = _are_scattered(search, self.peers) or not knows_all
        self.zoom = SCATTERED if self.follows_peers else 1
        if self.choice.count <= MOST_AT_ONCE * self.zoom:
            self.whole = Window(search, layers, is_closed, np.arange(self.choice.count))

    @cached_property
    def near(self) -> Edges:
        """Each node's best few candidates. Longer ones would spread a window over far clusters."""
        edges = self.search.candidates
        edges = edges[np.argsort(self.search.burden.of(edges), kind="stable")]
        return edges[(rank_within(edges.ravel()).reshape(-1, 2) < QUOTA).any(axis=1)]

    def start(self) -> None:
        """Offer a first route, unless there is a long one already. No deadline stops this."""
        route = self._current()
        if len(route) < SMALL_WINDOW or self.whole:
            window = self.whole or self._around(route, self._graph(route), route[:1], MOST_AT_ONCE)
            window.begin(route)
            self._offer(window.best_route())

    def anneal(self) -> Steps:
        """One run, from the best route, from the linear programme's nodes, or from a few nodes."""
        search, kind = self.search, self.search.random.integers(4)
        if self.whole and kind == 1 and search.hint is not None:
            route = self._seeded(
                np.flatnonzero(search.hint.of_nodes > search.random.uniform(0.2, 0.8))
            )
        elif self.whole and kind > 1:
            route = self._seeded(
                search.random.integers(self.choice.count, size=search.random.integers(1, 6))
            )
        else:
            route = self._current()
        yield from self._run(route, HEAT * search.random.uniform(0.3, 1.5))
        self.trials = min(GROWTH * self.trials, MOST_TRIALS)

    def follow(self, edges: Edges, kept: Mask) -> Steps:
        """One run from this route, which may break some limits."""
        if self.whole is None:
            self.trials = FIRST_TRIALS  # The sweeps so far may have been of a far shorter route.
        route = thinned(self.search, bridged(self.search, self._along(edges, kept)))
        return self._run(route, HEAT / 2, is_rounded=True)

    def _run(self, route: Integers, heat: float, is_rounded: bool = False) -> Steps:
        search, window = self.search, self.whole
        if window is None:
            yield from self._sweep(route, heat, is_rounded)
            return
        window.begin(route)
        for has_changed in window.anneal(int(self.trials * window.count), heat):
            if has_changed:
                self._offer(window.best_route())
            yield search.report()
            if search.effort.left_for_operators <= 0:
                break
        self._offer(window.best_route())
        yield search.report()

    def _sweep(self, route: Integers, heat: float, is_rounded: bool) -> Steps:
        """Anneal one window after another, until each stop has been in the middle of one.

        It stops early once a new solution of the linear programme is ready to be rounded, unless
        this route ``is_rounded`` from such a solution itself.
        """
        search, graph, offered_at = self.search, self._graph(route), self.search.work.spent
        is_due = np.append(np.ones(self.choice.count, dtype=bool), False)
        try:
            while len(due := route[is_due[route]]) and search.effort.left_for_operators > 0:
                if search.has_ripe_hint and not is_rounded:
                    break
                centres = search.random.choice(due, search.random.integers(1, 1 + MOST_BALLS))
                size = self.zoom * search.random.uniform(SMALL_WINDOW, LARGE_WINDOW)
                window = self._around(route, graph, centres, size, is_due)
                window.begin(route)
                for _ in window.anneal(int(self.trials * window.count / FIRST_TRIALS), heat):
                    yield search.report()
                route = window.best_route()
                # An offer takes time linear in the route's length.
                if search.work.spent >= offered_at + 200 * len(route):
                    self._offer(route)
                    offered_at = search.work.spent
        finally:
            self._offer(route)
        yield search.report()

    def _graph(self, route: Integers) -> Adjacency:
        """The edges along which a window grows. They join peers that are scattered."""
        search, count = self.search, self.choice.count
        parts = [self.near, as_answer(self.choice, route)[0]]
        if search.hint is not None:
            parts.append(search.hint.edges[search.hint.of_edges > 0.1])
        if self.follows_peers:
            parts.append(self.peers)
        edges = np.concatenate(parts) % count
        search.work.charge(5000 + 2 * len(edges))
        return Adjacency(count, edges[edges[:, 0] != edges[:, 1]])

    def _around(
        self,
        route: Integers,
        graph: Adjacency,
        centres: Integers,
        size: float,
        is_due: Mask | None = None,
    ) -> Window:
        """A window of the nodes that are the fewest hops from each centre.

        ``is_due`` is cleared for the nearest two thirds of them.
        """
        count, is_held = self.choice.count, np.arange(self.choice.count + 1) == self.choice.count
        hops, each = np.empty(count, dtype=np.int64), int(size) // len(centres)
        for centre in (centres % count).tolist():
            count_hops(graph, centre, hops.data)
            inner = 2 * each // 3
            order = np.argpartition(hops + self.search.random.random(count), [inner, each])
            is_held[order[:each]] = True
            if is_due is not None:
                is_due[order[:inner]] = False
        # With each stop's neighbours on the route, any of its edges can change.
        on_route = is_held[route]
        is_held[route[np.roll(on_route, 1) | np.roll(on_route, -1)]] = True
        self.search.work.charge(len(centres) * count)
        return Window(self.search, self.layers, self.is_closed, np.flatnonzero(is_held[:-1]), route)

    def _current(self) -> Integers:
        """The route of the best answer or the nearest miss, or else a start for one."""
        if (current := self.search.current) is not None and current[1].any():
            return self._along(*current)
        return self._seeded(NO_ITEMS) if self.whole else self._through_needed()

    def _through_needed(self) -> Integers:
        """The nodes that must stay, or else the best node, with neighbours close together."""
        choice, order = self.choice, self.choice.problem.weights.order
        is_needed = ~choice.may_leave | (np.arange(choice.count) == self.search.variables.order[0])
        nodes = order[order < choice.count]
        return np.append(nodes[is_needed[nodes]], [choice.count] * (not self.is_closed)).astype(
            np.int64
        )

    def _seeded(self, nodes: Integers) -> Integers:
        """These nodes in a random order. A path also gets the dummy.

        A tour gets a node that must stay, or the best node if it would otherwise be empty.
        """
        first = self.search.variables.order[0] if self.is_closed else self.choice.count
        is_needed = not (self.is_closed and len(nodes) and self.choice.may_leave.all())
        return self.search.random.permutation(
            np.union1d(nodes, [first] * is_needed).astype(np.int64)
        )

    def _along(self, edges: Edges, kept: Mask) -> Integers:
        """The route of a path or a tour."""
        edges, count, is_directed = (
            edges % self.choice.count,
            self.choice.count,
            self.choice.is_directed,
        )
        following: list[list[int]] = [[] for _ in range(count)]
        for one, other in edges.tolist():
            following[one].append(other)
            following[other] += [one] * (not is_directed)
        starts = (
            np.setdiff1d(*edges.T)
            if is_directed
            else np.flatnonzero(np.bincount(edges.ravel()) == 1)
        )
        route = {int(np.append(starts, kept.argmax())[0]): None}
        while ahead := [node for node in following[next(reversed(route))] if node not in route]:
            route[ahead[0]] = None
        self.search.work.charge(5 * len(route) + count)
        return np.array([*route, *[count] * (not self.is_closed)], np.int64)

    def _offer(self, route: Integers) -> None:
        edges, kept = as_answer(self.choice, route)
        self.search.offer(distinct(edges), kept, "annealing")


def _are_scattered(search: LimitSearch, peers: Edges) -> bool:
    """Do many nodes have peers, while few candidate edges join a node to one of its own?"""
    count = search.choice.count
    group = components_of(peers, count)[search.candidates % count]
    return max(count / 4, 4 * int(np.sum(group[:, 0] == group[:, 1]))) < len(peers)


def _peers(search: LimitSearch) -> Edges:
    """Pairs that join each node of a small sum to the first node of that sum."""
    nodes, sums, _ = search.limits.of_nodes
    _, first, place, size = np.unique(
        sums, return_index=True, return_inverse=True, return_counts=True
    )
    pairs = pair_up(nodes, nodes[first][place])[size[place] <= MOST_PEERS]
    return pairs[pairs[:, 0] != pairs[:, 1]]
