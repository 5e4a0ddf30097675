"""A source of weights, extended by extra nodes whose edges a second source lists."""

from nx_csdp._kernels.scan.shortlist import Prices, Shortlist
from nx_csdp._kernels.scan.source import Source


class ExtendedSource(Source):
    def __init__(self, given: Source, count: int, added: Source) -> None:
        self.given, self.count, self.added = given, count, added

    def weight(self, one: int, other: int) -> float:
        if max(one, other) < self.count:
            return self.given.weight(one, other)
        return self.added.weight(one, other)

    def prepare(self, prices: Prices) -> None:
        self.given.prepare(prices)

    def offer_edges(self, shortlist: Shortlist) -> None:
        self.added.offer_edges(shortlist)
        if shortlist.node < self.count:
            self.given.offer_edges(shortlist)
