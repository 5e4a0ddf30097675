"""The parts into which a subgraph falls."""

from functools import cached_property

import numpy as np

from nx_csdp._problem.edges import (
    Edges,
    Integers,
    Mask,
    among,
    as_igraph,
    components_of,
    degrees_of,
)
from nx_csdp._problem.problem import Problem


class Pieces:
    """At level 1 the components, and at level 2 what is left of them without their bridges."""

    def __init__(self, edges: Edges, node_count: int, level: int = 1) -> None:
        self.edges = edges
        self.graph = as_igraph(edges, node_count)
        joined = self.graph if level == 1 else as_igraph(edges[~self.is_bridge], node_count)
        self.of_node: Integers = components_of(joined)
        self.count = int(self.of_node.max(initial=-1)) + 1

    @cached_property
    def is_bridge(self) -> Mask:
        mask = np.zeros(len(self.edges), dtype=bool)
        mask[self.graph.bridges()] = True
        return mask


def meets(problem: Problem, edges: Edges) -> bool:
    """Do some distinct edges meet a connected request, whether or not the graph has them?"""
    degree = degrees_of(edges, problem.node_count)
    return bool(
        ((problem.lower <= degree) & (degree <= problem.upper)).all()
        and problem.num_edges in (None, len(edges))
        and among(problem.required, edges).all()
        and Pieces(edges, problem.node_count, problem.cut_to_check).count == 1
    )
