"""Cuts for answers that must have no cut node (Grötschel, Monma and Stoer).

Such an answer stays connected without any one node. So for any partition of the other nodes into k
parts, at least k - 1 of its edges join different parts.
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
                # If the node is a hub, the others form about a tree. The most violated partitions
                # raise a tree's bound slowly, so add those of Kruskal's clusters too.
                KruskalSets(rest, self.workshop, node).write_crowded(self.random)
                code, start = writer.drain()
                found, is_first = found + np.split(code, start[1:])[:-1], False
            codes += [np.append(code, [HIGH, 1, node] * 2) for code in found]
        yield self.best(point, self.derived(point, Batch.of(codes)))


class HingedCuts(Separator):
    """Partitions into two parts, where nodes may be left out. Only the point's cut nodes are tried.

    Name two *witnesses*, a node in a set S and one outside. If both are kept, an edge leaves S for
    some other node than the *hinge* h. Twice the number of such edges is
    ``cut(S) + cut(S with h) - deg(h)``.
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
    """The point without the edges at ``node``.

    The node keeps its number, so `edge_count` gets 1 more. `Point.surplus` is then the number of
    edges beyond a spanning tree of the other nodes.
    """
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
    """The most violated partition, as a label for each node.

    Parts that an edge of value 1 joins are merged, which leaves the violation no smaller.
    """
    edges, x = point.edges, point.x
    sweep = Sweep(edges, x, random.permutation(point.count))
    sweep.crowded_sets(np.inf, writer)
    point.work.checkpoint()
    point.work.charge(1500, 3 * sweep.work + 60 * point.count)
    part = np.asarray(sweep.parent)
    return components(point.count, part[edges[x > 1 - EPSILON]])[part]


def _violated(point: Point, node: int, part: Integers) -> Iterator[Integers]:
    """The codes of a partition's violated cuts, without the terms for ``node``'s degree.

    Without ``node`` and the largest part, the point's graph falls into pieces. The partition's cut
    is the sum of one cut for each piece, and the most violated of those are yielded.
    """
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
