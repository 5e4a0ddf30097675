"""
A regular graph against nearest neighbours
==========================================

In a k-nearest-neighbour graph some points become hubs, and a small k leaves the graph in pieces.
A connected regular graph has neither fault. This compares the two on the 1,797 handwritten digits
that ship with scikit-learn, by spreading three known labels for each digit over each graph.

An edge of the neighbour graph is kept if either end chose it, so it has more edges than the
regular graph with the same k. The table gives both counts. The regular graphs come from the paper's
algorithm, the quickest method; the default would search for shorter ones.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np
from sklearn.datasets import load_digits
from sklearn.metrics import pairwise_distances
from sklearn.neighbors import kneighbors_graph

import nx_csdp

X, digit = load_digits(return_X_y=True)
distances = pairwise_distances(X)


def accuracy(graph, seed):
    """Label propagation, scored on the points whose labels were hidden."""
    rng = np.random.default_rng(seed)
    known = np.concatenate([rng.permutation(np.flatnonzero(digit == d))[:3] for d in range(10)])
    walk = nx.to_scipy_sparse_array(graph, weight=None)
    walk = (walk / walk.sum(axis=1)[:, None]).tocsr()
    score = np.zeros((len(X), 10))
    for _ in range(200):
        score = walk @ score
        score[known] = np.eye(10)[digit[known]]
    right = (score.argmax(axis=1) == digit) & score.any(axis=1)
    return np.delete(right, known).mean()


ks = [2, 4, 6]
graphs = {
    "nearest neighbours": [nx.from_scipy_sparse_array(kneighbors_graph(X, k)) for k in ks],
    "connected regular": [
        nx_csdp.solve(distances, k, maximize=False, method="patch").to_networkx() for k in ks
    ],
}

fig, (left, right) = plt.subplots(1, 2, figsize=(9, 3.6), layout="constrained")
print(f"{'':18}  k  edges  largest degree  components  accuracy")
for (name, family), colour in zip(graphs.items(), ["#e8890c", "#1f6fb4"], strict=True):
    scores = np.array([[accuracy(graph, seed) for seed in range(5)] for graph in family])
    for k, graph, score in zip(ks, family, scores.mean(axis=1), strict=True):
        print(
            f"{name:18} {k:2} {graph.size():6} {max(dict(graph.degree).values()):15} "
            f"{nx.number_connected_components(graph):11} {score:9.1%}"
        )
    counts = nx.degree_histogram(family[-1])
    width = 0.8 if name == "nearest neighbours" else 0.4
    left.bar(range(len(counts)), counts, width, color=colour, log=True)
    right.errorbar(
        ks, scores.mean(axis=1), scores.std(axis=1), fmt="o-", capsize=4, color=colour, label=name
    )
left.set(title=f"Degrees at k = {ks[-1]}", xlabel="degree", ylabel="points", xlim=(4, None))
left.locator_params(axis="x", integer=True)
right.set(title="Accuracy over 5 draws of known labels", xlabel="k", xticks=ks)
right.legend(loc="lower right")
plt.show()

# %%
# Regularity removes the hubs and joins the pieces, but here it brings no clear gain in accuracy.
# At k = 2 the regular graph is a single cycle, and does far worse.
