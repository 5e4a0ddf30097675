"""Make a small request of a large one, by fixing some edges and leaving only some others free.

The *inner* nodes are those of the free edges. Of the fixed edges only the way in which they join
the inner nodes matters, so each set of outer nodes that is already connected well enough becomes
one node. So does each chain of such sets.

In a directed graph an arc joins its tail's number to its head's number plus the number of nodes, so
``edges % count`` gives the nodes.
"""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import (
    NO_EDGES,
    Edges,
    Mask,
    among,
    components_of,
    degrees_of,
    distinct,
    pair_up,
)
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.weights import EdgeList


class Subrequest:
    """Its nodes are the inner ones, the contracted outer ones, and one more on each fixed edge.

    A fixed edge is split in two because contraction may have made it parallel to another.
    """

    def __init__(self, whole: Choice, fixed: Edges, free: Edges, kept: Mask) -> None:
        """``kept`` marks the answer's nodes. Only its marks on outer nodes are read."""
        count, problem = whole.count, whole.problem
        self.whole, self.fixed, self.free = whole, fixed, free
        self.is_inner = degrees_of(free % count, count) > 0
        self.outer_kept = (kept | whole.used_by(fixed)) & ~self.is_inner
        self.inner = inner = np.flatnonzero(self.is_inner)
        number = self._numbered()
        ends = number[fixed % count]
        ends, first = ends[ends[:, 0] != ends[:, 1]], int(number.max()) + 1
        middles, size = first + np.arange(len(ends)), first + len(ends)
        as_edge = np.array([0, size * whole.is_directed], dtype=np.int32)
        halves = np.vstack([pair_up(ends[:, 0], middles), pair_up(middles, ends[:, 1])]) + as_edge
        self.renumbered = number[free % count] + as_edge  # The free edges.
        sides = Sides(size, directed=True, linked=True) if whole.is_directed else None
        links = NO_EDGES if sides is None else sides.links
        self.required = distinct(halves, links, self.renumbered[among(free, whole.required)])

        edges, end_count = distinct(self.required, self.renumbered), size * (1 + whole.is_directed)
        weights = np.zeros(len(edges))
        # The inner nodes keep their order, so the free edges keep theirs.
        weights[among(edges, self.renumbered)] = problem.weights.of(free)
        upper = degrees_of(edges, end_count)
        lower = upper.copy() if problem.exact_degrees else 0 * upper + whole.is_directed
        for own, given in ((lower, problem.lower), (upper, problem.upper)):
            own.reshape(-1, size)[:, : len(inner)] = given.reshape(-1, count)[:, inner]
        added = len(halves) + len(links) - len(fixed)
        small = Problem(
            EdgeList(end_count, edges, weights, problem.weights.integer),
            range(end_count),
            lower,
            upper,
            None if whole.num_edges is None else whole.num_edges + added,
            self.required,
            problem.maximize,
            problem.connectivity,
            sides=sides,
        )
        rest = 0, size - len(inner)
        may_leave = np.pad(~whole.used_by(fixed)[inner], rest)
        self.choice = replace(
            whole,
            problem=small,
            may_leave=may_leave,
            penalty=np.pad(whole.penalty[inner], rest) * may_leave,
            node_weight=np.pad(whole.weight_if_kept[inner], rest),
            home=None,
        )

    def _numbered(self) -> NDArray[np.int32]:
        """By node of the whole: its number here, or -1."""
        count, rule = self.whole.count, self.whole.problem.connectivity
        ends = self.fixed % count
        outer = ends[~self.is_inner[ends].any(axis=1)]
        piece = np.arange(count)
        if rule.allows_cut_nodes:
            piece = Pieces(outer, count, max(rule.crossing, 1)).of_node
        # A chain of pieces that have two edges each is as good as one such piece.
        between = piece[ends][piece[ends[:, 0]] != piece[ends[:, 1]]].astype(np.int32)
        is_chain = degrees_of(between, count) == 2
        is_chain[piece[self.is_inner]] = False
        piece = components_of(between[is_chain[between].all(axis=1)], count)[piece]
        number = np.full(count, -1, dtype=np.int32)
        number[self.inner] = np.arange(len(self.inner))
        outer_number = np.unique(piece[self.outer_kept], return_inverse=True)[1]
        number[self.outer_kept] = len(self.inner) + outer_number
        return number

    def carry(self, edges: Edges) -> Edges:
        """An answer of the whole that has all the fixed edges, as edges here."""
        return distinct(self.required, self.renumbered[among(self.free, edges)])

    def lift(self, answer: Edges) -> tuple[Edges, Mask]:
        """The edges and the kept nodes of the whole that an answer here stands for."""
        (edges, own_kept), kept = self.choice.parted(answer), self.outer_kept.copy()
        kept[self.inner] = own_kept[: len(self.inner)]
        return distinct(self.fixed, self.free[among(self.renumbered, edges)]), kept
