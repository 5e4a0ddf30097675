"""The search with optional nodes: its costs, and its operators and bounds in the usual rounds."""

import math
from contextlib import closing
from dataclasses import replace

import numpy as np

from nx_csdp._costs.costs import Costs
from nx_csdp._errors import SearchLimitError
from nx_csdp._optional.bounds import Bounds
from nx_csdp._optional.first_bound import first_bound, without_least_degrees
from nx_csdp._optional.operators import anneal, kick, polish, round_hint, start
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.search import Search, size_of_interest
from nx_csdp._problem.checks import checked, too_dense_to_cut
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import NO_EDGES, Integers
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options
from nx_csdp._run.rounds import Rounds

TREE_OPERATORS, OPERATORS = (anneal,), (round_hint, polish, kick)
NO_BOUND = -(1 << 200)


def choose(choice: Choice, options: Options) -> Incumbent:
    """The best answer found, with a bound and its certificate."""
    _check(choice)
    weights = choice.weights
    size, edges = weights.largest, None
    while True:
        costs = Costs(weights, _scale(choice, size), options.workers)
        with closing(Incumbent(costs, NO_BOUND, options.progress, max_gap=options.max_gap)) as best:
            if edges is not None:
                best.offer(edges, "start")
            search = _run(choice, best, options, size)
        if best.edges is None:
            advice = 'method="exact"' if options.method == "auto" else "a longer time_limit"
            raise SearchLimitError(
                f"no connected subgraph was found, and none is proved impossible; try {advice}"
            )
        if not search.needs_finer_costs:
            return best
        size, edges = size_of_interest(choice, best.edges), best.edges


def _run(choice: Choice, best: Incumbent, options: Options, size: float) -> Search:
    prover = Prover(choice, best.copy(), replace(options, deadline=math.inf))
    if choice.home is not None:
        # No bound covers the tour that stays at home, so it must be known before any.
        prover.offer(NO_EDGES, ~choice.may_leave, "start")
    first_bound(prover)
    prover.options = options
    best.adopt(prover.best)
    search = Search(prover, best, size)
    start(search)
    with closing(Bounds(prover, search.effort)) as bounds:
        Rounds(search, TREE_OPERATORS if search.trees_suffice else OPERATORS, bounds).run()
    return search


def _scale(choice: Choice, size: float) -> float:
    bits = min(PARAMS.weight_bits, PARAMS.total_bits - choice.count.bit_length())
    scale = 2.0 ** min(bits - math.frexp(size)[1], 1000)
    if choice.weights.whole and size < 2**53:
        scale = max(scale, 1)
    return -scale if choice.problem.maximize else scale


def _check(choice: Choice) -> None:
    """Raise `InfeasibleError` where a cheap check gives a reason."""
    problem, needed = choice.problem, np.flatnonzero(~choice.may_leave)
    if choice.home is not None and len(needed) == 1:
        return
    relaxed = without_least_degrees(choice)
    checked(replace(relaxed, maximize=False))
    if len(needed) > 1 and not problem.connectivity.allows_bridges:
        _check_caps(problem, needed)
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


def _check_caps(problem: Problem, needed: Integers) -> None:
    least = problem.connectivity.crossing
    if len(short := needed[problem.upper[needed] < least]):
        raise problem.infeasible(
            f"to be {problem.connectivity} each node that is kept needs degree {least}, but these "
            f"are not optional and cannot have so many edges: {problem.names(short)}",
            short,
        )
