"""Single passes over a list of edges, for which NumPy would need several and their temporaries.

``end`` holds the two ends of each edge in turn. Results are written to the last arguments.
"""

from typing import Any

import cython

from nx_csdp._kernels.buffers import int32s

if not cython.compiled:
    from math import floor

# Scaled weights are clipped to +-LARGEST, up to which a float holds every integer.
LARGEST, ENDLESS = 2.0**53, float("inf")


def count_degrees(end: Any, degree: Any) -> None:
    for arc in range(len(end)):
        if not 0 <= end[arc] < len(degree):
            raise IndexError("an edge ends at no node")
        degree[end[arc]] += 1


def count_earlier(group: Any, count: Any, rank: Any) -> None:
    """Write how many earlier entries are in each entry's group. ``count`` starts as zeros."""
    for place in range(len(group)):
        rank[place] = count[group[place]]
        count[group[place]] += 1


def write_all_pairs(node_count: int, end: Any) -> None:
    arc = 0
    for one in range(node_count):
        for other in range(one + 1, node_count):
            end[arc], end[arc + 1] = one, other
            arc += 2


def write_keys(end: Any, keys: Any) -> None:
    """Write a key for each edge: its smaller end in the high 32 bits, its larger in the low."""
    for edge in range(len(keys)):
        one, other = end[2 * edge], end[2 * edge + 1]
        keys[edge] = min(one, other) << 32 | max(one, other)


def write_distinct(keys: Any, end: Any) -> int:
    """Write the edge of each distinct key, and return their number. ``keys`` must be sorted."""
    count = 0
    for place in range(len(keys)):
        if place == 0 or keys[place] != keys[place - 1]:
            end[2 * count] = keys[place] >> 32
            end[2 * count + 1] = keys[place] & 0x7FFFFFFF
            count += 1
    return count


def sort_renamed(end: Any, cost: Any, name: Any, sorted_end: Any, sorted_cost: Any) -> None:
    """Give the nodes new names, and sort the edges stably by their smaller ends. O(n + m)."""
    start = int32s(len(name) + 1)
    with cython.nogil:
        for edge in range(len(cost)):
            start[min(name[end[2 * edge]], name[end[2 * edge + 1]]) + 1] += 1
        for node in range(len(name)):
            start[node + 1] += start[node]
        for edge in range(len(cost)):
            one, other = name[end[2 * edge]], name[end[2 * edge + 1]]
            place = start[min(one, other)]
            start[min(one, other)] += 1
            sorted_end[2 * place], sorted_end[2 * place + 1] = one, other
            sorted_cost[place] = cost[edge]


def number_components(end: Any, component: Any) -> None:
    """Write each node's component, by union-find. O(m log n).

    Components are numbered from 0, in the order of their least nodes.
    """
    count = 0
    with cython.nogil:
        for node in range(len(component)):
            component[node] = node
        for edge in range(len(end) // 2):
            one = first_node(component, end[2 * edge])
            other = first_node(component, end[2 * edge + 1])
            component[max(one, other)] = min(one, other)
        # Each parent comes before its child, and so has its number by then.
        for node in range(len(component)):
            if component[node] == node:
                component[node] = count
                count += 1
            else:
                component[node] = component[component[node]]


def first_node(parent: Any, node: int) -> int:
    """Return the root of the node's set, which is its least node, and halve the path to it."""
    while parent[node] != node:
        parent[node] = parent[parent[node]]
        node = parent[node]
    return node


def round_to_costs(weights: Any, scale: float, absent: int, costs: Any) -> None:
    """Write ``2 * floor(weight * scale)``, clipped, or ``absent`` where a weight is not finite."""
    with cython.nogil:
        for edge in range(len(weights)):
            if -ENDLESS < weights[edge] < ENDLESS:
                scaled = max(-LARGEST, min(weights[edge] * scale, LARGEST))
                costs[edge] = 2 * cython.cast(cython.longlong, floor(scaled))
            else:
                costs[edge] = absent


def sum_in_halves(costs: Any) -> tuple[int, int]:
    """Return ``(high, low)``, where ``sum(costs) == (high << 31) + low``. Neither overflows."""
    high = low = 0
    for edge in range(len(costs)):
        high += costs[edge] >> 31
        low += costs[edge] & 0x7FFFFFFF
    return high, low
