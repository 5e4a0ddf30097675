"""The parts of a connected search, set up to be run one at a time."""

from dataclasses import replace

import nx_csdp
from nx_csdp._connect.search import Search
from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._readers.options import read_options
from nx_csdp._run.incumbent import Incumbent
from tests.enumeration import tiny_case
from tests.problems import read_problem

OPTIONS = read_options("auto", None, None, False, 1)


def problem_of(data, degrees=None, **request):
    defaults = dict.fromkeys(["min_degree", "max_degree", "num_edges", "required"])
    defaults.update(weight="weight", connected=True, maximize=False, edge_connectivity=1)
    return checked(read_problem(data, degrees, **{**defaults, **request}))


def search_of(problem, factor=None, **options):
    """One that no bound ends early."""
    factor = factor or best_factor(problem, 1)
    best = Incumbent(factor.costs, -(2**80), False)
    return Search(problem, factor, replace(OPTIONS, **options), best)


def tiny_problems(seeds):
    """The connected requests that have a factor, each with its case and that factor."""
    for case in map(tiny_case, seeds):
        if case.request["connected"]:
            try:
                problem = problem_of(case.matrix, **case.request)
                yield case, problem, best_factor(problem, 1)
            except nx_csdp.InfeasibleError:
                continue
