"""The stages of a connected search, in order. Each says itself when it applies."""

from collections.abc import Callable, Sequence
from contextlib import closing, suppress

from nx_csdp._connect.bounds import stages as bound
from nx_csdp._connect.operators import stages as improve
from nx_csdp._connect.rescue import rescue
from nx_csdp._connect.search import Search
from nx_csdp._connect.starts import stages as build
from nx_csdp._connect.starts.narrow import narrowed
from nx_csdp._connect.starts.patch import outside_the_paper
from nx_csdp._errors import InfeasibleError, SearchLimitError
from nx_csdp._factor.factor import Factor, TooWideError, best_factor
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

Stage = Callable[[Search], None]

# A tour is no start for an answer that is this close to its bound, or that has so many edges.
CLOSE_GAP, DENSE = 0.003, 1.3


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
        if start is not None:
            best.offer(start, "start")
        stages = [build.patch] if options.method == "patch" else [*HEURISTICS, *FINISH]
        _run(Search(problem, factor, options, best), stages)
    if best.edges is None:
        advice = {"patch": 'method="auto"', "auto": 'method="exact"'}.get(options.method)
        raise SearchLimitError(
            "no connected subgraph was found, and none is proved impossible; "
            f"try {advice or 'a longer time_limit'}"
        )
    if not problem.is_met_by(best.edges):
        raise RuntimeError("the search broke a constraint; this is a fault in nx-csdp")
    return best.edges, best.bound, best.write_proof()


def _run(search: Search, stages: Sequence[Stage]) -> None:
    with suppress(TimeoutError):
        for stage in stages:
            if not search.best.proved:
                stage(search)


def follow_tour(search: Search) -> None:
    """Where the answer has few edges, search for a tour or a path, and build on that."""
    problem, best = search.problem, search.best
    sparse = len(search.factor.edges) < DENSE * problem.node_count
    if problem.upper.max() <= 2 or not sparse or best.gap < CLOSE_GAP:
        return
    try:
        narrow = narrowed(problem)
        factor = best_factor(narrow, search.costs.workers)
        as_sparse = best.edges is not None and len(best.edges) <= len(factor.edges)
        if as_sparse and search.costs.total(factor.edges) >= best.cost:
            return
        inner = Incumbent(factor.costs, factor.bound, progress=False, silent=True)
        _run(Search(narrow, factor, search.options, inner), HEURISTICS)
    except (InfeasibleError, TooWideError):
        return
    if (edges := search.built_on(inner.start, search.factor.costs)) is not None:
        best.offer(edges, "tour")
        search.local(edges).settle()


HEURISTICS: list[Stage] = [
    build.patch,
    build.first_answer,
    improve.descend,
    bound.prove_early,
    bound.tighten,
    build.grow,
    build.swap,
    improve.descend,
    improve.refit,
    follow_tour,
    improve.remove_absent_edges,
    improve.kick,
    improve.refit,
]
FINISH: list[Stage] = [rescue, bound.prove, improve.persist, improve.use_the_time]
