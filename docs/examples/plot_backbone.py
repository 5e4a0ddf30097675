"""
A backbone that survives any failed site
========================================

Fibre costs by the kilometre, but a link to one of two exchanges costs far less, as ducts already
lead there. The cheapest network with no bridge hangs its rings from those exchanges, and falls
apart when one fails. ``node_connectivity=2`` rules that out. The sites are generated.
"""

import matplotlib.pyplot as plt
import networkx as nx
import numpy as np

import nx_csdp

rng = np.random.default_rng(1)
exchanges = [0, 1]
places = np.vstack([[(110, 150), (290, 150)], rng.uniform(0, (400, 300), (38, 2))])

G = nx.complete_graph(len(places))
for one, other, link in G.edges(data=True):
    kilometres = np.linalg.norm(places[one] - places[other])
    link["cost"] = round(kilometres * (0.2 if one in exchanges else 1))

requests = {
    "Survives any link": {"edge_connectivity": 2},
    "Survives any site": {"node_connectivity": 2},
    "Survives any site, or any two links": {"node_connectivity": 2, "edge_connectivity": 3},
}
fig, axes = plt.subplots(1, 3, figsize=(11, 3.4), layout="constrained")
for ax, (title, request) in zip(axes, requests.items(), strict=True):
    H = nx.connected_degree_subgraph(G, weight="cost", maximize=False, **request)
    critical = list(nx.articulation_points(H))
    print(f"{title}: cost {H.graph['csdp_weight']}, {H.graph['csdp_status']}, cut nodes {critical}")

    nx_csdp.draw(H, pos=dict(enumerate(places)), ax=ax)
    ax.scatter(*places[critical].T, s=110, color="#e8890c", ec="white", zorder=3, label="cut node")
    ax.set_title(f"{title}: {H.graph['csdp_weight']:,}")
fig.legend(*axes[0].get_legend_handles_labels(), loc="outside lower center", frameon=False)
plt.show()
