"""The best factor and its duals where one of two sides has few nodes, here called the columns.

The blossom algorithm would go through a column's thousands of edges for each path. It is left only
to confirm this answer, or to find the obstruction if there is none.
"""

import numpy as np

from nx_csdp._costs.costs import PENALTY
from nx_csdp._factor.core import Start
from nx_csdp._factor.ranked import Ranked
from nx_csdp._kernels.scan.transport import Transport
from nx_csdp._problem.edges import Integers, pair_up
from nx_csdp._problem.weights import ENTRIES_IN_BLOCK

# The table of costs is held in full, at 13 bytes an entry. It may have at most ENTRIES_FOR_EDGE *
# edges entries, and at most max(MOST_ENTRIES, ENTRIES_FOR_ROW * rows).
ENTRIES_FOR_EDGE, MOST_ENTRIES, ENTRIES_FOR_ROW = 16, 1 << 26, 32
# The first prices come from a sample of 1 / THINNING of the rows, as long as the sample has
# ROWS_FOR_COLUMN rows for each column.
THINNING, ROWS_FOR_COLUMN = 4, 8
# The blossom algorithm is quicker where a column's mean degree is below LEAST_DEGREE * columns.
LEAST_DEGREE = 0.25


def has_few_columns(ranked: Ranked) -> bool:
    """Is the request worth solving as a transportation problem?

    It needs ``columns**2 <= rows``, so that a search over all pairs of columns takes no longer than
    a pass over the rows.
    """
    if ranked.is_row is None:
        return False
    columns, rows = sorted(np.bincount(ranked.is_row, minlength=2).tolist())
    room = min(
        ENTRIES_FOR_EDGE * ranked.costs.weights.edge_count,
        max(MOST_ENTRIES, ENTRIES_FOR_ROW * rows),
    )
    if not (0 < columns**2 <= rows and rows * columns <= room):
        return False
    _, upper, count, _ = ranked.demand
    most = min(upper[ranked.is_row].sum(), upper[~ranked.is_row].sum()) if count is None else count
    return bool(most >= LEAST_DEGREE * columns**2)


def start_by_transport(ranked: Ranked) -> Start:
    """Return the flow's edges, and potentials under which no other edge has a negative slack."""
    assert ranked.is_row is not None
    columns, rows = sorted(map(np.flatnonzero, (ranked.is_row, ~ranked.is_row)), key=len)
    cost = _cost_table(ranked, rows, columns)
    ranges = np.stack([ranked.demand.lower, ranked.demand.upper])
    price, flow = _solved(cost, ranges[:, rows], ranges[:, columns], ranked.demand.num_edges)

    # A constant may move from the columns' potentials to the rows'. This one makes the neutral
    # potential the same for both.
    source, sink = price[-2:].tolist()
    given, potential = (source + sink) // 2, np.empty(ranked.count, dtype=np.int64)
    potential[rows], potential[columns] = flow.row_prices() + given, price[:-2] - given
    row, column = np.divmod(np.flatnonzero(flow.taken()), len(columns))
    edges = pair_up(rows[row], columns[column])
    return Start(potential, sink - given, edges, cost[row, column], taken=len(edges))


def _cost_table(ranked: Ranked, rows: Integers, columns: Integers) -> Integers:
    """Return the costs by row and column, with `PENALTY` where there is no edge to choose.

    The last column, the source's, is 0.
    """
    cost = np.zeros((len(rows), len(columns) + 1), dtype=np.int64)
    height = 1 + ENTRIES_IN_BLOCK // 16 // len(columns)
    for top in range(0, len(rows), height):
        some = rows[top : top + height]
        pairs = pair_up(np.repeat(some, len(columns)), np.tile(columns, len(some)))
        cost[top : top + height, :-1] = ranked.cost_of(pairs).reshape(len(some), -1)
    place = np.empty(ranked.count, dtype=np.int64)
    place[rows], place[columns] = np.arange(len(rows)), len(rows) + np.arange(len(columns))
    row, column = np.sort(place[ranked.demand.required]).T
    cost[row, column - len(rows)] = PENALTY
    return cost


def _solved(
    cost: Integers, row_range: Integers, column_range: Integers, count: int | None
) -> tuple[Integers, Transport]:
    """The prices of the columns, the source and the sink, and the flow that has set them."""
    rows, width = cost.shape
    price = np.zeros(width + 1, dtype=np.int64)
    if rows >= THINNING * ROWS_FOR_COLUMN * width:
        # The prices that suit a sample leave only about sqrt(rows) rows to be moved.
        sample = np.sort(np.random.default_rng(0).choice(rows, rows // THINNING, replace=False))
        shares = (column_range + np.array([[0], [THINNING - 1]])) // THINNING
        share = None if count is None else count // THINNING
        price = _solved(cost[sample], row_range[:, sample], shares, share)[0]
    fixed = -1 if count is None else count
    flow = Transport(cost, cost < PENALTY, row_range, column_range, fixed, price)
    flow.run()
    return price, flow
