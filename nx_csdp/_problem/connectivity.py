"""What it means for a subgraph to hold together. The search asks this and assumes nothing."""

from dataclasses import dataclass

from nx_csdp._problem.edges import Edges
from nx_csdp._problem.pieces import Pieces


@dataclass(frozen=True)
class Connectivity:
    """Every cut is crossed by so many edges. It is false where that is none."""

    crossing: int

    def __bool__(self) -> bool:
        return self.crossing > 0

    def __str__(self) -> str:
        """As in "no such subgraph is ..."."""
        return "connected" if self.crossing == 1 else "connected with no bridge"

    @property
    def allows_bridges(self) -> bool:
        return self.crossing < 2

    def fewest_edges(self, node_count: int) -> int:
        """A tree's, or a cycle's."""
        return node_count - 2 + self.crossing if self else 0

    def pieces(self, edges: Edges, node_count: int) -> Pieces:
        """The greatest sets of nodes that no violated cut parts: one, if the rule is met."""
        return Pieces(edges, node_count, self.crossing)

    def steps(self) -> list["Connectivity"]:
        """Ever stronger rules that end in this one. Exchanges lead from each to the next."""
        return [Connectivity(crossing) for crossing in range(1, self.crossing + 1)]

    def given_even_degrees(self) -> "Connectivity":
        """What is left to check where every cut is crossed an even number of times."""
        return Connectivity(self.crossing - 1) if self and self.crossing % 2 == 0 else self


ANY, CONNECTED = Connectivity(0), Connectivity(1)
