"""A request in which some nodes may be left out."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import (
    Edges,
    Floats,
    Integers,
    Mask,
    among,
    components_of,
    degrees_of,
    distinct,
    pair_up,
)
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.problem import Problem


@dataclass(frozen=True)
class Choice:
    """``problem`` holds for the nodes that are kept.

    Here a *node* is one of the caller's, and an *end* one of the problem's: a directed graph has
    two ends for each node. The links that tie those together, as `Sides` describes, are in no
    degree, count or list of edges here.
    """

    problem: Problem
    may_leave: Mask  # By node.
    penalty: Floats  # By node: not negative, and 0 for a node that may not leave.
    integer: bool  # The penalties were given as integers.
    most_components: int | None  # None where the answer need not be connected.
    is_path: bool = False  # There is one edge fewer than there are nodes kept.
    home: int | None = None  # The start of a closed route, which may then have this node alone.

    @classmethod
    def keeping_all(cls, problem: Problem, home: int | None) -> "Choice":
        """An undirected, connected request in which no node is optional."""
        count = problem.node_count
        return cls(problem, np.zeros(count, dtype=bool), np.zeros(count), True, 1, home=home)

    @property
    def count(self) -> int:
        return len(self.may_leave)

    @property
    def is_directed(self) -> bool:
        return self.problem.node_count > self.count

    @cached_property
    def lower(self) -> Integers:
        return self.problem.lower - self.problem.terms.own_links

    @cached_property
    def reach(self) -> Integers:
        return self.problem.weights.reach - self.problem.terms.own_links

    @cached_property
    def upper(self) -> Integers:
        """The greatest degree, by end. A node cannot be kept where this is below `lower`."""
        return np.minimum(self.problem.upper - self.problem.terms.own_links, self.reach)

    @cached_property
    def required(self) -> Edges:
        return self.without_links(self.problem.required)

    @property
    def num_edges(self) -> int | None:
        count = self.problem.num_edges
        return None if count is None else count - self.problem.terms.links

    @cached_property
    def need(self) -> int:
        """The fewest edges across any cut within a component. Even degrees make every cut even."""
        crossing = max(self.problem.connectivity.crossing, 1)
        all_even = self.problem.exact_degrees and not (self.by_node(self.lower) % 2).any()
        return crossing + (all_even and crossing % 2)

    @property
    def edges_attract(self) -> bool:
        """May some edge be worth having for its own weight?"""
        weights = self.problem.weights
        return weights.greatest > 0 if self.problem.maximize else weights.least < 0

    @property
    def edges_are_burdens(self) -> bool:
        """Is an edge of use only to connect the nodes, or to meet their degrees?"""
        return not (self.edges_attract or self.is_path) and self.num_edges is None

    @property
    def signed_penalty(self) -> Floats:
        """Each penalty as it adds to an answer's weight: negative when maximising."""
        return 0 - self.penalty if self.problem.maximize else self.penalty

    @cached_property
    def weights(self) -> Extended:
        """The graph with one more end, to which each optional node has an *exit*.

        An exit weighs its node's penalty. An *answer* is the chosen edges and the exits of the
        nodes left out.
        """
        last, nodes = self.problem.node_count, np.flatnonzero(self.may_leave)
        exits, weights = pair_up(nodes, np.full(len(nodes), last)), self.signed_penalty[nodes]
        return Extended(self.problem.weights, last + 1, exits, weights, self.integer)

    def answer(self, edges: Edges, kept: Mask) -> Edges:
        exits = self.weights.added
        return distinct(edges, exits[~kept[exits[:, 0]]])

    def parted(self, answer: Edges) -> tuple[Edges, Mask]:
        """An answer's edges, and the nodes that it keeps."""
        is_edge, kept = self.weights.is_given(answer), np.ones(self.count, dtype=bool)
        kept[answer[~is_edge, 0]] = False
        return answer[is_edge], kept

    def by_node(self, by_end: Integers) -> Integers:
        return by_end.reshape(-1, self.count).sum(axis=0)

    def by_end(self, by_node: Mask) -> Mask:
        return np.tile(by_node, 1 + self.is_directed)

    def without_links(self, edges: Edges) -> Edges:
        return edges[edges[:, 0] % self.count != edges[:, 1] % self.count]

    def used_by(self, edges: Edges) -> Mask:
        """The nodes that must be kept, and those of these edges."""
        return ~self.may_leave | (degrees_of(edges % self.count, self.count) > 0)

    def best_kept_with(self, edges: Edges) -> Mask:
        """The nodes to keep so that an answer with exactly these edges pays the least in penalties.

        Each component to spare goes to a node that needs no edge, the highest penalty first.
        """
        kept = self.used_by(edges)
        components = len(np.unique(components_of(edges % self.count, self.count)[kept]))
        spare = max((self.most_components or self.count) - components, 0)
        lone = np.flatnonzero(~kept & (self.by_node(self.lower) == 0))
        kept[lone[np.argsort(-self.penalty[lone], kind="stable")[:spare]]] = True
        return kept

    def is_met_by(self, edges: Edges, kept: Mask) -> bool:
        """Do these nodes, and distinct edges of the graph, meet a connected request?"""
        count, size = self.count, int(np.count_nonzero(kept))
        if not size or (self.used_by(edges) & ~kept).any():
            return False
        if size == 1 and self.home is not None:
            return True
        degree = degrees_of(edges, self.problem.node_count)
        if (
            ((degree < self.lower) | (degree > self.upper))[self.by_end(kept)].any()
            or (size - 1 if self.is_path else self.num_edges) not in (None, len(edges))
            or not among(self.required, edges).all()
        ):
            return False
        renumbered = (np.cumsum(kept, dtype=np.int32) - 1)[edges % count]
        rule = self.problem.connectivity or CONNECTED
        return size == 1 or rule.pieces(renumbered, size).count <= (self.most_components or size)
