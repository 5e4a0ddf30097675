"""The bounds in turn: no duals at all, dual ascent from a few roots, and branch-and-cut."""

import numpy as np

from nx_csdp._optional.ascent import ascend, level_sets
from nx_csdp._optional.duals import Cut, Duals
from nx_csdp._optional.pool import Pricing
from nx_csdp._optional.search import Hint, Search, Steps
from nx_csdp._run.bound import WORK_IN_SECOND

ASCENTS = 5
ASCENT_SHARE = 0.25  # Of the bounds' work: no further ascent starts after it.
FIRST_QUOTA = 5  # Edges for each node in the first programme.
FIRST_MEMBERS = 100  # For each node, in its cuts.
SIMPLEX_WORK = 5  # About the least that the programme takes, for each row squared.


def first_bound(search: Search) -> None:
    """Each edge and node taken alone. Where edges attract, half a node's best goes to each end."""
    costs, choice = search.pool.costs, search.choice
    of_ends = np.zeros(choice.problem.node_count, dtype=np.int64)
    duals = Duals(search.order, of_ends, 0, [], of_ends[:0])
    if search.pool.cost.min(initial=0) < 0:
        best, of_ends = costs.scan(costs.prices(of_ends), 1), of_ends.copy()
        of_ends[best.edges[:, 0]] = np.minimum(best.slack // 2, 0)
        search.record(Pricing(search.pool, duals._replace(of_ends=of_ends)), "edges")
    search.record(Pricing(search.pool, duals), "edges")


def tighten(search: Search, budget: float) -> Steps:
    pool, choice, work = search.pool, search.choice, search.work
    first_tight, cuts = pool.live[:0], []
    if choice.most_components == 1:
        spent, order = 0, search.order
        for turn in range(ASCENTS):
            before, live = work.spent, pool.live
            duals, reduced = ascend(search, order, max(budget / 2, 20 * WORK_IN_SECOND))
            if not turn:
                first, first_tight = duals, live[reduced == 0]
            if search.choice.need == 1:
                tight, wanted = live[reduced == 0], ~choice.may_leave | (pool.penalty > 0)
                search.hint = Hint(tight, np.full(len(tight), 0.5), wanted.astype(float))
            search.record(Pricing(pool, duals), "dual ascent")
            spent += work.spent - before
            yield
            if not search.trees_suffice or spent > ASCENT_SHARE * min(budget, 20 * WORK_IN_SECOND):
                break
            order = search.order.copy()
            other = int(search.random.integers(max(1, int(np.count_nonzero(~choice.may_leave)))))
            order[[0, other]] = order[[other, 0]]
        cuts = level_sets(first, FIRST_MEMBERS * min(choice.count, 10_000))

    needy = np.flatnonzero(~choice.may_leave | (pool.penalty > 0))
    needy = needy[choice.by_node(choice.lower)[needy] < (choice.need if choice.need > 1 else 2)]
    known = {cut.keeper for cut in cuts if len(cut.members) == 1}
    cuts += [Cut(np.array([node], np.int32), node) for node in needy.tolist() if node not in known]
    rows = min(len(cuts), 2 * len(needy)) + np.count_nonzero(
        (choice.lower > 0) | (choice.upper < choice.reach)
    )
    if SIMPLEX_WORK * rows**2 > max(budget, WORK_IN_SECOND):
        return
    # HiGHS is slow to import, and many calls never need it.
    from nx_csdp._optional.branching import BranchAndCut

    quota = FIRST_QUOTA + int(np.median(choice.by_node(choice.lower)))
    near = pool.least_at_each_node(
        pool.live, pool.cost[pool.live], quota // (3 - min(choice.need, 2))
    )
    if search.best.edges is not None:
        near = np.append(near, pool.places(search.best.edges))
    tight = np.intersect1d(first_tight, pool.live)[: 10 * choice.count]
    yield from BranchAndCut(search, np.append(near, tight), cuts).steps()
