"""A request, free of the form in which it came."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from nx_csdp._errors import InfeasibleError
from nx_csdp._problem.connectivity import Connectivity
from nx_csdp._problem.edges import Edges, Integers, among, degrees_of
from nx_csdp._problem.listing import Listing, Parallel
from nx_csdp._problem.sides import Sides
from nx_csdp._problem.terms import Wording, terms_of
from nx_csdp._problem.weights import Weights


@dataclass(frozen=True)
class Problem:
    """Choose edges of best weight with ``lower <= degree <= upper`` at every node."""

    weights: Weights
    labels: Sequence[Hashable]  # The caller's names for the nodes.
    lower: Integers
    upper: Integers
    num_edges: int | None
    required: Edges  # Sorted and distinct.
    maximize: bool
    connectivity: Connectivity
    # The fields below are for readers, messages and results. No solver needs them.
    max_cardinality: bool = False  # The number of edges is to be the greatest possible.
    sides: Sides | None = None
    listing: Listing | None = None  # The input's own list of edges, if it has one.
    # If set, `weights` and `required` know only the pairs. The first reduction makes them whole.
    parallel: Parallel | None = None

    @property
    def node_count(self) -> int:
        return self.weights.node_count

    @property
    def exact_degrees(self) -> bool:
        return not np.count_nonzero(self.lower != self.upper)

    @property
    def is_tour_or_path(self) -> bool:
        """Is every degree capped at 2, so that a connected answer is a tour or a path?"""
        return bool(self.upper.max() <= 2)

    @property
    def edge_count(self) -> int | None:
        """The number of edges in every answer, if they all have the same."""
        return int(self.lower.sum()) // 2 if self.exact_degrees else self.num_edges

    @property
    def edge_counts(self) -> tuple[int, int]:
        """The least and the greatest number of edges in a connected answer, by counting alone."""
        if self.num_edges is not None:
            return self.num_edges, self.num_edges
        return max((int(self.lower.sum()) + 1) // 2, self.fewest_edges), int(self.upper.sum()) // 2

    @property
    def even_degrees(self) -> bool:
        """Is every degree fixed and even? Then every cut is even, so there is no bridge."""
        return self.exact_degrees and not (self.lower % 2).any()

    @property
    def bridgeless(self) -> bool:
        """Does every answer have two edges across every cut?"""
        return not self.connectivity.allows_bridges or (
            bool(self.connectivity) and self.even_degrees
        )

    @property
    def connectivity_to_check(self) -> Connectivity:
        """The connectivity, less what the degrees give for free."""
        return self.connectivity.given_degrees(self.upper, self.even_degrees)

    @property
    def fewest_edges(self) -> int:
        """The number of edges that connectivity alone calls for."""
        return self.connectivity.fewest_edges(self.node_count)

    @property
    def halves(self) -> list[slice]:
        """The nodes, in groups that have equal sums of degrees in any answer."""
        return (
            [slice(0, None)]
            if self.sides is None
            else [slice(0, self.sides.rows), slice(self.sides.rows, None)]
        )

    @property
    def most_edges(self) -> int:
        """The number of edges that the caps allow, by counting alone."""
        caps = np.minimum(self.upper, self.weights.reach)
        return min(int(caps[half].sum()) for half in self.halves) * len(self.halves) // 2

    @property
    def terms(self) -> Wording:
        return terms_of(self.labels, self.sides)

    def is_met_by(self, edges: Edges) -> bool:
        """Do some distinct edges meet a connected request, whether or not the graph has them?"""
        degree = degrees_of(edges, self.node_count)
        return bool(
            ((self.lower <= degree) & (degree <= self.upper)).all()
            and self.num_edges in (None, len(edges))
            and among(self.required, edges).all()
            and self.connectivity_to_check.pieces(edges, self.node_count).count == 1
        )

    def names(self, nodes: NDArray[Any]) -> str:
        return self.terms.names(nodes)

    def infeasible(self, reason: str, nodes: Sequence[int] | NDArray[Any] = ()) -> InfeasibleError:
        return InfeasibleError(reason, self.terms.keys(np.asarray(nodes, dtype=np.int64)))

    def too_few_edges(self, cause: str) -> InfeasibleError:
        """``cause`` says what keeps the edges below `fewest_edges`."""
        terms = self.terms
        return self.infeasible(
            f"{self.node_count - terms.links} nodes need at least "
            f"{self.fewest_edges - terms.links} {terms.edge}s to be {self.connectivity}, "
            f"but {cause}"
        )

    def unconnectable(self) -> InfeasibleError:
        return self.infeasible(
            "the degrees can be met, but an exhaustive search proves that no such "
            f"subgraph is {self.connectivity}; widen the degrees or add edges"
        )
