"""Insert a node into an edge, or take out one of degree 2 and join its neighbours.

Neither move changes another node's degree, and both keep an edge connectivity of up to 2.
"""

import numpy as np

from nx_csdp._optional.search import NodeSearch
from nx_csdp._problem.edges import Edges, Integers, Mask, among, degrees_of, distinct, pair_up

# A round makes many moves, unless all of them compete for a few nodes. More rounds would then take
# quadratic time.
MOST_ROUNDS = 32
EDGES_TRIED = (
    8  # A node is tried in at most this many of the edges at one neighbour, such as a hub.
)


def exchanged(search: NodeSearch, near: Edges, edges: Edges, kept: Mask) -> tuple[Edges, Mask]:
    """Make gaining moves, many at a time, while there are any; return the edges and kept nodes.

    A node is inserted only into an edge at one of its neighbours in ``near``.
    """
    choice = search.choice
    if choice.need > 2 or choice.num_edges is not None:
        return edges, kept
    # A move is a row (node, u, v). It swaps the straight edge u-v and the detour u-node-v.
    for _ in range(MOST_ROUNDS if len(edges) else 0):
        moves = np.vstack([_insertions(search, near, edges, kept), _removals(search, edges)])
        node, straight = moves[:, 0], moves[:, 1:]
        there = pair_up(straight[:, 0], node + choice.count * choice.is_directed)
        back, costs = pair_up(node, straight[:, 1]), search.pool.costs
        detour = costs.of(there) + costs.of(back) - costs.of(straight) - search.pool.prize[node]
        gain = np.where(kept[node], detour, -detour)
        for legs in (there, back, straight):
            gain[~np.isfinite(costs.weights.of(legs))] = 0
        touched, made = set[int](), []
        for move in np.argsort(-gain, kind="stable")[: np.count_nonzero(gain > 0)].tolist():
            if touched.isdisjoint(nodes := (moves[move] % choice.count).tolist()):
                touched.update(nodes)
                made.append(move)
        search.work.charge(5000 + 10 * len(moves) + len(near))
        if not made:
            break
        toggled = np.vstack([there[made], back[made], straight[made]])
        edges = distinct(edges[~among(edges, toggled)], toggled[~among(toggled, edges)])
        kept = kept.copy()
        kept[node[made]] ^= True
        if search.options.seconds_left <= 0:
            break
    return edges, kept


def _has_degree_two(search: NodeSearch, lower: Integers, upper: Integers) -> Mask:
    """The optional nodes whose range allows two edges; if directed, one arc out and one in."""
    choice = search.choice
    each = 1 if choice.is_directed else 2
    fits = ((lower <= each) & (each <= upper)).reshape(-1, choice.count).all(axis=0)
    return fits & choice.may_leave


def _at_ends(edges: Edges, ends: Integers) -> tuple[Integers, Integers]:
    """Index arrays (i, j) of pairs where ``edges[j]`` has the end ``ends[i]``.

    Each ``i`` gets up to `EDGES_TRIED` of them. At a node with more, each gets different ones.
    """
    order = np.argsort(edges.ravel(), kind="stable")
    first, last = (np.searchsorted(edges.ravel()[order], ends, side) for side in ("left", "right"))
    place = np.repeat(np.arange(len(ends)), np.minimum(last - first, EDGES_TRIED))
    skipped = np.arange(len(place)) - np.searchsorted(place, place)
    count = (last - first)[place]
    skipped = np.where(count > EDGES_TRIED, (skipped + EDGES_TRIED * place) % count, skipped)
    return place, order[first[place] + skipped] // 2


def _insertions(search: NodeSearch, near: Edges, edges: Edges, kept: Mask) -> Edges:
    choice = search.choice
    waits = _has_degree_two(search, choice.lower, choice.upper) & ~kept
    arcs = np.vstack([near, near[:, ::-1]])
    arcs, loose = arcs[waits[arcs[:, 0] % choice.count]], edges[~among(edges, choice.required)]
    place, edge = _at_ends(loose, arcs[:, 1])
    return np.column_stack([arcs[place, 0] % choice.count, loose[edge]])


def _removals(search: NodeSearch, edges: Edges) -> Edges:
    choice = search.choice
    degree = degrees_of(edges, choice.problem.node_count)
    nodes = np.flatnonzero(_has_degree_two(search, degree, degree))
    # A directed node has two ends. The one that arcs enter is listed first, so that the straight
    # arc comes out as (tail, head).
    ends = np.column_stack([nodes + choice.count, nodes]).ravel() if choice.is_directed else nodes
    place, edge = _at_ends(edges, ends)
    straight = (edges[edge].sum(axis=1) - ends[place]).reshape(-1, 2)
    is_new = ~among(straight, edges) & (np.diff(straight % choice.count)[:, 0] != 0)
    return np.column_stack([nodes, straight])[is_new].astype(np.int32)
