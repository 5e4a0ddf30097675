"""The constants of the search with optional nodes. Work is given in seconds of one core."""

from dataclasses import dataclass

from nx_csdp._run.bound import WORK_IN_SECOND as SECOND


@dataclass(frozen=True)
class Params:
    # Effort. With no time limit each side gets so much, and more for each node up to a number.
    least_work: float = 1 * SECOND
    work_for_node: float = 0.009 * SECOND
    most_nodes_paid: int = 1000
    # The bounds' last points round best, so until then the operators get this share of their work.
    operators_share: float = 0.35

    # The pool starts with every edge, or with so many in all, or for each node if that is more.
    first_edges: int = 600_000
    first_quota: int = 10

    # Trees use so many edges at each node, beyond those that keep the graph whole.
    tree_quota: int = 12
    # A new start takes up to this share off each edge's length, so that it differs from the last.
    noise: float = 0.5
    # Annealing allows these losses in turn, in usual edges, each for so many arcs a tree's edge.
    thresholds: tuple[float, ...] = (1.2, 0.9, 0.6, 0.4, 0.2, 0.1, 0)
    annealing_arcs: int = 3000
    # Each run is longer than the last, up to so many times that.
    longest_annealing: int = 64
    # A move that cuts off a larger piece takes longer than it is worth.
    largest_piece: int = 100
    # The kernel returns after so many arcs, so that Ctrl-C and the deadline are heard.
    arcs_at_once: int = 5_000_000

    # Spanning. Most sets of nodes are soon replaced, so they are searched only down to this gap,
    quick_gap: float = 0.003
    # and the best is searched in full once in so many sets.
    polishing_pause: int = 8
    # A set with no subgraph takes in its neighbours so many times.
    widenings: int = 3
    # A set's core stands for it if that keeps this share of its penalties. Most sets have leaves.
    core_share: float = 0.5
    # The tables of the best subtree of a given size have at most so many entries, of 8 bytes each.
    most_table_entries: int = 50_000_000
    # The starts count no work. They take this for each node, or the next with a search for a tour.
    start_work: float = 0.0002 * SECOND
    tour_work: float = 0.002 * SECOND

    # Once the first-order method runs, either side gets at least settling_work for each node,
    # counting at most most_nodes_relaxed nodes.
    settling_work: float = 0.002 * SECOND
    most_nodes_relaxed: int = 20_000


PARAMS = Params()
