"""The connected search: operators lower the cost while bounds rise, until the two meet."""

import math
import threading
from collections.abc import Sequence
from contextlib import AbstractContextManager, closing, suppress
from dataclasses import replace

from nx_csdp._connect.bounds.ascent import TreeAscent
from nx_csdp._connect.bounds.branching import BranchAndBound
from nx_csdp._connect.bounds.complete import CompleteSearch
from nx_csdp._connect.operators.coarsen import coarsen
from nx_csdp._connect.operators.local_search import descend, kick, repair_briefly, smooth
from nx_csdp._connect.operators.recombine import recombine
from nx_csdp._connect.operators.refit import refit
from nx_csdp._connect.search import Operator, Search, Start, Steps
from nx_csdp._connect.starts.first import from_factor, from_initial, mended
from nx_csdp._connect.starts.greedy import from_prices
from nx_csdp._connect.starts.patch import outside_the_paper, patch
from nx_csdp._connect.starts.swap import swaps
from nx_csdp._connect.starts.tour import from_tour
from nx_csdp._errors import SearchLimitError
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._run.bound import Bound
from nx_csdp._run.incumbent import Incumbent, Watch
from nx_csdp._run.options import Options
from nx_csdp._run.rounds import Rounds, finish

FIRST_STARTS: dict[str, Start] = {
    "patch": patch,
    "initial": from_initial,
    "mended": mended,
    "merge": from_factor,
}
PRICED_STARTS: dict[str, Start] = {
    "greedy": from_prices,
    "swaps": swaps,
    "tour": lambda search: from_tour(search, run),
}


def _coarsen(search: Search) -> Steps:
    return coarsen(search, run)


LOCAL_OPERATORS: Sequence[Operator] = (descend, _coarsen, kick)
OPERATORS: Sequence[Operator] = (descend, _coarsen, refit, recombine, kick)


def check_method(problem: Problem, method: str) -> None:
    if method == "patch" and problem.connectivity and (extra := outside_the_paper(problem)):
        raise ValueError(
            'method="patch" is the algorithm of Baburin and Gimadi, whose problem has exact '
            f'degrees of 2 or more and no other constraint; for {extra}, use method="auto"'
        )


def connect(
    problem: Problem,
    factor: Factor,
    options: Options,
    start: Edges | None = None,
    watch: Watch | None = None,
) -> tuple[Edges, int, Proof | None]:
    """The best connected subgraph found, a bound on the cost of any, and its certificate."""
    # An error stops this search's threads, but not a later search of the same call.
    options = replace(options, cancelled=threading.Event())
    best = Incumbent(
        factor.costs,
        factor.bound,
        options.progress,
        max_gap=options.max_gap,
        watch=watch,
        constant=options.constant,
    )
    with closing(best), suppress(TimeoutError), heeded_once_fair(options, best):
        if start is not None:
            best.offer(start, "start")
        search = Search(problem, factor, options, best)
        if options.method != "patch":
            run(search)
        elif (edges := patch(search)) is not None:
            best.offer(edges, "patch")
    if best.edges is None:
        advice = {"patch": 'method="auto"', "auto": 'method="exact"'}.get(options.method)
        raise SearchLimitError(
            "no connected subgraph was found, and none is proved impossible; "
            f"try {advice or 'a longer time_limit'}"
        )
    if not problem.is_met_by(best.edges):
        raise RuntimeError("the search broke a constraint; this is a fault in nx-csdp")
    return best.edges, best.bound, best.write_proof()


def heeded_once_fair(options: Options, best: Incumbent) -> AbstractContextManager[None]:
    """As `Options.heeded`, but the paper's answer counts only once the grace is over too.

    When minimising it can weigh far more than the optimum, and the next start is quick.
    """
    return options.heeded(
        lambda: best.has_answer() and (best.found_by != "patch" or options.seconds_of_grace <= 0)
    )


def run(search: Search) -> None:
    """Find a first answer, and improve it beside ever stronger bounds until the search is over."""
    _start_from_factor(search)
    finish(repair_briefly(search))
    finish(smooth(search))
    _search_locally_beside(search, BranchAndBound(search))
    if search.is_over:
        return
    with closing(CompleteSearch(search)) as complete, closing(TreeAscent(search)) as ascent:
        if complete.is_quicker_than_tree:
            _give_head_start(search, complete)
        _search_locally_beside(search, ascent)
        ascent.hand_over()
        _start_from_prices(search)
        _search_fully_beside(search, complete)


def _start_from_factor(search: Search) -> None:
    """Offer the starts that need only the factor and the caller's own answer."""
    # Where any answer will do, the one that is nearest to the hint is the most use, and quickest.
    starts = dict(FIRST_STARTS)
    if search.options.max_gap == math.inf and (edges := starts.pop("mended")(search)) is not None:
        search.best.offer(edges, "mended")
        if search.best.has_answer():
            return
    for name, start in starts.items():
        if not search.best.proved and (edges := start(search)) is not None:
            search.best.offer(edges, name)


def _search_locally_beside(search: Search, bound: Bound) -> None:
    """Run a bound to its end. The cheap operators only fill the time until then."""
    Rounds(search, LOCAL_OPERATORS, bound).run(until=lambda: bound.exhausted)


def _give_head_start(search: Search, complete: CompleteSearch) -> None:
    """Descend to a local optimum, and give branch-and-cut a short turn alone to prove it."""
    finish(descend(search))
    search.effort.open_head_start()
    Rounds(search, (), complete).run(until=lambda: search.effort.head_start_is_spent)


def _start_from_prices(search: Search) -> None:
    """Offer the starts that use the tree bound's prices, and descend from each."""
    for name, start in PRICED_STARTS.items():
        if not search.is_over and (edges := start(search)) is not None:
            search.best.offer(edges, name)
            search.starts.append(edges)
            finish(descend(search))
            search.best.announce()


def _search_fully_beside(search: Search, complete: CompleteSearch) -> None:
    """Run every operator beside branch-and-cut, until a proof or the end of their work."""
    search.effort.open_relaxation()
    Rounds(search, OPERATORS, complete).run()
