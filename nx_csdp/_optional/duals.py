"""Duals of the relaxation with node variables. `_verify/choice.py` says what they prove."""

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Integers, Mask

# Of an end's dual, and of the sum of all the sets' greatest heights. It keeps all within 64 bits.
LARGEST_DUAL = 1 << 58


class Cut(NamedTuple):
    """If ``keeper``, a member, is kept, edges must lead from the set to its component's root.

    With a ``hinge``, one that avoids that node must lead out, if ``partner`` is kept too.
    """

    members: NDArray[np.int32]
    keeper: int
    hinge: int = -1
    partner: int = -1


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
        named = np.array([cut[1:] for cut in cuts], dtype=np.int64).reshape(-1, 3)
        self.keeper, self.hinge, self.partner = named.T.copy()

    def holds_root(self, order: Integers) -> Mask:
        """By member: could it be the root of its keeper's component?"""
        rank = np.argsort(order)
        latest = np.where(self.hinge < 0, rank[self.keeper], -1)
        return rank[self.members] <= np.repeat(latest, self.sizes)


@dataclass
class Box:
    """What a branch leaves open."""

    kept: Mask  # By node.
    allowed: Mask
    chosen: list[int] = field(default_factory=list)  # Edges, by their places in the pool.
    barred: list[int] = field(default_factory=list)
