"""The parts into which a subgraph falls."""

from functools import cached_property

import numpy as np

from nx_csdp._problem.edges import Edges, Integers, Mask, as_igraph, components_of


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
