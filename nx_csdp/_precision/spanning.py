"""Solve a request with no optional nodes, in 64 bits or else in integers of any size."""

from contextlib import suppress

from nx_csdp._connect.loop import connect
from nx_csdp._connect.wide import connect_wide
from nx_csdp._costs.unrounded import Unrounded
from nx_csdp._factor.factor import Factor, TooWideError, best_factor
from nx_csdp._factor.layers import exact_factor
from nx_csdp._problem.certificate import Certificate, Layers, Proof
from nx_csdp._problem.edges import Edges
from nx_csdp._problem.problem import Problem
from nx_csdp._result.solution import Solution, in_callers_terms
from nx_csdp._run.incumbent import relative_gap
from nx_csdp._run.options import Options

RESCALINGS = 8


def solve_checked(problem: Problem, options: Options, start: Edges | None = None) -> Solution:
    """Work in 64 bits, at a scale that suits the answer, or else in integers of any size."""
    edges = start
    with suppress(TooWideError):
        factor = best_factor(problem, options.workers)
        if not problem.connectivity:
            return report(problem, factor.edges, None, factor.certificate, None, certified=True)
        for _ in range(RESCALINGS if factor.leaves_room else 0):
            edges, bound, proof = connect(problem, factor, options, start=edges)
            if (factor.costs.holds if options.method == "patch" else factor.costs.resolves)(edges):
                return _report_scaled(problem, factor, edges, bound, proof)
            # Connecting took weights of quite another size than the factor's.
            factor = best_factor(problem, options.workers, suiting=edges)
    return _solve_wide(problem, options, edges)


def _solve_wide(problem: Problem, options: Options, start: Edges | None) -> Solution:
    graph = Unrounded(problem)
    layers = exact_factor(graph, options.workers)
    if not problem.connectivity:
        return report(problem, layers["edges"], None, layers, None, certified=True)
    edges, bound, proof = connect_wide(graph, layers, options, start)
    return report(problem, edges, bound, layers, proof, certified=proof is not None)


def _report_scaled(
    problem: Problem, factor: Factor, edges: Edges, least_cost: int, proof: Proof | None
) -> Solution:
    proved = least_cost >= factor.costs.proving_bound(edges)
    bound = None if proved else factor.costs.as_weight(least_cost)
    certified = proof is not None or least_cost == factor.bound
    return report(problem, edges, bound, factor.certificate, proof, certified)


def report(
    problem: Problem,
    edges: Edges,
    bound: float | None,
    certificate: Certificate | Layers | None,
    proof: Proof | None,
    certified: bool,
) -> Solution:
    """``bound`` is None where the edges are proved optimal."""
    weight = problem.weights.total(edges)
    return Solution(
        **in_callers_terms(problem, edges),
        weight=weight,
        bound=weight if bound is None else bound,
        gap=0.0 if bound is None else relative_gap(weight, bound),
        status="optimal" if bound is None else "feasible",
        _certificate=certificate,
        certified=certified,
        _proof=proof,
    )
