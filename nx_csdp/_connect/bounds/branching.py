"""Branch-and-bound on 1-trees, for small tours, paths and trees.

On a few dozen nodes it has a proof in a fraction of the time that the linear programme takes, and
HiGHS is then never imported.
"""

import numpy as np

from nx_csdp._connect.search import Search
from nx_csdp._kernels.search.branching import Branching
from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.certificate import OneTreeProof
from nx_csdp._problem.connectivity import CONNECTED

STAGE = "branch-and-bound"
# The cost of an absent edge. The kernel's own constant is a C variable, which Python cannot import.
FAR = 1 << 61
PAIRS_IN_UNIT = 50  # The kernel counts the pairs that it looks at. This many make a unit of work.
MOST_STEPS = 2000  # The certificate has room for this many nodes of the tree of branches.
# A proof seldom takes fewer than TREES_FOR_NODE * n spanning trees, each of n ** 2 / 2 pairs. The
# search starts only if its work pays for those.
TREES_FOR_NODE = 50


class BranchAndBound:
    """A `Bound` that gives a proof or nothing, within a fixed amount of work."""

    def __init__(self, search: Search) -> None:
        self.search, self.best = search, search.bounded
        problem, count = search.problem, search.problem.node_count
        work_for_node = search.params.branching_work
        suits = (
            problem.connectivity_to_check == CONNECTED
            # With more than n edges the gap comes from parity, which a tree bound ignores.
            and problem.edge_counts[0] <= count
            and TREES_FOR_NODE * count**2 / 2 <= work_for_node * PAIRS_IN_UNIT
        )
        is_wanted = search.best.edges is not None and not search.effort.is_start
        self.left = work_for_node * count if suits and is_wanted else 0

    @property
    def exhausted(self) -> bool:
        return self.left <= 0 or self.best.finished

    def improve(self, work: int) -> int:
        kernel, best = self.kernel, self.best
        if kernel is None:
            self.left = 0
            return 0
        before, spent = kernel.work, 0
        while spent < work and not (kernel.ended or best.finished):
            kernel.run(int(best.target), (work - spent) * PAIRS_IN_UNIT)
            spent = (kernel.work - before) // PAIRS_IN_UNIT
            if kernel.found:
                best.offer(kernel.answer(), STAGE)
        self.left = 0 if kernel.ended else self.left - spent
        if kernel.proved:
            best.raise_bound(int(best.target), STAGE, self._proof(kernel).copy)
        return spent

    def close(self) -> None:
        pass

    @cached_property
    def special(self) -> int:
        """The node that the 1-tree leaves out of its spanning tree, or -1 for none.

        It must not be a cut node. With no bridge, a cut node has at least four edges.
        """
        problem = self.search.problem
        node = int(problem.upper.argmin())
        return node if problem.bridgeless and problem.upper[node] < 4 else -1

    @cached_property
    def kernel(self) -> Branching | None:
        """None if the sums of the costs might overflow."""
        problem, count = self.search.problem, self.search.problem.node_count
        edges = problem.weights.all_edges()
        cost, counts = self.search.costs.of(edges), problem.edge_counts
        largest = FAR // 32 // int(problem.upper.sum())
        if np.abs(cost).max() > largest:
            return None
        table = np.full((count, count), FAR)
        table[edges[:, 0], edges[:, 1]] = table[edges[:, 1], edges[:, 0]] = cost
        relaxed = table, problem.lower, problem.upper, counts, self.special
        kernel = Branching(problem.required, largest, MOST_STEPS, *relaxed)
        prices = self.search.candidates.factor_prices.clip(-largest, largest)
        kernel.value_at(max((0 * prices).data, prices.data, key=kernel.value_at))
        return kernel

    def _proof(self, kernel: Branching) -> OneTreeProof:
        record = kernel.recorded()
        return OneTreeProof(
            kind="1-trees",
            scale=self.search.costs.scale,
            bound=int(self.best.target),
            special=self.special,
            prices=record[:, :-1].copy(),
            splits=record[:, -1].copy(),
        )
