"""
A plotter's route
=================

A pen must draw every stroke, in either direction, and should travel little while it is lifted.
Each stroke is a required edge between its two tips, and the route starts where the pen rests.
"""

import matplotlib.pyplot as plt
import numpy as np
from matplotlib.collections import LineCollection

import nx_csdp

# Short strokes that swirl around the middle, after the pen's resting place.
rng = np.random.default_rng(0)
middles = rng.uniform(-1, 1, (150, 2))
angle = np.arctan2(middles[:, 1], middles[:, 0]) + 1.2
half = 0.07 * np.column_stack([np.cos(angle), np.sin(angle)])
tips = np.vstack([[-1.1, -1.1], np.hstack([middles - half, middles + half]).reshape(-1, 2)])
strokes = np.arange(1, len(tips)).reshape(-1, 2)

solution = nx_csdp.solve(nx_csdp.Points(tips), ends=(0, None), required=strokes, maximize=False)

fig, axes = plt.subplots(1, 2, figsize=(9, 4.8), layout="constrained")
orders = {"In the order of the file": np.arange(len(tips)), "Routed": np.array(solution.route())}
for ax, (name, order) in zip(axes, orders.items(), strict=True):
    # Every other step is a move with the pen lifted.
    moves = tips[order[:-1]].reshape(-1, 2, 2)
    travel = np.linalg.norm(moves[:, 1] - moves[:, 0], axis=1).sum()
    ax.add_collection(LineCollection(moves, color="#e8890c", linewidth=0.6))
    ax.add_collection(LineCollection(tips[strokes], color="#22303c", linewidth=2))
    ax.plot(*tips[0], "o", color="#e8890c")
    ax.set(title=f"{name}: the lifted pen travels {travel:.1f}", aspect="equal")
    ax.set_axis_off()
plt.show()
