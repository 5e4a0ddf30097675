"""The other solvers. Each returns the weight that it finds; building its input is not timed."""

import subprocess
import tempfile
from functools import cache
from pathlib import Path

import networkx as nx
import numpy as np
from scipy import sparse
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse.csgraph import connected_components

from tests.benchmarks.measure import SelfTimed, Unavailable, self_timed


def edge_columns(matrix):
    """The two ends and the weight of each edge of a dense or upper triangular sparse matrix."""
    if sparse.issparse(matrix):
        entries = matrix.tocoo()
        return entries.row.astype(np.int64), entries.col.astype(np.int64), entries.data
    one, other = np.triu_indices(len(matrix), 1)
    return one, other, matrix[one, other]


def gadget(matrix, degree, maximize):
    """A graph whose best perfect matching weighs twice the best factor, to be maximised.

    Each node has ``degree`` copies and each edge two joined nodes. Degree 1 needs no gadget.
    """
    one, other, weight = edge_columns(matrix)
    weight = weight if maximize else -weight
    if degree == 1:
        return matrix.shape[0], np.column_stack([one, other, 2 * weight])
    near = matrix.shape[0] * degree + 2 * np.arange(len(weight))
    parts = [(near, near + 1, 0 * weight)]
    for copy in range(degree):
        parts += [(one * degree + copy, near, weight), (other * degree + copy, near + 1, weight)]
    return int(near[-1]) + 2, np.concatenate([np.column_stack(part) for part in parts])


@cache
def lemon_driver():
    """Compile the driver, once, before any contender is forked. None where LEMON is absent."""
    folder = tempfile.TemporaryDirectory()
    source, program = Path(__file__).with_name("lemon_matching.cpp"), Path(folder.name, "lemon")
    command = ["c++", "-O3", "-DNDEBUG", "-w", "-o", program, source, "-llemon"]
    try:
        subprocess.run(command, check=True, capture_output=True)
    except (OSError, subprocess.CalledProcessError):
        return None
    return folder, program


def lemon(matrix, degree, maximize):
    if lemon_driver() is None:
        raise Unavailable("LEMON needs a C++ compiler and liblemon-dev")
    nodes, edges = gadget(matrix, degree, maximize)
    numbers = np.append([nodes, len(edges)], edges).astype(np.int64).tobytes()
    run = subprocess.run([lemon_driver()[1]], input=numbers, capture_output=True, check=True)
    weight, seconds, kilobytes = run.stdout.split()
    return SelfTimed(int(weight) // (2 if maximize else -2), float(seconds), int(kilobytes) / 1000)


def rustworkx_matching(nodes, edges, largest):
    import rustworkx

    graph = rustworkx.PyGraph()
    graph.add_nodes_from(range(nodes))
    graph.add_edges_from([tuple(edge) for edge in edges])

    def match():
        pairs = rustworkx.max_weight_matching(graph, max_cardinality=largest, weight_fn=int)
        return sum(graph.get_edge_data(*pair) for pair in pairs)

    return self_timed(match)


def rustworkx_factor(matrix, degree, maximize):
    nodes, edges = gadget(matrix, degree, maximize)
    # An offset keeps the weights positive, and adds the same to every perfect matching.
    offset = 1 - min(0, int(edges[:, 2].min()))
    run = rustworkx_matching(nodes, (edges + np.array([0, 0, offset])).tolist(), largest=True)
    return run._replace(answer=(run.answer - offset * nodes // 2) // (2 if maximize else -2))


def as_networkx(matrix):
    graph = nx.empty_graph(matrix.shape[0])
    graph.add_weighted_edges_from(zip(*(c.tolist() for c in edge_columns(matrix)), strict=True))
    return graph


def k_factor(matrix, degree, maximize):
    """NetworkX finds a factor but not the best one, so there is no weight to compare."""
    graph = as_networkx(matrix)
    return self_timed(lambda: nx.k_factor(graph, degree))._replace(answer=None)


def plain_milp(matrix, degree, maximize, connected=False):
    """One MILP or, if ``connected``, a loop that adds a cut for each component."""
    one, other, weight = edge_columns(matrix)
    n, places = matrix.shape[0], np.tile(np.arange(len(weight)), 2)
    incidence = sparse.csr_array((np.ones(len(places)), (np.append(one, other), places)))
    rows = [LinearConstraint(incidence, degree, degree)]

    def solve():
        while True:
            result = milp(
                -weight if maximize else weight,
                constraints=rows,
                integrality=np.ones(len(weight)),
                bounds=Bounds(0, 1),
                options={"mip_rel_gap": 0},
            )
            chosen = result.x > 0.5
            subgraph = sparse.coo_array((result.x[chosen], (one[chosen], other[chosen])), (n, n))
            count, component = connected_components(subgraph, directed=False)
            if count == 1 or not connected:
                return int(weight[chosen].sum())
            for inside in component == np.arange(count)[:, None]:
                cut = sparse.csr_array([1.0 * (inside[one] != inside[other])])
                rows.append(LinearConstraint(cut, 2 - degree * inside.sum() % 2))

    return self_timed(solve)


def lkh(matrix, trials):
    """One run of LKH for the shortest tour. elkai's own classes cannot limit the trials."""
    from elkai import _elkai

    problem = (
        f"TYPE : TSP\nDIMENSION : {len(matrix)}\nEDGE_WEIGHT_TYPE : EXPLICIT\n"
        "EDGE_WEIGHT_FORMAT : FULL_MATRIX\nEDGE_WEIGHT_SECTION\n"
    ) + "".join(" ".join(map(str, row)) + "\n" for row in matrix.tolist())
    parameters = f"RUNS = 1\nMAX_TRIALS = {trials}\nPROBLEM_FILE = :stdin:\n"
    run = self_timed(lambda: np.array(_elkai.solve_problem(parameters, problem)) - 1)
    return run._replace(answer=int(matrix[run.answer, np.roll(run.answer, 1)].sum()))


def cp_sat_circuit(matrix, maximize):
    from ortools.sat.python import cp_model

    model, n = cp_model.CpModel(), len(matrix)
    arcs = [(u, v, model.new_bool_var("")) for u in range(n) for v in range(n) if u != v]
    model.add_circuit(arcs)
    length = sum(int(matrix[u, v]) * used for u, v, used in arcs)
    (model.maximize if maximize else model.minimize)(length)
    solver = cp_model.CpSolver()
    return self_timed(lambda: solver.solve(model) == cp_model.OPTIMAL and solver.value(length))


def min_cost_flow(scores, each_row, column_cap, column_least=0):
    """OR-tools on an assignment: each row takes so many columns, and each column has a range."""
    from ortools.graph.python.min_cost_flow import SimpleMinCostFlow

    rows, columns = scores.shape
    tails, heads = np.indices(scores.shape).reshape(2, -1)
    flow = SimpleMinCostFlow()
    flow.add_arcs_with_capacity_and_unit_cost(
        np.append(tails, rows + np.arange(columns)),
        np.append(rows + heads, np.full(columns, rows + columns)),
        np.append(np.ones(scores.size, dtype=int), np.full(columns, column_cap - column_least)),
        np.append(-scores.ravel(), np.zeros(columns, dtype=int)),
    )
    supplies = np.repeat([each_row, -column_least], [rows, columns])
    supplies = np.append(supplies, -supplies.sum())
    flow.set_nodes_supplies(np.arange(len(supplies)), supplies)
    return self_timed(lambda: flow.solve() == flow.OPTIMAL and -flow.optimal_cost())
