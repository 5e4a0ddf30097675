"""Bound the number of edges that the caps allow, by the formula of Tutte and Berge.

Set the required edges aside, and take any two disjoint sets of nodes, *full* and *spare*. The
edges at full nodes are at most those nodes' caps. The edges among spare nodes may all be chosen.
Any other has an end in a component of what is left. Twice their number is at most that
component's caps and its edges to spare nodes.
"""

import numpy as np

from nx_csdp._problem.certificate import Barrier
from nx_csdp._problem.edges import components_of
from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import edge_numbers, find


def most_edges(problem: Problem, barrier: Barrier | None) -> int:
    if barrier is None:
        return problem.most_edges
    count, required = problem.node_count, problem.required
    caps = np.minimum(problem.upper, problem.weights.reach)
    caps -= np.bincount(required.ravel(), minlength=count)
    full = np.isin(np.arange(count), barrier["full"])
    spare = np.isin(np.arange(count), barrier["spare"]) & ~full
    left = ~full & ~spare

    most, component = len(required) + int(caps[full].sum()), np.arange(count)
    for edges, _ in problem.weights.blocks():
        edges = edges[~find(edge_numbers(edges, count), edge_numbers(required, count))[0]]
        most += int(spare[edges].all(axis=1).sum())
        caps += np.bincount(edges[left[edges] & spare[edges[:, ::-1]]], minlength=count)
        joined = component[edges[left[edges].all(axis=1)]]
        joined = joined[joined[:, 0] != joined[:, 1]]
        if len(joined):
            component = components_of(joined, count)[component]
    ends = np.zeros(count, dtype=np.int64)
    np.add.at(ends, component[left], caps[left])
    return most + int((ends // 2).sum())
