"""Read an array whose every entry counts: rows against columns, or arcs."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import pair_up
from nx_csdp._problem.rectangle import Rectangle
from nx_csdp._problem.weights import Weights
from nx_csdp._readers.dense import TILE, readable, refuse_mask
from nx_csdp._readers.nodes import Nodes, table_nodes
from nx_csdp._readers.nonedge import NOT_GIVEN, check_zeros, read_without
from nx_csdp._readers.numbers import LARGEST_WEIGHT, check_weights, edge_list, rounded
from nx_csdp._readers.square import square_table


def read_arcs(data: Any, maximize: bool, linked: bool, nonedge: Any) -> tuple[Weights, Nodes]:
    refuse_mask(data, maximize)
    table = square_table(data)
    nodes, matrix = table_nodes(table.rows).split(linked), table.numbers()
    if nonedge is NOT_GIVEN and not maximize:
        check_zeros(matrix)
    return read_without(nonedge, read_rectangle, matrix, nodes, maximize), nodes


def read_rectangle(given: NDArray[Any], nodes: Nodes, maximize: bool) -> Weights:
    assert nodes.sides is not None
    (count, width), directed = given.shape, nodes.sides.directed
    if given.dtype == object:
        present = ~np.eye(count, dtype=bool) if directed else np.ones(given.shape, dtype=bool)
        edges = nodes.sides.as_edges(pair_up(*np.nonzero(present)))
        return edge_list(nodes, edges, given[present], True, maximize)

    matrix = readable(given)
    reach = np.repeat([width, count], [count, width]) - (directed and not nodes.sides.linked)
    least = greatest = 0.0
    whole, height = True, 1 + TILE**2 // max(1, width)
    for top in range(0, count if width else 0, height):
        block = matrix[top : top + height]
        if directed:
            block = block.copy()
            np.fill_diagonal(block[:, top:], 0)
        span = float(block.min()), float(block.max())
        if not -LARGEST_WEIGHT <= span[0] <= span[1] <= LARGEST_WEIGHT:
            _check(block, top, nodes, maximize)
            forbidden = np.isinf(block)
            reach[top : top + len(block)] -= forbidden.sum(axis=1)
            reach[count:] -= forbidden.sum(axis=0)
            block = np.where(forbidden, 0, block)
            span = float(block.min()), float(block.max())
        least, greatest = min(least, span[0]), max(greatest, span[1])
        whole = whole and (block.dtype.kind != "f" or bool((block == np.floor(block)).all()))
    diagonal = (0.0 if nodes.sides.linked else np.inf) if directed else None
    return Rectangle(matrix, diagonal, reach, (least, greatest), whole)


def _check(block: NDArray[Any], top: int, nodes: Nodes, maximize: bool) -> None:
    width = block.shape[1]

    def name_edge(at: int) -> str:
        return nodes.edge_name((top + at // width, len(nodes.labels) - width + at % width))

    check_weights(rounded(block), maximize, name_edge)
