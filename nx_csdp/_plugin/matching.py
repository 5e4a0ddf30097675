"""NetworkX's weighted matchings, as factors with no degree above 1."""

from collections.abc import Hashable
from dataclasses import replace
from itertools import chain
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._factor.factor import best_factor
from nx_csdp._problem.edges import NO_EDGES
from nx_csdp._problem.problem import Problem
from nx_csdp._problem.weights import EXACT_INTEGERS, EdgeList
from nx_csdp._readers.graphs import networkx_edges
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.numbers import LARGEST_WEIGHT, as_floats, edge_list
from nx_csdp._readers.options import read_workers

Matching = set[tuple[Hashable, Hashable]]


def max_weight_matching(
    G: nx.Graph, maxcardinality: bool = False, weight: Any = "weight"
) -> Matching:
    return _matching(G, weight, maximize=True, largest=maxcardinality)


def min_weight_matching(G: nx.Graph, weight: Any = "weight") -> Matching:
    return _matching(G, weight, maximize=False, largest=True)


def objection(G: nx.Graph, weight: Any) -> str | None:
    """Why these weights cannot be treated exactly, if they cannot."""
    if callable(weight):
        return "the weight is a function"
    attributes = chain.from_iterable(row.values() for _, row in G.adjacency())
    values = [data.get(weight, 1) for data in attributes]
    kinds = set(map(type, values))
    if not all(issubclass(kind, int | float | np.integer | np.float32) for kind in kinds):
        return "only integer and float weights are treated exactly"
    all_floats = all(issubclass(kind, float | np.float32) for kind in kinds)
    try:
        largest = np.abs(np.fromiter(values, np.float64, len(values))).max(initial=0)
    except OverflowError:
        largest = np.inf
    if not largest < (LARGEST_WEIGHT if all_floats else EXACT_INTEGERS / 1024):
        return "a weight is too large, or not a number"
    return None


def _matching(G: nx.Graph, weight: Any, maximize: bool, largest: bool) -> Matching:
    nodes = Nodes(list(G))
    edges, attributes = networkx_edges(G, nodes)
    values = [data.get(weight, 1) for data in attributes]
    weights = edge_list(nodes, edges, *as_floats(values, edges, nodes), maximize)
    upper = np.minimum(weights.reach, 1)
    problem = Problem(weights, nodes.labels, 0 * upper, upper, None, NO_EDGES, maximize, 0)
    workers = read_workers(None)
    if largest:
        ones = EdgeList(len(G), weights.edges, np.ones(len(weights.edges)), integer=True)
        size = len(best_factor(replace(problem, weights=ones, maximize=True), workers).edges)
        perfect = 2 * size == upper.sum()
        problem = replace(problem, lower=upper) if perfect else replace(problem, num_edges=size)
    chosen = best_factor(problem, workers).edges
    return {(nodes.labels[one], nodes.labels[other]) for one, other in chosen.tolist()}
