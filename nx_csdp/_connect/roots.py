"""Guess where the components of a good answer lie, where a request allows several."""

import numpy as np

from nx_csdp._costs.costs import BARRED, PENALTY, Costs
from nx_csdp._problem.certificate import Certificate
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, as_igraph, rank_within
from nx_csdp._problem.interrupts import uninterrupted
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


def likely_roots(problem: Problem, factor: Certificate, count: int, workers: int) -> Integers:
    """A node in each of so many groups, which single linkage makes of the factor's components."""
    price = np.clip(factor["node_dual"], -PENALTY, PENALTY)
    price[problem.upper == 0] = -2 * PENALTY
    pieces = Pieces(factor["edges"], problem.node_count)
    costs = Costs(problem.weights, factor["scale"], workers)
    links = pieces.of_node[_cheap_links(costs, price, factor["edges"])].astype(np.int32)
    forest = uninterrupted(as_igraph(links, pieces.count).spanning_tree, range(len(links)), False)
    group = Pieces(links[sorted(forest)[: pieces.count - count]], pieces.count).of_node
    return np.sort(np.unique(group[pieces.of_node], return_index=True)[1])


def _cheap_links(costs: Costs, price: Integers, held: Edges) -> Edges:
    """The edges by which Borůvka's rounds join the components, in rising order of reduced cost."""
    links, slacks = NO_EDGES, np.empty(0, dtype=np.int64)
    while (part := Pieces(np.concatenate([held, links]), len(price)).of_node).any():
        order = np.argsort(part, kind="stable")
        gaps = np.where(np.diff(part[order]) == 0, BARRED, 0)
        edges, slack = costs.scan(costs.prices(price, np.argsort(order), gaps), 1)
        if not len(edges):
            break
        best = np.argsort(slack, kind="stable")
        best = best[rank_within(part[edges[best, 0]]) == 0]
        links, slacks = np.concatenate([links, edges[best]]), np.append(slacks, slack[best])
    return links[np.argsort(slacks, kind="stable")]
