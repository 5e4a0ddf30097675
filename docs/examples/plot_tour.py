"""
The longest tour
================

A connected subgraph with degree 2 is a tour. The longest one keeps crossing the middle;
the shortest is shown beside it. Each title gives the gap that has been proved.
"""

import matplotlib.pyplot as plt
import numpy as np

import nx_csdp

# Points spread over a disc as the seeds of a sunflower are.
index = np.arange(1, 61)
angle = index * np.pi * (3 - np.sqrt(5))
X = np.sqrt(index)[:, None] * np.column_stack([np.cos(angle), np.sin(angle)])

longest = nx_csdp.solve(nx_csdp.Points(X), 2)
shortest = nx_csdp.solve(nx_csdp.Points(X), 2, maximize=False)
print("The longest tour begins", longest.route()[:10])

fig, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
for ax, name, tour in zip(axes, ("Longest", "Shortest"), (longest, shortest), strict=True):
    nx_csdp.draw(tour, pos=X, ax=ax)
    ax.set(title=f"{name}\n{ax.get_title()}", aspect="equal")
axes[0].collections[0].set_linewidth(0.7)
plt.show()
