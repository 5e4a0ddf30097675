"""The certificates that solvers write and `verify` checks.

Each is a plain dict of numbers and arrays, so that a pickled solution names no private class.
Their units are those of ``cost = 2 * floor(weight * scale)``.
"""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from nx_csdp._problem.edges import Edges, Integers

# In place of a pivot's far end: the first step up, or down, of the near end's degree.
DEGREE_UP, DEGREE_DOWN = -1, -2


class Certificate(TypedDict):
    """The duals that prove a factor optimal."""

    edges: Edges  # The factor, required edges included.
    scale: float
    node_dual: Integers
    count_dual: int  # Of the number of edges; 0 unless that is fixed.
    position: Integers  # Of each node, in an order that makes each blossom a run.
    # One row for each blossom: the start and stop of its run, its dual, and its pivot's near
    # (inside) and far end.
    blossoms: Integers


# The certificate of a connected answer's bound. Each has a "kind" and a "scale".
Proof = Mapping[str, Any]


class TreeProof(TypedDict):
    """The prices under which the cheapest connected subgraph gives the tree bound."""

    kind: Literal["tree"]
    scale: float
    node_price: Integers  # Of each node's degree.
    edge_price: int  # Of the number of edges.
