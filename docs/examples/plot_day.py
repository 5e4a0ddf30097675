"""
The best stops within a day
===========================

A visitor leaves a hotel and returns to it within eight hours. Each sight has a score and takes some
minutes to see, and there is no time for all of them. The sights are generated.
"""

import matplotlib.pyplot as plt
import numpy as np

import nx_csdp

rng = np.random.default_rng(4)
places = np.vstack([[40, 40], 80 * rng.random((45, 2))])
scores, stay = np.append(0, rng.integers(1, 10, 45)), np.append(0, rng.choice([10, 20, 30], 45))
walk = np.linalg.norm(places[:, None] - places, axis=2).round().astype(int)

# %%
# Each stop has two edges, so an edge takes its walk and half of the stay at either end. Only the
# scores count in the objective.

minutes = walk + (stay[:, None] + stay) // 2
request = {"ends": (0, 0), "optional": True, "node_weight": scores, "objective": "nodes"}
tours = {
    hours: nx_csdp.solve(walk, **request, limits=[nx_csdp.EdgeLimit(minutes, max=60 * hours)])
    for hours in (4, 8)
}
for tour in tours.values():
    print(tour, tour.usage)

# %%
# A larger circle is a higher score.

fig, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
for ax, (hours, tour) in zip(axes, tours.items(), strict=True):
    route = tour.route()
    ax.scatter(*places.T, s=14 * scores, color="#c5cbd1")
    ax.plot(*places[[*route, 0]].T, color="#1f6fb4", zorder=1)
    ax.scatter(*places[route].T, s=14 * scores[route], color="#1f6fb4")
    ax.scatter(*places[0], s=70, marker="s", color="black")
    title = f"{hours} hours: score {tour.weight} in {tour.usage[0][None]} minutes"
    ax.set(title=title, aspect="equal", xticks=[], yticks=[])
plt.show()
