"""
A round through one-way streets
===============================

A van leaves the depot, calls at fifteen addresses and comes back. The town is generated: a bent
grid whose streets run one way, in alternate directions. This is NetworkX's own
``traveling_salesman_problem``, served by the backend, so the answer is a walk along the streets.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_csdp

WIDTH, HEIGHT = 14, 8
rng = np.random.default_rng(4)
town = nx.DiGraph()
for y in range(HEIGHT):
    nx.add_path(town, [(x, y) for x in range(WIDTH)][:: -1 if y % 2 else 1])
for x in range(WIDTH):
    nx.add_path(town, [(x, y) for y in range(HEIGHT)][:: 1 if x % 2 else -1])
pos = {corner: corner + rng.uniform(-0.2, 0.2, 2) for corner in town}
for one, other, street in town.edges(data=True):
    street["metres"] = round(100 * np.linalg.norm(pos[one] - pos[other]))

corners = list(town)
stops = [corners[at] for at in rng.choice(len(corners), 16, replace=False)]
for name, streets in (("two-way", town.to_undirected()), ("one-way", town)):
    walk = nx.approximation.traveling_salesman_problem(streets, "metres", stops, backend="csdp")
    print(f"{name}: {nx.path_weight(streets, walk, 'metres'):,} m")

# %%
# The walk starts at the first stop, and may pass a corner or a street more than once.

fig, ax = plt.subplots(figsize=(8.5, 5), layout="constrained")
nx.draw_networkx_edges(town, pos, ax=ax, edge_color="#c9ced3", arrowsize=7, node_size=20)
nx_csdp.draw(town.edge_subgraph(nx.utils.pairwise(walk)), pos=pos, ax=ax)
depot, *addresses = (pos[stop] for stop in stops)
ax.scatter(*np.transpose(addresses), s=70, color="#e8890c", ec="white", zorder=3, label="address")
ax.scatter(*depot, s=110, marker="s", color="#22303c", ec="white", zorder=3, label="depot")
ax.set(aspect="equal", xlim=(-0.5, WIDTH - 0.5), ylim=(-0.5, HEIGHT - 0.5))
fig.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()
