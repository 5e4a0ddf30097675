"""Scan the weights, on several threads, for each node's edges of least slack."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.blas import single_threaded_blas
from nx_csdp._costs.product import Product, Strips, work_of_row
from nx_csdp._costs.threads import in_threads
from nx_csdp._kernels.adjacency import Adjacency
from nx_csdp._kernels.deadline import check_deadline
from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import SampleSource, Source
from nx_csdp._problem.distances import Distances
from nx_csdp._problem.edges import Edges, Integers, pair_up
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import Weights

# A scan gets one thread for each WORK_WORTH_A_THREAD numbers that it may have to read.
WORK_WORTH_A_THREAD = 1 << 19
# The work of weighing one edge by itself, where reading one entry of a row in order is 1.
WORK_OF_EDGE = 16
# The rows are cut into about this many pieces per thread, to even out the load.
PIECES_FOR_THREAD = 16
# The weights' own kernel is tried on up to TRIALS rows. The matrix product is considered only for
# FEWEST_FOR_PRODUCT rows or more.
TRIALS = FEWEST_FOR_PRODUCT = 16
# If the kernel for maximising takes more work than this for a row, the plain kernel is tried too.
SLOW_ROW = 4000


class Found(NamedTuple):
    """The result of a scan. An edge may appear twice, once from each end."""

    edges: Edges  # The scanning node comes first.
    slack: Integers


def scan_weights(
    weights: Weights,
    prices: Prices,
    quota: Integers | int,
    known: Edges,
    limit: Integers | int,
    workers: int,
    roughly: bool,
) -> Found:
    """See `Costs.scan`."""
    quota = np.minimum(quota, weights.reach)
    nodes = weights.order[quota[weights.order] > 0].astype(np.int32)
    split = weights.split if isinstance(weights, Distances) else 0
    rows = int(np.count_nonzero(nodes < split))
    if rows:
        nodes = np.concatenate([nodes[nodes < split], nodes[nodes >= split]])
    ensure_room(weights.node_count, int(quota.sum()))
    limits = np.full(weights.node_count, limit, np.int64)
    scan = _Scan(weights, prices, nodes, quota[nodes], known, limits[nodes], workers)
    if roughly:
        scan.source.loosen()
    scan.run(range(rows), partners=slice(split, None))
    scan.run(range(rows, len(nodes)), partners=slice(split or None))
    filled = scan.partner >= 0
    ends = np.repeat(nodes, quota[nodes])
    return Found(pair_up(ends[filled], scan.partner[filled]), scan.slack[filled])


class _Scan:
    """Row ``i`` is ``nodes[i]``. It has its own part of the result, whichever thread fills it."""

    def __init__(
        self,
        weights: Weights,
        prices: Prices,
        nodes: NDArray[np.int32],
        quota: Integers,
        known: Edges,
        limit: Integers,
        workers: int,
    ) -> None:
        self.weights, self.prices, self.nodes = weights, prices, nodes
        self.limit, self.workers, self.is_stopped = limit, workers, False
        self.source = weights.far_kernel if prices.scale < 0 else weights.kernel
        self.source.prepare(prices)
        self.start = np.zeros(len(nodes) + 1, dtype=np.int64)
        np.cumsum(quota, out=self.start[1:])
        self.partner = np.full(self.start[-1], -1, dtype=np.int32)
        self.slack = np.empty(self.start[-1], dtype=np.int64)
        self.known = Adjacency(weights.node_count, np.concatenate([known, weights.forbidden]))
        self.largest_quota = int(quota.max(initial=0))

    def run(self, rows: range, partners: slice) -> None:
        """Scan some rows, whose edges all lead to ``partners``, in the way that looks quickest."""
        if not rows:
            return
        weights, thinning = self.weights, self.prices.thinning
        by_sample = by_product = math.inf
        if thinning:
            entries = max(WORK_OF_EDGE, weights.row_work // weights.node_count)
            by_sample = entries * (weights.node_count >> thinning)
        if isinstance(weights, Distances) and len(rows) >= FEWEST_FOR_PRODUCT:
            quota = (self.start[rows.stop] - self.start[rows.start]) / len(rows)
            reach = weights.reach[self.nodes[rows[0]]]
            by_product = work_of_row(weights, self.prices, reach, quota)
        if kernel := self._quickest_kernel(rows, min(by_sample, by_product)):
            self._share(rows, lambda: kernel, 1)
        elif isinstance(weights, Distances) and by_product < by_sample:
            with single_threaded_blas():
                product = Product(weights, self.prices, partners)
                self._share(rows, lambda: Strips(product), product.height)
        else:
            self._share(rows, lambda: SampleSource(weights.kernel), 1)

    def _quickest_kernel(self, rows: range, rival: float) -> Source | None:
        """The weights' quickest kernel, or None if it takes more work for a row than ``rival``.

        The kernel for maximising is laid out for prices near the optimal duals of the degrees. At
        other prices the plain one may be quicker.
        """
        plain = self.weights.kernel
        if self.source is plain and rival > 8 * self.weights.row_work:
            return plain  # Even reading every number of the row would be quicker than the rival.
        work = self._trial(self.source, rows, rival)
        if self.source is not plain and work > min(SLOW_ROW, rival):
            plain.prepare(self.prices)
            if self._trial(plain, rows, min(work, rival)) < min(work, rival):
                return plain
        return self.source if work <= rival else None

    def _trial(self, kernel: Source, rows: range, enough: float) -> float:
        """A kernel's mean work on a few rows, or just some number above ``enough`` if it is more.

        Work is counted, not timed, so the choice is the same on every run.
        """
        shortlist, trials = self._shortlist(), rows[:: 1 + len(rows) // TRIALS]
        for row in trials:
            self._scan(kernel, shortlist, range(row, row + 1))
            self.partner[self.start[row] : self.start[row + 1]] = -1
            if shortlist.work > len(trials) * enough:
                break
        return shortlist.work / len(trials)

    def _share(self, rows: range, source_for: Callable[[], Any], grain: int) -> None:
        """Scan the rows in pieces, each a multiple of ``grain``."""
        threads = min(self.workers, len(rows) * self.weights.row_work // WORK_WORTH_A_THREAD)
        height = grain * (1 + len(rows) // (grain * PIECES_FOR_THREAD * max(threads, 1)))
        pieces = iter(range(0, len(rows), height if threads > 1 else len(rows)))

        def work() -> None:
            source, shortlist = source_for(), self._shortlist()
            for first in pieces:
                self._scan(source, shortlist, rows[first:][: height if threads > 1 else None])

        in_threads([work] * max(threads, 1), threads, self._stop)

    def _stop(self) -> None:
        self.is_stopped = True

    def _shortlist(self) -> Shortlist:
        return Shortlist(self.prices, self.known, self.largest_quota)

    def _scan(self, source: Any, shortlist: Shortlist, rows: range) -> None:
        while rows:
            check_deadline()
            if self.is_stopped:
                raise TimeoutError
            nodes, start = self.nodes[rows.start : rows.stop], self.start[rows.start :]
            limit, found = self.limit[rows.start :], (self.partner.data, self.slack.data)
            rows = rows[source.scan(shortlist, nodes.data, start.data, limit.data, *found) :]
