"""Ask a SAT solver for any connected subgraph of a sparse graph, whatever it costs.

Connectivity is added lazily: each disconnected model adds clauses for the cuts that it violates.

Every call into python-sat that may take long runs on another thread, by `aside`. On the main
thread, python-sat would catch Ctrl-C itself and leave the solver by a C long jump.
"""

from functools import partial
from itertools import islice

import numpy as np
from pysat.solvers import Cadical195

from nx_csdp._connect.bounds.formula import DirectedFormula, Formula
from nx_csdp._costs.threads import aside
from nx_csdp._problem.edges import Edges, Mask, among
from nx_csdp._problem.problem import Problem
from nx_csdp._run.options import Options

# Each call to the solver is short, so that Ctrl-C and the deadline are heard.
CONFLICTS_IN_CALL, CLAUSES_IN_CALL = 4000, 100_000
# Budgets count the solver's propagations, of which it makes some millions a second. Each call to
# the solver is also charged CALL_COST * (500 + edges) propagations, for the time spent in Python.
CALL_COST = 10


class Satisfier:
    """One attempt. Solving times vary wildly, so each attempt has another formula or setting."""

    def __init__(self, problem: Problem, options: Options, attempt: int) -> None:
        self.problem, self.options = problem, options
        self.edges = problem.weights.all_edges()
        self.formula = (Formula if attempt & 1 else DirectedFormula)(problem, self.edges)
        self.unwritten = self.formula.clauses()
        self.solver = Cadical195()
        self.solver.configure({"phase": ~attempt >> 1 & 1, "reverse": attempt >> 2 & 1})

    def close(self) -> None:
        self.solver.delete()

    def search(self, budget: int) -> Edges | None:
        """None if the budget ends first. Raises `InfeasibleError` if there is no model."""
        verdict, chosen = self._connect([], budget)
        if verdict is False:
            raise self.problem.unconnectable()
        return self.edges[chosen] if verdict else None

    def search_near(self, penalised: Edges, budget: int) -> Edges | None:
        """Repair a cheap subgraph that holds absent edges, changing it only near those.

        The region that may change doubles each time that it proves to have no model.
        """
        as_given = np.where(among(self.edges, penalised), 1, -1) * self.formula.of_edge
        free = np.zeros(self.problem.node_count, dtype=bool)
        free[penalised[~among(penalised, self.edges)]] = True
        while 0 < 2 * (size := np.count_nonzero(free)) < len(free):
            fixed = as_given[~free[self.edges].any(axis=1)].tolist()
            verdict, chosen = self._connect(fixed, budget)
            if verdict is not False:
                return self.edges[chosen] if verdict else None
            while np.count_nonzero(free) < 2 * size:
                free[self.edges[free[self.edges].any(axis=1)]] = True
        return None

    def _connect(self, assumed: list[int], budget: int) -> tuple[bool | None, Mask | None]:
        """Whether a connected model exists (None if the budget ends first), and its edges."""
        while clauses := aside(lambda: list(islice(self.unwritten, CLAUSES_IN_CALL))):
            self.solver.append_formula(clauses)
        while self.solver.accum_stats()["propagations"] < budget and self.options.seconds_left > 0:
            budget -= CALL_COST * (500 + len(self.edges))
            self.solver.conf_budget(CONFLICTS_IN_CALL)
            verdict = aside(lambda: self.solver.solve_limited(assumed))
            if verdict is False:
                return False, None
            if verdict:
                chosen = np.array(self.solver.get_model()[: len(self.edges)]) > 0
                if not (cuts := aside(partial(self.formula.cuts, chosen))):
                    return True, chosen
                self.solver.append_formula(cuts)
        return None, None
