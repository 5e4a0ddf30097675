"""The certificates that solvers write and `verify` checks.

Each is a plain dict of numbers and arrays, so that a pickled solution names no private class.
Their units are those of ``cost = 2 * floor(weight * scale)``. `_verify/formats.py` gives the shape
and range of every field.
"""

from collections.abc import Mapping
from typing import Any, Literal, TypedDict

from nx_csdp._problem.edges import Edges, Floats, Integers

# A blossom's pivot may be a change of 1 in its near end's degree. Its far end is then one of these.
DEGREE_UP, DEGREE_DOWN = -1, -2


class Certificate(TypedDict):
    """The duals that prove a factor optimal."""

    edges: Edges  # The factor, required edges included.
    scale: float
    node_dual: Integers
    count_dual: int  # The dual of the number of edges; 0 unless that number is fixed.
    position: Integers  # Each node's place in an order that keeps every blossom's nodes together.
    # One row for each blossom: the start and stop of its run, its dual, and its pivot's near
    # (inside) and far end.
    blossoms: Integers


class Barrier(TypedDict):
    """Two sets of nodes that show that no subgraph within the caps has more edges."""

    full: Integers
    spare: Integers


# The certificate of a connected answer's bound. Each has a "kind" and a "scale".
Proof = Mapping[str, Any]


class TreeProof(TypedDict):
    """The prices under which the cheapest connected subgraph gives the tree bound."""

    kind: Literal["tree"]
    scale: float
    node_price: Integers  # Of each node's degree.
    edge_price: int  # Of the number of edges.


class OneTreeProof(TypedDict):
    """A tree of branches on edges, with prices at each step. See `_verify/one_trees.py`."""

    kind: Literal["1-trees"]
    scale: float
    bound: int  # The bound on cost that every leaf must reach.
    special: int  # The node that is left out of the spanning trees, or -1.
    # By step, parents first and the branch with an edge before the one without it:
    prices: Integers  # a row of each node's price, and last that of the number of edges;
    splits: Integers  # the edge, as u * node_count + v, or -1 at a leaf.


class RelaxedProof(TypedDict):
    """The solution of a request without limits, in which no answer costs more than with them."""

    kind: Literal["relaxed"]
    solution: Any  # A `Solution`.
    # The rows of the limits that have a multiplier, and those. If there are any, the request is to
    # minimise the costs at this scale, with the multipliers times the amounts added.
    scale: float
    limit_rows: Integers
    multipliers: Floats
    # Or else it has gadgets for caps. A row for each edge in one: its sum, that end and the other.
    capped: Integers


class Layer(TypedDict):
    """Duals that account for a part of the `Unrounded` costs. Their unit is ``2 ** shift``."""

    shift: int
    duals: Certificate


class Layers(TypedDict):
    """In place of a `Certificate`, where the duals need more than 64 bits."""

    edges: Edges
    # A cost of 2 is a weight of 2 ** exponent. Older pickles lack it: their exponent is that of the
    # last bit that any weight uses, as it still is in every `Part`.
    exponent: int
    layers: list[Layer]


class StandIn(TypedDict):
    """Short weights in place of what some layers leave of the costs, and their `Proof`.

    The costs are clipped to ``limit`` either way, and written as multiples of ``units`` and a rest.
    The rest is rounded to a multiple of ``2 ** shift``: up on the edges ``raised``, and otherwise
    down. The short weights are what `Ranks` makes of the result.
    """

    limit: int
    units: list[int]  # Older pickles lack these.
    shift: int
    raised: Edges
    proof: Proof


class Part(TypedDict):
    """The bound on some of the connected answers."""

    layers: list[Layer]
    stand_in: StandIn | None


class Rounded(TypedDict):
    """A `Proof` under the nearest floats to integer weights."""

    rounded: Proof


class Split(TypedDict):
    """Two bounds: on the answers with none of ``edges`` and all of ``taken``, and on the others.

    An answer's distance is the number of ``edges`` that it has and of ``taken`` that it lacks. In
    the first bound each unit of distance costs ``penalty``. In the second each earns ``bonus``, and
    one bonus is paid back.
    """

    edges: Edges
    taken: Edges  # Older pickles lack these.
    penalty: int
    bonus: int
    none: "Part | Split"
    some: "Part | Split"
