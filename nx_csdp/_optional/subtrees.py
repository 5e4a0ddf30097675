"""The best subtree of a given size within a spanning tree, by dynamic programming."""

import numpy as np

from nx_csdp._optional.search import NodeSearch
from nx_csdp._problem.edges import Floats, Integers, Mask
from nx_csdp._problem.forests import DepthFirstForest, lightest_forest


def best_subtree(search: NodeSearch, noise: float) -> Mask:
    """The nodes of a cheap subtree, about as many as ``num_edges`` calls for.

    Each edge's cost is first lowered at random, by up to the share ``noise``.
    """
    choice, pool, places = search.choice, search.pool, search.trees.places
    degree = max(2, choice.need, choice.by_node(choice.lower).mean())
    size = int(2 * (choice.num_edges or 0) / degree) + (choice.need == 1)
    if not 1 < size < min(choice.count, search.params.most_table_entries / choice.count):
        return ~choice.may_leave
    cost = pool.cost[places] * (1 - noise * search.random.random(len(places))) * degree / 2
    prize = np.where(
        choice.may_leave, pool.prize, np.abs(cost).sum() + np.abs(pool.prize).sum(dtype=float)
    )

    ends, root = pool.nodes(places), int(search.order[0])
    tree = lightest_forest(ends, choice.count, cost)
    ends, cost = ends[tree], cost[tree]
    forest = DepthFirstForest(ends, choice.count, root)
    order, parent = forest.order, forest.parent
    order = order[(parent[order] < 0).cumsum() == 1]  # Only the root's tree.
    link = np.zeros(choice.count)
    link[np.where(parent[ends[:, 0]] == ends[:, 1], ends[:, 0], ends[:, 1])] = cost
    search.work.charge(10 * len(places) + (200 + size // 4) * len(order))
    return _cheapest(order, parent, link, prize, size)


def _cheapest(order: Integers, parent: Integers, link: Floats, prize: Floats, size: int) -> Mask:
    """``order`` lists parents first, and ``link`` is the cost of the edge to each node's parent."""
    # By node and by size: the least cost of a subtree with that node on top.
    least = {node: np.array([np.inf, -prize[node]]) for node in order.tolist()}
    # By node: its children, each with how many nodes it gives to a subtree of each size.
    shares: dict[int, list[tuple[int, Integers]]] = {node: [] for node in least}
    top, best = int(order[0]), np.inf
    for node in order[::-1].tolist():
        own = least.pop(node)
        if len(own) > size and own[size] < best:
            top, best = node, own[size]
        if (above := int(parent[node])) >= 0:
            least[above], share = _joined(least[above], np.append(0, own[1:] + link[node]), size)
            shares[above].append((node, share))
    kept, waiting = np.zeros(len(prize), dtype=bool), [(top, size if best < np.inf else 1)]
    for node, count in waiting:
        kept[node] = True
        for child, share in shares[node][::-1]:
            if given := int(share[count]):
                waiting.append((child, given))
                count -= given
    return kept


def _joined(one: Floats, other: Floats, most: int) -> tuple[Floats, Integers]:
    """The min-plus convolution up to index ``most``, and each term's index in ``other``."""
    least = np.full(len(one) + len(other) - 1, np.inf)
    share, is_swapped = np.zeros(len(least), dtype=np.int64), len(one) < len(other)
    short, long = (one, other) if is_swapped else (other, one)
    for place, cost in enumerate(short.tolist()):
        span = slice(place, place + len(long))
        share[span][cost + long < least[span]] = place
        np.minimum(least[span], cost + long, out=least[span])
    share = np.arange(len(share)) - share if is_swapped else share
    return least[: most + 1], share[: most + 1]
