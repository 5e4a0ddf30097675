"""The bounds after the first: dual ascent, the first-order method, and branch-and-cut."""

from collections.abc import Generator

import numpy as np

from nx_csdp._optional.ascent import ascend, level_sets
from nx_csdp._optional.duals import Cut
from nx_csdp._optional.effort import Effort
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.prover import Pauses, Prover
from nx_csdp._optional.side import Hint
from nx_csdp._problem.edges import Integers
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


def _tighten(prover: Prover, budget: float) -> Pauses:
    pool, choice = prover.pool, prover.choice
    needy = np.flatnonzero(~choice.may_leave | (pool.penalty > 0))
    alone = needy[choice.by_node(choice.lower)[needy] < max(choice.need, 2)]
    singletons = [Cut(np.array([node], np.int32), node) for node in alone.tolist()]
    has_degrees = (choice.lower > 0) | (choice.upper < choice.reach)
    # A node that must be joined brings about one cut of a larger set, whatever its degree.
    rows = len(needy) + len(singletons) + int(has_degrees.sum())
    simplex_work = PARAMS.simplex_work * rows**2
    is_large = simplex_work > PARAMS.first_order_work * choice.count

    tight, cuts = pool.live[:0], singletons
    # Only for trees is the ascent's bound close. Otherwise it serves to start the simplex method.
    if choice.most_components == 1 and (prover.trees_suffice or not is_large):
        tight, cuts = yield from _ascents(prover, budget)
        known = {cut.keeper for cut in cuts if len(cut.members) == 1}
        cuts += [cut for cut in singletons if cut.keeper not in known]
    if is_large:
        from nx_csdp._optional.cut_bound import CutBound

        prover.is_relaxing = True
        tight, cuts = yield from CutBound(
            prover, _first_columns(prover, tight), singletons
        ).tighten()
    if simplex_work <= max(budget, WORK_IN_SECOND):
        # HiGHS is slow to import, and many calls never need it.
        from nx_csdp._optional.branching import BranchAndCut

        yield from BranchAndCut(prover, _first_columns(prover, tight), cuts).steps()


def _ascents(prover: Prover, budget: float) -> Generator[None, None, tuple[Integers, list[Cut]]]:
    """Return the first one's tight edges, and its cuts."""
    pool, choice, work, order = prover.pool, prover.choice, prover.work, prover.order
    until = work.spent + PARAMS.ascents_share * min(budget, PARAMS.ascent_work)
    for turn in range(PARAMS.ascents):
        live = pool.live
        duals, reduced = ascend(prover, order, max(budget / 2, PARAMS.ascent_work))
        tight, wanted = live[reduced == 0], ~choice.may_leave | (pool.penalty > 0)
        if not turn:
            first, first_tight = duals, tight
        if choice.need == 1:
            prover.hint = Hint(tight, np.full(len(tight), 0.5), wanted.astype(float))
        prover.record(Pricing(pool, duals), "dual ascent")
        yield
        if not prover.trees_suffice or work.spent > until:
            break
        order = prover.order.copy()
        other = int(prover.random.integers(max(1, int(np.count_nonzero(~choice.may_leave)))))
        order[[0, other]] = order[[other, 0]]
    return first_tight, level_sets(first, PARAMS.first_members * min(choice.count, 10_000))


def _first_columns(prover: Prover, tight: Integers) -> Integers:
    """Some edges that have been tight, each node's cheapest, and the best answer's."""
    pool, choice = prover.pool, prover.choice
    quota = PARAMS.first_columns + int(np.median(choice.by_node(choice.lower)))
    quota //= 3 - min(choice.need, 2)
    near = pool.least_at_each_node(pool.live, pool.cost[pool.live], quota)
    if prover.best.edges is not None:
        near = np.append(near, pool.places(prover.best.edges))
    return np.append(near, np.intersect1d(tight, pool.live)[: 10 * choice.count])
