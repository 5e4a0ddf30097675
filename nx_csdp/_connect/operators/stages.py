"""The stages that improve the best answer, or the best penalised start of one."""

import math

from nx_csdp._connect.operators.local_search import LocalSearch
from nx_csdp._connect.operators.refit import refitted
from nx_csdp._connect.search import MIDDLE, WEAK_GAP, WIDE_GAP, Search
from nx_csdp._connect.starts.swap import swapped
from nx_csdp._problem.edges import distinct

# Budgets count the edges looked at: about 50 million in a second.
KICKING_WORK_FOR_NODE, MOST_KICKING_WORK = 50_000, 400_000_000
REPAIRING_WORK_FOR_NODE, PERSISTING_WORK_FOR_NODE = 20_000, 200_000
RESTARTS = 3
SHAKES, FEW_ABSENT = 30, 3


def descend(search: Search) -> None:
    if search.best.start is not None:
        search.local(search.best.start).settle()


def refit(search: Search) -> None:
    """Where an answer has leaves or spare edges, and may have bridges."""
    problem, edges = search.problem, search.best.edges
    if edges is None or problem.connectivity_to_check.crossing == 2 or problem.upper.max() <= 2:
        return
    if search.tree_neighbourhood is not None:
        pool = distinct(search.candidates.pool, search.neighbourhood.candidates)
        search.offer(
            refitted(problem, search.costs, search.neighbourhood.potential, pool, edges), "refit"
        )


def remove_absent_edges(search: Search) -> None:
    """Go on for as long as each budget of work removes some."""
    if search.best.edges is not None or search.best.penalised is None:
        return
    problem, before = search.problem, math.inf
    local = LocalSearch(
        problem, search.wide_neighbourhood, search.best.penalised, search.best, search.options
    )
    work = min(REPAIRING_WORK_FOR_NODE * problem.node_count, MOST_KICKING_WORK)
    while 0 < (absent := int(local.absent().sum())) < before:
        local.explore(work, until_answer=True)
        before = absent
    # The last few may be caught in a knot, which a small request leaves to the SAT solver.
    for _ in range(SHAKES if absent <= FEW_ABSENT and problem.node_count > MIDDLE else 0):
        if local.absent().any():
            local.shake()
            local.explore(work / 10, until_answer=True)
    if not local.absent().any():
        local.settle()


def kick(search: Search) -> None:
    if search.best.edges is not None:
        work = min(KICKING_WORK_FOR_NODE * search.problem.node_count, MOST_KICKING_WORK)
        # Where little is left to gain, a large input is not worth a long search.
        search.local(search.best.edges).explore(
            work if search.best.gap > WEAK_GAP else min(work, MOST_KICKING_WORK / 8)
        )


def persist(search: Search) -> None:
    """Where branch-and-cut has left a wide gap, it is likely the answer that is weak.

    Kicks seldom change which clusters are linked, so most of the work goes to new starts.
    """
    best, count = search.best, search.problem.node_count
    if best.edges is None or count > MIDDLE or best.gap <= WIDE_GAP:
        return
    work = PERSISTING_WORK_FOR_NODE
    for attempt in range(1, RESTARTS + 1):
        if (edges := swapped(search, attempt)) is None:
            break
        best.offer(edges, "swaps")
        local = search.local(edges)
        local.settle()
        local.explore(PERSISTING_WORK_FOR_NODE * count / (RESTARTS + 2))
        # Its share covers building the start too.
        work -= PERSISTING_WORK_FOR_NODE // (RESTARTS + 1)
    search.local(best.edges).explore(work * count)


def use_the_time(search: Search) -> None:
    if search.options.timed and search.best.start is not None and not search.best.finished:
        search.local(search.best.start).explore(math.inf)
