"""Duals of the relaxation with node variables. `_verify/choice.py` says what they prove."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._exact.cuts import runs
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.optional.moats import list_entering
from nx_csdp._problem.edges import Integers, Mask

# Of an end's dual, and of the sum of all the sets' greatest heights. It keeps all within 64 bits.
LARGEST_DUAL = 1 << 58


class Cut(NamedTuple):
    """If ``keeper``, a member, is kept, edges must lead from the set to its component's root.

    With a ``hinge``, one that avoids that node must lead out, if ``partner`` is kept too.
    With ``sharing`` above 1 it is the mean of the cuts that so many of the first members keep.
    """

    members: NDArray[np.int32]
    keeper: int
    hinge: int = -1
    partner: int = -1
    sharing: int = 1


class Duals(NamedTuple):
    order: Integers  # Of the nodes. A component's root is its first.
    of_ends: Integers  # Of their degrees.
    of_count: int  # Of the number of edges.
    cuts: list[Cut]
    heights: Integers  # One for each cut, or else one for each member of each.
    is_ray: bool = False  # With every cost 0, they prove a positive bound.


class Packed:
    """Some cuts, as the kernels take them."""

    def __init__(self, cuts: list[Cut]) -> None:
        self.sizes = np.array([len(cut.members) for cut in cuts], dtype=np.int64)
        self.start = np.append(0, np.cumsum(self.sizes))
        self.members = np.concatenate([np.zeros(0, np.int32), *(cut.members for cut in cuts)])
        named = np.array([cut[1:] for cut in cuts], dtype=np.int64).reshape(-1, 4)
        self.keeper, self.hinge, self.partner, self.sharing = named.T.copy()

    def keepers(self) -> tuple[Integers, Integers]:
        """Each pair of a cut and one of its keepers."""
        of_cut = np.repeat(np.arange(len(self.sizes)), self.sharing)
        first_members = self.members[runs(self.start[:-1], self.sharing)]
        return of_cut, np.where(self.sharing[of_cut] > 1, first_members, self.keeper[of_cut])

    def entering(self, graph: Adjacency) -> tuple[Integers, NDArray[np.int32]]:
        """How many arcs enter each set, and those arcs."""
        size, counts = 1 + 30 * len(self.sizes), np.zeros_like(self.sizes)
        arcs = np.empty(0, dtype=np.int32)
        while size > len(arcs):
            arcs, mark = np.empty(size, dtype=np.int32), np.full(len(graph.start), -1, np.int64)
            given = self.start.data, self.members.data, self.hinge.data
            size = list_entering(graph, *given, mark.data, counts.data, arcs.data)
        return counts, arcs[:size]

    def holds_root(self, order: Integers) -> Mask:
        """By member: could it be the root of its keeper's component?"""
        rank = np.argsort(order)
        latest = np.where(self.hinge < 0, rank[self.keeper], -1)
        latest[self.sharing > 1] = len(order)
        return rank[self.members] <= np.repeat(latest, self.sizes)


@dataclass
class Box:
    """What a branch leaves open."""

    kept: Mask  # By node.
    allowed: Mask
    chosen: list[int] = field(default_factory=list)  # Edges, by their places in the pool.
    barred: list[int] = field(default_factory=list)
