"""The certificate of branch-and-cut. `_verify/branches.py` says what it proves."""

from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Integers

# What a step's duals are.
NO_DUALS, BOUND, RAY = range(3)
# What a step with two children splits on.
EDGE, DEGREE, COUNT, CUT = range(4)


class BranchProof(TypedDict):
    kind: Literal["branches"]
    scale: float
    bound: int  # What every leaf must reach.
    # Each cut is a run of terms, and a term is a role, a size and that many nodes.
    cut_code: NDArray[np.int32]
    cut_start: Integers
    # One row for each step, parents first and the lower branch before the upper: its duals, its
    # number of children, what it splits on, two numbers that name that (an edge's ends, a node,
    # a cut), and the most that the lower branch allows.
    steps: Integers
    # For each step with duals, a row: those of the nodes, and last that of the number of edges,
    node_duals: Integers
    # and a run: the cuts that have one, and those.
    priced_start: Integers
    priced_cuts: NDArray[np.int32]
    cut_duals: Integers
