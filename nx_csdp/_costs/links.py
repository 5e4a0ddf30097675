"""Scans for *links*: the edges of least reduced cost between different parts of the nodes.

An edge's reduced cost is its cost less the ``potential`` of each end.
"""

import numpy as np

from nx_csdp._costs.costs import NO_LIMIT, Costs
from nx_csdp._costs.scan import Found
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, components_of, distinct, rank_within


def leaving(
    costs: Costs,
    potential: Integers,
    part: Integers,
    quota: Integers | int,
    known: Edges = NO_EDGES,
    *,
    roughly: bool = True,
) -> Found:
    """Each node's ``quota`` best links, but for the ``known`` ones. See `Costs.scan`."""
    order = np.argsort(part, kind="stable")
    gaps = np.where(np.diff(part[order]), 0, 2 * NO_LIMIT)
    prices = costs.prices(potential, np.argsort(order), gaps)
    return costs.scan(prices, quota, known, roughly=roughly)


def joining_edges(
    costs: Costs, edges: Edges, potential: Integers, for_part: int | None = None
) -> Edges:
    """The links that join the components of ``edges``, as far as the graph allows.

    In each round, every node takes its best link. With ``for_part``, a component takes only so many
    of its nodes' links, and at 1 this is Borůvka's algorithm.
    """
    part, links = components_of(edges, len(potential)), [NO_EDGES]
    while part.any():
        # A component of most nodes is joined far sooner from the others.
        seeks = (2 * np.bincount(part) <= len(part))[part] | (for_part is None)
        found, slack = leaving(costs, potential, part, 1 * seeks, roughly=False)
        if not len(found):
            break
        if for_part is not None:
            found = found[np.argsort(slack, kind="stable")]
            found = found[rank_within(part[found[:, 0]]) < for_part]
        links.append(found)
        part = components_of(part[found], int(part.max()) + 1)[part]
    return distinct(*links)
