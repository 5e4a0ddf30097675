"""Rooted cuts, which hold where nodes may be left out.

Each component's root is its first node in `Variables.order`. Take a set S and a *keeper* k in it.
If k is kept, its root is no later than k. Either that root is in S, or edges join S to the rest::

    cut(S) + need * (the roots in S up to k)  >=  need * y[k]

Here y[k] is 1 if k is kept, and the *need* is the number of edges that must cross any cut through a
component. Where the need is 1, twice the arcs into S stand for ``cut(S)``, and 2 for the need. A
cut with several keepers is the mean of their cuts: then they share the price of joining S, which
may be more than any one of their penalties. A cut with no set is that of all nodes, whose
``cut(S)`` is 0.
"""

from collections.abc import Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._kernels.cuts.families import CROSSED, ENTERED, KEEPERS, KEPT, PAIR
from nx_csdp._kernels.optional.rooted import RootedFlow
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.point import VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import NO_NUMBERS, Variables
from nx_csdp._problem.edges import Edges, Integers, pair_up, runs

SLIGHT = 1e-5  # A flow this small is none.
# Added to every arc's capacity, so that of the lightest cuts, one with few arcs is found (Koch and
# Martin's creep flow).
CREEP = 1e-6
# The most cuts for one keeper in a round. After each, its arcs get a capacity of 1, so that the
# next flow finds another cut.
NESTED_CUTS = 8
# A violated set S also gets a cut for each of min(MORE_KEEPERS, |S| // MEMBERS_FOR_KEEPER) other
# keepers.
MORE_KEEPERS, MEMBERS_FOR_KEEPER = 12, 3


def rooted_cuts(
    variables: Variables, members: NDArray[Any], sizes: Integers, keepers: Integers | int = 1
) -> Batch:
    """The cuts of some sets of the caller's nodes, each of which lists its keepers first."""
    copies, first = variables.count // variables.node_count, np.cumsum(sizes) - sizes
    ends = (members[:, None] + variables.node_count * np.arange(copies)).ravel()
    # With a fixed root, a keeper that must stay needs no term. Parity, which can raise the need of
    # a plain cut, does not show on the ends of a directed graph.
    is_plain = ~variables.may_leave[members[first]] & (not variables.has_roots)
    is_plain &= copies == 1 or variables.need == 1
    term_sizes = np.column_stack([copies * sizes, keepers * ~is_plain]).ravel()
    term_first = np.column_stack([copies * first, len(ends) + first]).ravel()
    listed = np.append(ends, members)[runs(term_first, term_sizes)]
    roles = np.resize([ENTERED if variables.need == 1 else CROSSED, KEEPERS], len(term_sizes))
    code, start, _ = Batch.of_sets(listed, term_sizes[term_sizes > 0], 0, roles[term_sizes > 0])
    return Batch(code, start[np.append(0, np.cumsum(2 - is_plain))], variables.cut_worth * is_plain)


def single_nodes(variables: Variables, nodes: Integers) -> Batch:
    """The rooted cut of each of ``nodes`` alone, unless its least degree implies that cut."""
    is_implied = variables.by_node(variables.lower - variables.idle) >= variables.cut_worth
    is_implied |= not variables.need
    nodes = nodes[(variables.is_entered_once | ~is_implied)[nodes]]
    nodes = nodes[nodes != variables.root]
    return rooted_cuts(variables, nodes, np.ones_like(nodes))


def edge_limits(edges: Edges) -> Batch:
    """For each edge, the cut that keeps the sum of its two arcs to 1."""
    return Batch.of_sets(edges.ravel(), np.full(len(edges), 2), -2, PAIR)


class RootedCuts(Separator):
    """By a flow from each node to the roots. It finds a violated cut if there is any."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        return variables.has_optional and variables.need > 0

    def find(self, point: Point) -> Iterator[Batch]:
        variables = self.variables
        if self.workshop.has_light_cuts:
            return
        is_tree = variables.is_forest and not variables.is_path and variables.limits is None
        sets = self._by_flows(point, CREEP) if is_tree or not variables.has_degrees else []
        sets = sets or self._by_flows(point, 0)
        if variables.need > 1:
            sets += self._pairs(point)
        sizes = np.array([len(members) for members in sets], dtype=np.int64)
        yield rooted_cuts(variables, np.concatenate([NO_NUMBERS, *sets]), sizes)

    def _by_flows(self, point: Point, creep: float) -> list[Any]:
        """The sets of violated cuts, each with its keeper first.

        Keepers are tried by falling y, and each then joins the roots. That loses no cut, since a
        set that holds an earlier keeper is violated at least as much under that one.
        """
        variables, kept, (edges, _, arcs) = self.variables, point.kept, point.between_nodes
        count, need, roots = variables.node_count, variables.need, np.flatnonzero(point.roots)
        if creep:
            edges, arcs = _with_unused_edges(point, creep)
        edges = np.vstack([edges, pair_up(roots, np.full(len(roots), count))])
        flow = RootedFlow(
            count + 1, edges, np.append(arcs, np.repeat(need * point.roots[roots], 2))
        )
        flow.join_root(count)
        sets, nodes = [], variables.order[kept[variables.order] > SLIGHT]
        for node in nodes[np.argsort(-kept[nodes].round(6), kind="stable")].tolist():
            point.work.checkpoint()
            lacking, size = need * kept[node], 0
            for nesting in range(NESTED_CUTS):
                if (lacking := flow.draw(node, lacking)) < SLIGHT:
                    break
                members = flow.widen_cut(count - 1)
                if len(members) == size:
                    break
                if not nesting and variables.may_leave[node]:
                    sets += self._for_peers(point, members, kept[node] - lacking / need / 2)
                sets.append(members)
                size = len(members)
            flow.join_root(node)
        point.work.charge(2000 + 10 * len(nodes) + len(edges) + 30 * len(sets), 4 * flow.work)
        return sets

    def _for_peers(self, point: Point, members: Any, least_kept: float) -> list[Any]:
        """Copies of a set, each led by another keeper: those of the greatest prizes.

        Given a cut with only one keeper, the programme would leave that node out rather than join
        the set.
        """
        prize = point.model.goal.prize[members]
        peers = np.flatnonzero((point.kept[members] > least_kept) & (prize > 0))
        peers = peers[peers > 0][np.argsort(-prize[peers[peers > 0]], kind="stable")]
        most = min(MORE_KEEPERS, len(members) // MEMBERS_FOR_KEEPER)
        return [np.concatenate([members[peer:], members[:peer]]) for peer in peers[:most].tolist()]

    def _pairs(self, point: Point) -> list[Any]:
        """The violated sets of an edge's two nodes, whose cut keeps x below either node's y."""
        need, (ends, x, arcs) = self.variables.need, point.between_nodes
        degree = np.bincount(ends.ravel(), arcs, len(point.kept))
        carried = (degree + need * point.roots)[ends].sum(axis=1) - 2 * x
        ends = ends[carried < need * point.kept[ends].max(axis=1) - SLIGHT]
        return list(np.take_along_axis(ends, np.argsort(-point.kept[ends], kind="stable"), axis=1))


def _with_unused_edges(point: Point, creep: float) -> tuple[Edges, Any]:
    """The point's arcs and those that are nearly cheap enough to be in it, each raised by creep."""
    model, outcome, count = point.model, point.outcome, point.variables.node_count
    assert outcome.arcs is not None
    is_near = point.is_cheap(3 * count) | outcome.arcs.any(axis=1)
    return model.edges[is_near] % count, outcome.arcs[is_near].ravel() + creep


class LateRoots(Separator):
    """The rooted cuts of the set of all nodes.

    If a node is kept, then it or a node before it in `Variables.order` is a root.
    """

    for_rough = True

    @staticmethod
    def applies(variables: Variables) -> bool:
        return variables.has_roots

    def find(self, point: Point) -> Iterator[Batch]:
        order = self.variables.order
        lack = point.kept[order] - np.cumsum(point.roots[order])
        is_late = lack > (SLIGHT if self.workshop.is_exact else 0.05)
        nodes = order[np.unique([lack.argmax(), is_late.argmax()])][: 2 * is_late.any()]
        yield Batch.of_sets(nodes, np.ones_like(nodes), 0, KEEPERS)


class EnteredTwice(Separator):
    """For nodes in `Variables.is_entered_once`: arcs in + r = y, where a point exceeds y."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        return bool(variables.is_entered_once.any())

    def find(self, point: Point) -> Iterator[Batch]:
        is_over = point.entering + point.roots > point.kept + VIOLATION / 100
        yield single_nodes(self.variables, np.flatnonzero(is_over & self.variables.is_entered_once))


class DoubledEdges(Separator):
    """An edge's two arcs add up to at most 1. The simplex method gets that row only if violated."""

    @staticmethod
    def applies(variables: Variables) -> bool:
        return variables.has_optional and variables.need == 1

    def find(self, point: Point) -> Iterator[Batch]:
        yield edge_limits(point.edges[point.x > 1 + VIOLATION / 100])


class EdgesOfAbsentNodes(Separator):
    """An edge's x is at most the y of each of its nodes.

    The row ``degree <= upper * y`` says the same of whole points, but lets a node with y = 1 /
    upper have a whole edge. That matters where an edge can be worth having for itself, or where
    keeping a node costs more than leaving it out.
    """

    @staticmethod
    def applies(variables: Variables) -> bool:
        if (choice := variables.choice) is None:
            return False
        return not choice.edges_are_burdens or bool(
            variables.is_unwelcome.any() and not variables.is_forest
        )

    def find(self, point: Point) -> Iterator[Batch]:
        nodes = point.edges % self.variables.node_count
        is_violated = point.x[:, None] > point.kept[nodes] + VIOLATION / 100
        edge, side = np.nonzero(is_violated & (nodes[:, :1] != nodes[:, 1:]))
        members = np.column_stack([point.edges[edge], point.edges[edge, side]]).ravel()
        sizes, roles = np.tile([2, 1], len(edge)), np.tile([PAIR, KEPT], len(edge))
        yield Batch.of_sets(members, sizes, 0, roles, terms=2)
