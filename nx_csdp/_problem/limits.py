"""Refuse at once what would overflow an index or exhaust the memory."""

import os
from functools import cache

import numpy as np

from nx_csdp._problem.edges import pair_up
from nx_csdp._problem.problem import Problem

# Arcs, and nodes with their blossoms, are numbered in 32 bits.
MOST_NODES = MOST_EDGES = 1 << 29
BYTES_FOR_NODE, BYTES_FOR_EDGE = 500, 150
# An answer with fewer edges than this fits in any memory, so its size is not worth estimating.
FEW_EDGES = 1 << 20
SAMPLED_PAIRS = 1 << 12


def ensure_room(node_count: int, edge_count: int) -> None:
    """Raise `ValueError` or `MemoryError` if a request of this size cannot be held.

    ``edge_count`` is the number of edges held at once, not of pairs in a dense input.
    """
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


def expected_edges(problem: Problem) -> int:
    """About how many edges the best answer has."""
    if (count := problem.edge_count) is not None:
        return count
    if problem.max_cardinality:
        return problem.most_edges
    needed = int(problem.lower.sum()) // 2
    return needed if problem.most_edges < FEW_EDGES else max(needed, _gainful_edges(problem))


def _gainful_edges(problem: Problem) -> int:
    """Estimate from a fixed sample how many edges improve the objective and fit under the caps.

    A node has room for the share ``upper / reach`` of its edges. Each edge counts for the smaller
    share of its two ends, which makes a fractional answer that keeps to every cap.
    """
    weights, rng = problem.weights, np.random.default_rng(0)
    nodes = np.arange(problem.node_count)
    pairs = pair_up(*(rng.choice(nodes[problem.halves[at]], SAMPLED_PAIRS) for at in (0, -1)))
    pairs = pairs[pairs[:, 0] != pairs[:, 1]]
    gains = weights.of(pairs) * (1 if problem.maximize else -1)
    is_edge = np.isfinite(gains)
    gainful = pairs[is_edge & (gains > 0)]
    shares = np.minimum(problem.upper[gainful] / weights.reach[gainful], 1).min(axis=1)
    return round(weights.edge_count * float(shares.sum()) / max(int(is_edge.sum()), 1))


@cache
def _installed_memory() -> int | None:
    try:
        return os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")
    except (AttributeError, ValueError, OSError):
        return None
