"""
The paper's algorithm, step by step
===================================

Baburin and Gimadi find the heaviest factor, remove the lightest edge that is not a bridge from
each component, and join the freed ends into one ring. Here the degree is 3, and edges within
four groups of nodes are heavier than edges between them, so the factor falls apart.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

rng = np.random.default_rng(0)
G = nx.complete_graph(24)
for u, v, data in G.edges(data=True):
    data["weight"] = int(rng.integers(20, 40) if u // 6 == v // 6 else rng.integers(1, 10))

factor = nx.max_weight_degree_subgraph(G, 3)
patched = nx.connected_degree_subgraph(G, 3, method="patch")
improved = nx.connected_degree_subgraph(G, 3)
for name, H in [("factor", factor), ("patch", patched), ("auto", improved)]:
    print(f"{name}: weight {H.graph['csdp_weight']}, bound {H.graph['csdp_bound']}")

# %%
# The steps can be read from the difference between the factor and the patched graph.

kept = nx.intersection(factor, patched)
removed = list(nx.difference(factor, patched).edges)
ring = list(nx.difference(patched, factor).edges)

# Draw each component as a hexagon, with its removed edge facing the middle.
pos = {}
for quarter, ends in enumerate(sorted(removed)):
    others = sorted(nx.node_connected_component(factor, ends[0]) - set(ends))
    for corner, node in enumerate([*ends, *others]):
        place = 1j ** (quarter + 0.5) * (2.2 - np.exp(1j * np.pi * (corner - 0.5) / 3))
        pos[node] = (place.real, place.imag)

steps = [
    (f"1. The heaviest factor: {factor.graph['csdp_weight']}", removed, "#1f6fb4", "solid"),
    ("2. Remove an edge from each", removed, "#d1342f", "dotted"),
    (f"3. Join the ends in a ring: {patched.graph['csdp_weight']}", ring, "#e8890c", "solid"),
]
fig, axes = plt.subplots(1, 3, figsize=(10, 3.6), layout="constrained")
for ax, (title, edges, colour, style) in zip(axes, steps, strict=True):
    nx.draw(kept, pos, ax=ax, node_size=30, node_color="#22303c", edge_color="#1f6fb4", width=1.6)
    nx.draw_networkx_edges(G, pos, edges, ax=ax, edge_color=colour, style=style, width=1.6)
    ax.set(title=title, aspect="equal", xlim=(-3.3, 3.3), ylim=(-2.9, 2.9))
plt.show()
