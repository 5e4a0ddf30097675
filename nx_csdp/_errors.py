"""The two ways in which a well-formed request can go unanswered."""

from collections.abc import Hashable, Iterable

import networkx as nx


class InfeasibleError(nx.NetworkXUnfeasible):
    """It is proved that no subgraph meets the request. The message gives the reason.

    Attributes
    ----------
    nodes : tuple
        All the nodes that the reason is about, by the caller's labels. Empty where the reason
        is about the whole graph.
    """

    __module__ = "nx_csdp"

    def __init__(self, reason: str, nodes: Iterable[Hashable] = ()) -> None:
        super().__init__(reason)
        self.nodes = tuple(nodes)


class SearchLimitError(nx.ExceededMaxIterations):
    """The search ended with neither a solution nor a proof that there is none."""

    __module__ = "nx_csdp"
