"""
A capped tree with hubs
=======================

Cable 120 generated sites together at the least length. An ordinary site can only pass the cable
on, so it has at most two links. Eight hubs take up to six. The minimum spanning tree is shorter,
but branches wherever it likes.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_csdp

X = np.random.default_rng(2).random((120, 2)) * 100
caps = np.where(np.arange(len(X)) < 8, 6, 2)

# %%
# A connected subgraph with one edge fewer than nodes is a tree.

request = {"num_edges": len(X) - 1, "maximize": False}
trees = {
    "No caps": nx_csdp.solve(nx_csdp.Points(X), **request),
    "Capped": nx_csdp.solve(nx_csdp.Points(X), max_degree=caps, **request),
}

fig, axes = plt.subplots(1, 2, figsize=(9, 5), layout="constrained")
for ax, (name, tree) in zip(axes, trees.items(), strict=True):
    H = tree.to_networkx()
    over = [site for site, degree in H.degree if degree > caps[site]]
    print(f"{name}: length {tree.weight:.1f}, a tree: {nx.is_tree(H)}, over its cap: {len(over)}")
    nx_csdp.draw(H, pos=X, ax=ax)
    hubs = ax.scatter(*X[caps > 2].T, s=70, color="#e8890c", ec="white", zorder=3)
    faults = ax.scatter(*X[over].T, s=80, fc="none", ec="#c0392b", zorder=3)
    ax.set(title=f"{name}\n{ax.get_title()}", aspect="equal")
fig.legend(
    [hubs, faults], ["hub", "over its cap"], loc="outside lower center", ncols=2, frameon=False
)
plt.show()
