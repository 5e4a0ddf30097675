"""The groups of edges or of nodes that a limit's argument ``by`` names."""

import reprlib
from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from nx_csdp._problem.edges import Integers, runs
from nx_csdp._problem.sums import NO_ITEMS, Origins
from nx_csdp._readers.amounts import column_named, evaluated
from nx_csdp._readers.cells import is_empty
from nx_csdp._readers.degrees import in_node_order, is_one_value
from nx_csdp._readers.graphs import Graph
from nx_csdp._readers.named_edges import read_ids
from nx_csdp._readers.nodes import Nodes


class EdgeGroups(NamedTuple):
    names: Sequence[Hashable] | None  # None where all the edges are one group.
    # Gives a pair for each edge and each of its groups: its position in the origins, and the group.
    members: Callable[[Origins], tuple[Integers, Integers]]
    overlap: int  # No edge is in more groups than this.


def read_edge_groups(given: Any, graph: Graph) -> EdgeGroups:
    if given is None:
        return EdgeGroups(None, lambda of: (np.arange(len(of.ids)), 0 * of.ids), 1)
    if isinstance(given, Mapping):
        listed = [read_ids(edges, graph, f"by[{name!r}]") for name, edges in given.items()]
        group = np.repeat(np.arange(len(listed)), [len(ids) for ids in listed])
        return _of_members(list(given), np.concatenate([NO_ITEMS, *listed]), group)
    if callable(given):
        _, ids, labels = evaluated(given, graph)
    else:
        is_several = isinstance(given, list)
        if is_several and not given:
            raise ValueError("by is an empty list; name an attribute, or leave it out")
        columns = [column_named(name, graph) for name in (given if is_several else [given])]
        assert graph.listing is not None
        ids = graph.listing.ids
        rows = (tuple(column[at] for column in columns) for at in ids.tolist())
        labels = [
            None if any(map(is_empty, row)) else row if is_several else row[0] for row in rows
        ]
    names, group = _numbered(labels)
    return _of_members(names, ids[group >= 0], group[group >= 0])


def read_node_groups(given: Any, nodes: Nodes) -> tuple[Sequence[Hashable] | None, Integers]:
    """The groups' names, and each node's group or -1."""
    if given is None:
        return None, np.zeros(len(nodes.labels), dtype=np.int64)
    if is_one_value(given):
        raise TypeError(
            f"by must give each {nodes.noun} a label: a mapping, a sequence or an attribute's "
            f"name, not {reprlib.repr(given)}"
        )
    if isinstance(given, str) and nodes.attribute is not None:
        labels = nodes.attribute(given)
        if len(labels) and all(label is None for label in labels):
            raise ValueError(f"no {nodes.noun} has the attribute {given!r}")
        return _numbered(labels)
    if hasattr(given, "iloc") and given.ndim == 1:
        # A column's own reader takes text for a misplaced index, but here text is the rule.
        names, codes = _numbered(given.tolist())
        codes = np.array(in_node_order(type(given)(codes, given.index), nodes, "by"), dtype=object)
        return names, np.where(codes == None, -1, codes).astype(np.int64)  # noqa: E711
    return _numbered(in_node_order(given, nodes, "by"))


def _numbered(labels: Sequence[Any]) -> tuple[list[Hashable], Integers]:
    """The distinct labels in the order of their first use, and the number of each, or -1."""
    try:
        names = [label for label in dict.fromkeys(labels) if not is_empty(label)]
    except TypeError as error:
        raise TypeError(f"by must give labels that can be keys of a dict ({error})") from None
    number = {name: at for at, name in enumerate(names)}
    return names, np.array([number.get(label, -1) for label in labels], dtype=np.int64)


def _of_members(names: list[Hashable], ids: Integers, group: Integers) -> EdgeGroups:
    order = np.argsort(ids, kind="stable")
    ids, group = ids[order], group[order]

    def members(origins: Origins) -> tuple[Integers, Integers]:
        first = ids.searchsorted(origins.ids)
        sizes = ids.searchsorted(origins.ids, side="right") - first
        return np.repeat(np.arange(len(sizes)), sizes), group[runs(first, sizes)]

    return EdgeGroups(names, members, int(np.unique(ids, return_counts=True)[1].max(initial=1)))
