"""The root of an arborescence, and the degrees that it stands for."""

from typing import Any

import numpy as np

from nx_csdp._problem.edges import Integers
from nx_csdp._readers.degrees import read_range
from nx_csdp._readers.nodes import Nodes


def read_root(given: Any, nodes: Nodes) -> int:
    if nodes.sides is None or not nodes.sides.directed:
        raise ValueError(
            "root is for directed input, such as a DiGraph or directed=True; in an undirected "
            "graph, list that node among the terminals"
        )
    return nodes.halves[0].find([given], "root")[0]


def read_rooted_range(nodes: Nodes, root: int, **arguments: Any) -> tuple[Integers, Integers]:
    """As `read_range`. The arguments limit the arcs out, and one arc enters all but the root."""
    for name, given in arguments.items():
        if isinstance(given, tuple) and len(given) == 2:
            raise ValueError(
                f"with root, {name} concerns only the arcs out, so it cannot be a tuple (out, in)"
            )
    lower, upper = read_range(nodes, **arguments)
    count = len(lower) // 2
    arcs_in = 1 + (np.arange(count) != root)  # Each end also has its link.
    return np.append(lower[:count], arcs_in), np.append(upper[:count], arcs_in)
