"""Parallel edges under limits, where the best of a pair need not be the best for the limits too."""

from dataclasses import replace

import numpy as np

from nx_csdp._problem.edges import Edges, among, keys
from nx_csdp._problem.sums import Origins, counting
from nx_csdp._reduce.parallel import Middles
from nx_csdp._reduce.reduction import Solve, Task
from nx_csdp._result.solution import Solution


class Rivals(Middles):
    """Each edge's amounts go to its carrier. What the gadget cannot count becomes one more limit:
    the number of edges, and the edges of a pair that must have one, or may have only one.
    """

    def __init__(self, task: Task, solve: Solve) -> None:
        assert task.choice is not None
        super().__init__(replace(task, problem=task.choice.problem, ends=None), solve)

    @staticmethod
    def applies(task: Task) -> bool:
        return (
            task.problem.parallel is not None
            and task.choice is not None
            and task.choice.limits is not None
        )

    def simplify(self) -> Task:
        choice, parallel = self.task.choice, self.task.problem.parallel
        assert choice is not None
        assert choice.limits is not None
        assert parallel is not None
        simpler = super().simplify()
        ids = self.listing.ids[self.places]
        order = np.argsort(keys(self.carriers))
        known = keys(self.carriers)[order]

        def origins(edges: Edges) -> Origins:
            item = np.flatnonzero(among(edges, self.carriers))
            at = order[known.searchsorted(keys(edges[item]))]
            return Origins(item, self.pairs[at], ids[at])

        pair = np.cumsum(~self.is_copy) - 1
        is_wanted = among(self.pairs[~self.is_copy], choice.required)
        has_row = (np.bincount(pair) > 1)[pair] & (is_wanted[pair] | parallel.one_of_each)
        groups, group = np.unique(pair[has_row], return_inverse=True)
        most = np.full(len(groups), 1 if parallel.one_of_each else np.inf)
        more = [
            counting("the edges of one pair", ids[has_row], group, 1.0 * is_wanted[groups], most)
        ]
        if choice.num_edges is not None:
            more.append(
                counting("num_edges", ids, 0 * ids, *np.full((2, 1), float(choice.num_edges)))
            )
        limits = choice.limits.on_divided_edges(
            origins, more, (self.choice.count - choice.count) * choice.is_directed
        )
        self.choice = replace(self.choice, limits=limits)
        self.simpler = replace(simpler, choice=self.choice)
        return self.simpler

    def lift(self, solution: Solution) -> Solution:
        sides = self.simpler.problem.sides
        return self.lifted(
            solution,
            among(
                self.carriers, solution.edges if sides is None else sides.as_edges(solution.edges)
            ),
        )
