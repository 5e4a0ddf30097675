"""With no cut node, a tree spans the graph without any one node (Grötschel, Monma and Stoer).

So each partition of the other nodes has edges enough between its parts. With two parts, that is
the cut itself.
"""

import copy
from collections.abc import Callable, Iterator

import numpy as np

from nx_csdp._exact.cuts import Batch
from nx_csdp._exact.separation.clusters import Clusters
from nx_csdp._exact.separation.connectivity import components
from nx_csdp._exact.separation.point import EPSILON, VIOLATION, Point
from nx_csdp._kernels.cuts.families import HIGH, PART, REST
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._problem.edges import Integers
from nx_csdp._problem.forests import Forest

# So many nodes are tried in a round, and for each so many pieces.
MOST_NODES, MOST_PIECES = 30, 10


def partitions_without_a_node(
    point: Point, clusters_of: Callable[..., Clusters], writer: Writer, random: np.random.Generator
) -> Batch:
    """``clusters_of`` takes a point and the node that it lacks, and writes to ``writer``."""
    codes, is_first = [], True
    for node in _suspects(point, random).tolist():
        rest = _without(point, node)
        found = list(_violated(rest, node, _worst_partition(rest, writer, random)))
        if found and is_first:
            # Around a hub the others form a tree, for which those cuts alone are slow.
            clusters_of(rest, node).write_crowded(random)
            code, start = writer.drain()
            found, is_first = found + np.split(code, start[1:])[:-1], False
        codes += [np.append(code, [HIGH, 1, node] * 2) for code in found]
    return Batch.of(codes)


def _without(point: Point, node: int) -> Point:
    """The node stays, alone. It counts as one edge, so that the surplus is the others'."""
    rest, kept = copy.copy(point), (point.edges != node).all(axis=1)
    rest.edges, rest.x = point.edges[kept], point.x[kept]
    rest.edge_count = point.edge_count - point.degree[node] + 1
    return rest


def _suspects(point: Point, random: np.random.Generator) -> Integers:
    """The cut nodes of the point's heavier edges, and then some of high degree.

    Where every cut carries k, no partition is violated without a node of degree 2k - 2 or less.
    """
    excess = point.degree - 2 * (point.problem.connectivity.crossing - 1)
    merit = excess * random.random(point.count)
    for least in (0, 0.5 + EPSILON):
        forest = Forest(point.edges[point.x > least], point.count)
        merit[forest.is_cut_node()] += excess.max()
    point.work.charge(1000 + 2 * len(point.x))
    order = np.argsort(-merit, kind="stable")
    return order[excess[order] > VIOLATION][:MOST_NODES]


def _worst_partition(point: Point, writer: Writer, random: np.random.Generator) -> Integers:
    """A name for each node's part. To join two that a whole edge joins loses nothing."""
    edges, x = point.edges, point.x
    sweep = Sweep(edges, x, random.permutation(point.count))
    sweep.crowded_sets(np.inf, writer)
    point.work.checkpoint()
    point.work.charge(1500, 3 * sweep.work + 60 * point.count)
    part = np.asarray(sweep.parent)
    return components(point.count, part[edges[x > 1 - EPSILON]])[part]


def _violated(point: Point, node: int, part: Integers) -> Iterator[Integers]:
    """The cut is the sum of one for each piece that is left without the largest part."""
    edges, x = point.edges, point.x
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
        yield np.concatenate(terms)
