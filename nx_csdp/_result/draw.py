"""A picture of a result."""

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import replace
from typing import Any

import networkx as nx

from nx_csdp._result.places import (
    Places,
    given_places,
    laid_out,
    own_places,
    places_of_points,
    sides_of,
)
from nx_csdp._result.solution import SOLUTION_OF, Solution

CHOSEN_COLOUR, CANDIDATE_COLOUR, NODE_COLOUR = "#1f6fb4", "#9aa3ab", "#22303c"
NEEDED_COLOUR, SIDE_COLOURS = "#d1402f", (NODE_COLOUR, "#e8890c")
BEND = 0.15  # Matplotlib's `rad`: a curve's control point is off its chord by this share of it.
SPARSE = 6  # With at most this many edges for each node, a graph in its own places hardly overlaps.


def draw(H: nx.Graph | Solution, G: nx.Graph | None = None, pos: Any = None, ax: Any = None) -> Any:
    """Draw the chosen edges over the faint candidates, titled with the weight and gap.

    Arcs are drawn as arrows. The sides of a two-sided result, whose nodes all have the attribute
    ``bipartite``, get a colour each. Where some nodes were optional, a legend tells those that had
    to stay from the optional ones that were kept, and from those left out.

    Needs matplotlib, which the ``draw`` extra installs.

    Parameters
    ----------
    H : networkx.Graph or Solution
        The result.
    G : networkx.Graph, optional
        The graph that it was chosen from.
    pos : mapping or array_like of shape (nodes, 2), optional
        Where the nodes go. Two sides may have an array each, as ``(rows, columns)``. By default
        the first of these that applies: a solution's own `Points`, if they lie in the plane or on
        the globe; the attribute ``pos`` of the nodes in ``G`` or ``H``; their ``x`` and ``y``;
        their ``lon`` and ``lat``; two sides opposite each other; a seeded spring layout.
        Attributes may be numerals in text. Points and attributes are drawn to scale.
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
    solution = H if isinstance(H, Solution) else SOLUTION_OF.get(H)
    chosen = H.to_networkx() if isinstance(H, Solution) else H
    # Every node of the input, in its order, with the chosen edges.
    whole = replace(H, _left_out=()).to_networkx() if isinstance(H, Solution) else chosen
    if G is not None and len(G) >= len(whole) and all(node in G for node in whole):
        whole = _with_nodes_of(G, whole)
    places = _known_places(whole, solution, pos)
    if places is None:
        # A node that was left out has no chosen edge to hold it in a layout, but has candidates.
        if G is not None and len(G) > len(chosen):
            places = laid_out(nx.compose(nx.Graph(whole), nx.Graph(G.edges())))
        else:
            places = laid_out(chosen)
    ax = plt.gca() if ax is None else ax
    crowding = max(1.0, len(chosen) / 50) ** 0.5
    if G is not None:
        _draw_candidates(G, places, ax)
    _draw_edges(chosen, places, ax, crowding)
    if solution is None or solution._needed is None:
        _draw_nodes(chosen, list(chosen), places, ax, node_size=_node_size(crowding))
    else:
        _draw_nodes_by_role(solution, chosen, whole, places, ax, crowding)
    if "csdp_weight" in chosen.graph:
        weight, gap, status = (chosen.graph[f"csdp_{key}"] for key in ("weight", "gap", "status"))
        shown = f"{weight:,}" if isinstance(weight, int) else f"{weight:,.6g}"
        ax.set_title(f"weight {shown}, gap {100 * gap:.2g}% ({status})")
    if places.aspect is not None:
        ax.set_aspect(places.aspect)
    ax.set_axis_off()
    return ax


def _with_nodes_of(G: nx.Graph, graph: nx.Graph) -> nx.Graph:
    """The edges of ``graph`` on the nodes of ``G``. A node has its attributes in both."""
    whole = nx.Graph()
    whole.graph.update(G.graph)
    for source in (G, graph) if len(G) > len(graph) else (graph, G):
        whole.add_nodes_from(source.nodes(data=True))
    whole.add_edges_from(graph.edges())
    return whole


def _known_places(whole: nx.Graph, solution: Solution | None, pos: Any) -> Places | None:
    if pos is not None:
        return given_places(whole, pos)
    if solution is not None and solution._points is not None:
        return places_of_points(list(solution._as_one_graph()[0]), solution._points)
    return own_places(whole)


def _node_size(crowding: float) -> float:
    return 24 / crowding**2


def _draw_candidates(G: nx.Graph, places: Places, ax: Any) -> None:
    """The more edges cross a part of the picture, the fainter each is."""
    candidates = [(one, other) for one, other in G.edges() if one != other]
    is_map = places.aspect is not None and len(candidates) <= SPARSE * len(G)
    opacity = 0.6 if is_map else min(0.4, max(0.03, 8 / (len(candidates) + 1) ** 0.5))
    faint = {"edge_color": CANDIDATE_COLOUR, "width": 0.6, "alpha": opacity}
    nx.draw_networkx_edges(G, places.of, candidates, ax=ax, arrows=False, **faint)


def _draw_edges(chosen: nx.Graph, places: Places, ax: Any, crowding: float) -> None:
    """Edges between the same two nodes bend apart, as do the two arcs of a pair."""
    style = {"ax": ax, "edge_color": CHOSEN_COLOUR, "width": 1.8 / crowding**0.5}
    is_directed, by_bend = chosen.is_directed(), defaultdict(list)
    for (one, other), count in Counter(iter(chosen.edges())).items():
        # A bend is measured from the arc's own direction, so opposite arcs take opposite sides.
        first = 1 if is_directed and chosen.has_edge(other, one) else 1 - count
        for at in range(count):
            by_bend[BEND * (first + 2 * at)].append((one, other))
    for bend, edges in sorted(by_bend.items()):
        if not is_directed and not bend:
            nx.draw_networkx_edges(chosen, places.of, edges, arrows=False, **style)
            continue
        nx.draw_networkx_edges(
            nx.DiGraph(edges),
            places.of,
            arrowstyle="-|>" if is_directed else "-",
            arrowsize=11 / crowding**0.5,
            node_size=_node_size(crowding),
            connectionstyle=f"arc3,rad={bend}",
            **style,
        )


def _draw_nodes(
    graph: nx.Graph, nodes: list[Hashable], places: Places, ax: Any, **style: Any
) -> None:
    if sides_of(graph):
        colours = [SIDE_COLOURS[int(graph.nodes[node]["bipartite"])] for node in nodes]
        style.setdefault("node_color", colours)
    style.setdefault("node_color", NODE_COLOUR)
    if nodes:
        nx.draw_networkx_nodes(graph, places.of, nodes, ax=ax, **style)


def _draw_nodes_by_role(
    solution: Solution, chosen: nx.Graph, whole: nx.Graph, places: Places, ax: Any, crowding: float
) -> None:
    """Mark the nodes that had to stay, the optional ones that were kept, and those left out."""
    names, size = solution._as_one_graph()[0], _node_size(crowding)
    needed = [names[node] for node in solution._needed or () if names[node] in chosen]
    is_needed = set(needed).__contains__
    kept = [node for node in chosen if not is_needed(node)]
    left_out = [node for node in whole if node not in chosen and node in places.of]
    small = min(size, _node_size(max(1.0, len(whole) / 50) ** 0.5))
    faint = {"node_color": CANDIDATE_COLOUR, "linewidths": 0, "node_size": max(small, 1.5)}
    _draw_nodes(whole, left_out, places, ax, label="left out", **faint)
    _draw_nodes(chosen, kept, places, ax, label="optional, kept", node_size=size)
    marked = {"node_shape": "s", "node_size": 1.5 * _node_size(max(1.0, len(needed) / 50) ** 0.5)}
    colour = {} if sides_of(chosen) else {"node_color": NEEDED_COLOUR}
    _draw_nodes(chosen, needed, places, ax, label="must stay", **marked, **colour)
    if len(whole):
        below = {"loc": "upper center", "bbox_to_anchor": (0.5, 0.02), "ncols": 3}
        legend = ax.legend(**below, frameon=False, fontsize="small", handletextpad=0.1)
        for handle in legend.legend_handles:
            if hasattr(handle, "set_sizes"):
                handle.set_sizes([24])
