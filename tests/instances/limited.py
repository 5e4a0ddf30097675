"""Requests with limits, each as its input and the other arguments of `solve`."""

import networkx as nx
import numpy as np
from scipy.sparse import coo_array
from scipy.spatial import KDTree

from nx_csdp import Bipartite, DegreeLimit, EdgeLimit, NodeLimit, Points, solve


def orienteering(distances, scores, length):
    nodes = {"optional": True, "node_weight": scores, "objective": "nodes"}
    return distances, nodes | {"ends": (0, 0), "limits": [EdgeLimit("weight", max=length)]}


def group_tour(distances, group):
    one_of_each = NodeLimit(by=group, min=1, max=1)
    return distances, {"degrees": 2, "optional": True, "maximize": False, "limits": [one_of_each]}


def capacities(costs, loads, capacity):
    degrees = {"min_degree": (0, 1), "max_degree": (None, 1), "connected": False}
    limit = DegreeLimit(loads, at="rows", max=capacity)
    return Bipartite(costs), degrees | {"maximize": False, "limits": [limit]}


def module(genes: nx.Graph, size):
    nodes = {"optional": True, "node_weight": "score", "objective": "nodes"}
    return genes, nodes | {"limits": [NodeLimit(min=size, max=size)]}


def on_points(count, seed):
    """Requests by title, on uniform points with random scores and districts of about five."""
    rng = np.random.default_rng(seed)
    places, scores = rng.random((count, 2)), rng.integers(1, 100, count)
    points, district = Points(places), KDTree(places[: count // 5]).query(places)[1]
    tree = solve(points, num_edges=count - 1, maximize=False).weight
    best = {"optional": True, "node_weight": scores, "objective": "nodes"}
    shortest, quota = (
        {"optional": True, "maximize": False},
        NodeLimit(scores, min=scores.sum() // 3),
    )
    return {
        "The best route within a length": orienteering(points, scores, tree / 2),
        "The best tree within a length": (
            points,
            best | {"limits": [EdgeLimit("weight", max=tree / 3)]},
        ),
        "The shortest tour with a third of the scores": (
            points,
            shortest | {"degrees": 2, "limits": [quota]},
        ),
        "The shortest tour of the districts": group_tour(points, district),
        "The shortest tree of the districts": (
            points,
            shortest | {"limits": [NodeLimit(by=district, min=1)]},
        ),
    }


def reviewers(rows, columns, institutions, seed, likeness=0.0):
    """With ``likeness`` above 0, the reviewers of one institution know the same topics."""
    rng = np.random.default_rng(seed)
    institution = rng.integers(institutions, size=rows)
    shared = rng.normal(size=(institutions, 20))[institution]
    topics = likeness * shared + (1 - likeness**2) ** 0.5 * rng.normal(size=(rows, 20))
    scores = topics @ rng.normal(size=(20, columns))
    degrees = {"min_degree": (0, 3), "max_degree": (4, 3), "connected": False}
    return Bipartite(scores), degrees | {
        "limits": [DegreeLimit(by=institution, at="columns", max=1)]
    }


def budget(count, seed, is_tree, prices=1000):
    """Near neighbours in the plane. The budget is 70% of what an answer of random edges costs."""
    rng = np.random.default_rng(seed)
    points = rng.random((count, 2))
    near = KDTree(points).query(points, 8)[1][:, 1:]
    # A path through all the points keeps the graph connected.
    along = np.argsort(points[:, 0] + (points[:, 1] * count**0.5).astype(int))
    pairs = np.column_stack([np.repeat(np.arange(count), 7), near.ravel()])
    pairs = np.unique(np.sort(np.vstack([pairs, np.column_stack([along[:-1], along[1:]])])), axis=0)
    lengths = np.linalg.norm(points[pairs[:, 0]] - points[pairs[:, 1]], axis=1)
    weights, price = (
        coo_array((values, tuple(pairs.T)), shape=(count, count))
        for values in (lengths, rng.integers(prices, size=len(pairs)))
    )
    shape = {} if is_tree else {"degrees": 2, "connected": False}
    limit = EdgeLimit(price, max=int(0.35 * (prices - 1) * count))
    return weights, shape | {"maximize": False, "limits": [limit]}
