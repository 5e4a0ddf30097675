"""With no cut node, a tree spans the graph without any one node (Grötschel, Monma and Stoer).

So each partition of the other nodes has edges enough between its parts. With two parts, that is
the cut itself.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.separation.connectivity import components
from nx_csdp._exact.separation.point import EPSILON, VIOLATION, Point
from nx_csdp._kernels.cuts.families import HIGH, PART, REST
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._problem.edges import Integers, as_igraph
from nx_csdp._problem.interrupts import uninterrupted

# So many nodes are tried in a round, and for each so many pieces.
MOST_NODES, MOST_PIECES = 30, 10


def partitions_without_a_node(point: Point, writer: Writer, random: np.random.Generator) -> Batch:
    return Batch.of(
        code
        for node in _suspects(point, random).tolist()
        for code in _violated(point, node, _worst_partition(point, node, writer, random))
    )


def _suspects(point: Point, random: np.random.Generator) -> Integers:
    """The cut nodes of the point's heavier edges, and then some of high degree.

    Where every cut carries k, no partition is violated without a node of degree 2k - 2 or less.
    """
    excess = point.degree - 2 * (point.problem.connectivity.crossing - 1)
    merit = excess * random.random(point.count)
    for least in (0, 0.5 + EPSILON):
        graph = as_igraph(point.edges[point.x > least], point.count)
        merit[uninterrupted(graph.articulation_points)] += excess.max()
    point.work.charge(1000 + 2 * len(point.x))
    order = np.argsort(-merit, kind="stable")
    return order[excess[order] > VIOLATION][:MOST_NODES]


def _worst_partition(
    point: Point, node: int, writer: Writer, random: np.random.Generator
) -> Integers:
    """A name for each node's part. To join two that a whole edge joins loses nothing."""
    kept = (point.edges != node).all(axis=1)
    edges, x = point.edges[kept], point.x[kept]
    sweep = Sweep(edges, x, random.permutation(point.count))
    sweep.crowded_sets(np.inf, writer)
    point.work.checkpoint()
    point.work.charge(1500, 3 * sweep.work + 60 * point.count)
    part = np.asarray(sweep.parent)
    return components(point.count, part[edges[x > 1 - EPSILON]])[part]


def _violated(point: Point, node: int, part: Integers) -> Iterator[Integers]:
    """The cut is the sum of one for each piece that is left without the largest part."""
    kept = (point.edges != node).all(axis=1)
    edges, x = point.edges[kept], point.x[kept]
    sizes = np.bincount(part)
    sizes[part[node]] = 0
    is_outer = (part != sizes.argmax()) & (part != part[node])
    piece = np.where(is_outer, components(point.count, edges[is_outer[edges].all(axis=1)]), -1)
    between = part[edges[:, 0]] != part[edges[:, 1]]
    held = np.bincount(piece[edges[between]].max(axis=1), x[between], point.count)
    names = is_outer & (part == np.arange(point.count))
    slack = held - np.bincount(piece[names], minlength=point.count)
    worst = np.argsort(slack, kind="stable")[:MOST_PIECES]
    for name in worst[slack[worst] < -VIOLATION]:
        members = np.flatnonzero(piece == name)
        terms = [np.array([REST, len(members) + 1, node]), members]
        listed = members[sizes[part[members]] > 1]
        listed = listed[np.argsort(part[listed], kind="stable")]
        for nodes in np.split(listed, 1 + np.flatnonzero(np.diff(part[listed]))):
            terms += [np.array([PART, len(nodes)]), nodes] if len(nodes) else []
        point.work.charge(500 + point.count // 2)
        yield np.concatenate([*terms, [HIGH, 1, node] * 2])
