"""The operator for any request: free some edges and nodes, keep the rest, and solve those."""

import numpy as np

from nx_csdp._limited.search import QUOTA, LimitSearch
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, Mask, among, distinct
from nx_csdp._run.rounds import Steps

# The edges that the first region frees. That grows while regions are solved in full within
# USUAL_WORK, or within USUAL_SHARE of all the work so far, and shrinks otherwise.
FIRST_SIZE, LEAST_SIZE, MOST_SIZE, USUAL_WORK, USUAL_SHARE = 100, 20, 20_000, 500_000, 0.02
SCATTERED_SHARE = 0.25  # Of the work. The rest is for balls.
LAST_TRIES = 30  # The regions that are solved for a first answer once the search has found none.
SECONDS_FOR_NODE = 1e-4  # About what a region of all the nodes takes before HiGHS heeds a limit.


class LimitedRegions:
    def __init__(self, search: LimitSearch) -> None:
        self.search, self.choice = search, search.choice
        self.sizes = [float(FIRST_SIZE)] * 2  # For regions that are scattered, and for balls.
        self.spent = [0, 0]

    def last_try(self) -> None:
        """Seek a first answer, for as long as each region brings one nearer."""
        search = self.search
        for _ in range(LAST_TRIES):
            if search.best.edges is not None or self._lacks_time() or not self._solve_one():
                return

    def improve(self) -> Steps:
        search = self.search
        if search.awaits_ranking or self._lacks_time():
            search.work.charge(10_000)
        else:
            self._solve_one()
        yield search.report()

    def _lacks_time(self) -> bool:
        """With no subgraph to go on from, a region holds all nodes, and is slow to set up."""
        setting_up = SECONDS_FOR_NODE * self.choice.count * (self.search.current is None)
        return self.search.options.seconds_of_grace < setting_up

    def _solve_one(self) -> bool:
        from nx_csdp._limited.subproblem import Subproblem  # It imports HiGHS.

        search, choice = self.search, self.choice
        edges, kept = search.current or (NO_EDGES, ~choice.may_leave)
        edges, (others, reduced) = distinct(edges), search.ranked()
        is_new = ~among(others, edges)
        others, reduced = others[is_new], reduced[is_new]
        kind = int(self.spent[0] > SCATTERED_SHARE * sum(self.spent))
        size = int(self.sizes[kind])
        if search.current is None:
            # With nothing to keep, only a region of all the nodes can meet the request.
            free = distinct(others[: max(size, QUOTA * choice.count)])
            is_free = np.ones(choice.count, bool)
        elif kind:
            free, is_free = self._ball(edges, kept, others, size)
        else:
            free, is_free = self._scattered(edges, others, reduced, size)
        before = search.work.spent
        found, is_solved = Subproblem(search, edges, kept, free, is_free).solve()
        self.spent[kind] += (work := search.work.spent - before)
        is_quick = is_solved and work < max(USUAL_WORK, USUAL_SHARE * sum(self.spent))
        self.sizes[kind] = min(max(size * (1.2 if is_quick else 0.8), LEAST_SIZE), MOST_SIZE)
        return found is not None and search.offer(*found, "regions")

    def _scattered(
        self, edges: Edges, others: Edges, reduced: Integers, size: int
    ) -> tuple[Edges, Mask]:
        """The likeliest edges anywhere, with the answer's edges at their nodes."""
        # The edges of the programme's point have no reduced cost, and come on top of the size.
        # But so may thousands of others, and the point has few more edges than the answer.
        is_used = (reduced <= 1000) & (self.search.ranking is not None)
        is_used &= np.cumsum(is_used) <= 3 * len(edges)
        if self.choice.most_components is not None:
            # The flow that connects the answer makes a region far dearer, so the size must rule.
            is_used &= np.cumsum(is_used) <= 2 * size
        count, added = self.choice.count, others[is_used | (np.cumsum(~is_used) <= size)]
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
