"""The edges that must be chosen, in the forms that people hold them in."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._problem.edges import NO_EDGES, Edges, distinct, pair_up
from nx_csdp._readers.nodes import Nodes
from nx_csdp._readers.tables import is_pandas_table
from nx_csdp._readers.warn import warn


def read_required(given: Any, nodes: Nodes) -> Edges:
    """Anything after a pair, such as its data, is ignored."""
    if given is None:
        return NO_EDGES
    listed = _listed(given)
    ends = nodes.find([end for edge in listed for end in edge[:2]], "required")
    edges = pair_up(ends[::2], ends[1::2]) if ends else NO_EDGES
    for at in np.flatnonzero(edges[:, 0] == edges[:, 1])[:1]:
        raise ValueError(f"required holds a self-loop at {listed[at][0]!r}; these are never chosen")
    return distinct(edges)


def _listed(given: Any) -> list[list[Any]]:
    if isinstance(given, nx.Graph):
        given = given.edges()
    elif is_pandas_table(given):
        named = {"source", "target"} <= set(given.columns)
        given = (given[["source", "target"]] if named else given).itertuples(index=False)
    elif isinstance(given, tuple) and [getattr(part, "ndim", 0) for part in given] == [1, 1]:
        given = _from_index_arrays(*(part.tolist() for part in given))
    elif hasattr(given, "tocsr") or (isinstance(given, np.ndarray) and given.dtype == bool):
        raise TypeError("required is a matrix that marks edges; list them, with R.nonzero()")
    elif isinstance(given, np.ndarray):
        given = given.tolist()
    if isinstance(given, str) or not isinstance(given, Iterable):
        raise TypeError(f"required must be an iterable of pairs of nodes, not {given!r}")
    listed = []
    for edge in given:
        listed.append(
            list(edge) if isinstance(edge, Iterable) and not isinstance(edge, str) else []
        )
        if len(listed[-1]) not in (2, 3):
            raise TypeError(f"required must hold pairs of nodes, not {edge!r}")
    return listed


def _from_index_arrays(one: list[Any], other: list[Any]) -> list[tuple[Any, Any]]:
    """A tuple of two arrays holds the first ends and the second, as it does in NumPy."""
    if len(one) != len(other):
        raise ValueError(f"required holds {len(one)} first ends, but {len(other)} second ends")
    pairs = list(zip(one, other, strict=True))
    if len(pairs) == 2 and one[1] != other[0]:
        warn(
            f"required is a tuple of two arrays, so it is read as np.nonzero writes it: {pairs}; "
            "to leave no doubt, pass a list of pairs"
        )
    return pairs
