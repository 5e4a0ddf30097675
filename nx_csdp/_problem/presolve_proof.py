"""The certificate of a presolved request. `_verify/presolve.py` checks it."""

from typing import Literal, TypedDict

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.dual_proof import DualProof
from nx_csdp._problem.edges import Edges, Integers

# The kinds of step.
DROP_EDGE, ELIMINATE, MERGE, DROP_NODE = range(4)


class ShortList(TypedDict):
    """The edges that the presolve starts from, where the input is a matrix or points."""

    # A spanning tree whose inner nodes all stay. No other edge matters if it is dearer than each
    # edge on the tree's path between its ends. Empty if the list has every edge.
    tree: Edges
    edges: Edges
    # In units of 2. The checker's own distances may differ from these in their last bit.
    costs: Integers


class CoreProof(TypedDict):
    """One graph of a sequence. Its nodes are those left of the one before, numbered anew."""

    steps: NDArray[np.int32]  # That lead to it. Each is a kind, a size, and that many nodes.
    size: int  # The number of its nodes.
    duals: DualProof
    # Only the last graph's duals have leaves. Any other's show that an answer which costs less than
    # their bound has only these edges, and keeps these nodes.
    edges: Edges
    stays: NDArray[np.int32]


class PresolveProof(TypedDict):
    kind: Literal["presolve"]
    scale: float
    short_list: ShortList | None
    cores: list[CoreProof]
