"""Prize-collecting Steiner trees on the pool's cheap edges.

Where the answer is a forest, these trees keep to its *caps* (greatest degrees) and to the direction
of its arcs. Several components become one tree, by hanging from an added node, the *hub*. Where the
answer must have no bridge, the trees get further paths, called *ears*. For any other request they
ignore all that, and serve only to choose the nodes.
"""

import math
from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._kernels.optional.ears import Ears
from nx_csdp._kernels.optional.trees import Tree
from nx_csdp._lp.goal import Hint
from nx_csdp._optional.bottlenecks import prim_order
from nx_csdp._problem.edges import (
    Edges,
    Floats,
    Integers,
    Mask,
    among,
    components_of,
    distinct,
    keys,
    pair_up,
)
from nx_csdp._problem.pieces import Pieces
from nx_csdp._run.rounds import Steps, finish

if TYPE_CHECKING:
    from nx_csdp._optional.search import NodeSearch

ARCS_IN_UNIT = 8  # The kernel counts the arcs that it looks at. This many make a unit of work.
# The kernel returns to Python after this many arcs, so that Ctrl-C and the deadline are noticed.
ARCS_IN_CALL = 5_000_000
# The schedule of annealing. Each stage accepts a move that loses up to its threshold, in units of
# the tree's median edge, and looks at ARCS_FOR_EDGE arcs per edge of the tree.
THRESHOLDS = 1.2, 0.9, 0.6, 0.4, 0.2, 0.1, 0
ARCS_FOR_EDGE = 3000
# In place of ARCS_FOR_EDGE where there are ears, as each move then searches the whole answer.
ARCS_FOR_EAR = 10_000
# The largest piece that a move may cut off the tree, as a larger one takes longer than it is worth.
# The last stage, which accepts no loss, allows ten times the size.
LARGEST_PIECE = 100
# Caps can block the way to some nodes. A tree then grows again to reach them, in up to this many
# passes.
GROWING_PASSES = 10
# The bisection steps in `_price_roots`, whose first range of prices spans a factor of 2 ** 24.
PRICING_STEPS = 9
# The first ears get half of the time left and LEAST_SECONDS, counted as ARCS_IN_SECOND.
LEAST_SECONDS, ARCS_IN_SECOND = 0.1, 1e8


class Trees:
    def __init__(self, search: "NodeSearch", is_answer: bool) -> None:
        """``is_answer`` says that the trees should meet the request as they are."""
        self.search, self.is_answer = search, is_answer
        choice = search.choice
        self.source = choice.source if is_answer else None
        self.hub = choice.count if is_answer and choice.most_components != 1 else None
        self.has_ears = is_answer and choice.need == 2
        is_bound = (
            self.source is not None or self.hub is not None or self.has_ears or choice.has_caps
        )
        self.is_plain = not (is_answer and is_bound)
        self.is_one_tree = is_answer and not self.has_ears and self.source is self.hub is None
        self.root_price = 0  # The cost of each edge at the hub.
        self._load(self._cheap_places())
        if self.hub is not None:
            self._price_roots()

    def _load(self, places: Integers) -> None:
        search, choice, pool = self.search, self.search.choice, self.search.pool
        self.places, self.edges = places, pool.edges[places]
        longest = (1 << 60) // choice.count  # No path's length may overflow.
        cost = np.clip(pool.cost[places], 0, longest) * ~among(self.edges, choice.required)
        # Where an answer needs more edges per node than a tree has, each prize must also pay for
        # those, so the prizes are scaled down.
        edges_for_node = max(choice.need, np.median(choice.by_node(choice.lower))) / 2
        prize = np.maximum(pool.prize, -longest) / (
            1 if edges_for_node < 1 or self.is_answer else 1.2 * edges_for_node
        )
        self.prize = prize = np.where(choice.may_leave, prize, np.inf)
        cap = (
            choice.by_node(choice.upper) if self.is_answer else np.full(len(prize), 2 * len(prize))
        )
        ends = self.edges % choice.count
        if self.hub is not None:
            roots = np.flatnonzero(prize > 0)
            ends = np.vstack([ends, pair_up(np.full(len(roots), self.hub), roots)])
            cost = np.append(cost, np.full(len(roots), self.root_price))
            cap = np.append(np.where(cap < choice.by_node(choice.reach), cap, cap + 1), 0)
            cap[self.hub], prize = choice.most_components or 1, np.append(prize, np.inf)
        # The kernel shares the memory of these two.
        self.cost, self.cap = cost, cap.astype(np.int32)
        source, seed = -1 if self.source is None else self.source, search.random.integers(1 << 31)
        self.tree = (Ears if self.has_ears else Tree)(
            ends, self.cost, prize, self.cap, source, int(seed)
        )
        self.top, self.charged = int(search.order[0]), 0

    def _price_roots(self) -> None:
        """Bisect for the least cost of a hub's edge at which a tree has few enough of them.

        Each edge at the hub is one component. The hub's cap is lifted meanwhile.
        """
        most, self.cap[-1] = self.cap[-1], len(self.cap)
        low, high = np.log2(1 + self.cost.sum(dtype=float)) - np.array([24, 0])
        for _ in range(PRICING_STEPS):
            self.cost[len(self.edges) :] = 2 ** (middle := (low + high) / 2)
            self.grow(self.prize > 0)
            low, high = (
                (low, middle) if self.tree.degree[len(self.prize)] <= most else (middle, high)
            )
        self.cost[len(self.edges) :] = self.root_price = math.ceil(2**high)
        self.cap[-1] = most

    def _cheap_places(self) -> Integers:
        """All of a sparse pool; or else each node's cheapest edges, and those that connect them."""
        pool, count = self.search.pool, self.search.choice.count
        places, quota = np.arange(len(pool.edges)), self.search.params.tree_quota
        if len(places) <= 3 * quota * count:
            return places
        chosen = pool.least_at_each_node(places, pool.cost, quota)
        chosen = np.union1d(chosen, pool.places(self.search.choice.required))
        chosen = chosen.astype(np.int64)
        while True:
            piece = Pieces(pool.nodes(chosen), count).of_node[pool.nodes(places)]
            leaves = piece[:, 0] != piece[:, 1]
            places, piece = places[leaves], piece[leaves]
            if not len(places):
                return chosen
            order = np.argsort(pool.cost[places], kind="stable")
            first = np.unique(piece[order], return_index=True)[1] // 2
            chosen = np.union1d(chosen, places[order[first]])

    @property
    def used(self) -> Mask:
        return np.asarray(self.tree.used)[: len(self.edges)].astype(bool)

    @property
    def kept(self) -> Mask:
        kept = np.asarray(self.tree.degree) > 0
        kept[self.top] |= not kept.any()
        return kept[: len(self.prize)]

    def found(self) -> tuple[Edges, Mask]:
        """The tree's edges together with the required ones, and the nodes that they keep."""
        choice = self.search.choice
        edges = distinct(self.edges[self.used], choice.required)
        return edges, choice.used_by(edges) | self.kept

    def grow(self, wanted: Mask, discount: Floats | float = 0.0, root: int | None = None) -> None:
        """Join the ``wanted`` nodes by shortest paths, at the lengths cost * (1 - discount)."""
        wanted = wanted | (self.prize == np.inf)
        if root is None:
            order = self.search.order
            root = int(order[wanted[order].argmax()])
        self.tree.take(np.zeros(0, dtype=np.int8).data)
        self._extend(wanted, discount, root)
        if isinstance(self.tree, Ears):
            cost = self.cost.copy()
            self.cost[:] = cost * (1 - discount)
            # Ears that run out of time leave the first answer to the near-linear spanning search.
            seconds = max(self.search.options.seconds_left, 0) / 2 + LEAST_SECONDS
            self.tree.close(self.tree.work + seconds * ARCS_IN_SECOND)
            self.cost[:] = cost
            self._charge()

    def nodes_without_caps(self) -> Mask:
        """The nodes of a good tree that ignores the caps. It replaces the current tree."""
        caps = self.cap.copy()
        self.cap[:] = len(caps)
        try:
            self.grow(self.prize > 0)
            finish(self.anneal(0, 1))
        finally:
            self.cap[:] = caps
        return self.kept

    def nearness(self, node: int) -> Floats:
        """How soon Prim's algorithm from ``node`` reaches each node: 1 first, 0.5 last, 0 never."""
        count = len(self.prize)
        order, _ = prim_order(self.edges % count, self.cost[: len(self.edges)], count, node)
        nearness = np.zeros(count)
        nearness[order] = np.linspace(1, 0.5, count)[: len(order)]
        self.search.work.charge(1000 + 2 * len(self.edges))
        return nearness

    def follow(self, hint: Hint) -> None:
        """Grow a tree to the nodes that a hint keeps, discounting each edge by its value there."""
        if len(new := hint.edges[~among(hint.edges, self.edges)]):
            self._load(np.append(self.places, self.search.pool.places(new)))
        value, is_hinted = np.zeros(len(self.edges)), among(self.edges, hint.edges)
        order = np.argsort(keys(hint.edges))
        at = order[np.searchsorted(keys(hint.edges), keys(self.edges[is_hinted]), sorter=order)]
        value[is_hinted] = np.minimum(hint.of_edges[at], 1)
        self.grow((hint.of_nodes >= 0.5) & (self.prize > 0), 0.999 * value)

    def resume(self, edges: Edges, kept: Mask) -> None:
        """Go back to an earlier answer, or to a tree that is like it."""
        self.search.pool.extend(edges)
        self.follow(Hint(edges, np.ones(len(edges)), kept.astype(float)))
        if not self.is_plain and self.hub is None and self.search.choice.is_met_by(edges, kept):
            self.tree.take(among(self.edges, edges).astype(np.int8).data)

    def _extend(self, wanted: Mask, discount: Floats | float, root: int) -> None:
        tree, stays = self.tree, self.prize == np.inf
        if self.hub is not None or self.source is not None:
            root = self.hub or self.source or 0
        elif stays.any() and not stays[root]:
            root = int(stays.argmax())
        share, marks = np.ones(len(self.cost)), np.append(wanted, False).astype(np.int8)
        share[: len(self.edges)] -= discount
        seed = root if tree.degree[root] or self.source is not None else self._seed_for(root)
        for _ in range(GROWING_PASSES):
            if not tree.grow(seed, marks.data, share.data):
                break
        root = root if tree.degree[root] else seed
        if self.is_plain or (self.has_ears and not self.search.choice.has_caps):
            tree.span(root, (np.asarray(tree.degree) > 0).astype(np.int8).data)
        self.top = tree.prune(root)
        self._charge()

    def _seed_for(self, root: int) -> int:
        """The node from which to grow a tree that must reach ``root``.

        A root with a cap of 1 may have only such nodes around it, and the tree could not get out.
        So it then grows from the nearest node that may branch, in the largest component of the
        nodes with caps above 1.
        """
        count = len(self.prize)
        if self.hub is not None or self.cap[root] > 1 or self.cap.max() < 3:
            return root
        ends = self.edges % count
        piece = components_of(ends[(self.cap[ends] > 1).all(axis=1)], count)
        is_open = (piece == np.bincount(piece).argmax()) & (self.cap > 2)
        return int((self.nearness(root) * is_open).argmax())

    def anneal(self, heat: float, length: float) -> Steps:
        """Rebuild parts of the tree, allowing ever smaller losses; then try for more prizes.

        ``heat`` multiplies the `THRESHOLDS`, and ``length`` the work of each stage.
        """
        used, at_hub = self.used, self.cost[len(self.edges) :]
        if not used.any() or (self.has_ears and not self.search.choice.is_met_by(*self.found())):
            return
        paid = np.append(self.cost[: len(used)][used], -self.prize[self.kept])
        usual = heat * float(np.median(paid[paid > 0])) if paid.max() > 0 else 0
        work = int(length * (ARCS_FOR_EAR if self.has_ears else ARCS_FOR_EDGE) * used.sum())
        for threshold in THRESHOLDS if heat else (0,):
            largest = LARGEST_PIECE if threshold else 10 * LARGEST_PIECE
            for done in range(0, work, ARCS_IN_CALL):
                self.tree.rebuild(min(ARCS_IN_CALL, work - done), threshold * usual, largest)
                self._charge()
                yield self.search.report()
        # While the tree has fewer components than are allowed, another one really costs nothing. So
        # lower the price of the hub's edges, step by step to 0.
        while self.hub is not None and self.tree.degree[self.hub] < self.cap[-1] and at_hub.any():
            at_hub[:] = 0.8 * at_hub * (at_hub > self.root_price / 10)
            self.tree.rebuild(min(work // 3, ARCS_IN_CALL), 0, 10 * LARGEST_PIECE)
            self._charge()
            yield self.search.report()
        if not self.has_ears:
            self._extend(self.prize > 0, 0, int(self.kept.argmax()))
        at_hub[:] = self.root_price

    def _charge(self) -> None:
        self.search.work.charge(200 + (self.tree.work - self.charged) // ARCS_IN_UNIT)
        self.charged = self.tree.work
