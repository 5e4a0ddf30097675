"""Best-weight subgraphs with given degrees, connected or not, with a proved bound.

``import networkx`` imports this package, so it loads nothing until a name is first used.
"""

from contextlib import suppress
from importlib import import_module
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from nx_csdp._errors import InfeasibleError, SearchLimitError
    from nx_csdp._plugin.functions import (
        connected_degree_subgraph,
        max_weight_degree_subgraph,
        min_weight_degree_subgraph,
    )
    from nx_csdp._readers.bipartite import Bipartite
    from nx_csdp._readers.limits import DegreeLimit, EdgeLimit, NodeLimit
    from nx_csdp._readers.points import Points
    from nx_csdp._result.draw import draw
    from nx_csdp._result.solution import Solution
    from nx_csdp._solve import solve
    from nx_csdp._verify.verify import verify

# SciPy is imported at its first use, and since 1.18 it imports this small module. That raises once
# the main thread has ended, so a thread that outlives the main one needs it to be imported already.
with suppress(RuntimeError):
    import_module("concurrent.futures.thread")

__version__ = "0.4.0"

__all__ = [
    "Bipartite",
    "DegreeLimit",
    "EdgeLimit",
    "InfeasibleError",
    "NodeLimit",
    "Points",
    "SearchLimitError",
    "Solution",
    "connected_degree_subgraph",
    "draw",
    "max_weight_degree_subgraph",
    "min_weight_degree_subgraph",
    "solve",
    "verify",
]

_HOMES = {
    "Bipartite": "_readers.bipartite",
    "DegreeLimit": "_readers.limits",
    "EdgeLimit": "_readers.limits",
    "InfeasibleError": "_errors",
    "NodeLimit": "_readers.limits",
    "Points": "_readers.points",
    "SearchLimitError": "_errors",
    "Solution": "_result.solution",
    "draw": "_result.draw",
    "solve": "_solve",
    "verify": "_verify.verify",
}


def __getattr__(name: str) -> object:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    if name in _HOMES:
        value = getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
    else:
        value = import_module(f"{__name__}._plugin.hook").graph_function(name)
    globals()[name] = value
    return value


def __dir__() -> list[str]:
    return __all__
