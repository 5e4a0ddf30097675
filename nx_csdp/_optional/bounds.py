"""The bounds in turn: no duals at all, dual ascent from a few roots, and branch-and-cut."""

import numpy as np

from nx_csdp._optional.ascent import ascend, level_sets
from nx_csdp._optional.duals import Cut, Duals
from nx_csdp._optional.effort import Effort
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.prover import Pauses, Prover
from nx_csdp._optional.side import Hint
from nx_csdp._run.bound import WORK_IN_SECOND


class Bounds:
    """A `Bound`."""

    def __init__(self, prover: Prover, effort: Effort) -> None:
        self.prover, self.effort = prover, effort
        self.pauses = _tighten(prover, effort.planned_for_bounds)

    @property
    def exhausted(self) -> bool:
        return self.effort.left_for_bounds <= 0

    def improve(self, work: int) -> int:
        prover, spent = self.prover, 0
        while spent < work and not (prover.best.satisfied or prover.has_ended):
            prover.work.checkpoint()
            prover.has_ended = bool(next(self.pauses, True))
            spent += prover.report()
        return spent

    def close(self) -> None:
        self.pauses.close()


def first_bound(prover: Prover) -> None:
    """Each edge and node taken alone. Where edges attract, half a node's best goes to each end."""
    costs, choice = prover.pool.costs, prover.choice
    of_ends = np.zeros(choice.problem.node_count, dtype=np.int64)
    duals = Duals(prover.order, of_ends, 0, [], of_ends[:0])
    if prover.pool.cost.min(initial=0) < 0:
        best, of_ends = costs.scan(costs.prices(of_ends), 1), of_ends.copy()
        of_ends[best.edges[:, 0]] = np.minimum(best.slack // 2, 0)
        prover.record(Pricing(prover.pool, duals._replace(of_ends=of_ends)), "edges")
    prover.record(Pricing(prover.pool, duals), "edges")


def _tighten(prover: Prover, budget: float) -> Pauses:
    pool, choice, work = prover.pool, prover.choice, prover.work
    first_tight, cuts = pool.live[:0], []
    if choice.most_components == 1:
        spent, order = 0, prover.order
        for turn in range(PARAMS.ascents):
            before, live = work.spent, pool.live
            duals, reduced = ascend(prover, order, max(budget / 2, PARAMS.ascent_work))
            if not turn:
                first, first_tight = duals, live[reduced == 0]
            if prover.choice.need == 1:
                tight, wanted = live[reduced == 0], ~choice.may_leave | (pool.penalty > 0)
                prover.hint = Hint(tight, np.full(len(tight), 0.5), wanted.astype(float))
            prover.record(Pricing(pool, duals), "dual ascent")
            spent += work.spent - before
            yield
            if not prover.trees_suffice or spent > PARAMS.ascents_share * min(
                budget, PARAMS.ascent_work
            ):
                break
            order = prover.order.copy()
            other = int(prover.random.integers(max(1, int(np.count_nonzero(~choice.may_leave)))))
            order[[0, other]] = order[[other, 0]]
        cuts = level_sets(first, PARAMS.first_members * min(choice.count, 10_000))

    needy = np.flatnonzero(~choice.may_leave | (pool.penalty > 0))
    needy = needy[choice.by_node(choice.lower)[needy] < (choice.need if choice.need > 1 else 2)]
    known = {cut.keeper for cut in cuts if len(cut.members) == 1}
    cuts += [Cut(np.array([node], np.int32), node) for node in needy.tolist() if node not in known]
    rows = min(len(cuts), 2 * len(needy)) + np.count_nonzero(
        (choice.lower > 0) | (choice.upper < choice.reach)
    )
    if PARAMS.simplex_work * rows**2 > max(budget, WORK_IN_SECOND):
        return
    # HiGHS is slow to import, and many calls never need it.
    from nx_csdp._optional.branching import BranchAndCut

    quota = PARAMS.first_columns + int(np.median(choice.by_node(choice.lower)))
    near = pool.least_at_each_node(
        pool.live, pool.cost[pool.live], quota // (3 - min(choice.need, 2))
    )
    if prover.best.edges is not None:
        near = np.append(near, pool.places(prover.best.edges))
    tight = np.intersect1d(first_tight, pool.live)[: 10 * choice.count]
    yield from BranchAndCut(prover, np.append(near, tight), cuts).steps()
