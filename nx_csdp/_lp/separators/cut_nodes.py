"""With no cut node, a tree spans the graph without any one node (Grötschel, Monma and Stoer).

So each partition of the other nodes has edges enough between its parts. With two parts, that is
the cut itself.
"""

import copy
from collections.abc import Iterator

import numpy as np

from nx_csdp._kernels.cuts.families import CROSSED, HIGH, PART, REST, WITNESSES
from nx_csdp._kernels.cuts.sweeps import Sweep
from nx_csdp._kernels.cuts.writer import Writer
from nx_csdp._lp.rows import Batch
from nx_csdp._lp.separators.clusters import KruskalSets
from nx_csdp._lp.separators.connectivity import components
from nx_csdp._lp.separators.point import EPSILON, VIOLATION, Point
from nx_csdp._lp.separators.separator import Separator
from nx_csdp._lp.variables import Variables
from nx_csdp._problem.edges import Integers
from nx_csdp._problem.forests import DepthFirstForest
from nx_csdp._problem.pieces import Blocks, Pieces

# A round tries up to MOST_NODES nodes, and makes cuts of up to MOST_PIECES pieces for each.
MOST_NODES, MOST_PIECES = 30, 10


class PartitionsWithoutNode(Separator):
    @staticmethod
    def applies(variables: Variables) -> bool:
        rule = variables.problem.connectivity_to_check
        return not (variables.has_optional or rule.allows_cut_nodes)

    def find(self, point: Point) -> Iterator[Batch]:
        codes, is_first, writer = [], True, self.workshop.writer
        for node in _suspects(point, self.random).tolist():
            rest = _without(point, node)
            found = list(_violated(rest, node, _worst_partition(rest, writer, self.random)))
            if found and is_first:
                # Around a hub the other nodes form a tree, for which those cuts alone are slow.
                KruskalSets(rest, self.workshop, node).write_crowded(self.random)
                code, start = writer.drain()
                found, is_first = found + np.split(code, start[1:])[:-1], False
            codes += [np.append(code, [HIGH, 1, node] * 2) for code in found]
        yield self.best(point, self.derived(point, Batch.of(codes)))


class HingedCuts(Separator):
    """The case of two parts, where nodes may be left out. It looks at the point's own cut nodes.

    If a witness in a set S and one outside are both kept, an edge leaves S for some other node than
    the *hinge* h. Twice the number of such edges is ``cut(S) + cut(S and h) - deg(h)``.
    """

    @staticmethod
    def applies(variables: Variables) -> bool:
        return variables.has_optional and not variables.problem.connectivity.allows_cut_nodes

    def find(self, point: Point) -> Iterator[Batch]:
        nodes, ends = np.unique(point.edges, return_inverse=True)
        edges = ends.reshape(-1, 2).astype(np.int32)
        if len(nodes) < 3 or Pieces(edges, len(nodes)).count > 1:
            return
        blocks, value, codes = Blocks(edges, len(nodes)), point.kept[nodes], []
        for piece in np.flatnonzero(blocks.is_thin & (blocks.hinge >= 0)).tolist():
            inside, hinge = blocks.of_node == piece, nodes[blocks.hinge[piece]]
            inner, outer = (
                np.where(inside, value, -1),
                np.where(inside | (nodes == hinge), -1, value),
            )
            if inner.max() + outer.max() > 1 + VIOLATION:
                members, witnesses = nodes[inside].tolist(), nodes[[inner.argmax(), outer.argmax()]]
                sets = CROSSED, len(members), *members, CROSSED, len(members) + 1, *members, hinge
                codes.append([HIGH, 1, hinge, *sets, WITNESSES, 2, *witnesses])
        point.work.charge(5000 + (20 + len(codes)) * len(nodes))
        yield Batch.of(codes, -2)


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
    excess = point.degree - 2 * (point.variables.need - 1)
    merit = excess * random.random(point.count)
    for least in (0, 0.5 + EPSILON):
        merit[DepthFirstForest(point.edges[point.x > least], point.count).is_cut_node()] += (
            excess.max()
        )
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
