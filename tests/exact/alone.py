"""Run branch-and-cut by itself, so that no heuristic or other bound masks a fault in it."""

from contextlib import closing
from functools import partial
from typing import NamedTuple

import numpy as np

from nx_csdp._connect.starts.merge import merged
from nx_csdp._exact.search import BranchAndCut
from nx_csdp._exact.separation.separator import Separator
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._problem.problem import Problem
from nx_csdp._readers.options import read_options
from nx_csdp._run.incumbent import Incumbent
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


def search_alone(data, request, start=None, method="exact"):
    """It starts with no bound to speak of, so it must prove even what the factor would."""
    narrowed = checked(read(data, **request))
    factor = best_factor(narrowed, 1)
    best = Incumbent(factor.costs, -(2**80), progress=False)
    if start is not None:
        best.offer(start, "start")
    connect = partial(merged, narrowed, factor.costs, factor.certificate["node_dual"])
    return BranchAndCut(narrowed, factor, best, read_options(method, None, 0, False, 1), connect)


def run_alone(data, request, start=None, work=10**15):
    with closing(search_alone(data, request, start)) as search:
        search.improve(work)
    return Run(read(data, **request), search.best)


def make_it_branch(monkeypatch):
    """Stop cutting early, and branch on any candidate, so that small requests need every kind."""
    separate, rng = Separator.separate, np.random.default_rng(0)

    def sparingly(self, outcome, _):
        cuts, x = separate(self, outcome, 0), outcome.x
        return cuts if np.allclose(x, np.rint(x)) else cuts[-1:]

    def blindly(self, boxes, _, target):
        return target - rng.random(len(boxes)) * max(abs(target), 1) / 10_000

    monkeypatch.setattr(Separator, "separate", sparingly)
    monkeypatch.setattr("nx_csdp._exact.relaxation.Relaxation.strong_branch", blindly)
    monkeypatch.setattr(
        "nx_csdp._exact.tailing_off.TailingOff.stalled", lambda *_: rng.random() < 0.5
    )
