"""The parameters of the search, which `Options.params` carries to every part of it.

Each trades time or memory against the quality of the answer or of the bound. A number that defines
one algorithm, or that records a measured cost, is a named constant beside its use instead.

Work is counted, never timed, so that a search ends at the same step on any machine. `SECOND` is
the work that one core does in about a second. In the formulas, n is the number of nodes.
"""

from dataclasses import dataclass

from nx_csdp._run.bound import WORK_IN_SECOND as SECOND


@dataclass(frozen=True)
class Params:
    # ROUNDS, in which the operators (which improve the answer) and a bound run side by side.
    # A round gets round_share of all the work so far, so little is wasted after a proof.
    round_share: float = 0.125
    # A round gets at least shortest_round + round_for_node * n, which pays for comparing answers,
    # and otherwise at most longest_round, which keeps a progress bar moving.
    shortest_round: float = 0.005 * SECOND
    round_for_node: float = 0.00002 * SECOND
    longest_round: float = 1.0 * SECOND
    # The operators' share of a round while the search waits for a bound to end.
    waiting_share: float = 0.3
    # The least share of a round for either side, where the work is unlimited.
    least_share: float = 0.2
    # A round or a batch of tasks with less work than this runs on one thread.
    thread_work: float = 0.01 * SECOND
    # A kernel returns to Python after this much work, so that Ctrl-C and the deadline are noticed.
    slice_work: float = 0.04 * SECOND

    # EFFORT, where every node stays. Below, gap means the relative gap divided by usual_gap.
    usual_gap: float = 0.01
    # The tree bound and refitting are skipped where gap < negligible_gap.
    negligible_gap: float = 0.05
    # From wide_gap on, the operators' work stops growing and tours are coarsened.
    wide_gap: float = 2
    # A larger gap counts as widest_gap, as more work no longer helps in proportion.
    widest_gap: float = 8
    # With no time limit, and with m = min(n, most_nodes_paid), the operators get
    # operators_work * m * cbrt(gap), and branch-and-cut gets bounds_work * m * gap.
    operators_work: float = 0.00115 * SECOND
    bounds_work: float = 0.0004 * SECOND
    most_nodes_paid: int = 9500
    # The work per node that solves the linear programme at the root. Where gap > wide_gap,
    # branch-and-cut gets at least this, and recombination waits for the rounded solution.
    relaxation_work: float = 0.001 * SECOND
    # Whatever the gap, branch-and-cut also gets proving_work * min(1, nodes_to_prove / n), which
    # proves most requests of up to nodes_to_prove nodes.
    proving_work: float = 0.5 * SECOND
    nodes_to_prove: int = 300
    # The work per node for branch-and-bound on 1-trees: what the other bounds take on an easy
    # request.
    branching_work: float = 0.0005 * SECOND

    # CANDIDATES, the edges that moves try. Each node has this many, as in LKH, and each cluster is
    # linked to this many others.
    candidates: int = 5
    # The further candidates per node for recombination, whose members start far from the best.
    breeding_candidates: int = 12

    # STARTS. Swapping edges gets min(swapping_work * n, swapping_work_for_pair * n ** 2).
    swapping_work: float = 0.004 * SECOND
    swapping_work_for_pair: float = 0.000002 * SECOND
    # A tour is tried as a start if the factor has under tour_density * n edges and gap >= tour_gap.
    tour_density: float = 1.3
    tour_gap: float = 0.3

    # LOCAL SEARCH. The most moves in one chain. Longer chains rarely gain.
    longest_chain: int = 12
    # A descent to a local optimum gets at most min(settling_work * n, most_settling_work).
    settling_work: float = 0.0004 * SECOND
    most_settling_work: float = 6 * SECOND
    # Kicks end once kicking_patience * n of work has gained nothing.
    kicking_patience: float = 0.00008 * SECOND
    # Repairs end once repairing_patience * n of work has removed no edge that the graph lacks.
    repairing_patience: float = 0.0004 * SECOND
    # The same for the first repairs, which delay the bounds and so any proof of infeasibility.
    first_repairing_patience: float = 0.00001 * SECOND
    # Stuck repairs are shaken up at random at most this many times.
    most_shakes: int = 30

    # RECOMBINATION. A population below fewest_members does no better than kicks, and one above
    # most_members gains nothing more.
    fewest_members: int = 8
    most_members: int = 600
    # Population k, counted from 0, has at most first_members * growth ** k members.
    first_members: int = 80
    growth: float = 3
    # Members are costly unless they are tours or paths. To reach enough_members, the operators may
    # take up to most_overrun times their usual work.
    enough_members: int = 32
    most_overrun: float = 2.5
    # A population that the deadline cuts off is lost, so it plans for this share of the time left.
    share_of_time: float = 0.6
    # The most ends of edges that all members together hold, at 16 bytes each.
    most_slots: int = 16_000_000
    # The children of each pair of parents, as in Nagata's crossover.
    brood: int = 30
    # Where a child falls apart, a component seeks a link only at its nodes that lie within
    # joining_reach steps of a removed edge, along an Euler tour of the parent.
    joining_reach: int = 100
    # The test that an edge to be dropped lies on a cycle gives up after this many nodes a side.
    joining_horizon: int = 8

    # THE TREE BOUND takes as many subgradient steps as tree_work pays for, up to most_steps.
    tree_work: float = 3 * SECOND
    most_steps: int = 600

    # THE SAT SOLVER. Attempt k, counted from 0, gets attempt_growth ** k times the first attempt's
    # budget, which is `propagations` and a further allowance for each edge.
    propagations: int = 12_000_000
    attempt_growth: float = 1.25
    # On an incomplete graph, "auto" with no time limit gives up after this many attempts.
    attempts: int = 6

    # OPTIONAL NODES. With no time limit, the operators and the bound each get
    # choosing_work + choosing_work_for_node * min(n, most_choices_paid).
    choosing_work: float = 1 * SECOND
    choosing_work_for_node: float = 0.009 * SECOND
    most_choices_paid: int = 1000
    # Once the first-order method runs, each side gets at least
    # relaxed_choice_work * min(n, most_choices_relaxed), as that method's early bounds are weak.
    relaxed_choice_work: float = 0.002 * SECOND
    most_choices_relaxed: int = 20_000
    # While the bound runs, the operators get operators_share times its work. They save the rest for
    # its last solutions, which round best.
    operators_share: float = 0.35
    # The operators look at a pool of about max(operators_edges, operators_quota * n) edges.
    operators_edges: int = 600_000
    operators_quota: int = 10
    # In a dense pool, Steiner trees use each node's tree_quota cheapest edges, and enough others to
    # connect those.
    tree_quota: int = 12
    # Runs of annealing grow ever longer, up to this multiple of the first run's length.
    longest_annealing: int = 64
    # Most sets of nodes are soon replaced, so the search on one stops at this relative gap.
    quick_gap: float = 0.003
    # While the bound runs, the best set is searched in full only once per polishing_pause sets.
    polishing_pause: int = 8
    # A set on which no subgraph is found takes in its neighbours, at most this many times.
    widenings: int = 3
    # The best subtree of k nodes is sought only if k * n, its table's entries of 8 bytes, is less.
    most_table_entries: int = 50_000_000

    # LIMITS. From this many nodes on, multipliers and restrictions are tried before the search.
    nodes_for_multipliers: int = 40

    # THE LINEAR PROGRAMME. Its pool starts with first_quota edges at each node, one pricing lists
    # up to pricing_quota more at each, and the first tree may add first_pool_size in all.
    first_quota: int = 8
    pricing_quota: int = 4
    first_pool_size: int = 30_000
    # The simplex method takes about simplex_work * rows ** 2, and the first-order method about
    # first_order_work * nodes. The quicker goes first.
    simplex_work: float = 5
    first_order_work: float = 3000
    # A tree of branches keeps at most this many duals. With more, its bound has no certificate.
    most_duals: int = 1 << 25

    @property
    def head_start(self) -> float:
        """The work of a short turn of branch-and-cut, before the tree bound or between attempts."""
        return self.proving_work / 5
