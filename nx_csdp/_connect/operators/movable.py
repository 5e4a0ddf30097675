"""Put a connected subgraph and its candidates into the form that the search changes fastest."""

from typing import NamedTuple

import numpy as np

from nx_csdp._connect.candidates import Neighbourhood
from nx_csdp._connect.moves import empty_network, load
from nx_csdp._costs.costs import Costs
from nx_csdp._kernels.search.dummy import WithDummyNode
from nx_csdp._kernels.search.subgraph import Subgraph
from nx_csdp._kernels.search.tour import Tour
from nx_csdp._problem.edges import Edges, Integers, among, as_igraph, degrees_of, pair_up
from nx_csdp._problem.interrupts import uninterrupted
from nx_csdp._problem.problem import Problem

LIKELY_ENDS = 12
LANDMARKS = 8


class Movable(NamedTuple):
    subgraph: Subgraph  # It may have one node more than the problem.
    candidates: Edges
    price: Integers  # The reduced cost of each candidate.


def as_movable(
    problem: Problem, costs: Costs, neighbourhood: Neighbourhood, edges: Edges
) -> Movable:
    potential, candidates, _ = neighbourhood
    price = costs.of(candidates) - potential[candidates].sum(axis=1)
    count, source, fixed = problem.node_count, costs.weights.kernel, problem.required
    is_penalised = not np.isfinite(problem.weights.of(edges)).all()
    subgraph: Subgraph
    if problem.upper.max() > 2 or count < 4:
        subgraph = empty_network(
            problem, costs, potential, edges, problem.connectivity_to_check.crossing
        )
    else:
        edges = _opened(problem, costs, edges)
        if len(edges) < count:
            # A path is a tour through one more node, with a free edge to each possible end.
            spokes, hub_potential = _spokes(problem, potential, int(np.median(price)))
            source, potential = (
                WithDummyNode(source, problem.lower == 1),
                np.append(potential, hub_potential),
            )
            added = np.concatenate([spokes, spokes[:LIKELY_ENDS, ::-1]])
            candidates = np.concatenate([candidates, added])
            price = np.append(price, -potential[added].sum(axis=1))
            fixed = np.concatenate([fixed, spokes[problem.upper[spokes[:, 0]] == 1]])
            edges = np.concatenate([edges, spokes[degrees_of(edges, count)[spokes[:, 0]] == 1]])
        twos = np.full(len(potential), 2)
        subgraph = Tour(source, costs.scale, potential, twos, twos)
    if is_penalised:
        subgraph.locate(_hops(neighbourhood.candidates, count))
    load(subgraph, edges, fixed)
    return Movable(subgraph, candidates, price)


def _spokes(problem: Problem, potential: Integers, usual_price: int) -> tuple[Edges, int]:
    """The added node's edges, likeliest first, and a potential that makes that one look usual."""
    ends = np.flatnonzero(problem.lower == 1)
    ends = ends[np.argsort(-potential[ends], kind="stable")]
    return pair_up(ends, np.full(len(ends), problem.node_count)), -usual_price - int(
        potential[ends[0]]
    )


def _opened(problem: Problem, costs: Costs, edges: Edges) -> Edges:
    """A cycle without its dearest edge, where the request allows that and it gains."""
    if len(edges) < problem.node_count or problem.num_edges is not None:
        return edges
    loose = (problem.lower[edges] == 1).all(axis=1) & ~among(edges, problem.required)
    saving = costs.of(edges) * loose
    return np.delete(edges, saving.argmax(), axis=0) if saving.max() > 0 else edges


def _hops(edges: Edges, count: int) -> Integers:
    """How far each node, and one more, is from a few landmarks that lie far apart."""
    graph = as_igraph(edges, count)
    rows: list[Integers] = []
    for _ in range(LANDMARKS):
        landmark = int(np.min(rows, axis=0).argmax()) if rows else 0
        rows.append(np.minimum(uninterrupted(graph.distances, landmark)[0], count))
    return np.pad(np.array(rows, dtype=np.int64).T, ((0, 1), (0, 0)))
