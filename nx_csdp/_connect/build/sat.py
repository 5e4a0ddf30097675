"""Ask a SAT solver for any connected subgraph of a sparse graph, whatever it costs.

Each model that falls apart adds the cuts that it breaks. At first only the edges near a draft's
absent ones may change, which is a small question and keeps the draft's low cost.
"""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from itertools import islice
from typing import Any

import numpy as np
from pysat.solvers import Cadical195

from nx_csdp._connect.build.formula import Formula
from nx_csdp._problem.edges import Edges, Mask, among
from nx_csdp._problem.problem import Problem
from nx_csdp._run.options import Options

# Each call to the solver is short, so that Ctrl-C and the deadline are heard.
CONFLICTS_IN_CALL, CLAUSES_IN_CALL = 1000, 100_000
# Budgets count conflicts. A call costs as much as some of those, and one more for so many edges.
CALL_COST, EDGES_FOR_CONFLICT = 5, 100
NEARBY_SHARE = 0.1


class Satisfier:
    """It keeps what it has learned from one search to the next, until it is closed."""

    def __init__(self, problem: Problem, options: Options) -> None:
        self.problem, self.options = problem, options
        self.edges = problem.weights.all_edges()
        self.formula = Formula(problem, self.edges)
        self.unwritten = self.formula.clauses()
        self.solver = Cadical195()
        self.thread = ThreadPoolExecutor(1)

    def close(self) -> None:
        self.thread.shutdown()
        self.solver.delete()

    def search(self, draft: Edges | None, budget: int) -> Edges | None:
        """None if the budget ends first. Raises `InfeasibleError` if there is no model."""
        while clauses := self._aside(lambda: list(islice(self.unwritten, CLAUSES_IN_CALL))):
            self.solver.append_formula(clauses)
        if draft is not None:
            as_drafted = np.where(among(self.edges, draft), 1, -1) * self.formula.of_edge
            free = np.zeros(self.problem.node_count, dtype=bool)
            free[draft[~among(draft, self.edges)]] = True
            while 0 < 2 * (size := np.count_nonzero(free)) < len(free):
                fixed = as_drafted[~free[self.edges].any(axis=1)].tolist()
                verdict, chosen = self._connect(fixed, int(NEARBY_SHARE * budget))
                if verdict:
                    return self.edges[chosen]
                if verdict is None:
                    break
                while np.count_nonzero(free) < 2 * size:
                    free[self.edges[free[self.edges].any(axis=1)]] = True
        verdict, chosen = self._connect([], budget)
        if verdict is False:
            raise self.problem.unconnectable()
        return self.edges[chosen] if verdict else None

    def _connect(self, assumed: list[int], budget: int) -> tuple[bool | None, Mask | None]:
        """Whether a connected model exists, or None if that stays open; and its edges."""
        budget += self.solver.accum_stats()["conflicts"]
        while self.solver.accum_stats()["conflicts"] < budget and self.options.seconds_left > 0:
            budget -= CALL_COST + len(self.edges) // EDGES_FOR_CONFLICT
            self.solver.conf_budget(CONFLICTS_IN_CALL)
            verdict = self._aside(lambda: self.solver.solve_limited(assumed))
            if verdict is False:
                return False, None
            if verdict:
                chosen = np.array(self.solver.get_model()[: len(self.edges)]) > 0
                if not (cuts := self.formula.cuts(chosen)):
                    return True, chosen
                self.solver.append_formula(cuts)
        return None, None

    def _aside(self, call: Callable[[], Any]) -> Any:
        """On the main thread, python-sat takes Ctrl-C for itself and leaves by a long jump."""
        return self.thread.submit(call).result()
