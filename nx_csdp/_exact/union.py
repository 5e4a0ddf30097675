"""The best subgraph of the union of a few answers: Cook and Seymour's tour merging."""

from collections.abc import Sequence
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from nx_csdp._exact.search import BranchAndCut
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.edges import Edges, among, degrees_of, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EdgeList
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

FACTOR_WORK = 30  # For each edge of the union.


def best_of_union(problem: Problem, answers: Sequence[Edges], options: Options, work: int) -> Edges:
    """The best answer found in about so much work, or by the deadline; never worse than those
    given, which must meet the request and have no absent edge.

    The edges that all of them share are kept at first, which leaves a far smaller search.
    """
    weights, union = problem.weights, distinct(*answers)
    best = distinct((max if problem.maximize else min)(answers, key=weights.total))
    shared = union[np.all([among(union, answer) for answer in answers], axis=0)]
    if len(shared) == len(union):
        return best
    narrowed = replace(
        problem,
        weights=EdgeList(problem.node_count, union, weights.of(union), weights.integer),
        upper=np.minimum(problem.upper, degrees_of(union, problem.node_count)),
    )
    for required in (shared, problem.required):
        work -= FACTOR_WORK * len(union)
        if work > 0 and options.seconds_left > 0:
            with suppress(TooWideError):
                best, spent = _improved(replace(narrowed, required=required), best, options, work)
                work -= spent
    return best


def _improved(problem: Problem, answer: Edges, options: Options, work: int) -> tuple[Edges, int]:
    factor = best_factor(problem, workers=1)
    best = Incumbent(factor.costs, factor.bound, progress=False, silent=True)
    best.offer(answer, "start")
    if problem.is_met_by(factor.edges):
        best.offer(factor.edges, "factor")
    with (
        closing(BranchAndCut(problem, factor, best, options)) as search,
        suppress(TimeoutError),
    ):
        search.improve(work)
    assert best.edges is not None
    return best.edges, search.work.spent
