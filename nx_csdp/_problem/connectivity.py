"""What it means for a subgraph to hold together. The search asks this and assumes nothing."""

from dataclasses import dataclass

from nx_csdp._problem.edges import Edges, Integers
from nx_csdp._problem.pieces import Blocks, Pieces


@dataclass(frozen=True)
class Connectivity:
    """At least `crossing` edges cross every cut. The object is false where `crossing` is 0.

    A stronger rule extends this, so the bounds and cuts that rest on `crossing` hold for it too.
    """

    crossing: int

    def __bool__(self) -> bool:
        return self.crossing > 0

    def __str__(self) -> str:
        """Return the words that complete "no such subgraph is ..."."""
        words = {1: "connected", 2: "connected with no bridge"}
        return words.get(self.crossing, f"{self.crossing}-edge-connected")

    @property
    def argument(self) -> str:
        """How a caller asks for it."""
        return f"edge_connectivity={self.crossing}"

    @property
    def allows_bridges(self) -> bool:
        return self.crossing < 2

    @property
    def allows_cut_nodes(self) -> bool:
        return True

    @property
    def paths(self) -> tuple[int, int]:
        """The numbers of edge-disjoint and of node-disjoint paths between any two nodes."""
        return self.crossing, 1

    def fewest_edges(self, node_count: int) -> int:
        """Return the size of a spanning tree, or what degree `crossing` at every node takes."""
        return node_count - 1 if self.crossing == 1 else (self.crossing * node_count + 1) // 2

    def pieces(self, edges: Edges, node_count: int) -> Pieces:
        """Return the node sets into which violated cuts split a subgraph: one if none does."""
        return Pieces(edges, node_count, self.crossing)

    def steps(self) -> list["Connectivity"]:
        """Ever stronger rules that end in this one. Exchanges lead from each to the next."""
        return [Connectivity(crossing) for crossing in range(1, self.crossing + 1)]

    def given_degrees(self, upper: Integers, all_even: bool) -> "Connectivity":
        """Return a rule, weaker if possible, that implies this one given the degrees.

        Even degrees make every cut even, so an even `crossing` follows from one less.
        """
        is_free = all_even and self and self.crossing % 2 == 0
        return Connectivity(self.crossing - 1) if is_free else self


class Biconnectivity(Connectivity):
    """Edge connectivity `crossing`, which is at least 2, and also no cut node."""

    def __str__(self) -> str:
        return f"{super().__str__() if self.crossing > 2 else 'connected'} with no cut node"

    @property
    def argument(self) -> str:
        return "node_connectivity=2"

    @property
    def allows_cut_nodes(self) -> bool:
        return False

    @property
    def paths(self) -> tuple[int, int]:
        return self.crossing, 2

    def pieces(self, edges: Edges, node_count: int) -> Pieces:
        pieces = super().pieces(edges, node_count)
        return pieces if pieces.count > 1 else Blocks(edges, node_count)

    def steps(self) -> list[Connectivity]:
        return [*super().steps(), self]

    def given_degrees(self, upper: Integers, all_even: bool) -> Connectivity:
        """A cut node needs degree ``2 * crossing``. If no cap allows that, only edges matter."""
        if upper.max() >= 2 * self.crossing:
            return self
        return Connectivity(self.crossing).given_degrees(upper, all_even)


ANY, CONNECTED, BRIDGELESS = Connectivity(0), Connectivity(1), Connectivity(2)
