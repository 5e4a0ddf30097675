"""A picture of a result."""

from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

import networkx as nx
import numpy as np

from nx_csdp._result.solution import Solution

CHOSEN_COLOUR, CANDIDATE_COLOUR, NODE_COLOUR = "#1f6fb4", "#9aa3ab", "#22303c"
COLUMN_COLOUR = "#e8890c"


def draw(H: nx.Graph | Solution, G: nx.Graph | None = None, pos: Any = None, ax: Any = None) -> Any:
    """Draw the chosen edges over the faint candidates, titled with the weight and gap.

    Arcs are drawn as arrows. The sides of a two-sided result, whose nodes all have the attribute
    ``bipartite``, get a colour each.

    Needs matplotlib, which the ``draw`` extra installs.

    Parameters
    ----------
    H : networkx.Graph or Solution
        The result.
    G : networkx.Graph, optional
        The graph that it was chosen from.
    pos : mapping or array_like of shape (nodes, 2), optional
        Where the nodes go. Two sides may have an array each, as ``(rows, columns)``. By default
        they stand opposite each other, and any other result gets a seeded spring layout.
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
    sides = _sides(chosen)
    # An array `pos` has a row for each node of the input.
    whole = replace(H, _left_out=()).to_networkx() if isinstance(H, Solution) else chosen
    if G is not None and len(G) > len(whole) and all(node in G for node in whole):
        whole = nx.create_empty_copy(G)
        whole.add_edges_from(chosen.edges())
    places = _places(whole, _sides(whole), pos)
    ax = plt.gca() if ax is None else ax
    crowding = max(1.0, len(chosen) / 50) ** 0.5
    if G is not None:
        opacity = min(0.4, max(0.03, 8 / (G.number_of_edges() + 1) ** 0.5))
        candidates = [(one, other) for one, other in G.edges() if one != other]
        faint = {"edge_color": CANDIDATE_COLOUR, "width": 0.6, "alpha": opacity}
        nx.draw_networkx_edges(chosen, places, candidates, ax=ax, arrows=False, **faint)
    style = {"ax": ax, "edge_color": CHOSEN_COLOUR, "width": 1.8 / crowding**0.5}
    size = 24 / crowding**2
    if chosen.is_directed():
        # The two arcs of a pair bend apart.
        for paired, bend in ((False, "arc3"), (True, "arc3,rad=0.15")):
            arcs = [arc for arc in chosen.edges() if chosen.has_edge(*arc[::-1]) == paired]
            heads = {"arrowsize": 11 / crowding**0.5, "node_size": size, "connectionstyle": bend}
            nx.draw_networkx_edges(nx.DiGraph(arcs), places, **heads, **style)
    else:
        nx.draw_networkx_edges(chosen, places, arrows=False, **style)
    colours = np.where(sides, COLUMN_COLOUR, NODE_COLOUR).tolist() if sides else NODE_COLOUR
    nx.draw_networkx_nodes(chosen, places, ax=ax, node_color=colours, node_size=size)
    if "csdp_weight" in chosen.graph:
        weight, gap, status = (chosen.graph[f"csdp_{key}"] for key in ("weight", "gap", "status"))
        shown = f"{weight:,}" if isinstance(weight, int) else f"{weight:,.6g}"
        ax.set_title(f"weight {shown}, gap {100 * gap:.2g}% ({status})")
    ax.set_axis_off()
    return ax


def _sides(graph: nx.Graph) -> list[int]:
    """Each node's side, 0 or 1; empty unless the graph is two-sided."""
    sides = [side for _, side in graph.nodes(data="bipartite")]
    return sides if all(side in (0, 1) for side in sides) else []


def _places(graph: nx.Graph, sides: list[int], pos: Any) -> Mapping[Hashable, Any]:
    if pos is None:
        return _opposite(graph, sides) if sides else nx.spring_layout(graph, weight=None, seed=0)
    if isinstance(pos, Mapping):
        return pos
    if sides and isinstance(pos, tuple) and len(pos) == 2 and np.ndim(pos[0]) == 2:
        return _places_of(_side(graph, 0), pos[0]) | _places_of(_side(graph, 1), pos[1])
    return _places_of(list(graph), pos)


def _side(graph: nx.Graph, side: int) -> list[Hashable]:
    return [node for node, given in graph.nodes(data="bipartite") if given == side]


def _opposite(graph: nx.Graph, sides: list[int]) -> dict[Hashable, Any]:
    """Rows on the left in their order, and columns on the right near their partners."""
    height = dict(zip(_side(graph, 0), np.linspace(1, 0, sides.count(0)), strict=True))

    def depth(column: Hashable) -> float:
        return -np.mean([height.get(row, 0) for row in nx.all_neighbors(graph, column)] or [-1])

    columns = zip(sorted(_side(graph, 1), key=depth), np.linspace(1, 0, sum(sides)), strict=True)
    return {row: (0, y) for row, y in height.items()} | {column: (1, y) for column, y in columns}


def _places_of(nodes: list[Hashable], pos: Any) -> dict[Hashable, Any]:
    if len(pos) != len(nodes):
        raise ValueError(f"pos has {len(pos)} rows for {len(nodes)} nodes")
    return dict(zip(nodes, np.asarray(pos), strict=True))
