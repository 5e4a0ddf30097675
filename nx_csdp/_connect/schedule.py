"""The three methods, as sequences of stages."""

import math
import time
from contextlib import closing, suppress
from dataclasses import replace

from nx_csdp._connect.bound.ascent import climb
from nx_csdp._connect.bound.tree import TreeBound
from nx_csdp._connect.build.merge import merged
from nx_csdp._connect.build.patch import outside_the_paper, patched
from nx_csdp._connect.candidates import Candidates
from nx_csdp._connect.improve.local_search import LocalSearch
from nx_csdp._costs.costs import Costs
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._factor.factor import Factor, best_factor
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.edges import Edges, distinct
from nx_csdp._problem.pieces import Pieces, meets
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The budgets of "auto". Search and tree bound count edges looked at; see `Relaxation.work`.
SETTLING_WORK = 40_000_000
KICKING_WORK_FOR_NODE, MOST_KICKING_WORK = 100_000, 100_000_000
TREE_WORK, TREE_WORK_WITH_TIME = 30_000_000, 4
EXACT_WORK, RESCUE_WORK = 5_000_000, 50_000_000
SMALL_NODE_COUNT = 250
# Below this gap the factor is bound enough, and the better guide.
WEAK_GAP = 0.001


def check_method(problem: Problem, method: str) -> None:
    if method == "patch" and problem.connectivity and (extra := outside_the_paper(problem)):
        raise ValueError(
            'method="patch" is the algorithm of Baburin and Gimadi, whose problem has exact '
            f'degrees of 2 or more and no other constraint; for {extra}, use method="auto"'
        )


def connect(
    problem: Problem, factor: Factor, options: Options, start: Edges | None = None
) -> tuple[Edges, int, Proof | None]:
    """The best connected subgraph found, a bound on the cost of any, and its certificate."""
    with closing(Incumbent(factor.costs, factor.bound, options.progress)) as best:
        pieces = Pieces(factor.edges, problem.node_count, problem.cut_to_check)
        if start is not None:
            best.offer(start, "start")
        if pieces.count == 1:
            best.offer(factor.edges, "factor")
        elif outside_the_paper(problem) is None:
            best.offer(patched(factor.edges, pieces, factor.costs), "patch")
        if options.method != "patch" and not best.proved:
            with suppress(TimeoutError):
                _search(problem, factor, best, options)
    if best.edges is None:
        advice = {"patch": 'method="auto"', "auto": 'method="exact"'}.get(options.method)
        raise SearchLimitError(
            "no connected subgraph was found, and none is proved impossible; "
            f"try {advice or 'a longer time_limit'}"
        )
    return best.edges, best.bound, best.write_proof()


def _search(problem: Problem, factor: Factor, best: Incumbent, options: Options) -> None:
    timed_costs = replace(factor.costs, deadline=options.deadline)
    draft = _first_draft(problem, factor, best, timed_costs)
    if draft is None:
        # Only a proof, or an answer, will do where the graph is complete.
        work = math.inf if problem.weights.complete or options.timed else RESCUE_WORK
        _prove(problem, factor, best, options, work, until_answer=True)
        draft = best.edges
    search = None
    if draft is not None and not best.proved:
        search = _improve(problem, factor, draft, best, options, timed_costs)

    if options.method == "exact" or (options.timed and best.edges is None):
        _prove(problem, factor, best, options, math.inf)
    elif best.edges is None and draft is not None:
        _prove(problem, factor, best, options, RESCUE_WORK)
    elif best.edges is not None and problem.node_count <= SMALL_NODE_COUNT:
        _prove(problem, factor, best, options, EXACT_WORK)
    if options.timed and search is not None and not best.finished:
        if problem.node_count <= 4 * SMALL_NODE_COUNT:
            half_time = replace(options, deadline=time.monotonic() + options.seconds_left / 2)
            with suppress(TimeoutError):
                _prove(problem, factor, best, half_time, math.inf)
        search.explore(math.inf)


def _first_draft(problem: Problem, factor: Factor, best: Incumbent, timed: Costs) -> Edges | None:
    """The better of the ring and of merging. Where neither is an answer, it has absent edges."""
    costs = factor.costs if best.edges is None else timed
    draft = merged(problem, costs, factor.certificate["node_dual"], factor.edges)
    if draft is None and len(factor.edges) < problem.fewest_edges:
        # Edge counts of factors have no gaps, so if any is enough to connect, this one exists.
        try:
            fuller = best_factor(replace(problem, num_edges=problem.fewest_edges), costs.workers)
        except InfeasibleError:
            raise problem.infeasible(
                f"{problem.node_count} nodes need at least {problem.fewest_edges} edges to be "
                f"{problem.goal}, but on this graph the degrees allow fewer"
            ) from None
        draft = merged(problem, costs, factor.certificate["node_dual"], fuller.edges)
    if draft is not None:
        best.offer(draft, "merge")
    return draft if best.edges is None else best.edges


def _improve(
    problem: Problem, factor: Factor, draft: Edges, best: Incumbent, options: Options, costs: Costs
) -> LocalSearch:
    candidates = Candidates(problem, factor, costs)
    search = LocalSearch(problem, candidates.by_factor, draft, best, options)
    search.settle()
    kicking = min(KICKING_WORK_FOR_NODE * problem.node_count, MOST_KICKING_WORK)
    if best.edges is None:
        search.explore(kicking)
    if best.edges is not None and not best.proved and best.gap > WEAK_GAP:
        work = TREE_WORK * (TREE_WORK_WITH_TIME if options.timed else 1)
        tree = TreeBound(problem, costs, distinct(candidates.pool, best.edges))
        for value in climb(tree, candidates, min(1 + work // len(tree.pool), 600), best, options):
            best.raise_bound(value, "tree bound", tree.proof().copy)
            if meets(problem, tree.chosen()):
                best.offer(tree.chosen(), "tree bound")
        if factor.bound < best.bound < best.target:
            better = candidates.by_tree(tree.price.copy(), tree.scan_prices(), tree.chosen())
            search = LocalSearch(problem, better, best.edges, best, options)
            search.settle()
    if best.edges is not None:
        # A large input has spent its budget on settling, where work gains most.
        search.explore(kicking if search.subgraph.work < SETTLING_WORK else 0)
    return search


def _prove(
    problem: Problem,
    factor: Factor,
    best: Incumbent,
    options: Options,
    work: float,
    until_answer: bool = False,
) -> None:
    if not best.finished:
        # HiGHS is slow to import, and most calls never need it.
        from nx_csdp._exact.search import prove

        prove(problem, factor, best, options, work, until_answer)
