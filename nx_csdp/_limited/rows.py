"""A request's costs and rows over some of its edges, in the form that a `Ledger` takes."""

import numpy as np

from nx_csdp._kernels.limited.ledger import Ledger
from nx_csdp._lp.limit_rows import LimitRows
from nx_csdp._lp.variables import Entries
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges, Floats, Mask

Part = tuple[Entries, Floats]  # Some rows over the nodes and then the edges, and their least sums.


def fill_ledger(ledger: Ledger, choice: Choice, edges: Edges, more: list[Part]) -> Mask:
    """Enter the limits, ``num_edges`` and some more rows. Return which rows must hold.

    A usual price becomes 1, and so does the usual entry of each row.
    """
    limit_rows, count = LimitRows(choice, 0.5), choice.count
    limits, of_edges = limit_rows.limits, limit_rows.limits.of_edges(edges)
    rows = limits.rows_of(np.concatenate([of_edges.sum, limits.of_nodes.sum, limits.demanding]))
    on_edges, (on_nodes, sides) = limit_rows.entries(rows, of_edges), limit_rows.on_nodes(rows)
    parts = [(on_nodes.joined(on_edges._replace(variable=count + on_edges.variable)), sides), *more]
    if choice.num_edges is not None:
        items = count + np.arange(len(edges))
        for sign in 1.0, -1.0:
            parts.append(
                (Entries(0 * items, items, 0 * items + sign), np.array([sign * choice.num_edges]))
            )
    first = np.cumsum([0] + [len(own) for _, own in parts])
    shifted = (own._replace(row=own.row + at) for (own, _), at in zip(parts, first, strict=False))
    row, item, value = map(np.concatenate, zip(*shifted, strict=True))
    sides = np.concatenate([own for _, own in parts])
    penalty = np.append(limit_rows.ceilings(rows), np.full(len(sides) - len(rows), np.inf))

    sign = -1 if choice.problem.maximize else 1
    price = np.append(-choice.prize, sign * choice.problem.weights.of(edges))
    unit = float(np.median(np.abs(price[price != 0]))) if price.any() else 1.0
    usual = np.bincount(row, np.abs(value), len(sides)) / np.maximum(
        np.bincount(row, minlength=len(sides)), 1
    )
    usual[usual == 0], is_hard = 1, penalty == np.inf
    ledger.take_rows(price / unit, (row, item, value / usual[row]), sides / usual, is_hard)
    np.asarray(ledger.rate)[:] = np.where(is_hard, 1, penalty * usual / unit)
    return is_hard
