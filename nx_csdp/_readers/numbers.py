"""The rules for stored weights, which all readers share."""

import numbers
import sys
import warnings
from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.edges import Edges, Floats, from_keys, keys
from nx_csdp._problem.limits import ensure_room
from nx_csdp._problem.weights import EXACT_INTEGERS, EdgeList
from nx_csdp._readers.nodes import Nodes

# Sums of weights, and differences of such sums, must stay finite.
LARGEST_WEIGHT = 1e290


def as_floats(values: Sequence[Any], edges: Edges, nodes: Nodes) -> tuple[NDArray[Any], bool]:
    """Convert Python objects; also say whether all the finite ones are of an integer type.

    The array is of floats, unless those would round integers.
    """
    kinds = set(map(type, values))
    wrong = {kind for kind in kinds if not issubclass(kind, numbers.Real | Decimal | np.bool_)}
    if wrong:
        at = next(at for at, value in enumerate(values) if type(value) in wrong)
        raise TypeError(
            f"edge {nodes.edge_name(edges[at])} has the weight {values[at]!r}; "
            "weights must be real numbers"
        )
    try:
        weights = np.fromiter(values, dtype=np.float64, count=len(values))
    except OverflowError:
        weights = np.array([_nearest_float(value) for value in values])
    finite = np.isfinite(weights)
    inexact = {kind for kind in kinds if not issubclass(kind, numbers.Integral | np.bool_)}
    if inexact and inexact != kinds:
        inexact &= {type(values[at]) for at in np.flatnonzero(finite).tolist()}
    if inexact or np.abs(weights[finite]).max(initial=0) < EXACT_INTEGERS:
        return weights, not inexact
    exact = weights.astype(object)
    exact[finite] = np.array([int(value) for value in compress(values, finite)], dtype=object)
    return exact, True


def _nearest_float(value: Any) -> float:
    try:
        return float(value)
    except OverflowError:
        return sys.float_info.max if value > 0 else -sys.float_info.max


def _rounded(values: NDArray[Any]) -> Floats:
    """An array of objects holds integers of any size, whose floats serve only to steer."""
    if values.dtype != object:
        return values.astype(np.float64, copy=False)
    try:
        floats = values.astype(np.float64)
    except OverflowError:
        floats = np.array([_nearest_float(value) for value in values])
    return np.where(np.isinf(floats), floats, np.clip(floats, -LARGEST_WEIGHT, LARGEST_WEIGHT))


def check_weights(weights: Floats, maximize: bool, name_edge: Callable[[int], str]) -> None:
    """Allow ordinary numbers, and the infinity that forbids an edge."""
    forbidding = -np.inf if maximize else np.inf
    for at in np.flatnonzero(~(np.abs(weights) <= LARGEST_WEIGHT) & (weights != forbidding))[:1]:
        advice = f"give it a number within {LARGEST_WEIGHT} of 0, or {forbidding} to forbid it"
        raise ValueError(f"edge {name_edge(at)} has the weight {weights.flat[at]}; {advice}")


def same_but_for_rounding(one: Floats, other: Floats, dtype: np.dtype[Any]) -> NDArray[np.bool_]:
    """Compare entries with their mirror images, given the type that they were stored in."""
    equal = one == other
    if dtype.kind != "f" or equal.all():
        return equal
    precision = max(256 * np.finfo(np.float64).eps, 16 * float(np.finfo(dtype).eps))
    sizes = np.where(np.isfinite(one), np.abs(one), 0)
    # Cancellation leaves small entries with errors as large as those of ordinary ones.
    ordinary = min(float(np.median(sizes)), 1e6 * float(sizes[~equal].min(initial=np.inf)) or 1.0)
    with np.errstate(invalid="ignore"):
        return equal | (np.abs(one - other) <= precision * (sizes + ordinary))


def asymmetry_error(edge: str, one: float, other: float) -> ValueError:
    return ValueError(
        f"the matrix is not symmetric: edge {edge} weighs {one} one way and {other} the other; "
        "make it so, for example with (W + W.T) / 2"
    )


def edge_list(
    nodes: Nodes, edges: Edges, values: NDArray[Any], integer: bool, maximize: bool
) -> EdgeList:
    """Check the weights of distinct edges, drop the forbidden ones, and sort the rest."""
    ensure_room(len(nodes.labels), len(edges))
    weights = _rounded(values)
    check_weights(weights, maximize, lambda at: nodes.edge_name(edges[at]))
    kept = np.flatnonzero(np.isfinite(weights))
    ranks = keys(edges)[kept]
    if (ranks[1:] < ranks[:-1]).any():
        order = np.argsort(ranks)
        ranks, kept = ranks[order], kept[order]
    weights = weights[kept]
    long = integer and np.abs(weights).max(initial=0) >= EXACT_INTEGERS
    return EdgeList(
        len(nodes.labels), from_keys(ranks), weights, integer, values[kept] if long else None
    )


def warn_unknown_weight(name: Any, present: Iterable[Any]) -> None:
    """Warn at the first frame that is neither ours nor NetworkX's."""
    level, frame = 1, sys._getframe()
    while frame.f_back and frame.f_globals.get("__name__", "").startswith(("nx_csdp", "networkx")):
        level, frame = level + 1, frame.f_back
    listed = ", ".join(sorted(map(repr, present))) or "none"
    warnings.warn(
        f"no edge has the attribute {name!r}, so every edge weighs 1; the names present: {listed}",
        stacklevel=level,
    )
