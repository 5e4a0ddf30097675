"""Hide an answer in a sparse graph, and ask for one like it."""

from functools import partial
from itertools import product

import nx_csdp
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, figure, header, row
from tests.instances.planted import GRAPHS, REQUESTS, plant


def _solve(graph, request):
    try:
        return nx_csdp.solve(graph, maximize=False, **request)
    except nx_csdp.SearchLimitError:
        return None


def planted(n=20_000, seed=0):
    columns = "Graph", "Request", "Weight / planted", "Proved gap", "Seconds"
    header(f"Planted answers at {n:,} nodes, seed {seed}", *columns)
    for kind, name in product(GRAPHS, REQUESTS):
        graph, request, weight = plant(kind, name, n, seed)
        run = measure(partial(_solve, graph, request), OUR_CAP, repeats=1)
        if run.answer is None:
            row(kind, name, "missing", "", figure(run.seconds))
            continue
        nx_csdp.verify(run.answer, graph, maximize=False, **request)
        share, gap = run.answer.weight / weight, run.answer.gap
        row(kind, name, f"{share:.4f}", f"{gap:.2%}", figure(run.seconds))
