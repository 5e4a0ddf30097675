"""
A balanced neighbour graph of embeddings
========================================

Among embeddings in many dimensions, a few *hubs* are near neighbours of a great many points, and
others of none. A search that follows the arcs of the k-nearest-neighbour graph can never reach
those. Ask instead that every point has k arcs out and also k in.

The embeddings are generated: 2,000 unit vectors in 64 dimensions, in ten topics.
"""

import matplotlib.pyplot as plt
import numpy as np

import nx_csdp

COUNT, K = 2000, 8
rng = np.random.default_rng(0)
topic = rng.integers(10, size=COUNT)
noise = rng.normal(size=(COUNT, 64)) * rng.uniform(1, 1.6, (COUNT, 1))
X = rng.normal(size=(10, 64))[topic] + noise
X /= np.linalg.norm(X, axis=1, keepdims=True)
similarity = X @ X.T

# %%
# For arcs, a pair of degrees is for out and for in. Leaving the second open gives the usual graph.

request = {"directed": True, "connected": False}
graphs = {
    "nearest neighbours": nx_csdp.solve(similarity, max_degree=(K, COUNT), **request),
    "balanced": nx_csdp.solve(similarity, K, **request),
}

fig, ax = plt.subplots(figsize=(7.5, 3.6), layout="constrained")
print(f"{'':18}  most arcs in  none in  mean similarity  within a topic")
for (name, graph), colour in zip(graphs.items(), ["#e8890c", "#1f6fb4"], strict=True):
    tails, heads = graph.edges.T
    arcs_in = np.bincount(heads, minlength=COUNT)
    print(
        f"{name:18} {arcs_in.max():13} {np.sum(arcs_in == 0):8} "
        f"{graph.weight / len(heads):16.3f} {np.mean(topic[tails] == topic[heads]):15.1%}"
    )
    points = np.bincount(arcs_in)
    ax.bar(range(len(points)), points, color=colour, log=True, label=name)
ax.set(title=f"Arcs into a point, with {K} out of each", xlabel="arcs in", ylabel="points")
ax.legend(frameon=False)
plt.show()

# %%
# The balanced graph gives up a little similarity, and leaves no point out. For an undirected one
# of many points, pass ``nx_csdp.Points(X)``, which never builds the matrix.
