"""Suites for the kinds of connectivity: more than connected, and less."""

from functools import partial

import networkx as nx
import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, compare, figure, header, megabytes, row, speed_table
from tests.instances import shapes
from tests.oracles import matrix_case, plain_milp

REQUESTS = [
    {"edge_connectivity": 3},
    {"edge_connectivity": 3, "degrees": 3},
    {"edge_connectivity": 4},
    {"edge_connectivity": 4, "degrees": 4},
    {"node_connectivity": 2},
    {"node_connectivity": 2, "degrees": 4},
    {"max_components": 10},
    {"max_components": 10, "max_degree": 2},
    {"max_components": 10, "degrees": 2},
]
EARTH_KM = 6371


def _asked(request):
    return ", ".join(f"`{name}={value}`" for name, value in request.items())


def on_points(sizes=(1000, 10_000), seed=0):
    columns = (f"{n:,}: {what}" for n in sizes for what in ("gap", "seconds", "MB"))
    header("Kinds of connectivity on `Points`, minimising", "Points", "Request", *columns)
    for kind in ("uniform", "clustered"):
        clouds = [shapes.WEIGHTS[kind](n, np.random.default_rng([seed, n])) for n in sizes]
        for request in REQUESTS:
            cells = []
            for points in clouds:
                solve = partial(nx_csdp.solve, points, **request, maximize=False)
                run = measure(solve, OUR_CAP, repeats=1)
                cells += [run.note or f"{run.answer.gap:.2%}", figure(run.seconds), megabytes(run)]
            row(kind, _asked(request), *cells)


def backbones():
    """Every pair of sites is a candidate, at its great-circle distance in whole kilometres."""
    speed_table("Backbones, proved optimal")
    paths = sorted((datasets.DATA / "backbones").glob("*.gml"))
    if not paths:
        print(f"\nskipped: {datasets.ABSENT}")
    for path in paths:
        sites = nx.read_gml(path).nodes.values()
        matrix = _kilometres(*np.radians([(site["lat"], site["lon"]) for site in sites]).T)
        for request in ({"edge_connectivity": 3}, {"node_connectivity": 2}):
            case = matrix_case(matrix, **request, maximize=False)
            title = f"{path.stem}, {len(matrix)} sites, {_asked(request)}"
            ours = partial(_proved_weight, matrix, case.request)
            compare(title, ours, {"a plain MILP": partial(plain_milp, case)}, OUR_CAP)


def _kilometres(latitude, longitude):
    cosine = np.outer(np.cos(latitude), np.cos(latitude)) * np.cos(longitude[:, None] - longitude)
    cosine += np.outer(np.sin(latitude), np.sin(latitude))
    return np.rint(EARTH_KM * np.arccos(np.clip(cosine, -1, 1))).astype(int)


def _proved_weight(matrix, request):
    solution = nx_csdp.solve(matrix, **request, method="exact")
    assert (solution.status, solution.certified) == ("optimal", True)
    nx_csdp.verify(solution, matrix, **request)
    return solution.weight
