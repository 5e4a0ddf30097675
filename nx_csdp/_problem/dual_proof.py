"""The certificate of the linear programme: a tree of duals. `_verify/duals.py` checks it."""

from typing import Literal, NotRequired, TypedDict

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Floats, Integers

# What a step's duals are.
NO_DUALS, BOUND, RAY = range(3)
# What a step with two children splits on.
EDGE, DEGREE, COUNT, CUT, NODE = range(5)


class DualProof(TypedDict):
    kind: Literal["duals"]
    scale: float
    bound: int  # What every leaf must reach.
    order: NDArray[np.int32]  # Of the caller's nodes, if any is optional. It defines the roots.
    # Each cut is a run of terms, and a term is a role, a size and that many nodes.
    cut_code: NDArray[np.int32]
    cut_start: Integers
    # One row for each step, parents first and the lower branch before the upper: its duals, its
    # number of children, what it splits on, two numbers that name that (an edge's ends, a node,
    # a cut), and the most that the lower branch allows.
    steps: Integers
    # The rest is by step with duals. A row of the nodes' duals, and last that of the edge count:
    node_duals: Integers
    # The root, if the answer is one component with a node that must be kept; otherwise -1:
    roots: Integers
    # A run of the cuts that have a dual, and of those duals:
    priced_start: Integers
    priced_cuts: NDArray[np.int32]
    cut_duals: Integers
    # A run of moats. Each has a size, and that many of the caller's nodes with their heights:
    moat_start: Integers
    moat_sizes: Integers
    moat_members: NDArray[np.int32]
    moat_heights: Integers
    # Under limits, a run of the limits' rows that have a multiplier, and of those multipliers:
    limit_start: NotRequired[Integers]
    limit_rows: NotRequired[Integers]
    multipliers: NotRequired[Floats]
