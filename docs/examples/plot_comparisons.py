"""
A comparison design with a budget and no bridge
===============================================

Thirty compounds are to be compared in pairs, and there is money for 38 experiments. Similar
compounds give the most precise comparisons, so the design minimises distance between generated
features. With no bridge, every comparison lies on a cycle that cross-checks it, and one failed
experiment cuts no compound off.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_csdp

rng = np.random.default_rng(1)
grid = np.mgrid[:6, :5].reshape(2, -1).T
features = grid + rng.uniform(-0.35, 0.35, grid.shape)
compounds = nx_csdp.Points(features)

fig, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
for ax, connectivity, name in zip(axes, (1, 2), ("Connected", "No bridge"), strict=True):
    design = nx_csdp.solve(
        compounds, max_degree=4, num_edges=38, edge_connectivity=connectivity, maximize=False
    )
    H = design.to_networkx()
    bridges = list(nx.bridges(H))
    print(f"{name}: weight {design.weight:.2f} ({design.status}), {len(bridges)} bridges")

    nx_csdp.draw(H, pos=features, ax=ax)
    nx.draw_networkx_edges(H, features, bridges, ax=ax, edge_color="#d1342f", width=2.2)
    note = f", with {len(bridges)} bridges in red" if bridges else ""
    ax.set(title=f"{name}{note}\n{ax.get_title()}", aspect="equal")
plt.show()
