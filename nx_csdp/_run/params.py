"""The constants of the rounds in which operators and bounds run."""

from dataclasses import dataclass

from nx_csdp._run.bound import WORK_IN_SECOND as SECOND


@dataclass(frozen=True)
class Params:
    # A round is this share of all before it, so little is done in vain after a proof.
    round_share: float = 0.125
    # It lasts long enough to pay for comparing answers, and short enough for a progress bar.
    shortest_round: float = 0.005 * SECOND
    round_for_node: float = 0.00002 * SECOND
    longest_round: float = 1.0 * SECOND
    # While the search waits for better prices, the operators get this share.
    waiting_share: float = 0.3
    # With no end to the work, a side that gains nothing still gets this share.
    least_share: float = 0.2
    # Less is not worth a thread.
    thread_work: float = 0.01 * SECOND

    # The linear programme. Its pool starts with first_quota edges at each node, one pricing lists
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


PARAMS = Params()
