"""
Cable along the streets to each building
========================================

A cable may run along any street, and each building can be reached from three corners nearby. The
buildings are the ``terminals``, so the solver uses only the corners that help. On the right
``max_degree`` lets each building have one link, so that no cable passes through a cellar.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_csdp

rng = np.random.default_rng(3)
G = nx.grid_2d_graph(12, 12)
corners = list(G)
pos = {corner: corner + rng.normal(0, 0.08, 2) for corner in corners}
for one, other, street in G.edges(data=True):
    street["cost"] = np.linalg.norm(pos[one] - pos[other]) * rng.uniform(1, 3)
buildings = [f"building {number}" for number in range(40)]
for building in buildings:
    pos[building] = rng.uniform(0, 11, 2)
    distance = {corner: np.linalg.norm(pos[corner] - pos[building]) for corner in corners}
    for corner in sorted(corners, key=distance.get)[:3]:
        G.add_edge(building, corner, cost=distance[corner])

fig, axes = plt.subplots(1, 2, figsize=(11, 5.5), layout="constrained")
one_link = dict.fromkeys(corners, 99) | dict.fromkeys(buildings, 1)
for ax, title, caps in zip(axes, ("Any links", "One link each"), (None, one_link), strict=True):
    H = nx.connected_degree_subgraph(
        G, weight="cost", terminals=buildings, max_degree=caps, maximize=False
    )
    nx_csdp.draw(H, G, pos=pos, ax=ax)
    ax.set_title(f"{title}: {H.graph['csdp_weight']:.1f}, {H.graph['csdp_status']}")
plt.show()
