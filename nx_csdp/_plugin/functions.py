"""The three graph functions: their signatures and their documentation."""

from __future__ import annotations

from typing import TYPE_CHECKING, Any, Literal

if TYPE_CHECKING:
    from collections.abc import Callable

    import networkx as nx

    from nx_csdp._result.solution import Solution


def max_weight_degree_subgraph(
    G: nx.Graph,
    degrees: Any = None,
    weight: Any = "weight",
    *,
    min_degree: Any = None,
    max_degree: Any = None,
    num_edges: int | Literal["max"] | None = None,
    required: Any = None,
    forbidden: Any = None,
    parallel: bool | None = None,
    optional: Any = None,
    terminals: Any = None,
    node_weight: Any = None,
    objective: Literal["total", "nodes"] = "total",
    limits: Any = None,
    method: str = "auto",
    initial: Any = None,
    max_gap: float | None = None,
    time_limit: float | None = None,
    seed: Any = None,
    progress: bool = False,
    callback: Callable[[Solution], Any] | None = None,
    workers: int | None = None,
) -> nx.Graph:
    """Return the heaviest spanning subgraph with given degrees, connected or not.

    This is the maximum-weight *f*-factor or, with ``max_degree``, the maximum-weight
    *b*-matching. Without limits the answer is exact, and takes polynomial time.

    Parameters
    ----------
    G, degrees, weight, min_degree, max_degree, num_edges, required, forbidden, parallel : optional
        As in `connected_degree_subgraph`.
    optional, terminals, node_weight, objective, limits : optional
        As in `connected_degree_subgraph`.
    method, initial, max_gap, time_limit, seed, progress, callback, workers : optional
        As in `connected_degree_subgraph`. They steer the search that ``limits`` may call for.

    Returns
    -------
    networkx.Graph
        As from `connected_degree_subgraph`. Its ``csdp_status`` is ``"optimal"``, unless
        ``limits`` or the degrees of optional nodes make the request NP-hard.

    Raises
    ------
    InfeasibleError
        If there is no such subgraph.
    SearchLimitError
        If such a search ends with no subgraph and no proof that there is none.

    Examples
    --------
    >>> import networkx as nx
    >>> nx.max_weight_degree_subgraph(nx.les_miserables_graph(), max_degree=3).graph["csdp_weight"]
    380
    """
    return _subgraph(connected=False, maximize=True, **locals())


def min_weight_degree_subgraph(
    G: nx.Graph,
    degrees: Any = None,
    weight: Any = "weight",
    *,
    min_degree: Any = None,
    max_degree: Any = None,
    num_edges: int | Literal["max"] | None = None,
    required: Any = None,
    forbidden: Any = None,
    parallel: bool | None = None,
    optional: Any = None,
    terminals: Any = None,
    node_weight: Any = None,
    objective: Literal["total", "nodes"] = "total",
    limits: Any = None,
    method: str = "auto",
    initial: Any = None,
    max_gap: float | None = None,
    time_limit: float | None = None,
    seed: Any = None,
    progress: bool = False,
    callback: Callable[[Solution], Any] | None = None,
    workers: int | None = None,
) -> nx.Graph:
    """Return the lightest spanning subgraph with given degrees, connected or not.

    This is the minimum-weight *f*-factor or, with ``min_degree``, the minimum-weight
    *b*-edge cover. Without limits the answer is exact, and takes polynomial time.

    Parameters
    ----------
    G, degrees, weight, min_degree, max_degree, num_edges, required, forbidden, parallel : optional
        As in `connected_degree_subgraph`.
    optional, terminals, node_weight, objective, limits : optional
        As in `connected_degree_subgraph`.
    method, initial, max_gap, time_limit, seed, progress, callback, workers : optional
        As in `connected_degree_subgraph`. They steer the search that ``limits`` may call for.

    Returns
    -------
    networkx.Graph
        As from `connected_degree_subgraph`. Its ``csdp_status`` is ``"optimal"``, unless
        ``limits`` or the degrees of optional nodes make the request NP-hard.

    Raises
    ------
    InfeasibleError
        If there is no such subgraph.
    SearchLimitError
        If such a search ends with no subgraph and no proof that there is none.

    Examples
    --------
    >>> import networkx as nx
    >>> G = nx.Graph()
    >>> G.add_weighted_edges_from([("a", "b", 1), ("b", "c", 5), ("c", "d", 2), ("d", "a", 5)])
    >>> list(nx.min_weight_degree_subgraph(G, 1).edges)
    [('a', 'b'), ('c', 'd')]
    """
    return _subgraph(connected=False, maximize=False, **locals())


def connected_degree_subgraph(
    G: nx.Graph,
    degrees: Any = None,
    weight: Any = "weight",
    *,
    min_degree: Any = None,
    max_degree: Any = None,
    num_edges: int | None = None,
    required: Any = None,
    forbidden: Any = None,
    parallel: bool | None = None,
    ends: Any = None,
    optional: Any = None,
    terminals: Any = None,
    node_weight: Any = None,
    objective: Literal["total", "nodes"] = "total",
    root: Any = None,
    limits: Any = None,
    maximize: bool = True,
    max_components: int | None = None,
    edge_connectivity: int = 1,
    node_connectivity: int = 1,
    method: str = "auto",
    initial: Any = None,
    max_gap: float | None = None,
    time_limit: float | None = None,
    seed: Any = None,
    progress: bool = False,
    callback: Callable[[Solution], Any] | None = None,
    workers: int | None = None,
) -> nx.Graph:
    """Return a connected spanning subgraph with given degrees and the best weight found.

    The problem is NP-hard, so every answer comes with a proved bound.

    Parameters
    ----------
    G : networkx.Graph
        Any NetworkX graph, which is not changed. Self-loops are ignored. A directed graph is to
        be weakly connected.
    degrees : int, mapping, sequence or str, optional
        Each node's degree: one number for all, a mapping from node, a sequence in the order of
        ``G.nodes``, or the name of a node attribute. In a directed graph that holds for both out
        and in, or a tuple ``(out, in)`` gives each.
    weight : str, callable or None
        An edge attribute, ``None`` for all 1, or a function of ``(u, v, data)`` that returns
        ``None`` to hide an edge. An edge without the attribute weighs 1, but a name other than the
        default that no edge has is an error. An infinity in the unwanted direction forbids an edge.
    min_degree, max_degree : optional
        A range in place of ``degrees``, in the same forms. A missing end is open.
    num_edges : int, optional
        Choose exactly this many edges. Where the result need not be connected, ``"max"`` asks
        for as many as the degrees allow, and the best weight among those.
    required : iterable of pairs, or networkx.Graph, optional
        Edges that must be chosen.
    forbidden : iterable of pairs, or networkx.Graph, optional
        Edges that must not be chosen. Each must be an edge of the input, and none may be
        ``required``. In a multigraph, ``(u, v, key)`` forbids one parallel edge and ``(u, v)`` all.
    parallel : bool, optional
        Whether several edges between the same two nodes may be chosen. By default they may not, and
        the best stands for all. It must be given if the input has parallel edges and
        ``edge_connectivity`` is above 1. If true, ``required`` may name any edge by its key. Beside
        optional or weighted nodes or ``node_connectivity=2``, it allows neither ``num_edges`` nor
        an ``edge_connectivity`` above 2. A route or an arborescence has no use for it.
    ends : pair of nodes, optional
        Ask for one route through every node, in place of the degrees and ``num_edges``. ``None``
        is a free end, and ``(a, a)`` a tour from ``a``. In a directed graph it follows the arcs.
        A tour of two nodes goes out and back, and its edge counts twice in ``csdp_weight``.
    optional : True, collection of nodes, or mapping from node to penalty, optional
        Nodes that may be left out, with no edges; degrees and connectivity then concern the others.
        ``True`` is all nodes. Named ends, a root and the ends of required edges always stay.
        A penalty is 0 or more, counts against the answer, and is part of its weight and bound.
        Where the result need not be connected, it is sure to be optimal only if each has a least
        degree of at most 1, or a degree of exactly 2.
    terminals : collection of nodes, optional
        The nodes that must stay. All others are optional, at any penalties that ``optional`` gives.
    node_weight : number, mapping, sequence or str, optional
        What each kept node adds to the weight, of either sign, in the forms of ``degrees``. A node
        that a mapping does not name weighs 0.
    objective : {"total", "nodes"}
        With ``"nodes"``, only the nodes' weights and penalties count, and the result has no edge
        that the request can do without.
    root : node, optional
        In a directed graph, ask for an arborescence: no arc enters this node, and one enters each
        other kept node. The degree arguments then concern the arcs out.
    limits : list of EdgeLimit, DegreeLimit or NodeLimit, optional
        Ranges for sums over the chosen edges or the kept nodes: budgets, capacities, quotas.
    maximize : bool
        Seek the greatest weight, or else the least.
    max_components : int, optional
        Allow up to this many components in place of one. A lone node counts as one.
    edge_connectivity : int
        The result stays connected without any fewer edges than this, so with 2 it has no bridge.
        Above 1, not for directed graphs.
    node_connectivity : {1, 2}
        With 2, the result stays connected without any one node. Not for directed graphs.
    method : {"auto", "exact", "patch"}
        ``"patch"`` is the algorithm of Baburin and Gimadi. ``"auto"`` is never worse, and
        improves within a budget of work. ``"exact"`` runs to a proof.
    initial : Solution, graph or iterable of pairs, optional
        Edges to start from. If they meet the request, the answer is never worse, whatever the
        ``time_limit``; if not, they are a hint. Nodes and edges that are gone or forbidden are
        dropped from them, but sharing no edge with the input is an error. Where the result need not
        be connected, it is the best subgraph that keeps the most of them. Not for ``"patch"``.
    max_gap : float, optional
        Stop once the proved gap is this small: 0.01 is 1%.
    time_limit : float, optional
        Seconds from the call. ``"auto"`` uses them to go further; ``"exact"`` stops at them.
        The factor and a first try at connecting it are always completed.
    seed : int or random generator, optional
        Without a time limit, the same input and seed give the same edges. ``None`` is a fixed seed.
    progress : bool
        Show a bar with the best weight, bound and gap.
    callback : callable, optional
        Called on the caller's thread with each better `Solution`, which has the bound proved so
        far. The search reports after each round of work, of up to about a second. Raising
        ``StopIteration`` ends it, and its best answer is returned. Any other error ends it too, and
        is then raised. With weights too wide for 64 bits, the only call may come at the end.
    workers : int, optional
        Threads; by default, or with -1, one for each core, up to 8. Without a time limit, the
        answer does not depend on it.

    Returns
    -------
    networkx.Graph
        A new graph of G's kind, with the nodes kept, the chosen edges, and copies of their
        attributes. Its ``graph`` dict also holds ``csdp_weight``, ``csdp_bound``, ``csdp_gap``
        and ``csdp_status``, which mean what they do in `Solution`.

    Raises
    ------
    InfeasibleError
        If it is proved that no such subgraph exists. The message gives the reason.
    SearchLimitError
        If the search ends with no subgraph and no such proof.

    References
    ----------
    A. E. Baburin and E. Kh. Gimadi, "On a generalization of the maximum travelling
    salesman problem" (in Russian), 2006.

    Examples
    --------
    >>> import networkx as nx
    >>> H = nx.connected_degree_subgraph(nx.les_miserables_graph(), min_degree=1, max_degree=8)
    >>> H.graph["csdp_weight"], H.graph["csdp_status"], nx.is_connected(H)
    (615, 'optimal', True)
    """
    return _subgraph(**locals())


def _subgraph(**arguments: Any) -> nx.Graph:
    from nx_csdp._plugin.subgraph import degree_subgraph

    return degree_subgraph(**arguments)
