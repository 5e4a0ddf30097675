"""The duals that prove a factor optimal."""

from typing import TypedDict

from nx_csdp._problem.edges import Edges, Integers

# In place of a pivot's far end: the first step up, or down, of the near end's degree.
DEGREE_UP, DEGREE_DOWN = -1, -2


class Certificate(TypedDict):
    """In the units of ``cost = 2 * floor(weight * scale)``.

    A plain dict, so that a pickled solution names no private class.
    """

    edges: Edges  # The factor, required edges included.
    scale: float
    node_dual: Integers
    count_dual: int  # Of the number of edges; 0 unless that is fixed.
    position: Integers  # Of each node, in an order that makes each blossom a run.
    # One row for each blossom: the start and stop of its run, its dual, and its pivot's near
    # (inside) and far end.
    blossoms: Integers
