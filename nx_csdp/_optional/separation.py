"""Find what a point of the relaxation violates."""

import numpy as np

from nx_csdp._kernels.optional.rooted import RootedFlow
from nx_csdp._optional.duals import Cut
from nx_csdp._optional.params import PARAMS
from nx_csdp._optional.prover import Prover
from nx_csdp._optional.relaxation import Point, Relaxation
from nx_csdp._problem.edges import pair_up
from nx_csdp._problem.pieces import Blocks, Pieces

EPSILON = 1e-5


def add_violated(relaxation: Relaxation, point: Point) -> bool:
    """Return whether there was anything. A whole point that violates nothing is connected."""
    prover = relaxation.prover
    cuts = rooted_cuts(prover, point, PARAMS.creep) if prover.trees_suffice else []
    cuts = cuts or rooted_cuts(prover, point, 0)
    if prover.choice.need > 1:
        cuts += _pair_cuts(prover, point)
    if not prover.choice.problem.connectivity.allows_cut_nodes:
        cuts += _hinged_cuts(prover, point)
    relaxation.add_cuts(cuts)
    doubled = point.places[point.edges > 1 + EPSILON]
    relaxation.limit_edges(doubled)
    is_rootless = relaxation.add_roots(point, EPSILON)
    return bool(cuts or len(doubled) or is_rootless)


def rooted_cuts(prover: Prover, point: Point, creep: float) -> list[Cut]:
    """Nodes go by falling value, so a set with an earlier one has been tried for that."""
    choice = prover.choice
    count, need, roots = choice.count, choice.need, np.flatnonzero(point.roots)
    edges = np.vstack([prover.pool.nodes(point.places), pair_up(roots, np.full(len(roots), count))])
    flow = RootedFlow(
        count + 1, edges, np.append(point.arcs + creep, np.repeat(need * point.roots[roots], 2))
    )
    flow.join_root(count)
    cuts: list[Cut] = []
    nodes = prover.order[point.nodes[prover.order] > EPSILON]
    for node in nodes[np.argsort(-point.nodes[nodes].round(6), kind="stable")].tolist():
        prover.work.checkpoint()
        lacking = need * point.nodes[node]
        for nesting in range(PARAMS.nested_cuts):
            if (lacking := flow.draw(node, lacking)) < EPSILON:
                break
            members = flow.widen_cut(count - 1)
            if cuts and cuts[-1].keeper == node and len(cuts[-1].members) == len(members):
                break
            if not nesting:
                # With one keeper, the programme would rather leave that node out than join the set.
                peers = members[1:][
                    point.nodes[members[1:]] > point.nodes[node] - lacking / need / 2
                ]
                peers = peers[choice.penalty[peers] > 0] if choice.may_leave[node] else peers[:0]
                peers = peers[np.argsort(-choice.penalty[peers], kind="stable")]
                most = min(PARAMS.more_keepers, len(members) // PARAMS.members_for_keeper)
                cuts += [Cut(members, peer) for peer in peers[:most].tolist()]
            cuts.append(Cut(members, node))
        flow.join_root(node)
    prover.work.charge(2000 + 10 * len(nodes) + len(edges) + 30 * len(cuts), 4 * flow.work)
    return cuts


def _pair_cuts(prover: Prover, point: Point) -> list[Cut]:
    """Those of an edge's two ends. They keep it from being chosen more than either is kept."""
    count, ends = prover.choice.count, prover.pool.nodes(point.places)
    degree = np.bincount(ends.ravel(), np.repeat(point.edges, 2), count)
    carried = (degree + prover.choice.need * point.roots)[ends].sum(axis=1) - 2 * point.edges
    short = carried < prover.choice.need * point.nodes[ends].max(axis=1) - EPSILON
    return [Cut(pair, int(pair[point.nodes[pair].argmax()])) for pair in ends[short]]


def _hinged_cuts(prover: Prover, point: Point) -> list[Cut]:
    """Those of the cut nodes of the point's own edges."""
    nodes, ends = np.unique(
        prover.pool.nodes(point.places[point.edges > EPSILON]), return_inverse=True
    )
    edges = ends.reshape(-1, 2).astype(np.int32)
    if len(nodes) < 3 or Pieces(edges, len(nodes)).count > 1:
        return []
    blocks, value, cuts = Blocks(edges, len(nodes)), point.nodes[nodes], []
    for piece in np.flatnonzero(blocks.is_thin & (blocks.hinge >= 0)).tolist():
        inside, hinge = blocks.of_node == piece, blocks.hinge[piece]
        outside = np.where(inside | (np.arange(len(nodes)) == hinge), -1, value)
        keeper, partner = np.where(inside, value, -1).argmax(), outside.argmax()
        if value[keeper] + outside[partner] > 1 + EPSILON:
            cuts.append(
                Cut(nodes[inside].astype(np.int32), *nodes[[keeper, hinge, partner]].tolist())
            )
    prover.work.charge(5000 + (20 + len(cuts)) * len(nodes))
    return cuts
