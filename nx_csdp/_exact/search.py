"""Prove the best answer optimal, or that there is none, on ever wider pools of edges."""

import math
from collections.abc import Iterator
from contextlib import closing, suppress
from functools import partial

from nx_csdp._exact.cuts import Cuts
from nx_csdp._exact.diving import Diver
from nx_csdp._exact.goal import Goal
from nx_csdp._exact.highs import Highs
from nx_csdp._exact.meter import Meter, OutOfWorkError
from nx_csdp._exact.pool import Pool
from nx_csdp._exact.proof import write_proof
from nx_csdp._exact.root import Root
from nx_csdp._exact.tree import BranchTree
from nx_csdp._factor.factor import Factor
from nx_csdp._problem.problem import Problem
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.options import Options

# The root starts from so many edges for each node, and the first tree may add so many in all.
LEAST_QUOTA, FIRST_POOL_SIZE = 8, 30_000


def prove(
    problem: Problem,
    factor: Factor,
    best: Incumbent,
    options: Options,
    work: float,
    until_answer: bool,
) -> None:
    """Raise `InfeasibleError` on a proof of that, and `TimeoutError` at the deadline.

    ``work`` is a budget in the units of `Meter`.
    """
    meter, cuts, pool_size = Meter(work, options), Cuts(problem), FIRST_POOL_SIZE
    with closing(Highs()) as highs, suppress(OutOfWorkError):
        while not (best.finished or meter.exhausted or (until_answer and best.edges is not None)):
            had_answer = best.edges is not None
            goal = Goal(problem, factor, best, options)
            root = Root(goal, factor, Pool(problem, goal.costs, cuts, meter), LEAST_QUOTA, highs)
            for _ in _search(root, pool_size):
                # A first answer rules out most edges, and tells how fine the costs can be.
                if best.finished or (not had_answer and best.edges is not None):
                    break
            else:
                pool_size *= 4


def _search(root: Root, pool_size: int) -> Iterator[None]:
    goal, pool, meter = root.goal, root.pool, root.meter
    yield from root.tighten()
    if meter.exhausted:
        return
    diver = Diver(root)
    if root.x is not None:
        yield from diver.dive_while_it_pays(root.x)
    outside = root.eliminate(pool_size)
    tree = BranchTree(goal, root.relaxation, root.separator, root.step.child(), pool.box)
    proof = partial(write_proof, root.step, pool.cuts, pool.costs.scale)
    for bound, between_steps in tree.bounds():
        goal.raise_bound(min(bound, outside), proof)
        yield
        if meter.exhausted or outside < bound < goal.target < math.inf:
            return
        if between_steps and tree.x is not None and diver.is_due:
            yield from diver.dive_while_it_pays(tree.x)
