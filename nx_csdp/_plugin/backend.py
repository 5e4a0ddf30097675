"""The ``csdp`` backend, as NetworkX's dispatcher sees it."""

from collections.abc import Callable
from functools import wraps
from typing import Any

import networkx as nx

from nx_csdp._plugin import functions, matching
from nx_csdp._plugin.bridges import bridges, has_bridges

# Below these numbers of edges NetworkX's own code is faster.
FEWEST_EDGES = {
    "max_weight_matching": 40,
    "min_weight_matching": 60,
    "bridges": 10,
    "has_bridges": 10,
}


class LiveGraph:
    """A converted graph that holds no copy, and so cannot go stale when a weight is edited."""

    __networkx_backend__ = "csdp"

    def __init__(self, graph: nx.Graph) -> None:
        self.graph = graph

    def is_directed(self) -> bool:
        return self.graph.is_directed()

    def is_multigraph(self) -> bool:
        return self.graph.is_multigraph()


def _unwrapped(given: Any) -> Any:
    """Also forget the conversion: reusing it would warn, and it would be pickled with the graph."""
    if not isinstance(given, LiveGraph):
        return given
    cache = getattr(given.graph, "__networkx_cache__", None) or {}
    cache.get("backends", {}).pop("csdp", None)
    return given.graph


def _served(function: Callable[..., Any]) -> Any:
    @wraps(function)
    def call(G: Any, *args: Any, **kwargs: Any) -> Any:
        return function(_unwrapped(G), *args, **kwargs)

    return staticmethod(call)


class Backend:
    csdp_max_weight_degree_subgraph = _served(functions.max_weight_degree_subgraph)
    csdp_min_weight_degree_subgraph = _served(functions.min_weight_degree_subgraph)
    csdp_connected_degree_subgraph = _served(functions.connected_degree_subgraph)
    max_weight_matching = _served(matching.max_weight_matching)
    min_weight_matching = _served(matching.min_weight_matching)
    bridges = _served(bridges)
    has_bridges = _served(has_bridges)

    @staticmethod
    def convert_from_nx(G: nx.Graph, *args: Any, **kwargs: Any) -> LiveGraph:
        return LiveGraph(G)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return _unwrapped(result)

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        if not name.endswith("_weight_matching"):
            return True
        place = 2 if name == "max_weight_matching" else 1
        weight = args[place] if len(args) > place else kwargs.get("weight", "weight")
        return matching.objection(_graph_in(args, kwargs), weight) or True

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        worthwhile = _graph_in(args, kwargs).number_of_edges() >= FEWEST_EDGES.get(name, 0)
        return worthwhile or "NetworkX is faster on a graph this small"


def _graph_in(args: tuple[Any, ...], kwargs: dict[str, Any]) -> nx.Graph:
    return _unwrapped(args[0] if args else kwargs["G"])
