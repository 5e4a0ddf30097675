"""The edges of an input that lists them: a NetworkX or igraph graph, or a table."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from nx_csdp._problem.cached import cached_property
from nx_csdp._problem.edges import Edges, Integers, Mask, keys


class Attributes(NamedTuple):
    """What else the input says of its edges. Each result is by id, and is made when asked for."""

    # One attribute or column, with None where an edge lacks it. None if the input has no such name.
    column: Callable[[Hashable], Sequence[Any] | None]
    # All the attributes of each edge, as the ``data`` of a function of ``(u, v, data)``.
    records: Callable[[], Sequence[Mapping[Any, Any]]]


class Parallel(NamedTuple):
    """Every edge of a `Listing`, for a request that may take other than each pair's best."""

    # Sorted by pair. Within a pair the required edges come first, and then the others, best first.
    places: Integers
    is_required: Mask  # In the same order.
    one_of_each: bool = False  # Only one edge of a pair may be chosen, but limits decide which.


@dataclass(frozen=True)
class Listing:
    """Every edge that may be chosen, parallel ones included, in the input's order.

    An edge's *id* is its position in the input's own list: a table's rows, ``G.edges`` or igraph's
    ids. Its *place* is its position here, where self-loops and forbidden edges are missing.
    """

    edges: Edges  # By place, in the problem's numbering, with the ends in the input's order.
    weights: NDArray[Any]  # By place: finite. Floats, or objects where those would round integers.
    ids: Integers  # By place, rising.
    integer: bool  # The weights were given as integers.
    maximize: bool
    keys: Sequence[Hashable] | None  # By id. None unless the input is a multigraph.
    attributes: Attributes

    def where(self, kept: Mask) -> "Listing":
        return replace(self, edges=self.edges[kept], weights=self.weights[kept], ids=self.ids[kept])

    @cached_property
    def best_first(self) -> Integers:
        """The places, sorted by pair, then from the best weight to the worst, then by id."""
        by_weight = np.argsort(-self.weights if self.maximize else self.weights, kind="stable")
        return by_weight[np.argsort(keys(self.edges)[by_weight], kind="stable")]

    @cached_property
    def sorted_keys(self) -> Integers:
        """The `keys` of the edges, in the order of `best_first`."""
        return np.sort(keys(self.edges))

    @cached_property
    def best(self) -> Integers:
        """The place of each pair's best edge, sorted by pair. `Problem.weights` has these edges."""
        if self.keys is None:
            return np.argsort(keys(self.edges), kind="stable")
        return self.best_first[np.diff(keys(self.edges)[self.best_first], prepend=-1) != 0]

    @property
    def has_parallel_edges(self) -> bool:
        return self.keys is not None and len(self.best) < len(self.edges)

    def places(self, pairs: NDArray[Any]) -> Integers:
        """The place of the best edge of each pair, which must have one."""
        return self.best[np.searchsorted(keys(self.edges)[self.best], keys(pairs))]

    def keys_at(self, places: Integers) -> list[Hashable] | None:
        return None if self.keys is None else [self.keys[at] for at in self.ids[places].tolist()]
