"""Work out the bound that a tree certificate proves, over every edge of the input.

Write an answer's cost as its reduced costs, ``cost - price[u] - price[v] - edge_price``, plus
what its degrees and its number of edges are worth at those prices. An answer pays for the required
edges, and gains at most all the others of negative reduced cost. Both kinds are then accounted for,
and have the *key* 0. Any other edge's key is its reduced cost.

For any t > 0, let the edges with keys below t leave k > 1 components. A connected answer has k - 1
edges between them. One with no bridge has k, and half an edge more for each degree above 2 at a
node that is a component by itself. Summing over t gives a minimum spanning tree of the keys; with
no bridge, also its heaviest key, and half a node's least key for each such degree.
"""

from collections.abc import Iterator

import numpy as np

from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import (
    Array,
    LeastGap,
    costs_of,
    degree_range,
    edge_numbers,
    expect,
    fewest_edges,
    find,
)
from nx_csdp._verify.pairs import edges_below, weights_of

# The spanning tree is rebuilt once WAITING * node_count edges have been offered to it.
WAITING = 4


def least_cost(problem: Problem, proof: Proof, answer: Array) -> int:
    """``answer`` must be connected. It serves only as a first spanning tree."""
    count, scale = problem.node_count, proof["scale"]
    price, edge_price = proof["node_price"], proof["edge_price"]
    required = edge_numbers(problem.required, count)

    def reduced(edges: Array, cost: Array) -> Array:
        return cost - price[edges].sum(axis=1) - edge_price

    first = reduced(answer, costs_of(weights_of(problem.weights, answer), scale))
    is_required = find(edge_numbers(answer, count), required)[0]
    least = sum(first[is_required].tolist())
    keys = np.where(is_required, 0, np.maximum(first, 0))
    tree = _CheapestTree(count, answer, keys)
    allowance = _allowance(answer, keys, price, edge_price)
    for edges, cost in edges_below(problem.weights, scale, *allowance):
        rest = reduced(edges, cost)
        gains = np.flatnonzero(rest < 0)
        least += sum(rest[gains[~find(edge_numbers(edges[gains], count), required)[0]]].tolist())
        tree.offer(edges, np.maximum(rest, 0))
    tree.settle()
    return least + sum(tree.keys.tolist()) + _worth(problem, price, edge_price, tree)


def edges_up_to_bottlenecks(problem: Problem, scale: float, tree: Array) -> Iterator[Array]:
    """Each edge that costs no more than the dearest on a spanning tree's path between its ends.

    A negative cost on the tree counts as 0.
    """
    count, weights = problem.node_count, weights_of(problem.weights, tree)
    expect(np.isfinite(weights).all(), "the tree has an edge that the graph lacks")
    keys, zeros = np.maximum(costs_of(weights, scale), 0), np.zeros(count, dtype=np.int64)
    cheapest = _CheapestTree(count, tree, keys)
    expect(len(cheapest.edges) == len(tree) == count - 1, "the edges form no spanning tree")
    for edges, cost in edges_below(problem.weights, scale, *_allowance(tree, keys, zeros, 0)):
        yield edges[cost <= -cheapest.less_heaviest.between(cheapest.position[edges])]


def _allowance(
    answer: Array, keys: Array, price: Array, edge_price: int
) -> tuple[Array, Array, Array]:
    """For `edges_below`: an edge matters only if some key on the answer's path is above its own.

    A leaf's key is added to its potential, and taken off its edge. Its price may be so low that
    the key would part it from its neighbours in the order, and no box of points could be skipped.
    """
    is_leaf, own_key = np.bincount(answer.ravel())[answer] == 1, np.zeros_like(price)
    own_key[answer[is_leaf]] = keys[np.nonzero(is_leaf)[0]]
    inner = _CheapestTree(len(price), answer, keys * ~is_leaf.any(axis=1))
    heaviest = int(inner.keys.max())
    return price + own_key + (edge_price + heaviest) // 2 + 1, inner.position, heaviest - inner.gaps


def _worth(problem: Problem, price: Array, edge_price: int, tree: "_CheapestTree") -> int:
    """The least that the degrees, the number of edges and having no bridge can add."""
    lowest, highest = degree_range(problem)
    all_even = np.array_equal(lowest, highest) and not (lowest % 2).any()
    worth, step_up = 0, price
    if problem.connectivity.crossing >= 2 or all_even:
        least_key = np.full(len(price), tree.keys.max())
        np.minimum.at(least_key, tree.edges.ravel(), np.repeat(tree.keys, 2))
        worth, step_up = int(tree.keys.max()), price + least_key // 2
    worth += price.astype(object) @ lowest.astype(object)
    worth += np.minimum(step_up, 0).astype(object) @ (highest - lowest).astype(object)

    fewest = max((int(lowest.sum()) + 1) // 2, fewest_edges(problem))
    counts = (fewest, int(highest.sum()) // 2) if problem.num_edges is None else [problem.num_edges]
    return worth + min(edge_price * count for count in counts)


class _CheapestTree:
    """A minimum spanning tree of all the edges offered, in memory linear in the nodes."""

    def __init__(self, count: int, edges: Array, keys: Array) -> None:
        self.count = count
        self.edges, self.keys = edges[:0], keys[:0]
        self.waiting = [(edges, keys)]
        self.settle()

    def offer(self, edges: Array, keys: Array) -> None:
        """An edge gets in only if it is lighter than the heaviest on the path between its ends."""
        lighter = keys < -self.less_heaviest.between(self.position[edges])
        self.waiting.append((edges[lighter], keys[lighter]))
        if sum(len(keys) for _, keys in self.waiting) > WAITING * self.count:
            self.settle()

    def settle(self) -> None:
        """Kruskal's algorithm. It lines the nodes up so that each component is always a run."""
        edges, keys = map(np.concatenate, zip((self.edges, self.keys), *self.waiting, strict=True))
        order = np.argsort(keys, kind="stable")
        run = [[node] for node in range(self.count)]
        key_before = np.zeros(self.count, dtype=np.int64)
        taken = []
        for edge, (one, other) in zip(order.tolist(), edges[order].tolist(), strict=True):
            if run[one] is not run[other]:
                shorter, longer = sorted((run[one], run[other]), key=len)
                key_before[shorter[0]] = keys[edge]
                longer += shorter
                for node in shorter:
                    run[node] = longer
                taken.append(edge)
        self.edges, self.keys, self.waiting = edges[taken], keys[taken], []
        self.position, self.gaps = np.argsort(run[0]), key_before[run[0][1:]]
        self.less_heaviest = LeastGap(-self.gaps)
