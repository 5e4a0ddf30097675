"""Prize-collecting Steiner trees on the pool's cheap edges. They ignore the limits on degrees."""

from typing import TYPE_CHECKING

import numpy as np

from nx_csdp._kernels.optional.trees import Tree
from nx_csdp._lp.goal import Hint
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, among, distinct, keys
from nx_csdp._problem.pieces import Pieces
from nx_csdp._run.rounds import Steps

if TYPE_CHECKING:
    from nx_csdp._optional.search import NodeSearch

ARCS_IN_UNIT = 8  # The kernel counts the arcs that it looks at. This many make a unit of work.
# The kernel returns to Python after this many arcs, so that Ctrl-C and the deadline are noticed.
ARCS_IN_CALL = 5_000_000
# The schedule of annealing. Each stage accepts a move that loses up to its threshold, in units of
# the tree's median edge, and looks at ARCS_FOR_EDGE arcs per edge of the tree.
THRESHOLDS = 1.2, 0.9, 0.6, 0.4, 0.2, 0.1, 0
ARCS_FOR_EDGE = 3000
# A move that cuts off a larger piece of the tree takes longer than it is worth. The last stage,
# which accepts no loss, allows ten times the size.
LARGEST_PIECE = 100


class Trees:
    def __init__(self, search: "NodeSearch") -> None:
        self.search = search
        self._load(self._cheap_places())

    def _load(self, places: Integers) -> None:
        search, choice, pool = self.search, self.search.choice, self.search.pool
        self.places, self.edges = places, pool.edges[places]
        # No path's length may overflow.
        self.cost = np.clip(pool.cost[self.places], 0, (1 << 61) // choice.count)
        self.cost[among(self.edges, choice.required)] = 0
        # Where an answer needs more edges per node than a tree has, each prize must also pay for
        # those, so the prizes are scaled down.
        edges_for_node = max(choice.need, np.median(choice.by_node(choice.lower))) / 2
        prize = np.maximum(pool.prize, 0) / (1 if edges_for_node < 1 else 1.2 * edges_for_node)
        self.prize = np.where(choice.may_leave, prize, np.inf)
        seed = int(search.random.integers(1 << 31))
        self.tree = Tree(self.edges % choice.count, self.cost, self.prize, seed)
        self.kept, self.charged = np.zeros(choice.count, dtype=np.int8), 0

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
        return np.asarray(self.tree.used).astype(bool)

    def found(self) -> tuple[Edges, Mask]:
        """The tree's edges together with the required ones, and the nodes that they keep."""
        edges = distinct(self.edges[self.used], self.search.choice.required)
        kept = self.search.choice.used_by(edges)
        return edges, kept if len(edges) else kept | self.kept.astype(bool)

    def grow(self, wanted: Mask, discount: Floats | float = 0.0, root: int | None = None) -> None:
        """Join the ``wanted`` nodes by shortest paths, at the lengths cost * (1 - discount)."""
        wanted = wanted | (self.prize == np.inf)
        if root is None:
            order = self.search.order
            root = int(order[wanted[order].argmax()])
        self.kept[:] = 0
        self.kept[root] = 1
        self._extend(wanted, (self.cost * (1 - discount)).astype(np.int64), root)

    def nearness(self, node: int) -> Floats:
        """How soon Prim's algorithm from ``node`` reaches each node: 1 first, 0.5 last, 0 never."""
        count = len(self.kept)
        tree = Tree(self.edges % count, self.cost, self.prize, 0)
        np.asarray(tree.piece)[:] = node
        tree.span(np.ones(count, dtype=np.int8).data, node)
        nearness = np.zeros(count)
        np.maximum.at(nearness, np.asarray(tree.piece), np.linspace(1, 0.5, count))
        self.search.work.charge(1000 + len(self.edges) + tree.work // ARCS_IN_UNIT)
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

    def resume(self, kept: Mask) -> None:
        self.kept[:] = kept
        self._extend(kept, self.cost, int(kept.argmax()))

    def _extend(self, wanted: Mask, length: Integers, root: int) -> None:
        self.tree.grow(self.kept.data, wanted.astype(np.int8).data, length.data)
        self.tree.span(self.kept.data, root)
        self._charge()

    def anneal(self, heat: float, length: float) -> Steps:
        """Rebuild parts of the tree, allowing ever smaller losses; then try for more prizes.

        ``heat`` multiplies the `THRESHOLDS`, and ``length`` the work of each stage.
        """
        used = self.used
        if not used.any():
            return
        usual = heat * float(np.median(self.cost[used]))
        work = int(length * ARCS_FOR_EDGE * np.count_nonzero(used))
        for threshold in THRESHOLDS if heat else (0,):
            largest = LARGEST_PIECE if threshold else 10 * LARGEST_PIECE
            for done in range(0, work, ARCS_IN_CALL):
                self.tree.rebuild(min(ARCS_IN_CALL, work - done), threshold * usual, largest)
                self._charge()
                yield self.search.report()
        self.kept[:] = self.found()[1]
        self._extend(self.prize > 0, self.cost, int(self.kept.argmax()))

    def _charge(self) -> None:
        self.search.work.charge(200 + (self.tree.work - self.charged) // ARCS_IN_UNIT)
        self.charged = self.tree.work
