"""The operators and the bounds take turns, by their work, until the two meet or it is used up."""

import math
from contextlib import closing, suppress
from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._errors import SearchLimitError
from nx_csdp._optional.bounds import first_bound, tighten
from nx_csdp._optional.operators import Operators
from nx_csdp._optional.search import Search, Steps
from nx_csdp._problem.checks import checked, too_dense_to_cut
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import NO_EDGES, Edges
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._run.bound import WORK_IN_SECOND
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# With no time limit, each side gets so much work, and so much more for each node up to a number.
LEAST_WORK, WORK_FOR_NODE, MOST_NODES_PAID = WORK_IN_SECOND, 90_000, 1000
# While the bounds go on, the operators get this share of their work.
OPERATORS_SHARE = 0.35
# The largest weight of interest gets this many bits, or fewer where a sum would pass the second.
WEIGHT_BITS, TOTAL_BITS = 46, 56
NO_BOUND = -(1 << 200)


def choose(choice: Choice, options: Options) -> Incumbent:
    """The best answer found, with a bound and its certificate."""
    _check(choice)
    weights = choice.weights
    size, start = max(-weights.least, weights.greatest), None
    while True:
        costs = Costs(weights, _scale(choice, size), options.workers)
        with closing(Incumbent(costs, NO_BOUND, options.progress, max_gap=options.max_gap)) as best:
            if start is not None:
                best.offer(start, "start")
            is_final = _run(Search(choice, best, options), size)
        if best.edges is None:
            advice = 'method="exact"' if options.method == "auto" else "a longer time_limit"
            raise SearchLimitError(
                f"no connected subgraph was found, and none is proved impossible; try {advice}"
            )
        if is_final:
            return best
        size, start = _size_of_interest(choice, best.edges), best.edges


def _run(search: Search, size: float) -> bool:
    """Return False once the answer shows that the costs should be far finer."""
    best, options, choice = search.best, search.options, search.choice
    if choice.home is not None:
        # No bound covers the tour that stays at home, so it must be known before any.
        search.offer(NO_EDGES, ~choice.may_leave, "start")
    search.options = replace(options, deadline=math.inf)
    first_bound(search)
    search.options = options
    operators = Operators(search)
    operators.start()

    budget: float = LEAST_WORK + WORK_FOR_NODE * min(choice.count, MOST_NODES_PAID)
    for_bounds = budget
    if options.timed or options.method == "exact":
        budget = math.inf
        for_bounds = budget if options.method == "exact" else WORK_IN_SECOND * options.seconds_left
    improving, spent_on_answers, spent_on_bounds = operators.steps(), 0, 0
    bounding: Steps | None = tighten(search, for_bounds)
    seen = None
    with suppress(TimeoutError):
        while True:
            if best.edges is not None and best.edges is not seen:
                seen = best.edges
                if 0 < _size_of_interest(choice, seen) < size / 1024 and options.seconds_left > 0:
                    return False
            if best.satisfied:
                break
            search.work.checkpoint()
            before, can_improve = search.work.spent, spent_on_answers < budget
            can_improve &= not search.is_resting
            if bounding is not None and not (
                can_improve and spent_on_answers <= OPERATORS_SHARE * spent_on_bounds
            ):
                has_ended = next(bounding, True)
                spent_on_bounds += search.work.spent - before
                search.is_resting = False
                if has_ended and options.method == "exact":
                    break
                if has_ended or spent_on_bounds > budget:
                    bounding, search.is_bounding = None, False
            elif can_improve:
                next(improving)
                spent_on_answers += 100 + search.work.spent - before
            else:
                break
    return True


def _size_of_interest(choice: Choice, answer: Edges) -> float:
    """No better answer has a larger weight, and clipping one that attracts would be false."""
    weights = choice.weights
    attractive = weights.greatest if choice.problem.maximize else -weights.least
    return max(attractive, float(np.abs(weights.of(answer)).sum()))


def _scale(choice: Choice, size: float) -> float:
    bits = min(WEIGHT_BITS, TOTAL_BITS - choice.count.bit_length())
    scale = 2.0 ** min(bits - math.frexp(size)[1], 1000)
    if choice.weights.whole and size < 2**53:
        scale = max(scale, 1)
    return -scale if choice.problem.maximize else scale


def without_least_degrees(choice: Choice) -> Problem:
    """A relaxation with no optional node, whose faults can be told in the caller's words."""
    problem = choice.problem
    lower = np.where(choice.by_end(choice.may_leave), problem.terms.own_links, problem.lower)
    return replace(problem, lower=lower, connectivity=ANY, fullest=False)


def _check(choice: Choice) -> None:
    """Raise `InfeasibleError` where a cheap check gives a reason."""
    problem, needed = choice.problem, np.flatnonzero(~choice.may_leave)
    if choice.home is not None and len(needed) == 1:
        return
    relaxed = without_least_degrees(choice)
    checked(replace(relaxed, maximize=False))
    if len(needed) > 1 and not too_dense_to_cut(problem):
        component = Pieces(problem.weights.all_edges(), problem.node_count).of_node[needed]
        sizes = np.bincount(component)
        largest = np.argsort(-sizes, kind="stable")[: choice.most_components]
        if len(outside := needed[~np.isin(component, largest)]):
            raise problem.infeasible(
                f"the nodes that are not optional lie in {np.count_nonzero(sizes)} components of "
                f"the graph; add {problem.terms.edge}s, or make these optional too: "
                f"{problem.names(outside)}",
                outside,
            )
