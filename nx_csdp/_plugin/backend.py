"""The ``csdp`` backend, as NetworkX's dispatcher sees it."""

from collections.abc import Callable, Sized
from functools import wraps
from typing import Any

import networkx as nx

from nx_csdp._plugin import augmentation, factors, functions, matching, salesman, steiner
from nx_csdp._plugin.bridges import bridges, has_bridges
from nx_csdp._plugin.rival import STANDING_ASIDE

# Below these numbers of edges NetworkX's own code is as good, and faster.
FEWEST_EDGES = {
    "max_weight_matching": 80,
    "min_weight_matching": 100,
    "k_factor": 10,
    "min_edge_cover": 50,
    "bridges": 10,
    "has_bridges": 10,
}


def _worth_matching(G: nx.Graph, *_: Any, **__: Any) -> bool:
    """Is the graph large enough? NetworkX builds a dense matrix, so its time depends on nodes."""
    return len(G) >= 1000


def _worth_augmenting(G: nx.Graph, k: int = 0, avail: Any = None, *_: Any, **__: Any) -> bool:
    """Can we improve on NetworkX? Its answer is optimal for k = 1, and k = 2 without ``avail``."""
    if avail is None:
        return k not in (1, 2)
    return isinstance(avail, Sized) and (k != 1 or len(avail) >= 40)


def _worth_touring(G: nx.Graph, weight: Any = None, nodes: Any = None, *_: Any, **__: Any) -> bool:
    """Is the tour worth serving?

    Three stops leave no choice, but on a large graph NetworkX is slow even then: it finds the
    shortest paths from every node.
    """
    stops = nodes if isinstance(nodes, Sized) else G
    return G.is_directed() or len(stops) > 3 or len(G) >= 30


WORTH_RUNNING: dict[str, Callable[..., bool]] = {
    "minimum_weight_full_matching": _worth_matching,
    "k_edge_augmentation": _worth_augmenting,
    "traveling_salesman_problem": _worth_touring,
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


class NoCache(dict):
    """Stands where NetworkX would keep conversions, since it warns whenever it reuses one.

    Emptying a real cache after each call would leave a moment for another thread to find it full.
    """

    def __setitem__(self, key: Any, value: Any) -> None:
        pass

    def __reduce__(self) -> tuple[type, tuple[()]]:
        """A pickled graph must open where this package is not installed."""
        return dict, ()


def _unwrapped(given: Any) -> Any:
    return given.graph if isinstance(given, LiveGraph) else given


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
    k_factor = _served(factors.k_factor)
    min_edge_cover = _served(factors.min_edge_cover)
    minimum_weight_full_matching = _served(factors.minimum_weight_full_matching)
    k_edge_augmentation = _served(augmentation.k_edge_augmentation)
    traveling_salesman_problem = _served(salesman.traveling_salesman_problem)
    steiner_tree = _served(steiner.steiner_tree)
    bridges = _served(bridges)
    has_bridges = _served(has_bridges)

    @staticmethod
    def convert_from_nx(G: nx.Graph, *args: Any, **kwargs: Any) -> LiveGraph:
        return LiveGraph(G)

    @staticmethod
    def convert_to_nx(result: Any, *, name: str | None = None) -> Any:
        return _unwrapped(result)

    @staticmethod
    def can_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
        """Accept, unless standing aside, and turn off NetworkX's cache of conversions.

        Each function declines for itself, as NetworkX would only log a reason given here.
        """
        cache = getattr(_graph_in(args, kwargs), "__networkx_cache__", None)
        if cache is not None:
            cache.setdefault("backends", {})["csdp"] = NoCache()
        return not STANDING_ASIDE.get()

    @staticmethod
    def should_run(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | str:
        if name in WORTH_RUNNING:
            worthwhile = WORTH_RUNNING[name](*args, **kwargs)
        else:
            worthwhile = _graph_in(args, kwargs).number_of_edges() >= FEWEST_EDGES.get(name, 0)
        return worthwhile or "NetworkX's own code is as good here, and faster"


def _graph_in(args: tuple[Any, ...], kwargs: dict[str, Any]) -> nx.Graph:
    return _unwrapped(args[0] if args else kwargs["G"])
