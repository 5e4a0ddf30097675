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

    # Costs. The largest weight of interest gets so many bits, or fewer if a sum passes the next.
    weight_bits: int = 46
    total_bits: int = 56
    # The search starts anew, on finer costs, once an answer is so many times lighter than that.
    rescaling: int = 1024

    # The pool starts with every edge, or with so many in all, or for each node if that is more.
    first_edges: int = 600_000
    first_quota: int = 10
    # Pricing weighs so many pairs at once and adds at most so many, which limits the memory.
    pairs_at_once: int = 1 << 20
    most_added: int = 600_000
    # Over all the input's edges it is dear, so it waits for so many times as much other work.
    pricing_pause: int = 3
    # Under duals on sets it lists so many edges for each node. With more, the duals are too high.
    pricing_quota: int = 6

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

    # Dual ascent runs from so many roots, as each rules out other edges,
    ascents: int = 5
    # but none starts after this share of the bounds' work, or of the next amount if that is less.
    ascents_share: float = 0.25
    ascent_work: float = 20 * SECOND
    # A moat keeps its turn until so many times the arcs of the next enter it. Changes are dear.
    leeway: float = 1.25
    # All moats have at most so many members for each node, which keeps the memory linear.
    moat_members: int = 200

    # The first programme has so many edges for each node, and so many members in its cuts.
    first_columns: int = 5
    first_members: int = 100
    # The simplex method takes at least this for each row squared, and starts only with that left.
    simplex_work: float = 5
    # It returns after so many iterations, so that Ctrl-C and the deadline are heard.
    pivots_at_once: int = 1000
    # A cut that has been slack for so many solves goes.
    idle_solves: int = 5
    # Cutting stops once so many rounds, at the root or below, close under this share of the gap.
    root_patience: int = 20
    patience: int = 4
    least_gain: float = 0.02
    # With this much more on every arc, the lightest cut is one of few arcs (Koch and Martin).
    creep: float = 1e-6
    # A node gets so many cuts in a round: each next is sought with the edges of the last made full.
    nested_cuts: int = 8
    # A set is cut again for up to so many more keepers, one for so many members.
    more_keepers: int = 12
    members_for_keeper: int = 3

    # The first-order method takes about this for each node, and goes first where that is less.
    first_order_work: float = 0.0008 * SECOND
    # Either side then gets at least this for each node, up to so many.
    settling_work: float = 0.002 * SECOND
    most_nodes_relaxed: int = 20_000
    # A round has so many iterations, on the columns whose reduced cost is under so many scales.
    iterations: int = 100
    dear_column: float = 1
    # In a round a scale goes this share of the way back to its first, in logarithms.
    scale_return: float = 0.15
    # It stops once so many rounds close under this share of the gap.
    rough_patience: int = 10
    rough_gain: float = 0.05
    # Its values are rough, so those within this margin count as equal.
    keepers_margin: float = 0.05
    # Its duals are lowered at most so many times before they price every edge.
    repairs: int = 6


PARAMS = Params()
