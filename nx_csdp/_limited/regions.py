"""The operator for any request: free some edges and nodes, keep the rest, and solve those."""

import numpy as np

from nx_csdp._limited.search import LimitSearch
from nx_csdp._problem.edges import NO_EDGES, Edges, Floats, Mask, among, distinct, rank_within
from nx_csdp._run.rounds import Steps

# The edges that the first region frees. That grows while regions are solved in full within
# USUAL_WORK, and shrinks otherwise.
FIRST_SIZE, LEAST_SIZE, MOST_SIZE, USUAL_WORK = 200, 20, 20_000, 3_000_000
# Below this many edges, branch-and-cut gets a start of this much work, in which it mostly ends.
FEW_EDGES, HEAD_START = 100, 2_000_000
QUOTA = 6  # The edges of least reduced cost at each node that may join an answer.
FIRST_TRIES = 30  # The regions that may be solved for a first answer, whatever the deadline.


class Regions:
    def __init__(self, search: LimitSearch) -> None:
        self.search, self.choice = search, search.choice
        self.sizes = [float(FIRST_SIZE)] * 2  # For regions that are scattered, and for balls.
        self.turn = 0

    def start(self) -> None:
        """Seek a first answer, for as long as each region brings one nearer."""
        search = self.search
        for _ in range(FIRST_TRIES * (len(search.candidates) > FEW_EDGES)):
            if search.best.edges is not None or not self._solve_one():
                return

    def improve(self) -> Steps:
        search, effort = self.search, self.search.effort
        is_early = len(search.candidates) <= FEW_EDGES and effort.bounds.spent < HEAD_START
        if is_early and effort.awaits_bounds:
            search.work.charge(10_000)
        else:
            self._solve_one()
        yield search.report()

    def _solve_one(self) -> bool:
        from nx_csdp._limited.subproblem import Subproblem  # It imports HiGHS.

        search, choice = self.search, self.choice
        edges, kept = search.current or (NO_EDGES, ~choice.may_leave)
        edges, (others, reduced) = distinct(edges), self._ranked()
        is_new = ~among(others, edges)
        others, reduced, self.turn = others[is_new], reduced[is_new], self.turn + 1
        kind = int(self.turn % 3 > 0)
        size = int(self.sizes[kind])
        if search.current is None:
            # With nothing to keep, only a region of all the nodes can meet the request.
            free, is_free = (
                distinct(others[: max(size, QUOTA * choice.count)]),
                np.ones(choice.count, bool),
            )
        elif kind:
            free, is_free = self._ball(edges, kept, others, size)
        else:
            free, is_free = self._scattered(edges, others, reduced, size)
        before = search.work.spent
        found, is_solved = Subproblem(search, edges, kept, free, is_free).solve()
        is_quick = is_solved and search.work.spent - before < USUAL_WORK
        self.sizes[kind] = min(max(size * (1.2 if is_quick else 0.8), LEAST_SIZE), MOST_SIZE)
        return found is not None and search.offer(*found, "regions")

    def _ranked(self) -> tuple[Edges, Floats]:
        """The edges that may join an answer, the likeliest first, and a blur of their ranks."""
        search, choice = self.search, self.choice
        edges, value = search.candidates, search.costs.of(search.candidates)
        if search.ranking is not None:
            is_own = np.diff(search.ranking.edges % choice.count)[:, 0] != 0
            edges, value = search.ranking.edges[is_own], search.ranking.of_edges[is_own]
        rank = np.argsort(np.argsort(value + search.random.random(len(value)), kind="stable"))
        blurred = rank * search.random.uniform(0.5, 1.5, len(rank))
        order = np.argsort(blurred)
        ends = edges[order].ravel()
        is_near = rank_within(ends) < QUOTA + choice.lower[ends]
        order = order[is_near.reshape(-1, 2).any(axis=1)]
        search.work.charge(5000 + 5 * len(edges))
        return edges[order], blurred[order]

    def _scattered(
        self, edges: Edges, others: Edges, reduced: Floats, size: int
    ) -> tuple[Edges, Mask]:
        """The likeliest edges anywhere, with the answer's edges at their nodes."""
        count, added = self.choice.count, others[:size]
        is_free = np.bincount(added.ravel() % count, minlength=count) > 0
        touched = is_free[edges % count]
        own = edges[touched.all(axis=1) if self.choice.problem.sides else touched.any(axis=1)]
        return distinct(added, own), is_free

    def _ball(self, edges: Edges, kept: Mask, others: Edges, size: int) -> tuple[Edges, Mask]:
        """Grow a set of nodes along the likely edges. The answer's own edges are likeliest."""
        count, random = self.choice.count, self.search.random
        both = np.concatenate([edges, others])
        nodes, is_free = both % count, np.zeros(count, dtype=bool)
        is_free[self._seed(edges, kept)] = True
        chance = np.append(np.full(len(edges), 30.0), 1 / (1 + 3 * np.arange(len(others)) / count))
        for _ in range(200):
            inside = is_free[nodes]
            self.search.work.charge(200 + len(nodes) // 8)
            is_within = inside[:, 0] & inside[:, 1]
            if (held := np.count_nonzero(is_within)) >= size or is_free.all():
                break
            leaving = np.flatnonzero(inside[:, 0] != inside[:, 1])
            if not len(leaving):
                is_free[random.choice(np.flatnonzero(~is_free))] = True
                continue
            first = np.argsort(random.exponential(size=len(leaving)) / chance[leaving])
            is_free[nodes[leaving[first[: 1 + held // 12]]]] = True
        return distinct(both[is_within]), is_free

    def _seed(self, edges: Edges, kept: Mask) -> int:
        """A node of a sum that is out of range, if there is any; otherwise mostly a kept node."""
        search, count = self.search, self.choice.count
        nodes = search.nodes_at_fault(edges, kept)
        if not len(nodes):
            nodes = np.flatnonzero(kept) if kept.any() else np.arange(count)
        return int(search.random.choice(nodes))
