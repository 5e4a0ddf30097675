"""Scan the weights, on several threads, for each node's edges of least slack."""

import time
from concurrent.futures import ThreadPoolExecutor
from threading import local
from typing import NamedTuple

import numpy as np

from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.buffers import view
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._problem.edges import Edges, Integers, pair_up
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import Weights

# A piece of a scan takes well under a second, so that Ctrl-C is heard.
WORK_IN_PIECE = 1 << 25
WORK_WORTH_A_THREAD = 1 << 18


class Found(NamedTuple):
    """The result of a scan. An edge may appear twice, once from each end."""

    edges: Edges  # The scanning node comes first.
    slack: Integers


def scan_weights(
    weights: Weights,
    prices: Prices,
    quota: Integers | int,
    known: Edges,
    limit: int,
    workers: int,
    deadline: float,
) -> Found:
    """See `Costs.scan`."""
    quota = np.minimum(quota, weights.reach)
    nodes = weights.order[quota[weights.order] > 0].astype(np.int32)
    quota = quota[nodes]
    start = np.concatenate([[0], np.cumsum(quota)])
    ensure_room(weights.node_count, int(start[-1]))
    partner = np.full(start[-1], -1, dtype=np.int32)
    slack = np.empty(start[-1], dtype=np.int64)
    hidden = Adjacency(weights.node_count, known)
    largest_quota = int(quota.max(initial=0))
    weights.kernel.prepare(prices)

    work = len(nodes) * weights.row_work
    threads = max(1, min(workers, work // WORK_WORTH_A_THREAD))
    pieces = max(work // WORK_IN_PIECE, 1 if threads == 1 else 4 * threads)
    height = len(nodes) // pieces + 1
    scratch = local()

    def scan_piece(first: int) -> None:
        if time.monotonic() > deadline:
            raise TimeoutError
        if not hasattr(scratch, "shortlist"):
            scratch.shortlist = Shortlist(prices, hidden, largest_quota)
        rows, starts = nodes[first : first + height], view(start[first:], np.int64)
        weights.kernel.scan(scratch.shortlist, rows.data, starts, limit, partner.data, slack.data)

    if threads == 1:
        for first in range(0, len(nodes), height):
            scan_piece(first)
    else:
        # An interrupt cancels the pieces that have not begun.
        with ThreadPoolExecutor(threads) as pool:
            list(pool.map(scan_piece, range(0, len(nodes), height)))
    filled = partner >= 0
    return Found(pair_up(np.repeat(nodes, quota)[filled], partner[filled]), slack[filled])
