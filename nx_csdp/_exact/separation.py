"""Find the sets of nodes whose inequalities a point is likely to break."""

from collections.abc import Iterator

import numpy as np

from nx_csdp._exact.cuts import EPSILON, VIOLATION, Cut, Point
from nx_csdp._kernels.cuts.flow import Flow
from nx_csdp._problem.edges import Edges, Floats, Integers, Mask, as_igraph, components_of, pair_up
from nx_csdp._problem.pieces import Pieces

# A cut tree takes a maximum flow for each node.
LARGEST_CUT_TREE = 700
MOST_SET_ENTRIES = 1 << 21
CONTRACTIONS = 40


def separate(point: Point) -> list[Cut]:
    problem = point.problem
    pieces = Pieces(point.edges, problem.node_count, problem.cut_to_check)
    sets = _sets_of(pieces.of_node) if pieces.count > 1 else _light_cuts(point)
    cuts = point.connectivity_cuts(sets)
    if problem.connectivity == 1 and problem.lower.min() == 1:
        # Only with leaves can a subgraph have so few edges that these bind.
        cuts += point.crowding_cuts(sets)
        cuts += [cut for part in _coarsenings(point) for cut in point.partition_cut(part)][:5]
    return cuts + _parity_cuts(point)


def _sets_of(part: Integers) -> Mask:
    """The parts, but for single nodes, as many as are cheap to hold."""
    larger = np.flatnonzero(np.bincount(part) > 1)
    return part == larger[: 1 + MOST_SET_ENTRIES // len(part), None]


def _light_cuts(point: Point) -> Mask:
    """Sets with a cut below 2. With exact degrees, parity cuts cover those with a full edge."""
    count = point.problem.node_count
    part = np.arange(count)
    if point.problem.exact_degrees and point.problem.cut_to_check == 1:
        part = components_of(as_igraph(point.edges[point.x > 1 - EPSILON], count))
    return _cut_tree_sides(part[point.edges], point.x, int(part.max()) + 1, 2)[:, part]


def _parity_cuts(point: Point) -> list[Cut]:
    """Letchford, Reinelt and Theis: the best set is a cut of one tree on the fractional edges.

    A last node stands for the outside, to which a degree within its range is an edge.
    """
    count = point.problem.node_count
    edges = np.concatenate([point.edges, pair_up(np.arange(count), np.full(count, count))])
    distance = np.append(np.minimum(point.x, 1 - point.x), point.degree_distance)
    edges, distance = edges[distance > EPSILON], distance[distance > EPSILON]
    part = components_of(as_igraph(edges, count + 1))
    sets = _sets_of(part)
    cuts = point.parity_cuts((sets != sets[:, -1:])[:, :-1])
    if cuts or not len(edges):
        return cuts
    for members in sets:
        nodes = np.flatnonzero(members)
        within = members[edges[:, 0]]
        sides = _cut_tree_sides(
            np.searchsorted(nodes, edges[within]), distance[within], len(nodes), 1
        )
        handles = np.zeros((2 * len(sides), count + 1), dtype=bool)
        handles[:, nodes] = np.concatenate([sides, ~sides])
        cuts += point.parity_cuts(handles[~handles[:, -1], :-1])
    return cuts


def _cut_tree_sides(edges: Edges | Integers, capacity: Floats, count: int, below: float) -> Mask:
    """One side of each cut in a Gomory-Hu tree that is lighter than ``below``."""
    if not 1 < count <= LARGEST_CUT_TREE:
        return np.zeros((0, count), dtype=bool)
    proper = edges[:, 0] != edges[:, 1]
    flow = Flow(count, edges[proper], capacity[proper])
    flow.grow_cut_trees(below)
    parent, under = np.asarray(flow.parent), np.eye(count, dtype=bool)
    nodes = above = np.arange(count)
    while len(nodes := nodes[parent[above] >= 0]):
        above = parent[above][parent[above] >= 0]
        under[above, nodes] = True
    return under[(parent >= 0) & (np.asarray(flow.value) < below - VIOLATION)]


def _coarsenings(point: Point) -> Iterator[Integers]:
    """Ever coarser partitions. Joining parts that share 1 or more loses no violation."""
    part = np.arange(point.problem.node_count)
    for _ in range(CONTRACTIONS):
        ends = np.sort(part[point.edges], axis=1)
        between = ends[:, 0] != ends[:, 1]
        if not between.any():
            yield part
            return
        pairs, pair = np.unique(ends[between] @ [len(part), 1], return_inverse=True)
        shared = np.bincount(pair, point.x[between])
        joined = pairs[shared > 1 - EPSILON]
        if not len(joined):
            yield part
            joined = pairs[[shared.argmax()]]
        part = components_of(as_igraph(pair_up(*np.divmod(joined, len(part))), len(part)))[part]
