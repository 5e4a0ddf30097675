"""Prove the best answer optimal, or that there is none, on ever wider pools of edges."""

import math
from contextlib import closing
from dataclasses import replace

from nx_csdp._exact.highs import Highs
from nx_csdp._exact.pool import gather
from nx_csdp._exact.tree import BranchTree
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

FIRST_POOL_SIZE, LEAST_QUOTA = 300_000, 5


def prove(
    problem: Problem,
    factor: Factor,
    best: Incumbent,
    options: Options,
    work: float,
    until_answer: bool,
) -> None:
    """Raise `InfeasibleError` on a proof of that, and `TimeoutError` at the deadline."""
    costs = replace(factor.costs, deadline=options.deadline)
    quota = max(LEAST_QUOTA, FIRST_POOL_SIZE // problem.node_count)
    with closing(Highs()) as solver:
        while not best.finished and not (until_answer and best.edges is not None):
            had_answer = best.edges is not None
            pool = gather(factor, costs, best.target, quota)
            tree = BranchTree(problem, pool, factor.certificate["node_dual"], best, options, solver)
            for bound in tree.bounds():
                bound = min(bound, pool.outside, best.target)
                if bound == math.inf:
                    raise problem.infeasible(
                        "the degrees can be met, but an exhaustive search proves that no such "
                        f"subgraph is {problem.goal}; widen the degrees or add edges"
                    )
                best.raise_bound(int(bound), "branch-and-cut", lambda: None)
                best.tick()
                if best.finished or tree.relaxation.work > work:
                    return
                # A first answer rules out most edges, so start again with fewer.
                if not had_answer and best.edges is not None:
                    break
            else:
                quota *= 4
            work -= tree.relaxation.work
