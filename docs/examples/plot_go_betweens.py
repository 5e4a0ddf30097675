"""
The go-betweens of *Les Misérables*
===================================

Which characters link eight minor ones most closely? Two characters are the nearer the more
chapters they share, in Knuth's count. Everyone but the eight is ``optional``, so the answer is a
Steiner tree. A cap of 3 then keeps any one go-between from doing all the work.
"""

import matplotlib.pyplot as plt
import networkx as nx

import nx_csdp

G = nx.les_miserables_graph()
for *_, tie in G.edges(data=True):
    tie["distance"] = 1 / tie["weight"]
minor = ["Napoleon", "Favourite", "Brujon", "Mabeuf", "Brevet", "Gribier", "Magnon", "Child1"]
others = [name for name in G if name not in minor]

fig, axes = plt.subplots(1, 2, figsize=(11, 5), layout="constrained")
for ax, cap in zip(axes, (None, 3), strict=True):
    H = nx.connected_degree_subgraph(
        G, weight="distance", max_degree=cap, optional=others, maximize=False
    )
    print(f"cap {cap}: {len(H) - len(minor)} go-betweens, {H.graph['csdp_status']}")

    pos = nx.spring_layout(H, weight=None, iterations=300, seed=1)
    nx_csdp.draw(H, pos=pos, ax=ax)
    nx.draw_networkx_nodes(H, pos, minor, ax=ax, node_color="#e8890c", node_size=70)
    above = {name: (x, y + 0.05) for name, (x, y) in pos.items()}
    nx.draw_networkx_labels(H, above, ax=ax, font_size=8)
    ax.set_title(f"{f'At most {cap} ties each' if cap else 'No cap'}: {H.graph['csdp_weight']:.2f}")
    ax.margins(0.1)
plt.show()
