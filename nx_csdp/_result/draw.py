"""A picture of a result."""

from collections.abc import Hashable, Mapping
from typing import Any

import networkx as nx

from nx_csdp._result.solution import Solution

CHOSEN_COLOUR, CANDIDATE_COLOUR, NODE_COLOUR = "#1f6fb4", "#9aa3ab", "#22303c"


def draw(H: nx.Graph | Solution, G: nx.Graph | None = None, pos: Any = None, ax: Any = None) -> Any:
    """Draw the chosen edges over the faint candidates, titled with the weight and gap.

    Needs matplotlib, which the ``draw`` extra installs.

    Parameters
    ----------
    H : networkx.Graph or Solution
        The result.
    G : networkx.Graph, optional
        The graph that it was chosen from.
    pos : mapping or array_like of shape (nodes, 2), optional
        Where the nodes go. By default, a seeded spring layout of ``H``.
    ax : matplotlib.axes.Axes, optional
        By default, the current axes.

    Returns
    -------
    matplotlib.axes.Axes

    Examples
    --------
    >>> import networkx as nx, nx_csdp
    >>> G = nx.complete_graph(6)
    >>> nx_csdp.draw(nx.connected_degree_subgraph(G, 3), G).get_title()
    'weight 9, gap 0% (optimal)'
    """
    try:
        import matplotlib.pyplot as plt
    except ImportError as error:
        raise ImportError("draw needs matplotlib: pip install matplotlib") from error
    chosen = H.to_networkx() if isinstance(H, Solution) else H
    places = _places(chosen, pos)
    ax = plt.gca() if ax is None else ax
    crowding = max(1.0, len(chosen) / 50) ** 0.5
    if G is not None:
        opacity = min(0.4, max(0.03, 8 / (G.number_of_edges() + 1) ** 0.5))
        candidates = [(one, other) for one, other in G.edges() if one != other]
        nx.draw_networkx_edges(
            chosen, places, candidates, ax=ax, edge_color=CANDIDATE_COLOUR, width=0.6, alpha=opacity
        )
    nx.draw_networkx_edges(
        chosen, places, ax=ax, edge_color=CHOSEN_COLOUR, width=1.8 / crowding**0.5
    )
    nx.draw_networkx_nodes(
        chosen, places, ax=ax, node_color=NODE_COLOUR, node_size=24 / crowding**2
    )
    if "csdp_weight" in chosen.graph:
        weight, gap, status = (chosen.graph[f"csdp_{key}"] for key in ("weight", "gap", "status"))
        shown = f"{weight:,}" if isinstance(weight, int) else f"{weight:,.6g}"
        ax.set_title(f"weight {shown}, gap {100 * gap:.2g}% ({status})")
    ax.set_axis_off()
    return ax


def _places(graph: nx.Graph, pos: Any) -> Mapping[Hashable, Any]:
    if pos is None:
        return nx.spring_layout(graph, weight=None, seed=0)
    if isinstance(pos, Mapping):
        return pos
    if len(pos) != len(graph):
        raise ValueError(f"pos has {len(pos)} rows for {len(graph)} nodes")
    return dict(zip(graph, pos, strict=True))
