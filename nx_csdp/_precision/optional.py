"""Solve a connected request with optional nodes, at the precision that its answer calls for."""

from nx_csdp._optional.loop import choose
from nx_csdp._problem.certificate import Proof
from nx_csdp._problem.choice import Choice
from nx_csdp._problem.edges import Edges
from nx_csdp._run.options import Options


def choose_precisely(choice: Choice, options: Options) -> tuple[Edges, float | None, Proof | None]:
    """The best answer found, a bound on weight unless it is optimal, and the certificate."""
    best = choose(choice, options)
    assert best.edges is not None
    bound = None if best.proved else best.costs.as_weight(best.bound)
    return best.edges, bound, best.write_proof()
