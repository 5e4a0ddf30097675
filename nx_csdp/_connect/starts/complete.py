"""Add to a connected skeleton what the request still lacks, at the least cost."""

from dataclasses import replace

import numpy as np

from nx_csdp._errors import InfeasibleError
from nx_csdp._factor.factor import TooWideError, best_factor
from nx_csdp._problem.checks import checked
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import Edges, degrees_of, distinct
from nx_csdp._problem.problem import Problem


def completed(problem: Problem, skeleton: Edges, workers: int) -> Edges | None:
    """The best factor that holds the skeleton, or None. The skeleton may have absent edges."""
    weights = problem.weights
    degree = degrees_of(skeleton, problem.node_count)
    more_could_gain = weights.greatest > 0 if problem.maximize else weights.least < 0
    enough = (
        not more_could_gain if problem.num_edges is None else len(skeleton) == problem.num_edges
    )
    if enough and (degree >= problem.lower).all():
        return skeleton
    present = np.isfinite(weights.of(skeleton))
    absent = skeleton[~present]
    held = degrees_of(absent, problem.node_count)
    rest = replace(
        problem,
        lower=np.maximum(problem.lower - held, 0),
        upper=problem.upper - held,
        num_edges=problem.num_edges and problem.num_edges - len(absent),
        required=skeleton[present],
        connectivity=ANY,
    )
    try:
        return distinct(best_factor(checked(rest), workers).edges, absent)
    except (InfeasibleError, TooWideError):
        return None
