"""Connect a subgraph by cheapest exchanges, many in each round, as Borůvka builds a tree.

A *piece* is a set of nodes that already has the connectivity asked for, and it is *thin* if too
few edges leave it. A *link* is a pair of nodes in different pieces. An exchange takes a link, drops
an edge at each of its ends, and joins the two *mates* that lost an edge. Where the degrees allow,
an end may drop nothing, or a mate may keep its lower degree.
"""

import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._connect.moves import OUTSIDE, load, room_for
from nx_csdp._costs.costs import BARRED, Costs
from nx_csdp._costs.links import leaving
from nx_csdp._kernels.buffers import identity, view
from nx_csdp._kernels.search.network import Network
from nx_csdp._problem.connectivity import Connectivity
from nx_csdp._problem.edges import (
    Edges,
    Integers,
    Mask,
    among,
    degrees_of,
    distinct,
    pair_up,
    rank_within,
)
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem

# Each node tries links to PARTNERS_TRIED nodes of other pieces, and each end of a link tries to
# drop DROPS_TRIED of its edges. Local search follows, so a start need not try more.
PARTNERS_TRIED, DROPS_TRIED = 4, 3
# A round weighs at most max(LINKS_IN_ROUND, LINKS_FOR_PIECE * pieces) links, to bound its memory.
LINKS_IN_ROUND, LINKS_FOR_PIECE = 5000, 8
# Only the two ends of a chain of pieces are thin, so it would lose only two pieces in a round. Once
# a round leaves more than the share PROGRESS of the pieces, and more than FEW_PIECES, all pieces
# therefore seek links.
PROGRESS, FEW_PIECES = 0.6, 12
# When maximising in a complete graph, any pair makes a tolerable link. So such links come first
# after a round that leaves more than the share STALL of the pieces.
STALL = 0.9
GIANT = 0.9  # A piece with over this share of the nodes seeks no links of its own.


class _Loose:
    """What each node can do to take a link: drop one of the ``free`` edges, or use spare room."""

    def __init__(self, problem: Problem, pieces: Pieces, free: Mask) -> None:
        count = problem.node_count
        self.edges, self.is_bridge = pieces.edges.compress(free, axis=0), pieces.is_bridge[free]
        self.can_drop = degrees_of(self.edges, count) > 0
        self.on_cycle = degrees_of(self.edges.compress(~self.is_bridge, axis=0), count) > 0
        degree = degrees_of(pieces.edges, count)
        self.has_room = degree < problem.upper  # The node could take an edge and drop none.
        self.can_fall = degree > problem.lower  # The node could lose an edge and take none.


class _Drops(NamedTuple):
    """A row for each of some nodes, with the few edges that it would best drop.

    Edges on a cycle come first, and then the dearest. The last column is for dropping nothing.
    """

    is_open: Mask  # Does the node have this choice?
    mate: Integers  # The other end of the edge, or `OUTSIDE`.
    cost: Integers
    on_cycle: Mask


_FindLinks = Callable[[Costs, Integers, Pieces, _Loose], Edges]


def merged(
    problem: Problem, costs: Costs, potential: Integers, edges: Edges, most: int = 1
) -> Edges | None:
    """A subgraph that meets the request, or None if merging sticks.

    It may use pairs that are no edges of the graph. With ``most``, it may have that many pieces.
    """
    is_tolerant = problem.maximize and problem.weights.complete
    for rule in problem.connectivity_to_check.steps():
        before, is_chain = math.inf, False
        while (pieces := rule.pieces(edges, problem.node_count)).count > most:
            is_chain |= pieces.count > max(PROGRESS * before, FEW_PIECES)
            any_will_do = is_tolerant and pieces.count > max(STALL * before, FEW_PIECES)
            before = pieces.count
            attempts = _attempts(problem, costs, potential, pieces, is_chain, any_will_do)
            for exchanges, is_hasty in attempts:
                edges = _apply(problem, costs, potential, pieces, rule, exchanges, is_hasty)
                # A round's first exchange adds an edge to a violated cut, and no exchange violates
                # a new one, so the outer loop ends.
                if not among(edges, pieces.edges).all():
                    break
            else:
                return None
    return edges


def _attempts(
    problem: Problem,
    costs: Costs,
    potential: Integers,
    pieces: Pieces,
    is_chain: bool,
    any_will_do: bool,
) -> Iterator[tuple[Integers, bool]]:
    """Lists of exchanges to try in turn, the likeliest first, each with `_apply`'s ``is_hasty``."""

    def exchanges(find_links: _FindLinks, loose: _Loose) -> Integers:
        links = find_links(costs, potential, pieces, loose)
        return _exchanges(problem, costs, potential, loose, links[pieces.joins(links)])

    is_free = ~among(pieces.edges, problem.required)
    if is_chain and not any_will_do:
        # Drop only edges inside pieces. Those between pieces would rank first, as they are the
        # longest, but dropping one would mostly break the chain.
        inner = _Loose(problem, pieces, is_free & ~pieces.joins(pieces.edges))
        yield exchanges(partial(_nearest_links, from_all=True), inner), True
    loose, tried = _Loose(problem, pieces, is_free), []
    ways = (_any_links, _nearest_links) if any_will_do else (_nearest_links, _any_links)
    for find_links in (*ways, _links_to_all):
        tried.append(exchanges(find_links, loose))
        yield tried[-1], True
    for rows in tried:
        yield rows, False


def _drops(costs: Costs, potential: Integers, loose: _Loose, nodes: NDArray[np.int32]) -> _Drops:
    row = np.full(len(potential), -1)
    row[nodes] = np.arange(len(nodes))
    end = loose.edges.ravel()
    arc = np.flatnonzero(row.take(end) >= 0)
    near, far, is_bridge = row.take(end[arc]), end[arc ^ 1], loose.is_bridge[arc >> 1]
    cost = costs.of(loose.edges.take(arc >> 1, axis=0))
    order = np.argsort(potential.take(far) - cost + BARRED * is_bridge, kind="stable")
    rank = rank_within(near[order])
    kept, rank = order[rank < DROPS_TRIED], rank[rank < DROPS_TRIED]
    shape, places = (len(nodes), DROPS_TRIED + 1), (near[kept], rank)
    mate, saved, on_cycle = (
        np.full(shape, OUTSIDE),
        np.zeros(shape, np.int64),
        np.zeros(shape, bool),
    )
    mate[places], saved[places], on_cycle[places] = far[kept], cost[kept], ~is_bridge[kept]
    is_open = mate != OUTSIDE
    is_open[:, -1] = loose.has_room[nodes]
    return _Drops(is_open, mate, saved, on_cycle)


def _nearest_links(
    costs: Costs, potential: Integers, pieces: Pieces, loose: _Loose, from_all: bool = False
) -> Edges:
    """The links of least reduced cost from each thin piece, or with ``from_all`` every piece."""
    able = loose.has_room | loose.can_drop
    if not loose.on_cycle.any():
        # In a forest no edge can be dropped, so a link needs room at both of its ends.
        able, potential = loose.has_room.copy(), np.where(loose.has_room, potential, -BARRED)
    able &= from_all | pieces.is_thin[pieces.of_node]
    # The edges of a piece that holds most nodes are found far sooner from their other ends.
    able &= np.bincount(pieces.of_node)[pieces.of_node] <= GIANT * pieces.node_count
    one, other = pieces.of_node.take(pieces.edges.T)
    known = np.vstack([pieces.edges.compress(one != other, axis=0), pieces.useless_links(able)])
    share = max(LINKS_FOR_PIECE, LINKS_IN_ROUND // pieces.count)
    found = leaving(
        costs, potential, pieces.of_node, able * PARTNERS_TRIED, known, most_per_part=share
    )
    return distinct(found.edges)


def _any_links(costs: Costs, potential: Integers, pieces: Pieces, loose: _Loose) -> Edges:
    """Links at any cost, between the nodes best able to take one: on a cycle, or with room."""
    merit = 4 * loose.on_cycle + 2 * loose.has_room + loose.can_drop
    order = np.lexsort((-merit, pieces.of_node))
    order = order[pieces.is_thin[pieces.of_node[order]]]
    spokes = order[rank_within(pieces.of_node[order]) < 2]
    hubs = order[np.argsort(-merit[order], kind="stable")]
    hubs = np.resize(hubs[: max(2, np.count_nonzero(merit[order] > 1))], (4, len(spokes)))
    links = pair_up(np.tile(spokes, 5), np.append(hubs, np.roll(spokes, 2)))
    return distinct(links[pieces.of_node[links[:, 0]] != pieces.of_node[links[:, 1]]])


def _links_to_all(costs: Costs, potential: Integers, pieces: Pieces, loose: _Loose) -> Edges:
    """A few links from thin pieces to every node, for where few nodes can spare an edge."""
    spokes = np.flatnonzero(pieces.is_thin[pieces.of_node])
    nodes = np.repeat(np.arange(pieces.node_count), PARTNERS_TRIED)
    links = pair_up(np.resize(spokes, len(nodes)), nodes)
    return distinct(links[pieces.leaves(links)])


def _exchanges(
    problem: Problem, costs: Costs, potential: Integers, loose: _Loose, links: Edges
) -> Integers:
    """Rows of a link's two ends and their two mates, the cheapest first."""
    nodes, rows = np.unique(links, return_inverse=True)
    table, rows = _drops(costs, potential, loose, nodes), rows.reshape(-1, 2)
    is_open = table.is_open.take(rows.T, axis=0)
    link, *choice = np.nonzero(is_open[0, :, :, None] & is_open[1, :, None, :])
    # From here on, each array has a row for each end of the link, and a column for each exchange.
    places = rows.T.take(link, axis=1) * (DROPS_TRIED + 1) + choice
    mates, saved, on_cycle = (each.take(places) for each in table[1:])
    drops, mates_differ = mates != OUTSIDE, mates[0] != mates[1]
    are_joined = drops.all(axis=0) & mates_differ
    kept = (on_cycle.any(axis=0) | ~drops.any(axis=0)) & (
        mates_differ | (problem.num_edges is None)
    )
    kept &= are_joined | (loose.can_fall.take(mates) | ~drops).all(axis=0)
    rise = costs.of(links).take(link) - saved.sum(axis=0)
    rise[kept & are_joined] += costs.of(pair_up(*mates.compress(kept & are_joined, axis=1)))
    order = np.flatnonzero(kept)[np.argsort(rise[kept], kind="stable")]
    return np.column_stack([links.take(link[order], axis=0), *mates.take(order, axis=1)])


def _apply(
    problem: Problem,
    costs: Costs,
    potential: Integers,
    pieces: Pieces,
    rule: Connectivity,
    rows: Integers,
    is_hasty: bool,
) -> Edges:
    """Make, in order, the exchanges that still join two pieces and split none.

    With ``is_hasty``, an exchange is refused if proving that it splits nothing takes too long.
    """
    room = room_for(problem, pieces.edges)
    network = Network(rule.paths, costs.weights.kernel, costs.scale, potential, problem.lower, room)
    load(network, pieces.edges, problem.required)
    network.join_pieces(
        view(rows, np.int64), view(pieces.of_node, np.int64), identity(pieces.count), is_hasty
    )
    return distinct(network.edges())
