"""A request in which some nodes may be left out."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.distances import Distances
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
from nx_csdp._problem.sums import Limits
from nx_csdp._problem.weights import Weights

EDGES_FOR_NODE = 40  # A graph of at most EDGES_FOR_NODE * nodes edges counts as sparse.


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
    integer: bool  # The penalties and the nodes' weights were given as integers.
    most_components: int | None  # None where the answer need not be connected.
    is_path: bool = False  # There is one edge fewer than there are nodes kept.
    home: int | None = None  # The start of a closed route, which may then have this node alone.
    node_weight: Floats | None = None  # By node: what it adds to the weight if it is kept.
    # With these, `_limited/` does the search. They are empty where the caller gave none, but the
    # request is unconnected and no gadget can stand for its optional nodes.
    limits: Limits | None = None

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

    @property
    def is_sparse(self) -> bool:
        return self.problem.weights.edge_count <= EDGES_FOR_NODE * self.count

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
        if self.limits is not None and not self.limits.allow_fewer_edges:
            return False
        return not (self.edges_attract or self.is_path) and self.num_edges is None

    @property
    def forests_suffice(self) -> bool:
        """Is some best answer a forest, and is a forest judged by its weight alone?"""
        return self.limits is None and self.has_best_forest

    @cached_property
    def has_best_forest(self) -> bool:
        """Is some best answer a forest? Oriented from its roots, one arc enters each other node."""
        if self.need > 1 or self.most_components is None:
            return False
        # With no degree above 2, a component that has a leaf is a path.
        has_leaf = self.most_components == 1 and 1 in self.by_node(self.upper)[~self.may_leave]
        if (
            self.source is not None
            or self.is_path
            or (has_leaf and self.by_node(self.upper).max() < 3)
        ):
            return True
        # A cycle can lose any edge that is not required, and each of its nodes still has an edge.
        components = components_of(self.required % self.count, self.count).max() + 1
        has_no_cycle = len(self.required) == self.count - components
        needs_no_cycle = self.lower.max() <= (not self.is_directed)
        return bool(self.edges_are_burdens and has_no_cycle and needs_no_cycle)

    @property
    def leaves_are_terminals(self) -> bool:
        """Can an answer drop any leaf that is optional and has no prize, and be no worse?"""
        lower = self.lower[: self.count].max()  # In a directed graph, that of the arcs out.
        has_two = self.most_components == 1 and np.count_nonzero(~self.may_leave) > 1
        is_free = not lower or (lower == 1 and has_two and not self.is_directed)
        is_counted = self.num_edges is not None or self.limits is not None
        return bool(is_free and not self.edges_attract and not is_counted)

    @cached_property
    def has_caps(self) -> bool:
        return bool((self.upper < self.reach).any())

    @property
    def is_steiner_tree(self) -> bool:
        """Is this undirected, and is any connected subgraph on the nodes that stay an answer?"""
        is_connected = self.need == self.most_components == 1 and not self.is_directed
        is_free = self.lower.max() <= (np.count_nonzero(~self.may_leave) > 1) and not self.has_caps
        is_counted = self.num_edges is not None or self.is_path or self.limits is not None
        return bool(is_connected and is_free and not is_counted)

    @cached_property
    def limited_lengths(self) -> Weights | None:
        """The distances that some limit adds up, if the weights are the same distances or all 0.

        Under a price on that limit, a shorter edge is then a cheaper one, so scans still serve.
        """
        weights = self.problem.weights
        if self.limits is None or not isinstance(weights, Distances):
            return None
        for limit in self.limits.each:
            own = limit.distances
            if own is None or (own.node_count, own.split) != (weights.node_count, weights.split):
                continue
            if limit.adds_up(weights) or not weights.largest:
                return own.without(weights.forbidden[~among(weights.forbidden, own.forbidden)])
        return None

    @property
    def signed_penalty(self) -> Floats:
        """Each penalty as it adds to an answer's weight: negative when maximising."""
        return 0 - self.penalty if self.problem.maximize else self.penalty

    @cached_property
    def weight_if_kept(self) -> Floats:
        return np.zeros(self.count) if self.node_weight is None else self.node_weight

    @cached_property
    def prize(self) -> Floats:
        """By optional node: what an answer gains by keeping it. Negative for a node that costs."""
        gain = self.weight_if_kept if self.problem.maximize else -self.weight_if_kept
        return (self.penalty + gain) * self.may_leave

    @cached_property
    def source(self) -> int | None:
        """The node that no arc may enter, if the degrees make every answer an arborescence from it.

        A weakly connected answer with at most one arc into each other node is one.
        """
        if not self.is_directed or self.most_components != 1 or self.home is not None:
            return None
        most_in = self.upper[self.count :]
        sources = np.flatnonzero((most_in == 0) & ~self.may_leave)
        return int(sources[0]) if len(sources) and most_in.max() <= 1 else None

    @property
    def is_spanning(self) -> bool:
        """Is this a request for the spanning search, but for a constant?"""
        if self.may_leave.any() or self.limits is not None:
            return False
        if self.problem.weights.has_long_integers:
            return True  # Only that search keeps every bit of such integers.
        out = slice(self.count)
        is_free = not self.lower[out].any() and (self.upper == self.reach)[out].all()
        return self.source is None or not is_free or self.count < 2 or self.is_path

    @cached_property
    def weights(self) -> Extended:
        """The graph with edges that stand for nodes, so that an answer's weight is a sum of edges.

        An optional node has an *exit*, to one more end, that weighs its penalty. A node with a
        weight has a *stay*, to the end after that. An *answer* is the chosen edges, the exits of
        the nodes left out, and the stays of the nodes kept.
        """
        last, is_weighted = self.problem.node_count, self.weight_if_kept != 0
        nodes, is_stay = np.nonzero(np.column_stack([self.may_leave, is_weighted]))
        weights = np.where(is_stay, self.weight_if_kept[nodes], self.signed_penalty[nodes])
        total, added = last + 1 + int(is_weighted.any()), pair_up(nodes, last + is_stay)
        extended = Extended(self.problem.weights, total, added, weights, self.integer)
        if self.limits is not None:
            extended.whole &= self.limits.charge_whole
            extended.integer &= self.limits.charge_integers
        return extended

    def is_exit(self, edges: Edges) -> Mask:
        return edges[:, 1] == self.problem.node_count

    def answer(self, edges: Edges, kept: Mask) -> Edges:
        added = self.weights.added
        return distinct(edges, added[kept[added[:, 0]] != self.is_exit(added)])

    def parted(self, answer: Edges) -> tuple[Edges, Mask]:
        """An answer's edges, and the nodes that it keeps."""
        kept = np.ones(self.count, dtype=bool)
        kept[answer[self.is_exit(answer), 0]] = False
        return answer[self.weights.is_given(answer)], kept

    def by_exit_and_stay(self, of_added: NDArray[Any]) -> NDArray[Any]:
        """Spread values for `weights.added` over two rows by node, with 0 where it has no edge."""
        added, spread = self.weights.added, np.zeros((2, self.count), dtype=of_added.dtype)
        spread[added[:, 1] - self.problem.node_count, added[:, 0]] = of_added
        return spread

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
        """The best nodes to keep in an answer with exactly these edges.

        Each component to spare goes to a node that needs no edge, the highest `prize` first.
        """
        kept = self.used_by(edges)
        components = len(np.unique(components_of(edges % self.count, self.count)[kept]))
        spare = max((self.most_components or self.count) - components, 0)
        lone = np.flatnonzero(~kept & (self.by_node(self.lower) == 0))
        lone = lone[np.argsort(-self.prize[lone], kind="stable")[:spare]]
        needs_a_node = not components and self.most_components is not None
        kept[lone[: max(np.count_nonzero(self.prize[lone] >= 0), needs_a_node)]] = True
        return kept

    def is_met_by(self, edges: Edges, kept: Mask) -> bool:
        """Do these nodes, and distinct edges of the graph, meet the request, limits aside?"""
        count, size = self.count, int(np.count_nonzero(kept))
        if (self.most_components and not size) or (self.used_by(edges) & ~kept).any():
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
        if self.most_components is None:
            return True
        renumbered = (np.cumsum(kept, dtype=np.int32) - 1)[edges % count]
        rule = self.problem.connectivity or CONNECTED
        return size == 1 or rule.pieces(renumbered, size).count <= self.most_components
