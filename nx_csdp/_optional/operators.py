"""Choose the nodes, by a tree or by rounding, and then find the subgraph on them."""

import numpy as np

from nx_csdp._optional.exchanges import exchanged
from nx_csdp._optional.search import Hint, Search, Steps
from nx_csdp._optional.spanning import span
from nx_csdp._optional.trees import Trees
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among

NOISE = 0.5  # The most that a new start takes off an edge's length.
LONGEST_ANNEALING = 64
WIDENINGS = 3
POLISHING_PAUSE = 8  # Sets of nodes tried.


class Operators:
    def __init__(self, search: Search) -> None:
        self.search, self.choice, self.best = search, search.choice, search.best
        self.trees = Trees(search)
        self.tried: set[bytes] = set()
        self.polished: Edges | None = None

    def start(self) -> None:
        """The caller's own, one node alone, and a first tree. No deadline stops this."""
        search, choice, initial = self.search, self.choice, self.search.options.initial
        can_be_alone = choice.by_node(choice.lower)[search.order] == 0
        alone = np.arange(choice.count) == search.order[can_be_alone.argmax()]
        search.offer(NO_EDGES, alone if choice.may_leave.all() else ~choice.may_leave, "start")
        if initial is not None:
            edges = choice.without_links(initial)
            if not search.offer(edges, choice.used_by(edges), "initial"):
                self._complete(edges, choice.used_by(edges), "initial")
        self.trees.grow(self.trees.prize > 0)
        if choice.may_leave.all():
            self._order_roots()
        self._take_tree("tree")
        if self.best.edges is None or not search.edges_are_burdens:
            self._complete(None, search.pool.whole_box().allowed | ~choice.may_leave, "all nodes")

    def _order_roots(self) -> None:
        """The first nodes should be dear to leave out, and lie close.

        A relaxation shares the root out among them, which gains it much if they are far apart.
        """
        search = self.search
        first = search.order[self.trees.found()[1][search.order].argmax()]
        place = np.argsort(np.argsort(-self.trees.nearness(int(first)), kind="stable"))
        search.order = np.lexsort((place, -self.choice.penalty / (1 + place)))

    def steps(self) -> Steps:
        return self._anneal_trees() if self.search.trees_suffice else self._span_node_sets()

    def _anneal_trees(self) -> Steps:
        """New starts and the best tree take turns, for ever longer."""
        search, trees, length = self.search, self.trees, 0.25
        yield from self._annealed(0, 1)
        yield from self._annealed(1, 1)
        while True:
            if search.hint is not None:
                trees.follow(self._take_hint())
            else:
                wanted = trees.prize > 0
                root = int(search.random.choice(np.flatnonzero(wanted))) if wanted.any() else None
                trees.grow(wanted, NOISE * search.random.random(len(trees.cost)), root)
            self._take_tree("tree")
            yield from self._annealed(int(search.random.integers(2)), length)
            if self.best.edges is not None:
                # The edges that two good trees share are likely, and those of either less so.
                shares = trees.used.astype(float) + among(trees.edges, self.best.edges)
                trees.grow(trees.found()[1] & (trees.prize > 0), 0.4 * shares)
                yield from self._annealed(0, length)
                trees.resume(self.choice.parted(self.best.edges)[1])
                yield from self._annealed(2 * search.random.random(), 3 * length)
            length = min(1.2 * length, LONGEST_ANNEALING)
            yield

    def _annealed(self, heat: float, length: float) -> Steps:
        yield from self.trees.anneal(heat, length)
        self._take_tree("annealing")

    def _span_node_sets(self) -> Steps:
        """Round each new point at some level. A longer search waits for the nodes to settle."""
        search, best = self.search, self.best
        yield from self._annealed(1, 1)
        while True:
            yield
            is_due = not search.is_bounding or len(self.tried) % POLISHING_PAUSE == 0
            if search.hint is not None and self.choice.need == 1 and search.random.integers(2):
                self.trees.follow(self._take_hint())
                yield from self._annealed(0, 1)
            elif search.hint is not None:
                hint = self._take_hint()
                likely = search.pool.edges[hint.places[hint.of_edges > 0.5]]
                level = 0.5 if len(self.tried) % 2 else search.random.uniform(0.05, 0.95)
                self._complete(likely, hint.of_nodes > level, "rounding", hint.of_nodes)
            elif is_due and best.edges is not self.polished and best.edges is not None:
                (edges, kept), self.polished = self.choice.parted(best.edges), best.edges
                if (better := span(search, kept, edges, is_quick=False)) is not None:
                    self._offer(better, kept, "spanning")
            elif search.is_bounding or best.edges is None:
                search.is_resting = True
            else:
                self._kick(*self.choice.parted(best.edges))

    def _kick(self, edges: Edges, kept: Mask) -> None:
        """Change sides for the optional nodes around one."""
        search, near = self.search, self.trees.edges % self.choice.count
        around = np.arange(len(kept)) == search.random.choice(np.flatnonzero(self.choice.may_leave))
        for _ in range(search.random.integers(3)):
            around[near[around[near].any(axis=1)]] = True
        if self.choice.num_edges is not None:
            # About as many nodes must be kept, so try them around that one.
            self._complete(None, around, "kick")
            return
        changed = np.where(around & self.choice.may_leave, not kept[around].all(), kept)
        search.work.charge(5000 + len(near))
        self._complete(edges, changed, "kick")

    def _take_hint(self) -> Hint:
        hint, self.search.hint = self.search.hint, None
        assert hint is not None
        return hint

    def _take_tree(self, stage: str) -> None:
        edges, kept = self.trees.found()
        if not self.search.offer(edges, kept, stage) or not self.search.edges_are_burdens:
            self._complete(
                edges if self.search.edges_are_burdens and self.choice.need == 1 else None,
                kept,
                stage,
            )

    def _fitted(self, kept: Mask, value: Floats | float) -> Mask:
        """These nodes, or the fewest more or less with which the counts of edges work out."""
        choice, kept = self.choice, kept | ~self.choice.may_leave
        lower = np.maximum(choice.by_node(choice.lower), choice.problem.connectivity.crossing)
        upper, edges = choice.by_node(choice.upper), choice.num_edges

        def fits(nodes: Integers) -> Mask:
            """For each run from the first."""
            size, least, most = np.arange(1, len(nodes) + 1), lower[nodes], upper[nodes]
            is_fit = np.maximum.accumulate(least) <= (size - 1) * (1 + choice.is_directed)
            least, most = np.cumsum(least), np.cumsum(most)
            if edges is None:
                return is_fit & ((least < most) | (least % 2 == 0))
            is_fit &= (size - (choice.most_components or 1) <= edges) & (least <= 2 * edges)
            return is_fit & (
                2 * edges <= np.minimum(most, size * (size - 1) * (1 + choice.is_directed))
            )

        if kept.any() and fits(np.flatnonzero(kept))[-1]:
            return kept
        value = value + 2.0 * kept + 2 * ~choice.may_leave - 8 * (upper < lower)
        first = self.search.order[value[self.search.order].argmax()]
        order = np.lexsort((-self.trees.nearness(int(first)), -value.round(1)))
        sizes = 1 + np.flatnonzero(fits(order))
        sizes = sizes[sizes >= np.count_nonzero(~choice.may_leave)]
        if not len(sizes):
            return kept
        return np.argsort(order) < sizes[np.abs(sizes - np.count_nonzero(kept)).argmin()]

    def _complete(
        self, start: Edges | None, kept: Mask, stage: str, value: Floats | float = 0.0
    ) -> None:
        """Where a sparse graph has no subgraph on these nodes, their neighbours may make one."""
        search, near = self.search, self.trees.edges % self.choice.count
        for _ in range(1 + WIDENINGS):
            kept = self._fitted(kept, value)
            search.work.charge(2000 + len(kept) + len(near) // 4)
            if (key := np.packbits(kept).tobytes()) in self.tried:
                return
            self.tried.add(key)
            if (edges := span(search, kept, start, is_quick=True)) is not None:
                self._offer(edges, kept, stage)
                return
            # A node that is not kept needs two kept neighbours to open another way.
            leads_out = kept[near[:, 0]] != kept[near[:, 1]]
            neighbours = np.bincount(near[leads_out].ravel(), minlength=len(kept))
            neighbours[kept] = 0
            kept = kept | (neighbours >= min(2, max(1, neighbours.max())))

    def _offer(self, edges: Edges, kept: Mask, stage: str) -> None:
        if self.search.offer(edges, kept, stage):
            self.search.offer(*exchanged(self.search, self.trees.edges, edges, kept), "exchanges")
