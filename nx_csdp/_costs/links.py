"""Scans for *links*: the edges of least reduced cost between different parts of the nodes.

An edge's reduced cost, or *slack*, is its cost less the ``potential`` of each end.
"""

import numpy as np

from nx_csdp._costs.costs import BARRED, NO_LIMIT, Costs
from nx_csdp._costs.scan import Found
from nx_csdp._problem.edges import NO_EDGES, Edges, Integers, components_of, distinct, rank_within

# Of a part of more than LARGE_PART nodes, one node in SAMPLED is scanned before the others.
LARGE_PART, SAMPLED = 64, 16


def leaving(
    costs: Costs,
    potential: Integers,
    part: Integers,
    quota: Integers | int,
    known: Edges = NO_EDGES,
    *,
    most_per_part: int | None = None,
    roughly: bool = True,
) -> Found:
    """Each node's ``quota`` best links, but for the ``known`` ones. See `Costs.scan`.

    With ``most_per_part``, each part gets at most that number of links, its best one among them. A
    node deep inside a large part is slow to scan. So a sample of that part is scanned first, and
    sets a limit on slack that about ``2 * most_per_part`` of the part's links will pass.
    """
    # A huge dual on each part prices the edges within it out of the scan.
    order = np.argsort(part, kind="stable")
    gaps, position = np.where(np.diff(part[order]), 0, BARRED), np.argsort(order)
    prices = costs.prices(potential, position, gaps)
    if most_per_part is None:
        return costs.scan(prices, quota, known, roughly=roughly)
    waits = (np.bincount(part)[part] > LARGE_PART) & (position % SAMPLED > 0) & (quota > 0)
    first = _best_of_parts(
        costs.scan(prices, quota * ~waits, known, roughly=roughly), part, most_per_part
    )
    if not waits.any():
        return first
    to_beat, own = np.full(part.max() + 1, NO_LIMIT), part[first.edges[:, 0]]
    is_last = rank_within(own) == 2 * (most_per_part - 1) // SAMPLED
    to_beat[own[is_last]] = first.slack[is_last]
    rest = costs.scan(prices, quota * waits, known, to_beat[part], roughly=roughly)
    both = Found(np.vstack([first.edges, rest.edges]), np.append(first.slack, rest.slack))
    return _best_of_parts(both, part, most_per_part)


def _best_of_parts(found: Found, part: Integers, most_per_part: int) -> Found:
    """The result is in rising order of slack."""
    order = np.argsort(found.slack, kind="stable")
    order = order[rank_within(part[found.edges[order, 0]]) < most_per_part]
    return Found(found.edges[order], found.slack[order])


def joining_edges(
    costs: Costs, edges: Edges, potential: Integers, most_per_part: int | None = None
) -> Edges:
    """The links that join the components of ``edges``, as far as the graph allows.

    In each round, every node takes its best link, or each component takes at most ``most_per_part``
    links if that is given. With ``most_per_part=1`` this is Borůvka's algorithm.
    """
    part, links = components_of(edges, len(potential)), [NO_EDGES]
    while part.any():
        # Skip a component of over half the nodes: the others find its links far more quickly.
        seeks = (2 * np.bincount(part) <= len(part))[part] | (most_per_part is None)
        found = leaving(
            costs, potential, part, 1 * seeks, most_per_part=most_per_part, roughly=False
        ).edges
        if not len(found):
            break
        links.append(found)
        part = components_of(part[found], int(part.max()) + 1)[part]
    return distinct(*links)
