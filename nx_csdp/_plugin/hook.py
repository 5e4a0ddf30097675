"""Describe the backend to NetworkX, and add the three graph functions to its namespace."""

import sys
import warnings
from collections.abc import Callable
from importlib import import_module
from typing import Any

from nx_csdp._plugin import functions

GRAPH_FUNCTIONS = (
    "max_weight_degree_subgraph",
    "min_weight_degree_subgraph",
    "connected_degree_subgraph",
)
NETWORKX_FUNCTIONS = (
    "max_weight_matching",
    "min_weight_matching",
    "k_factor",
    "min_edge_cover",
    "minimum_weight_full_matching",
    "k_edge_augmentation",
    "traveling_salesman_problem",
    "steiner_tree",
    "bridges",
    "has_bridges",
)
# Under a bare name, the day that NetworkX added the same function would break its import.
PREFIX = "csdp_"

_dispatchable: dict[str, Any] = {}


def backend_info() -> dict[str, Any]:
    """The ``networkx.backend_info`` entry point."""
    try:
        _add_functions(sys.modules["networkx"])
    except Exception as error:
        warnings.warn(
            f"nx-csdp could not add its functions to networkx ({error!r}); "
            "call them as nx_csdp.<name>",
            RuntimeWarning,
            stacklevel=2,
        )
    served = [*NETWORKX_FUNCTIONS, *(PREFIX + name for name in GRAPH_FUNCTIONS)]
    return {
        "backend_name": "csdp",
        "project": "nx-csdp",
        "package": "nx_csdp",
        "short_summary": "Matchings, tours, and best-weight subgraphs with given degrees.",
        "functions": {name: {} for name in served},
    }


def _add_functions(networkx: Any) -> None:
    for name in GRAPH_FUNCTIONS:
        if name not in _dispatchable:
            _dispatchable[name] = networkx.utils.backends._dispatchable(
                getattr(functions, name),
                name=PREFIX + name,
                preserve_all_attrs=True,
                returns_graph=True,
            )
            # Pickle finds a function by its module and name, and must find this very one.
            _dispatchable[name].__module__ = "nx_csdp"
            # NetworkX fills `backends` from each backend's info, and has not yet received ours.
            _dispatchable[name].backends.add("csdp")
        vars(networkx).setdefault(name, _dispatchable[name])


def graph_function(name: str) -> Callable[..., Any]:
    """The function as NetworkX offers it or, if the hook has failed, the plain one."""
    import_module("networkx")
    return _dispatchable.get(name) or getattr(functions, name)
