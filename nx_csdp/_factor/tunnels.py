"""Node duals for the longest edges where the unit ball has flat faces, without looking at any edge.

Under such a distance nearly all good edges tie, so neither short lists nor an auction can tell the
nodes apart. But each pair of opposite facets is a *tunnel* (Barvinok, Fekete, Johnson, Tamir,
Woeginger and Woodroofe): an edge is as long as its ends' heights add up to, under the two facets
of its best tunnel. So it is enough to share the nodes' degrees among the facets, such that both
ends of each tunnel get the same load. Any edges that pair them off are then equally good.

Give each facet an offset, and its opposite the negative of that. A node's dual is its greatest
height less offset. The sum of the duals is convex in the offsets, and least where the loads are
balanced. It is minimised by Newton's method under a softmax, at ever lower temperatures.
"""

import numpy as np

from nx_csdp._costs.blas import single_threaded_blas
from nx_csdp._factor.core import Start
from nx_csdp._factor.ranked import Ranked
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Floats, Integers, pair_up

# A node's edges must be a small part of its tunnel's, since no pair can be taken twice. So the mean
# facet must have ROOM times as many nodes as the greatest degree.
ROOM = 4
FEWEST_NODES = 200  # With fewer, an auction is as quick.
COOLING = 4  # Each temperature is this many times lower than the last.
# Cooling stops once about TORN nodes for each tunnel are torn between facets. Some first edges are
# drawn at a temperature that tears WARM nodes for each, so that the blossom algorithm can move any
# node that is near a tie.
TORN, WARM = 1, 16
COLDEST = 1 / 64  # In units of weight. Heights are whole, so only exact ties are torn by then.
MOST_STEPS = 40  # At one temperature.
# The first core has max(2 * d, d + EXTRA_EDGES) edges at a node of degree d. With fewer, a node of
# high degree would need nearly all of its partners, and other such nodes need them too.
EXTRA_EDGES = 5


def has_tunnels(ranked: Ranked) -> bool:
    """Floats tie only but for their rounding, so the weights must be whole: see `snapped.py`."""
    weights = ranked.costs.weights
    return (
        isinstance(weights, Distances)
        and ranked.costs.scale <= -1
        and weights.whole
        and suits_tunnels(weights, ranked.demand.upper)
    )


def suits_tunnels(weights: Distances, upper: Integers) -> bool:
    return (
        weights.node_count >= FEWEST_NODES
        and weights.facets is not None
        and 0 < ROOM * upper.max() * len(weights.facets.normals) <= weights.node_count
    )


def start_from_tunnels(ranked: Ranked) -> Start:
    """Potentials that leave no edge a negative slack, and edges that hold a factor or nearly."""
    lower, upper, num_edges, _ = ranked.demand
    height = _heights(ranked)
    # A node's degree comes in two parts: up to its lower end, and the rest, which may go unused.
    mass = np.append(lower, upper - lower)
    parts = np.flatnonzero(mass)
    node, mass = parts % ranked.count, mass[parts]
    unused = np.where(parts < ranked.count, -np.inf, 0)
    spare = None if num_edges is None else int(upper.sum()) - 2 * num_edges
    with single_threaded_blas():
        offset, share = _Loads(np.vstack([height[:, node], unused]), mass, spare).balance()
    offset = np.rint(2 * offset) / 2  # Some best offsets are halves, and only those keep the ties.
    unit = 2 * ranked.costs.scale
    potential = (unit * (height - offset[:-1, None]).max(axis=0)).astype(np.int64)
    edges = _drawn_edges(share, node, mass + np.maximum(mass, EXTRA_EDGES))
    edges = ranked.free_among(edges)
    return Start(potential, int(-unit * offset[-1]), edges, ranked.cost_of(edges))


def _heights(ranked: Ranked) -> Floats:
    """By facet, then node. Rows i and -1 - i are a tunnel. Each of two sides has its own rows."""
    weights = ranked.costs.weights
    assert isinstance(weights, Distances)
    assert weights.facets is not None
    points = weights.facets.points[ranked.node]
    height = np.einsum("fi,ni->fn", weights.facets.normals, points - np.rint(np.median(points, 0)))
    if not weights.split:
        return height
    is_row = ranked.node < weights.split
    return np.vstack([np.where(is_row, height, -np.inf), np.where(is_row, -np.inf, height)])


def _drawn_edges(share: Floats, node: Integers, ends: Integers) -> Edges:
    """Share out each part's ``ends`` among the facets, and pair off each tunnel's at random."""
    random = np.random.default_rng(0)
    reached = np.floor(np.cumsum(share, axis=0) * ends + random.random(len(ends)))
    counts = np.diff(reached, axis=0, prepend=0).astype(np.int64)[:-1]
    by_facet = [random.permutation(node.repeat(count)) for count in counts]
    pairs = []
    for one, other in zip(by_facet[: len(counts) // 2], by_facet[::-1], strict=False):
        size = max(len(one), len(other)) if len(one) and len(other) else 0
        pairs.append(pair_up(np.resize(one, size), np.resize(other, size)))
    return np.concatenate(pairs)


class _Loads:
    """Balance masses among the rows of ``height``: the facets, and last a row for unused degrees.

    That row must get the load ``spare``. If ``spare`` is None it takes any load, at offset 0.
    """

    def __init__(self, height: Floats, mass: Integers, spare: int | None) -> None:
        self.height, self.mass = height, mass.astype(np.float64)
        tunnels, is_counted = len(height) // 2, spare is not None and height[-1].max() == 0
        # The rows' offsets are `spread` times the free variables.
        self.spread = np.eye(len(height), tunnels + 1)
        self.spread[tunnels:-1] = -self.spread[:tunnels][::-1]
        self.spread[-1, -1] = 1
        self.spread = self.spread[:, : tunnels + is_counted]
        self.wanted = np.append(np.zeros(2 * tunnels), spare or 0)
        self.offset = np.zeros(len(height))
        self.temperature = max(float(height.max(axis=0).mean()) / 8, 1.0)

    def balance(self) -> tuple[Floats, Floats]:
        """Return the offsets, and the shares of the rows that each mass may need.

        A share is the greater of two: that at the last temperature, and that at the last which tore
        over `WARM` nodes for each tunnel. So a mass's shares may add up to more than 1.
        """
        one_each = self.spread.shape[1] * self.mass.mean()
        share, torn = self._settle()
        warm = share
        while torn > TORN * one_each and self.temperature > COLDEST:
            self.temperature /= COOLING
            share, torn = self._settle()
            warm = share if torn > WARM * one_each else warm
        return self.offset, np.maximum(share, warm)

    def _settle(self) -> tuple[Floats, float]:
        """Take damped Newton steps. Return the shares, and the mass that is torn between rows."""
        (share, dual), reach = self._softmax(self.offset), 4 * self.temperature
        for _ in range(MOST_STEPS):
            load = share @ self.mass
            curvature = np.diag(load) - (share * self.mass) @ share.T
            excess, torn = (load - self.wanted) @ self.spread, float(curvature.trace())
            if np.abs(excess).sum() <= 0.5 + 0.002 * torn:
                break
            hessian = self.spread.T @ curvature @ self.spread / self.temperature
            damping = np.eye(len(excess)) * np.abs(excess).max() / reach
            step = self.spread @ np.linalg.solve(hessian + damping, excess)
            new_share, new_dual = self._softmax(self.offset + step)
            if (dual - new_dual) @ self.mass > step @ self.wanted:
                self.offset, share, dual, reach = self.offset + step, new_share, new_dual, 4 * reach
            else:
                reach = float(np.abs(step).max()) / 2
        return share, torn

    def _softmax(self, offset: Floats) -> tuple[Floats, Floats]:
        """Each mass's shares of the rows, and its smoothed dual."""
        share = self.height - offset[:, None]
        greatest = share.max(axis=0)
        share -= greatest
        share /= self.temperature
        np.exp(np.maximum(share, -60, out=share), out=share)  # Subnormal numbers would be slow.
        total = share.sum(axis=0)
        share /= total
        return share, greatest + self.temperature * np.log(total)
