"""The operator where some best answer is a tree: it writes the request as rows for `Sapling`."""

import numpy as np

from nx_csdp._kernels.limited.sapling import Sapling
from nx_csdp._limited.candidates import Burden
from nx_csdp._limited.rows import Part, fill_ledger
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.variables import Entries
from nx_csdp._problem.edges import NO_EDGES, Integers, among, distinct
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._run.rounds import Steps

EDGES_FOR_NODE = 40  # A graph with no more than these lends all its edges, and not just candidates.
STEPS_IN_UNIT = 20  # Of the kernel's work in a unit of the search's.
# A run has SLICES slices, between which the rates are adapted. Each slice of the first run makes
# FIRST_MOVES moves for each node of the tree, and each later run makes GROWTH times as many.
SLICES, FIRST_MOVES, GROWTH, MOST_MOVES = 100, 4, 1.1, 300
HEAT = 0.5  # A run's first temperature, as a share of what a usual node and its edge cost.


class TreeOperator:
    share_of_regions = 0.3  # Of the operators' work.

    @classmethod
    def of(cls, search: LimitSearch) -> "TreeOperator | None":
        choice = search.choice
        is_tree = choice.has_best_forest and choice.most_components == 1
        return cls(search) if is_tree and choice.count >= 5 and len(search.candidates) else None

    def __init__(self, search: LimitSearch) -> None:
        self.search, self.choice, self.moves = search, search.choice, float(FIRST_MOVES)
        choice, weights = search.choice, search.choice.problem.weights
        is_sparse = weights.edge_count <= EDGES_FOR_NODE * choice.count
        edges = weights.all_edges() if is_sparse else search.candidates
        self.edges = edges = distinct(
            choice.without_links(edges), choice.required, (search.current or [NO_EDGES])[0]
        )
        promise = Burden(choice, search.limits).of(edges)
        self.kernel = Sapling(choice.may_leave, edges % choice.count, promise, search.options.seed)
        self.is_hard = fill_ledger(self.kernel, choice, edges, self._own_rows())
        search.work.charge(20_000 + 10 * len(edges))

    def start(self) -> None:
        """Offer a first tree, if a short run finds one. No deadline stops this."""
        if self.search.best.edges is None:
            for _ in self._run(is_fresh=self.search.current is None, is_first=True):
                pass

    def anneal(self) -> Steps:
        is_free = np.count_nonzero(~self.choice.may_leave) < 2
        yield from self._run(bool(is_free and self.search.random.integers(3)))
        self.moves = min(GROWTH * self.moves, MOST_MOVES)

    def _run(self, is_fresh: bool, is_first: bool = False) -> Steps:
        """Raise a row's rate while it is mostly broken, and otherwise lower it."""
        search, kernel = self.search, self.kernel
        self._plant(is_fresh or search.current is None)
        rate, lack = np.asarray(kernel.rate), np.asarray(kernel.lack)
        heat = HEAT * 10 ** search.random.uniform(-1, 0.2)
        for done in range(SLICES):
            before, worth = kernel.work, kernel.mean_price() or 1.0
            kernel.anneal(int(self.moves * (20 + kernel.size)), heat * worth * (1 - done / SLICES))
            # Towards its end a run must mostly keep to the rows, or its gains are of no use.
            change = np.where(lack > 1e-10, 1.1 + 0.4 * done / SLICES, 0.93)
            rate[:] = np.where(self.is_hard, np.clip(rate * change, worth / 20, worth * 1e4), rate)
            search.work.charge(300 + len(rate) // 4 + (kernel.work - before) // STEPS_IN_UNIT)
            if done % 25 == 24:
                self._offer()
            if not is_first and (
                search.work.spent - search.reported > 50_000 or done == SLICES - 1
            ):
                yield search.report()

    def _plant(self, is_fresh: bool) -> None:
        """From a node that promises much, or else from a spanning tree of the current answer."""
        search, choice = self.search, self.choice
        if is_fresh or search.current is None:
            root = int(search.variables.order[0])
            if choice.may_leave[root] and search.hint is not None and search.random.integers(2):
                root = int(np.argmax(search.hint.of_nodes * search.random.random(choice.count)))
            elif choice.may_leave[root]:
                root = int(search.variables.order[int(choice.count * search.random.random() ** 6)])
            self.kernel.plant(root)
            return
        edges, kept = search.current
        places = np.flatnonzero(among(self.edges, edges))
        nodes = self.edges[places] % choice.count
        root = int(np.argmax(kept.astype(int) + ~choice.may_leave))
        forest = DepthFirstForest(nodes, choice.count, root)
        link = np.zeros(choice.count, dtype=np.int64)
        for one, other in nodes.T, nodes.T[::-1]:
            link[one[forest.parent[one] == other]] = places[forest.parent[one] == other]
        order = forest.order[(forest.parent[forest.order] < 0).cumsum() == 1]
        self.kernel.plant(root)
        for node, edge in zip(order[1:].tolist(), link[order[1:]].tolist(), strict=True):
            self.kernel.attach(node, edge)
        search.work.charge(5000 + len(self.edges) // 2 + 5 * len(order))

    def _offer(self) -> None:
        if size := self.kernel.best_size:
            nodes, edges = np.asarray(self.kernel.best)[: 2 * size].reshape(-1, 2).T
            kept = np.bincount(nodes, minlength=self.choice.count) > 0
            self.search.offer(distinct(self.edges[edges[edges >= 0]]), kept, "annealing")
            self.kernel.best_size = 0

    def _own_rows(self) -> list[Part]:
        """For the degrees that a tree does not meet by itself, and for all that it must have."""
        choice = self.choice
        needed = np.flatnonzero(np.append(~choice.may_leave, among(self.edges, choice.required)))
        return [
            self._on_degrees(np.flatnonzero(choice.upper < choice.reach), -1, choice.upper),
            self._on_degrees(
                np.flatnonzero(choice.lower > (not choice.is_directed)), 1, choice.lower
            ),
            (Entries(0 * needed, needed, np.ones(len(needed))), np.array([float(len(needed))])),
        ]

    def _on_degrees(self, ends: Integers, sign: int, bound: Integers) -> Part:
        """The rows ``sign * (degree - bound * kept) >= 0`` of some ends."""
        count, listed = self.choice.count, self.edges.ravel()
        at = np.flatnonzero(np.isin(listed, ends))
        on_edges = Entries(
            ends.searchsorted(listed[at]), count + at // 2, np.full(len(at), 1.0 * sign)
        )
        on_nodes = Entries(np.arange(len(ends)), ends % count, -1.0 * sign * bound[ends])
        return on_edges.joined(on_nodes), np.zeros(len(ends))
