"""The constants of the connected search.

Work is counted, never timed, so that a search ends at the same step on any machine. It is given
here in seconds of one core, roughly. The shapes of single moves are constants of the kernels.
"""

from dataclasses import dataclass

from nx_csdp._run.bound import WORK_IN_SECOND as SECOND
from nx_csdp._run.params import Params as RoundParams


@dataclass(frozen=True)
class Params(RoundParams):
    # Effort. At the usual gap each side gets so much work for each node, up to so many nodes.
    usual_gap: float = 0.01
    operators_work: float = 0.00115 * SECOND
    bounds_work: float = 0.0004 * SECOND
    most_nodes_paid: int = 9500
    # The spread of the costs is a multiple of a candidate's slack, or of a random edge's, of which
    # so many are drawn. On uniform points it is then about the length of a tour's edge.
    near_spread: float = 5
    far_spread: float = 0.02
    samples: int = 500
    # Beyond so many times that gap, more work no longer helps in proportion.
    widest_gap: float = 8
    # Below this share of it, the factor is bound enough.
    negligible_gap: float = 0.05
    # Above this multiple the linear relaxation gets so much for every node, and is waited for.
    wide_gap: float = 2
    relaxation_work: float = 0.001 * SECOND
    # This proves most requests of up to so many nodes, so those get it whatever the gap.
    proving_work: float = 0.5 * SECOND
    nodes_to_prove: int = 300
    # With no bridge, so much of it comes before the tree bound, if that pays for the relaxation.
    head_start: float = 0.1 * SECOND
    # Branch-and-bound comes first of all. For each node it gets about what the other bounds take
    # on an easy request, if that pays for so many spanning trees.
    branching_work: float = 0.0005 * SECOND
    trees_for_node: int = 50
    # Branch-and-cut needs this for each node before its bound begins to rise.
    setup_work: float = 0.0002 * SECOND
    # A kernel returns this often, so that Ctrl-C and the deadline are heard.
    slice_work: float = 0.04 * SECOND

    # Candidates: for each node, as in LKH; and links from each cluster to so many others.
    candidates: int = 5
    neighbouring_parts: int = 5
    # A graph with so few edges for each node is searched whole where an answer is hard to find.
    sparse: int = 5
    # The dummy node of a path has so many.
    likely_ends: int = 12

    # Starts. An exchange tries so many edges at each end, and a fragment so many partners.
    drops_tried: int = 3
    partners_tried: int = 4
    # A round of merging weighs this many links in all, or for each piece if that is more.
    links_in_round: int = 20_000
    links_for_piece: int = 8
    # Swaps get this for each node; or for each pair if that is less, as a small search is quick.
    swapping_work: float = 0.004 * SECOND
    swapping_work_for_pair: float = 0.000002 * SECOND
    # Mild penalties keep the cost low, and harsh ones are quick.
    harshness: tuple[float, float] = (0.005, 0.2)
    # A tour is no start where the factor has more edges for each node, or the gap is narrower.
    tour_density: float = 1.3
    tour_gap: float = 0.3

    # Local search. A degree may rise this far in one, so that an open range takes little memory.
    headroom: int = 8
    # A chain of moves ends after so many, as gains grow rare.
    longest_chain: int = 12
    # A descent gets this for each node. Repairs remove absent edges sooner, so with those, less.
    settling_work: float = 0.0004 * SECOND
    penalised_settling_work: float = 0.00004 * SECOND
    most_settling_work: float = 6 * SECOND
    # Kicks and repairs end once this much, for each node, has gained nothing.
    kicking_patience: float = 0.00008 * SECOND
    repairing_patience: float = 0.0004 * SECOND
    # An absent edge costs more the longer it is, as seen from so many nodes.
    landmarks: int = 8
    # The last few absent edges may be caught in a knot. It is shaken once for so many nodes.
    knot: int = 3
    nodes_for_shake: int = 20
    most_shakes: int = 30
    # Coarsening frees so many times the root of the nodes, so their ends' pairs take linear memory.
    dear_edges: float = 2

    # Recombination. Fewer members than this do no better than kicks, and more gain no more.
    fewest_members: int = 8
    most_members: int = 600
    # The first population has at most this many. Each later one gets so many times the work.
    first_members: int = 80
    growth: float = 3
    # Beyond tours members are dear. To have enough of them, the work is multiplied by this power
    # of the gap, up to a limit.
    overrun_power: float = 1.25
    most_overrun: float = 2.5
    enough_members: int = 32
    # A population that a time limit cuts off is lost, so it plans for this share of the time left.
    share_of_time: float = 0.6
    # All members together have at most so many slots, of 16 bytes each.
    most_slots: int = 16_000_000
    # A member is a founder after so many random cycles for each node, and a descent.
    # On a tour, where a move is far cheaper to test, it gets more cycles and longer chains.
    breeding_cycles: float = 0.2
    tour_cycles: float = 1
    tour_chain: int = 3
    # It needs more candidates than a good answer does.
    breeding_candidates: int = 12
    # Recombination then takes about half as much again, and at least this for each member and node.
    crossing_work: float = 0.00001 * SECOND
    # Where it takes far more, the population ends at so many times the work that was planned.
    most_misjudged: float = 2
    # Children for each pair of parents, as Nagata has it.
    brood: int = 30
    # A component is joined at its nodes that lie this near to the edges that parted it.
    joining_reach: int = 100
    # Most exchanges would cut two bridges, so the search for a cycle ends after so many nodes.
    joining_horizon: int = 8
    # Members mate within islands, one to a task, which are drawn anew for each generation.
    island: int = 8

    # The tree bound takes so many steps for each node, within limits, and fewer on a large pool.
    steps_for_node: int = 5
    fewest_steps: int = 100
    most_steps: int = 600
    tree_work: float = 3 * SECOND
    # If its first bound closes less of the factor's gap, the assignment relaxation is tried.
    explained: float = 0.1
    # It is proved on the whole graph after so many steps, or in all so many times.
    steps_between_proofs: int = 50
    most_proofs: int = 6
    # The length of its steps falls from the one to the other.
    boldness: tuple[float, float] = (0.3, 0.004)
    # A stride's least, first and most, in units of a node's spacing or of a cluster's distance.
    node_strides: tuple[float, ...] = (0.5, 1, 100)
    cluster_strides: tuple[float, ...] = (1e-4, 1, 1)

    # The SAT solver's first attempt gets so many propagations, and so many for each edge.
    propagations: int = 12_000_000
    propagations_for_edge: int = 1000
    # Each gets so many times the last. Unless it must decide, it makes so many.
    attempt_growth: float = 1.25
    attempts: int = 6
    # A larger formula takes gigabytes.
    most_edges_in_formula: int = 200_000


PARAMS = Params()
