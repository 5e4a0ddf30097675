"""Look for cliffs in the factor: every kind of weights and of request, at two sizes."""

import itertools
import statistics
from functools import partial

import numpy as np

import nx_csdp
from tests.benchmarks.measure import measure
from tests.benchmarks.report import figure, header, megabytes, row, seconds
from tests.instances import shapes

CAP = 30
SHOWN = 8
# Without connectivity, the other requests are these over again.
REQUESTS = (
    "degree 3",
    "mixed degrees",
    "path",
    "hubs and leaves",
    "range",
    "loose budget",
    "required edges",
)


def weight_of_factor(data, request, maximize):
    try:
        return nx_csdp.solve(data, connected=False, maximize=maximize, **request).weight
    except nx_csdp.InfeasibleError:
        return None


def both_sizes(weights, request, maximize, nodes, seed):
    """The measurements at two sizes, and by how much the input grew."""
    runs = []
    for size in (nodes, 10 * nodes):
        data, arguments = shapes.shape(weights, request, size, seed)
        runs.append(measure(partial(weight_of_factor, data, arguments, maximize), CAP, repeats=1))
    return *runs, 100 if isinstance(data, np.ndarray) else 10


def factor_sweep(nodes=500, seed=0):
    results = {
        case: both_sizes(*case, nodes, seed)
        for case in itertools.product(shapes.WEIGHTS, REQUESTS, (False, True))
    }
    excess = {
        case: large.seconds / small.seconds / by for case, (small, large, by) in results.items()
    }
    sizes = f"Seconds at {nodes:,}", f"Seconds at {10 * nodes:,}", "MB"
    for title, key in (
        ("grows the most beyond its input", excess.get),
        ("is slowest", lambda case: results[case][1].seconds),
    ):
        header(f"Where the factor {title}", "Weights", "Request", "Objective", *sizes)
        for case in sorted(results, key=key, reverse=True)[:SHOWN]:
            small, large, _ = results[case]
            objective = "maximise" if case[2] else "minimise"
            row(*case[:2], objective, seconds(small), seconds(large), megabytes(large))
    median = figure(statistics.median(excess.values()))
    print(
        f"\nOver {len(results)} rows, time grows by a median of {median} times the input's growth."
    )
