"""Check that a solution holds together as asked."""

import networkx as nx

from nx_csdp._problem.problem import Problem
from nx_csdp._verify.basics import Array, expect


def check_connectivity(problem: Problem, edges: Array, node_count: int | None = None) -> None:
    """``node_count`` is that of the nodes kept, where some are left out."""
    rule, node_count = problem.connectivity, node_count or problem.node_count
    if not rule or node_count < 2:
        return
    graph = nx.empty_graph(node_count)
    graph.add_edges_from(edges.tolist())
    expect(nx.is_connected(graph), "the solution is not connected")
    if rule.crossing > 1:
        # The chains of a connected graph hold all its edges but the bridges.
        on_cycles = sum(map(len, nx.chain_decomposition(graph)))
        expect(on_cycles == len(edges), "the solution has a bridge")
    if rule.crossing > 2:
        fault = f"the solution has a cut of fewer than {rule.crossing} edges"
        expect(_every_cut_carries(graph, rule.crossing), fault)
    if not rule.allows_cut_nodes:
        expect(nx.is_biconnected(graph), "the solution has a cut node")


def _every_cut_carries(graph: nx.Graph, need: int) -> bool:
    """Does every cut have at least ``need`` edges?

    Put the nodes in order. Any cut separates some node from all the earlier ones, so it is enough
    that each node can send ``need`` units of flow to those.

    NetworkX's own test takes quadratic time. Here the earlier flows stay: each runs between
    earlier nodes, so it changes no such cut, and it leaves short paths where there were long ones.
    """
    room = {node: dict.fromkeys(graph[node], 1) for node in graph}
    earlier: set[int] = set()
    for node in nx.dfs_preorder_nodes(graph):
        if earlier and not all(_send(room, node, earlier) for _ in range(need)):
            return False
        earlier.add(node)
    return True


def _send(room: dict[int, dict[int, int]], source: int, sinks: set[int]) -> bool:
    """Send one more unit by a shortest path, if there is one."""
    came_from, queue = {source: source}, [source]
    for node in queue:
        if node in sinks:
            while node != source:
                room[came_from[node]][node] -= 1
                room[node][came_from[node]] += 1
                node = came_from[node]
            return True
        for far, left in room[node].items():
            if left and far not in came_from:
                came_from[far] = node
                queue.append(far)
    return False
