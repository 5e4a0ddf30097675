"""A factor with optional nodes, as a plain factor of a larger graph.

An optional node with a least degree gets two more. The first has degree 1: it takes either the
node, by an edge that weighs the penalty, or the second, which is otherwise free. That suits a least
degree of 1, since no penalty is worth paying beside an edge of the node's own. Where the degree is
exactly 2, the second also has degree 1 and an edge to the node: the two then take both its edges,
or neither.
"""

import numpy as np

from nx_csdp._problem.choice import Choice
from nx_csdp._problem.connectivity import ANY
from nx_csdp._problem.edges import Edges, Integers, Mask, degrees_of, keys, pair_up
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.problem import Problem


def needs_two(choice: Choice) -> Mask:
    return choice.may_leave & (choice.by_node(choice.lower) == 2)


def is_beyond_gadgets(choice: Choice) -> Mask:
    """The optional nodes that would make the factor NP-hard."""
    least, most = choice.by_node(choice.lower), choice.by_node(choice.problem.upper)
    # Of a directed graph, the end that needs no arc must not be able to keep any.
    has_one_end = choice.by_node(np.minimum(choice.problem.upper, 1)) == 1
    fits = (least == 0) | (least == 1) & has_one_end | (least == 2) & (most == 2)
    return choice.may_leave & ~fits


class Gadgets:
    def __init__(self, choice: Choice) -> None:
        self.choice, request = choice, choice.problem
        count, ends = choice.count, request.node_count
        nodes = np.flatnonzero(choice.may_leave & (choice.by_node(choice.lower) > 0))
        is_double = needs_two(choice)[nodes]
        first, second = ends + np.arange(2 * len(nodes)).reshape(2, -1)
        near = np.where(choice.lower[nodes] > 0, nodes, nodes + count)
        far = np.where(choice.lower[near] == 1, nodes + count, near)
        added = np.concatenate(
            [pair_up(near, first), pair_up(first, second), pair_up(far, second)[is_double]]
        )
        weights = np.zeros(len(added))
        weights[: len(nodes)] = choice.signed_penalty[nodes]
        order, total = np.argsort(keys(added)), ends + 2 * len(nodes)
        self.weights = Extended(
            request.weights, total, added[order], weights[order], choice.integer
        )
        ones: Integers = np.ones(len(nodes), dtype=np.int64)
        self.problem = Problem(
            self.weights,
            range(total),
            np.concatenate([request.lower, ones, is_double]),
            np.concatenate([request.upper, ones, ones]),
            None if request.num_edges is None else request.num_edges + len(nodes),
            request.required,
            request.maximize,
            ANY,
            request.max_cardinality,
        )

    def parted(self, factor: Edges | Integers) -> tuple[Edges, Mask]:
        """The request's own edges, and the nodes kept. One that needs no edge stays for free."""
        choice, edges = self.choice, factor[self.weights.is_given(factor)].astype(np.int32)
        stays_free = (choice.by_node(choice.lower) == 0) & (choice.penalty > 0)
        has_edge = degrees_of(edges % choice.count, choice.count) > 0
        return edges, ~choice.may_leave | has_edge | stays_free
