"""The tour or the path that lies within a wider request."""

from dataclasses import replace

import numpy as np

from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.problem import Problem


def narrowed(problem: Problem) -> Problem:
    """Raises `InfeasibleError` if the cheap checks show that there is none."""
    upper = np.minimum(problem.upper, 2)
    if not problem.connectivity.allows_bridges or problem.lower.min() > 1:
        return checked(
            replace(problem, lower=upper, upper=upper, num_edges=None, connectivity=CONNECTED)
        )
    lower = np.minimum(problem.lower, 2)
    return checked(replace(problem, lower=lower, upper=upper, num_edges=problem.node_count - 1))
