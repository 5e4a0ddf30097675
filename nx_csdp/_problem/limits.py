"""Refuse at once what would overflow an index or exhaust the memory."""

import os
from functools import cache

# Arcs, and nodes with their blossoms, are numbered in 32 bits.
MOST_NODES = MOST_EDGES = 1 << 29
BYTES_FOR_NODE, BYTES_FOR_EDGE = 500, 150


def ensure_room(node_count: int, edge_count: int) -> None:
    """``edge_count`` is the number of edges held at once, not of pairs in a dense input."""
    if node_count > MOST_NODES or edge_count > MOST_EDGES:
        raise ValueError(
            f"this request has {node_count:,} nodes and would hold {edge_count:,} edges; "
            f"the limit is {MOST_NODES:,} of each"
        )
    needed = node_count * BYTES_FOR_NODE + edge_count * BYTES_FOR_EDGE
    installed = _installed_memory()
    if installed is not None and needed > installed:
        raise MemoryError(
            f"{node_count:,} nodes and {edge_count:,} edges need about {needed / 1e9:.0f} GB; "
            f"the limit is this machine's {installed / 1e9:.0f} GB"
        )


@cache
def _installed_memory() -> int | None:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return None
