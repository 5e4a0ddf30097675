"""Run branch-and-cut by itself, so that no heuristic or other bound masks a fault in it."""

from contextlib import closing
from dataclasses import replace
from functools import cache, partial
from typing import NamedTuple

import numpy as np

from nx_csdp._connect.starts.merge import merged
from nx_csdp._factor.factor import best_factor
from nx_csdp._lp.goal import Goal
from nx_csdp._lp.plan import plan_for
from nx_csdp._lp.search import BranchAndCut
from nx_csdp._lp.separators.separation import Separation
from nx_csdp._lp.variables import Variables
from nx_csdp._lp.work import Work
from nx_csdp._problem.checks import checked
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.options import read_options
from nx_csdp._run.incumbent import Incumbent
from nx_csdp._run.params import Params
from nx_csdp._verify.connected import connected_bound
from tests.problems import read_problem as read


class Run(NamedTuple):
    problem: Problem
    best: Incumbent

    @property
    def weight(self):
        return self.problem.weights.total(self.best.edges)

    @property
    def bound(self):
        return self.best.costs.as_weight(self.best.bound)

    def checked_bound(self, proof=None):
        return connected_bound(self.problem, proof or self.best.write_proof(), self.best.edges)


def search_alone(data, request, start=None, method="exact", **params):
    """It starts with no bound to speak of, so it must prove even what the factor would."""
    narrowed = checked(read(data, **request))
    factor = best_factor(narrowed, 1)
    best = Incumbent(factor.costs, -(2**80), progress=False)
    if start is not None:
        best.offer(start, "start")
    connect = partial(merged, narrowed, factor.costs, factor.certificate["node_dual"])
    options = replace(read_options(method, None, 0, False, 1), params=Params(**params))
    variables = Variables(narrowed)
    return BranchAndCut(variables, factor, best, options, plan_for(variables, options), connect)


def goal_of(search):
    """For running one stage by hand, with no pauses."""
    return Goal(search.variables, search.factor, search.best, search.options, Work())


def run_alone(data, request, start=None, work=10**15, **params):
    with closing(search_alone(data, request, start, **params)) as search:
        search.improve(work)
    return Run(read(data, **request), search.best)


def make_it_branch(monkeypatch):
    """Stop cutting early, and branch on any candidate, so that small requests need every kind."""
    separate = Separation.separate
    # Searches run on two threads at once. With one generator, timing would decide who draws what.
    rng_of = cache(lambda goal: np.random.default_rng(goal.work.spent))

    def sparingly(self, point, _=0):
        cuts, x = separate(self, point, 0), point.by_variable
        return cuts if np.allclose(x, np.rint(x)) else cuts.take(np.arange(cuts.size)[-1:])

    def blindly(self, boxes, _, target):
        return target - rng_of(self.model.goal).random(len(boxes)) * max(abs(target), 1) / 10_000

    def at_random(self, _):
        return rng_of(self.goal).random() < 0.5

    monkeypatch.setattr(Separation, "separate", sparingly)
    monkeypatch.setattr("nx_csdp._lp.solvers.simplex.Simplex.strong_branch", blindly)
    monkeypatch.setattr("nx_csdp._lp.tailing_off.TailingOff.stalled", at_random)
