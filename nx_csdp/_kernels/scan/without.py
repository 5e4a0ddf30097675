"""A source of weights, less some listed edges. It keeps an array or points from being copied."""

from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import EdgeSource, Source

ABSENT = float("inf")


class WithoutSource(Source):
    def __init__(self, given: Source, forbidden: EdgeSource) -> None:
        self.given, self.forbidden = given, forbidden

    def weight(self, one: int, other: int) -> float:
        if self.forbidden.weight(one, other) < ABSENT:
            return ABSENT
        return self.given.weight(one, other)

    def prepare(self, prices: Prices) -> None:
        self.given.prepare(prices)

    def offer_edges(self, shortlist: Shortlist) -> None:
        node = shortlist.node
        for slot in range(
            self.forbidden.adjacency.start[node], self.forbidden.adjacency.start[node + 1]
        ):
            shortlist.hidden_from[self.forbidden.adjacency.neighbour[slot]] = node
        self.given.offer_edges(shortlist)
