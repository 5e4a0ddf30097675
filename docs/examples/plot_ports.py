"""
A port-limited network from a traffic table
===========================================

Each site has a few ports, and a link can span only so far. Choose the links that carry the most
traffic directly, so that the network stays connected when any one link fails. The traffic is
generated: it grows with the sizes of two sites and falls with their distance.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
import pandas as pd

import nx_csdp

rng = np.random.default_rng(3)
grid = np.mgrid[:10, :6].reshape(2, -1).T
sites = pd.DataFrame(grid + rng.uniform(-0.33, 0.33, grid.shape), columns=["x", "y"])
sites["users"] = rng.lognormal(3, 0.8, len(sites))
sites["ports"] = np.where(sites["users"] > sites["users"].quantile(0.85), 6, 3)

ends = sites.reset_index(names="site")
pairs = ends.merge(ends, how="cross", suffixes=("_a", "_b"))
pairs["span"] = np.hypot(pairs["x_a"] - pairs["x_b"], pairs["y_a"] - pairs["y_b"])
table = pairs.query("site_a < site_b and span < 2.1").copy()
table["traffic"] = (table["users_a"] * table["users_b"] / table["span"] ** 2).round().astype(int)
print(table[["site_a", "site_b", "traffic"]].head())

# %%
# A pandas Series gives each node its cap, by label.

G = nx.from_pandas_edgelist(table, "site_a", "site_b", "traffic")
H = nx.connected_degree_subgraph(
    G, weight="traffic", max_degree=sites["ports"], edge_connectivity=2
)
share = H.graph["csdp_weight"] / table["traffic"].sum()
print(f"{H.size()} of {G.size()} links carry {share:.0%} of the traffic directly")

fig, ax = plt.subplots(figsize=(8, 4.8), layout="constrained")
nx_csdp.draw(H, G, pos={site: (row.x, row.y) for site, row in sites.iterrows()}, ax=ax)
large = sites.query("ports == 6")
ax.scatter([], [], s=20, color="#22303c", label="3 ports")
ax.scatter(large["x"], large["y"], s=110, color="#e8890c", ec="white", zorder=3, label="6 ports")
ax.margins(0)
fig.legend(loc="outside lower center", ncols=2, frameon=False)
plt.show()
