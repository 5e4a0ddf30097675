"""The operator where some best answer is a tree: it writes the request as rows for `Sapling`."""

import numpy as np

from nx_csdp._kernels.limited.sapling import ROOT, Sapling
from nx_csdp._limited.candidates import edges_to_kept
from nx_csdp._limited.rows import Part, fill_ledger
from nx_csdp._limited.search import LimitSearch
from nx_csdp._lp.goal import Hint
from nx_csdp._lp.variables import Entries
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Integers, Mask, among, distinct, keys
from nx_csdp._problem.forests import DepthFirstForest, lightest_forest
from nx_csdp._run.rounds import Steps, finish

STEPS_IN_UNIT = 12  # The kernel's steps that count as one unit of the search's work.
# A run has SLICES slices, between which the rates are adapted. Each slice of the first run makes
# FIRST_MOVES moves for each node of the tree. Each later run makes GROWTH times as many.
SLICES, FIRST_MOVES, GROWTH, MOST_MOVES = 100, 4, 1.1, 300
# A tree of LARGE nodes gains more by a few long runs than by many fresh ones. So its runs grow by
# LARGE_GROWTH, and it is never grown anew from one node.
LARGE, LARGE_GROWTH = 200, 1.5
HEAT = 0.7  # About a run's first temperature, as a share of what a usual node and its edge cost.


class TreeOperator:
    @classmethod
    def of(cls, search: LimitSearch) -> "TreeOperator | None":
        choice = search.choice
        is_tree = choice.has_best_forest and choice.most_components == 1
        return cls(search) if is_tree and choice.count >= 5 and len(search.candidates) else None

    def __init__(self, search: LimitSearch) -> None:
        self.search, self.choice, self.moves = search, search.choice, float(FIRST_MOVES)
        self.keep_to(self.choice.problem.weights.all_edges() if self.choice.is_sparse else None)

    def keep_to(self, edges: Edges | None) -> None:
        """Use these edges from now on. With None, choose edges to suit each tree."""
        self.given = edges
        self._take_edges(*(self.search.current or (NO_EDGES, ~self.choice.may_leave)))

    @property
    def share_of_regions(self) -> float:
        """The share of the operators' work for `regions.py`, which is too slow on a large tree."""
        return 0 if self._is_large else 0.3

    @property
    def _is_large(self) -> bool:
        current = self.search.current
        return current is not None and len(current[0]) >= LARGE

    def start(self, misses: list[tuple[Edges, Mask]]) -> None:
        """Make a short run from each of some trees that break limits, or else from any start.

        No deadline stops this before there is an answer.
        """
        search = self.search
        if not misses and search.best.edges is None:
            self._plant(is_fresh=False)
            finish(self._run(HEAT / 5))
        for edges, kept in misses:
            if search.best.edges is None or search.options.seconds_left > 0:
                self._take_edges(edges, kept)
                self._plant_within(np.flatnonzero(among(self.edges, edges)), kept)
                finish(self._run(HEAT / 5))

    def anneal(self) -> Steps:
        search, is_large = self.search, self._is_large
        is_free = np.count_nonzero(~self.choice.may_leave) < 2 and not is_large
        if (current := search.current) is not None and (
            (is_large and self.given is None) or not among(current[0], self.edges).all()
        ):
            self._take_edges(*current)
        self._plant(bool(is_free and search.random.integers(3)))
        yield from self._run(HEAT * 10 ** search.random.uniform(-1 + 0.5 * is_large, 0.2))
        self.moves = min((LARGE_GROWTH if is_large else GROWTH) * self.moves, MOST_MOVES)

    def follow(self, hint: Hint, kept: Mask) -> Steps:
        """Anneal a tree that joins these nodes, by the hint's edges where it can."""
        self._take_edges(hint.edges, kept)
        value = np.zeros(len(self.edges))
        value[keys(self.edges).searchsorted(keys(hint.edges))] = hint.of_edges
        rank = np.argsort(np.argsort(self.burden, kind="stable")) / len(value)
        nodes = self.edges % len(kept)
        # An edge is the longer the less the hint has of it, and for each end that is not in `kept`.
        length = rank * (1.1 - value) * (1 + np.count_nonzero(~kept[nodes], axis=1))
        self._plant_within(lightest_forest(nodes, len(kept), length), kept)
        yield from self._run(HEAT / 3)

    def _take_edges(self, edges: Edges, kept: Mask) -> None:
        """Make the kernel: on the candidates, these edges, and each node's edges to kept nodes."""
        search, choice = self.search, self.choice
        if (near := self.given) is None:
            near = distinct(search.candidates, edges_to_kept(choice, search.costs, kept))
        own = (search.current or [NO_EDGES])[0]
        self.edges = distinct(choice.without_links(near), choice.required, edges, own)
        self.burden: Floats = search.burden.of(self.edges)
        seed = int(search.random.integers(1 << 31))
        self.kernel = Sapling(choice.may_leave, self.edges % choice.count, self.burden, seed)
        self.is_hard = fill_ledger(self.kernel, choice, self.edges, self._own_rows())
        search.work.charge(20_000 + 10 * len(self.edges))

    def _run(self, heat: float) -> Steps:
        """Anneal in `SLICES` slices. A row's *rate* is its price for each unit that it lacks.

        A hard row's rate rises while that row is broken. All such rates fall while none is.
        """
        search, kernel = self.search, self.kernel
        rate, lack = np.asarray(kernel.rate), np.asarray(kernel.lack)
        for done in range(SLICES):
            before, worth = kernel.work, kernel.mean_price() or 1.0
            kernel.anneal(int(self.moves * (20 + kernel.size)), heat * worth * (1 - done / SLICES))
            # Towards its end a run must mostly keep to the rows, or its gains are of no use.
            is_broken = self.is_hard & (lack > 1e-10)
            change = np.where(is_broken, 1.1 + 0.4 * done / SLICES, 1 if is_broken.any() else 0.93)
            rate[:] = np.where(self.is_hard, np.clip(rate * change, worth / 20, worth * 1e4), rate)
            search.work.charge(300 + len(rate) // 4 + (kernel.work - before) // STEPS_IN_UNIT)
            if done % 25 == 24 or search.options.seconds_left <= 0:
                self._offer()
            if search.work.spent - search.reported > 50_000 or done == SLICES - 1:
                yield search.report()

    def _plant(self, is_fresh: bool) -> None:
        """Start from the current answer. If ``is_fresh``, or if there is none, from one node."""
        search, choice = self.search, self.choice
        if not is_fresh and search.current is not None:
            edges, kept = search.current
            self._plant_within(np.flatnonzero(among(self.edges, edges)), kept)
            return
        root = int(search.variables.order[0])
        if choice.may_leave[root] and search.hint is not None and search.random.integers(2):
            root = int(np.argmax(search.hint.of_nodes * search.random.random(choice.count)))
        elif choice.may_leave[root]:
            root = int(search.variables.order[int(choice.count * search.random.random() ** 6)])
        self.kernel.plant(np.array([root]).data, np.array([ROOT]).data)

    def _plant_within(self, places: Integers, kept: Mask) -> None:
        """Plant what the edges at these places join to the first kept node, less any branch that
        holds no kept node.
        """
        count, order = self.choice.count, self.search.variables.order
        nodes = self.edges[places] % count
        forest = DepthFirstForest(nodes, count, int(order[kept[order].argmax()]))
        link = np.full(count, ROOT, dtype=np.int64)
        for one, other in nodes.T, nodes.T[::-1]:
            link[one[forest.parent[one] == other]] = places[forest.parent[one] == other]
        members = forest.order[(forest.parent[forest.order] < 0).cumsum() == 1]
        is_needed, parent = [*kept.tolist(), False], forest.parent.tolist()
        for node in members[::-1].tolist():
            is_needed[parent[node]] |= is_needed[node]
        members = members[np.array(is_needed)[members]]
        self.kernel.plant(members.data, link[members].data)
        self.search.work.charge(5000 + len(self.edges) // 2 + 5 * len(members))

    def _offer(self) -> None:
        if size := self.kernel.best_size:
            nodes, edges = np.asarray(self.kernel.best)[: 2 * size].reshape(-1, 2).T
            kept = np.bincount(nodes, minlength=self.choice.count) > 0
            self.search.offer(distinct(self.edges[edges[edges >= 0]]), kept, "annealing")
            self.kernel.best_size = 0

    def _own_rows(self) -> list[Part]:
        """Rows for the degrees that a tree could break, and one for all that is required."""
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
