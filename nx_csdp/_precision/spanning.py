"""Solve a request with no optional nodes, in 64 bits or else in integers of any size."""

import math
from contextlib import suppress
from dataclasses import replace
from fractions import Fraction

import numpy as np

from nx_csdp._connect.loop import connect
from nx_csdp._costs.long import Long, size_of, total
from nx_csdp._costs.ranks import units_of
from nx_csdp._costs.unrounded import LARGEST_FLOAT, Unrounded, listed
from nx_csdp._factor.exact import TooManyInDoubtError, exact_factor
from nx_csdp._factor.factor import Factor, TooWideError, best_factor
from nx_csdp._factor.favoured import favouring, favouring_exactly
from nx_csdp._factor.layers import Reduced, layers_of, reduce_costs
from nx_csdp._precision.outcome import (
    Result,
    can_list,
    for_first_search,
    is_precise,
    near_edges,
    outcome_of,
    report,
    watching,
)
from nx_csdp._precision.wide import RANKED_BITS, Branch, BranchBound, ShortResult, WideSearch
from nx_csdp._problem.certificate import Certificate, Layers, Part, Proof, Rounded
from nx_csdp._problem.checks import checked
from nx_csdp._problem.edges import Edges, distinct
from nx_csdp._problem.problem import Problem
from nx_csdp._result.solution import Solution
from nx_csdp._run.incumbent import Watch
from nx_csdp._run.options import Options

# The most times that a search starts anew at a scale that suits its last answer.
RESCALINGS = 8
# About this many integer weights are looked at, to guess whether all come in *ranks*, as 10**40 * a
# + 10**20 * b + c does. See `_costs/ranks.py`.
SAMPLE = 1000
# A safe bound on the relative error of converting an integer to a float.
FLOAT_ERROR = Fraction(1, 1 << 50)


def solve_checked(
    problem: Problem, options: Options, start: Edges | None = None, has_fallback: bool = False
) -> Solution:
    """Work in 64 bits, at a scale that suits the answer, or else in integers of any size.

    ``has_fallback`` says that the caller has another answer to return. Then the deadline may
    interrupt even the factor, with a `TimeoutError`.
    """
    if not problem.connectivity and options.initial is not None and len(options.initial):
        return _factor_keeping(problem, options.initial, options.workers)
    edges = start
    with suppress(TooWideError):
        with options.heeded(lambda: has_fallback):
            factor = best_factor(problem, options.workers)
        if not problem.connectivity:
            if is_precise(problem.weights, factor.edges):
                return report(problem, factor.edges, None, factor.certificate, None, certified=True)
            return _solve_from(problem, options, factor, factor.edges, factor.bound, None)
        first = for_first_search(problem.weights, options)
        for _ in range(RESCALINGS if factor.leaves_room else 0):
            edges, least, proof = connect(
                problem, factor, first, edges, _watch(problem, factor, options)
            )
            if (factor.costs.holds if options.method == "patch" else factor.costs.resolves)(edges):
                return _solve_from(problem, options, factor, edges, least, proof)
            # Connecting took weights of quite another size than the factor's.
            factor = best_factor(problem, options.workers, suiting=edges)
    layers = _exact_layers(problem, options.workers)
    return _report(problem, _connected(problem, layers, options, edges), layers)


def _watch(problem: Problem, factor: Factor, options: Options) -> Watch | None:
    if (watch := options.watch) is None:
        return None

    def show(found: Result) -> None:
        if found.proof is None:
            found = outcome_of(factor.costs, found.edges, factor.bound, None, 0.0)[0]
        watch(_report(problem, found, factor.certificate))

    return watching(show)


def _exact_layers(problem: Problem, workers: int) -> Layers:
    try:
        return exact_factor(problem, workers)
    except TooManyInDoubtError:
        graph = Unrounded(problem)
        return layers_of(graph, graph.costs, workers)


def _factor_keeping(problem: Problem, initial: Edges, workers: int) -> Solution:
    """The best factor that keeps the most edges of ``initial``."""
    weights = problem.weights
    with suppress(TooWideError):
        factor = best_factor(problem, workers)
        edges = favouring(problem, factor, initial)
        if edges is not None and is_precise(weights, edges):
            return _report(problem, Result(edges, None, None), factor.certificate)
    layers, fewer = _exact_layers(problem, workers), problem
    if not can_list(weights):
        near = near_edges(problem, distinct(initial, layers["edges"]), workers)
        fewer = checked(replace(problem, weights=listed(weights, near)))
    return _report(problem, Result(favouring_exactly(fewer, initial, workers), None, None), layers)


def _solve_from(
    problem: Problem,
    options: Options,
    factor: Factor,
    edges: Edges,
    least: int,
    proof: Proof | None,
) -> Solution:
    """Report an answer that was found in 64 bits, after a finer search if it needs one."""
    max_gap = options.max_gap if problem.connectivity else 0.0
    found, is_coarse = outcome_of(factor.costs, edges, least, proof, max_gap)
    if proof is None and least != factor.bound:
        found = found._replace(certified=False)
    if not is_coarse:
        return _report(problem, found, factor.certificate)
    try:
        layers = exact_factor(problem, options.workers, factor)
    except TooManyInDoubtError:
        return _report(problem, found, factor.certificate)
    # The paper's method must start from the best factor, and so not from an earlier answer.
    finer = _connected(problem, layers, options, None if options.method == "patch" else edges)
    return _report(problem, finer.or_bound_of(found, problem.maximize), layers)


def _report(problem: Problem, found: Result, certificate: Certificate | Layers) -> Solution:
    return report(problem, found.edges, found.bound, certificate, found.proof, found.certified)


def _connected(problem: Problem, factor: Layers, options: Options, start: Edges | None) -> Result:
    """The best answer under exact costs, given the exact factor."""
    if not problem.connectivity:
        return Result(factor["edges"], None, None)
    if problem.is_met_by(factor["edges"]):
        return Result(factor["edges"], None, {"kind": "wide", "parts": dict(factor)})
    if start is None or problem.weights.integer or can_list(problem.weights):
        return _SpanningSearch(problem, factor, options).run(start)
    # A search among the likeliest edges finds the lighter part of the answer, but proves nothing.
    near = near_edges(problem, distinct(start, factor["edges"]), options.workers)
    fewer = checked(replace(problem, weights=listed(problem.weights, near)))
    search = _SpanningSearch(fewer, factor, replace(options, initial=None))
    bound = search.graph.as_weight(total(search.graph.of(factor["edges"])))
    return Result(search.run(start).edges, bound, {"kind": "wide", "parts": dict(factor)})


class _SpanningSearch(WideSearch):
    """The relaxation is the exact factor, and the search is `connect`."""

    def __init__(self, problem: Problem, factor: Layers, options: Options) -> None:
        self.problem, self.factor = problem, factor
        allowed = int(np.minimum(problem.upper, problem.weights.reach).sum()) // 2
        super().__init__(Unrounded(problem), problem.num_edges or allowed, options)

    def run(self, start: Edges | None) -> Result:
        for edges in (start, self.options.initial):
            is_met = edges is not None and self.problem.is_met_by(edges)
            if edges is not None and is_met and np.isfinite(self.problem.weights.of(edges)).all():
                self.offer(edges)
        least, is_final = self.by_factor, False
        if not self.suffices(least) and self._suits_floats():
            least, is_final = self._by_floats()
        if not is_final and not self.suffices(least):
            whole = self.cover(Branch(self.graph.costs))
            least = least if least.cost > whole.cost else whole
        return self.outcome(least)

    @property
    def by_factor(self) -> BranchBound:
        return BranchBound(total(self.graph.of(self.factor["edges"])), dict(self.factor))

    def fixed(self, branch: Branch) -> Edges:
        return self.problem.required

    def relax(self, branch: Branch) -> tuple[Edges, BranchBound]:
        if branch.costs is self.graph.costs:
            return self.factor["edges"], self.by_factor
        factor = layers_of(self.graph, branch.costs, self.options.workers)
        least = branch.rebate + total(branch.costs[self.graph.places(factor["edges"])])
        return factor["edges"], BranchBound(least, Part(layers=factor["layers"], stand_in=None))

    def reduce(self, branch: Branch, gap: int) -> Reduced:
        return reduce_costs(self.graph, branch.costs, self.options.workers, keep=2 * gap)

    def search(
        self, short: Long, branch: Branch, start: Edges | None, options: Options, leeway: int
    ) -> ShortResult:
        problem = self.graph.with_weights(short)
        factor = best_factor(problem, options.workers)
        costs = replace(factor.costs, leeway=int(2 * leeway * Fraction(factor.costs.scale)))
        edges, least, proof = connect(problem, replace(factor, costs=costs), options, start)
        return ShortResult(edges, int(costs.as_weight(least)), proof)

    def _suits_floats(self) -> bool:
        """Should long integers first be searched as floats? Not if they seem to come in ranks."""
        weights = self.problem.weights
        if not weights.has_long_integers:
            return False
        if self._most_attractive > LARGEST_FLOAT or self.options.method == "patch":
            return False
        some = next(weights.blocks())[0]
        sample = self.graph.of(some[:: 1 + len(some) // SAMPLE])
        is_ranked = not size_of(sample) >> RANKED_BITS or units_of(sample, self.most_edges)
        return bool(self.options.max_gap or not is_ranked)

    @property
    def _most_attractive(self) -> float:
        weights = self.problem.weights
        return max(0.0, weights.greatest if self.problem.maximize else -weights.least)

    def _by_floats(self) -> tuple[BranchBound, bool]:
        """Search with the integers rounded to floats, and return a bound on the exact costs.

        Also return whether a gap is left that rounding does not explain, in which case a search
        under exact costs would do no better.
        """
        problem = replace(self.problem, weights=self.problem.weights.as_floats())
        try:
            factor = best_factor(problem, self.options.workers)
        except TooWideError:
            return self.by_factor, False
        edges, least, proof = connect(problem, factor, self.options, start=self.edges)
        self.offer(edges)
        # The rounding error is at most FLOAT_ERROR times the sum of an answer's |costs|. That sum
        # is its cost plus twice the sizes of its negative costs.
        rounded = self.graph.sign * Fraction(factor.costs.as_weight(least))
        size = abs(rounded) + 2 * problem.most_edges * Fraction(self._most_attractive)
        cost = 2 * math.floor(rounded - FLOAT_ERROR * size)
        bound = BranchBound(cost, None if proof is None else Rounded(rounded=proof))
        is_open = factor.costs.resolves(edges) and least < factor.costs.proving_bound(edges)
        return (bound if cost > self.by_factor.cost else self.by_factor), is_open
