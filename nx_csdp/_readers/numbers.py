"""Check and convert weights, by the rules that all readers share."""

import math
from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, Floats, Mask, from_keys, keys
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import EXACT_INTEGERS, EdgeList
from nx_csdp._readers.cells import nearest_floats, read_numbers
from nx_csdp._readers.nodes import Nodes

# Sums of weights, and differences of such sums, must stay finite.
LARGEST_WEIGHT = 1e290


def as_floats(values: Sequence[Any], edges: Edges, nodes: Nodes) -> tuple[NDArray[Any], bool]:
    """`read_numbers` for the weights of some edges."""
    return read_numbers(values, lambda at: f"{nodes.edge_name(edges[at])} has the weight")


def rounded(values: NDArray[Any]) -> Floats:
    """Return the values as floats.

    An array of objects holds integers of any size. Their floats are clipped to LARGEST_WEIGHT, and
    serve only to guide the search.
    """
    if values.dtype != object:
        return values.astype(np.float64, copy=False)
    floats = nearest_floats(values)
    return np.where(np.isinf(floats), floats, np.clip(floats, -LARGEST_WEIGHT, LARGEST_WEIGHT))


def check_weights(weights: Floats, maximize: bool, name_edge: Callable[[int], str]) -> None:
    """Raise for NaN, a size above `LARGEST_WEIGHT`, or an infinity in the wanted direction."""
    forbidding = -np.inf if maximize else np.inf
    for at in np.flatnonzero(~(np.abs(weights) <= LARGEST_WEIGHT) & (weights != forbidding))[:1]:
        if np.isnan(weights.flat[at]):
            advice = f"if it is left empty because there is no such edge, give it {forbidding}"
        else:
            advice = f"give it a number within {LARGEST_WEIGHT} of 0, or {forbidding} to forbid it"
        raise ValueError(f"{name_edge(at)} has the weight {weights.flat[at]}; {advice}")


def same_but_for_rounding(one: NDArray[Any], other: NDArray[Any], dtype: np.dtype[Any]) -> Mask:
    """Return a mask of the entries that equal their mirror images, up to rounding.

    ``dtype`` is the type in which they were stored.
    """
    same = one == other
    if dtype.kind != "f" or same.all():
        return same
    precision = float(np.finfo(dtype).eps)
    sizes = np.where(np.isfinite(one), np.abs(one), 0).astype(np.float64)
    median, size = float(np.median(sizes)), sizes[~same]
    one, other = one[~same].astype(np.float64), other[~same].astype(np.float64)
    error = np.abs(one - other)
    # Cancellation leaves small entries with errors as large as those of ordinary ones.
    ordinary = min(median, 1e6 * float(size.min()) or 1.0)
    last_bits = error <= max(2.0**-44, 16 * precision) * (size + ordinary)
    # Distances are often found from x.x - 2 x.y + y.y, which loses far more, and most for the
    # nearest pairs. But two different numbers with at most four decimals were typed so, and are no
    # such error.
    with np.errstate(over="ignore", under="ignore"):
        closeness = np.minimum(median / np.where(size, size, np.inf), 1e3)
        share = max(1e-7, min(256 * precision, 1e-4)) + 1e-9 * closeness**2
        typed = (one == one.round(4)) & (other == other.round(4))
        same[~same] = last_bits | (~typed & (error <= share * size + np.finfo(dtype).tiny))
    return same


def asymmetry_error(edge: str, one: Any, other: Any) -> ValueError:
    advice = (
        "if the two are different arcs, pass directed=True; "
        "if the rows and the columns are different things, pass nx_csdp.Bipartite(W)"
    )
    if isinstance(one, float | np.floating) and math.isclose(one, other, rel_tol=1e-3):
        advice = f"if that is only rounding, pass one triangle, as np.triu(W); {advice}"
    return ValueError(
        f"the matrix is not symmetric: {edge} weighs {one} one way and {other} the other; {advice}"
    )


def edge_list(
    nodes: Nodes, edges: Edges, values: NDArray[Any], integer: bool, maximize: bool
) -> EdgeList:
    """Check the weights of distinct edges, drop the forbidden ones, and sort the rest."""
    ensure_room(len(nodes.labels), len(edges))
    if nodes.sides is not None and nodes.sides.linked:
        edges = np.concatenate([edges, nodes.sides.links])
        values = np.concatenate([values, np.zeros(nodes.sides.rows, dtype=values.dtype)])
    weights = rounded(values)
    check_weights(weights, maximize, lambda at: nodes.edge_name(edges[at]))
    ranks = keys(edges)
    if not (is_kept := np.isfinite(weights)).all():
        ranks, weights, values = ranks[is_kept], weights[is_kept], values[is_kept]
    if (ranks[1:] < ranks[:-1]).any():
        order = np.argsort(ranks)
        ranks, weights, values = ranks[order], weights[order], values[order]
    long = integer and max(-weights.min(initial=0), weights.max(initial=0)) >= EXACT_INTEGERS
    return EdgeList(len(nodes.labels), from_keys(ranks), weights, integer, values if long else None)
