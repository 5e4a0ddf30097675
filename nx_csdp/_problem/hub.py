"""A subgraph with at most k components, as a connected one through a hub.

An edge straight to the hub would use up a degree of the caller's. So a node that may be the *root*
of a component gets a *pendant*: a new node, joined by a required *stem*, for which the root's
degree is raised by 1. The hub has *spokes* to exactly k pendants. Stems and spokes weigh 0. The
whole is connected exactly when each component holds the root of one of those k pendants.
"""

import numpy as np

from nx_csdp._problem.checks import too_dense_to_cut
from nx_csdp._problem.connectivity import CONNECTED
from nx_csdp._problem.edges import Edges, Integers, degrees_of, distinct, pair_up, rank_within
from nx_csdp._problem.extended import Extended
from nx_csdp._problem.pieces import Pieces
from nx_csdp._problem.problem import Problem


class Hub:
    """``problem`` is connected, and stands for ``request`` with at most ``most`` components.

    With ``roots``, a sorted array of ``most`` nodes, only the answers that have one of those nodes
    in each component are allowed.
    """

    def __init__(self, request: Problem, most: int, roots: Integers | None = None) -> None:
        count, self.most = request.node_count, most
        self.roots = np.arange(count) if roots is None else roots
        pendants, hub = count + np.arange(len(self.roots)), count + len(self.roots)
        self.stems = pair_up(self.roots, pendants)
        self.spokes = pair_up(pendants, np.full(len(pendants), hub))
        self.weights = Extended(request.weights, hub + 1, distinct(self.stems, self.spokes))
        raised, all_joined = degrees_of(self.stems, hub)[:count], len(pendants) == most
        lower = np.append(request.lower + raised, np.full(len(pendants), 1 + all_joined))
        upper = np.append(request.upper + raised, np.full(len(pendants), 2))
        self.problem = Problem(
            self.weights,
            range(hub + 1),
            np.maximum(np.append(lower, most), 1),
            np.minimum(np.append(upper, most), self.weights.reach),
            None if request.num_edges is None else request.num_edges + len(pendants) + most,
            distinct(request.required, self.stems),
            request.maximize,
            CONNECTED,
        )

    def joined(self, edges: Edges) -> Edges:
        """Edges of the request, with all stems, and spokes to as many components as can be."""
        component = Pieces(edges, self.weights.given.node_count).of_node[self.roots]
        rooted = np.argsort(rank_within(component), kind="stable")[: self.most]
        return distinct(edges, self.stems, self.spokes[rooted])

    def parted(self, edges: Edges | Integers) -> Edges:
        """The request's own edges among these."""
        return edges[self.weights.is_given(edges)].astype(np.int32)


def check_components(request: Problem, most: int) -> None:
    """Raise `InfeasibleError` where a cheap count shows that there must be more components."""
    terms, count, asked = request.terms, request.node_count, f"max_components is {most}, but"
    if not too_dense_to_cut(request):
        component = Pieces(request.weights.all_edges(), count).of_node
        if len(sizes := np.bincount(component)) > most:
            smaller = np.argsort(-sizes, kind="stable")[most:]
            outside = np.flatnonzero(np.isin(component, smaller))
            raise request.infeasible(
                f"{asked} the graph has {len(sizes)}; add {terms.edge}s, or remove the nodes "
                f"outside the {most} largest: {request.names(outside)}",
                outside,
            )
    caps = (request.upper - terms.own_links).reshape(1 + terms.own_links, -1).sum(axis=0)
    lone = np.flatnonzero(caps == 0)
    if len(lone) + bool(caps.any()) > most:
        raise request.infeasible(
            f"{asked} {len(lone)} nodes can have no {terms.edge}, and each is a component by "
            f"itself: {request.names(lone)}",
            lone,
        )
    edges, cause = request.most_edges, "the degrees allow"
    if request.num_edges is not None:
        edges, cause = request.num_edges, "num_edges allows"
    if edges < count - most:
        raise request.infeasible(
            f"{count - terms.links} nodes need at least {count - most - terms.links} {terms.edge}s "
            f"to form at most {most} components, but {cause} only {edges - terms.links}"
        )
