"""Link the 77 characters of Les Misérables, each to the same number of others, in one network."""

import networkx as nx

meetings = nx.les_miserables_graph()
G = nx.Graph(meetings)
G.add_edges_from(nx.non_edges(meetings), weight=0)  # Pairs who never meet.

for degree in (4, 2):
    factor = nx.max_weight_degree_subgraph(G, degree).graph
    connected = nx.connected_degree_subgraph(G, degree).graph
    print(
        f"degree {degree}: factor {factor['csdp_weight']}, connected {connected['csdp_weight']}, "
        f"bound {connected['csdp_bound']}, gap {connected['csdp_gap']:.2%} "
        f"({connected['csdp_status']})"
    )
