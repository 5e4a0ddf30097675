"""What is left to choose once the required edges are in."""

from typing import NamedTuple

import numpy as np

from nx_csdp._problem.edges import Edges, Integers, degrees_of
from nx_csdp._problem.problem import Problem


class Demand(NamedTuple):
    lower: Integers
    upper: Integers
    num_edges: int | None
    required: Edges


def demand_of(problem: Problem) -> Demand:
    if not len(problem.required):
        return Demand(problem.lower, problem.upper, problem.num_edges, problem.required)
    held = degrees_of(problem.required, problem.node_count)
    count = None if problem.num_edges is None else problem.num_edges - len(problem.required)
    return Demand(
        np.maximum(problem.lower - held, 0), problem.upper - held, count, problem.required
    )
