"""What ``method="exact"`` proves within a time limit. Every certificate is verified.

``python -m tests.benchmarks.exact tours trees sweep`` runs any of its three parts.
"""

import argparse
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import measure, self_timed
from tests.benchmarks.report import OUR_CAP, figure, header, row
from tests.instances import shapes

TOURS = "ts225 gil262 pr299 lin318 pr439 pcb442 att532 rat783 pr1002 pr2392"


class Run(NamedTuple):
    proved: bool  # Optimal and certified, or infeasible.
    weight: float | None = None
    gap: float = 0.0
    seconds: float = 0.0
    verifying: float = 0.0  # Seconds.


def _solve_and_verify(data, request, limit):
    try:
        solved = self_timed(
            partial(nx_csdp.solve, data, **request, method="exact", time_limit=limit)
        )
    except nx_csdp.InfeasibleError:
        return Run(proved=True)
    except nx_csdp.SearchLimitError:
        return Run(proved=False, gap=1.0, seconds=limit)
    solution = solved.answer
    verified = self_timed(partial(nx_csdp.verify, solution, data, **request))
    proved = solution.status == "optimal" and solution.certified
    return Run(proved, solution.weight, solution.gap, solved.seconds, verified.seconds)


def run(data, request, limit):
    return measure(partial(_solve_and_verify, data, request, limit), OUR_CAP, repeats=1).answer


def tours(limit=45):
    optima = {each["instance"]: each for each in datasets.table("tsplib/optimal_tours.csv")}
    columns = "Instance", "Proved gap", "Seconds", "Seconds to verify"
    header(f"Shortest tours, within {limit} seconds", *columns)
    for name in filter(optima.__contains__, TOURS.split()):
        result = run(datasets.tsplib_matrix(name), {"degrees": 2, "maximize": False}, limit)
        if result.proved and result.weight != int(optima[name]["length"]):
            raise AssertionError(f"{name}: we proved {result.weight}")
        gap = "proved" if result.proved else f"{result.gap:.2%}"
        row(name, gap, figure(result.seconds), figure(result.verifying))


def trees(limit=30):
    columns = "Instance", "Cap", "Published", "Which is", "Ours", "Proved", "Seconds"
    header(f"Capped spanning trees, within {limit} seconds: all but the optima confirmed", *columns)
    confirmed = []
    for each in datasets.table("dcmst/values.csv"):
        name, nodes, cap = each["instance"], int(each["nodes"]), int(each["max_degree"])
        request = {"max_degree": cap, "num_edges": nodes - 1, "maximize": False}
        result = run(datasets.dcmst_matrix(name, nodes), request, limit)
        if each["kind"] == "optimal" and result[:2] == (True, int(each["value"])):
            confirmed.append(result.seconds)
        else:
            published, proved = (each["value"], each["kind"]), "yes" if result.proved else "no"
            row(name, cap, *published, result.weight, proved, figure(result.seconds))
    row(f"{len(confirmed)} others", "", "", "optimal", "the same", "yes", figure(sum(confirmed)))


def sweep(limit=30, nodes=200, seed=0):
    runs = {}
    for weights, name, maximize in product(shapes.WEIGHTS, shapes.REQUESTS, (False, True)):
        data, request = shapes.shape(weights, name, nodes, seed)
        title = f"{weights}, {name}, {'maximise' if maximize else 'minimise'}"
        runs[title] = run(data, {**request, "maximize": maximize}, limit)
    columns = "Rows", "Proved", "Median seconds", "Most seconds to verify"
    header(f"The sweep at {nodes} nodes, seed {seed}, within {limit} seconds", *columns)
    proved, _, _, seconds, verifying = zip(*runs.values(), strict=True)
    row(len(runs), sum(proved), figure(np.median(seconds)), figure(max(verifying)))
    header("The rows that resist", "Row", "Proved gap")
    for title, result in runs.items():
        if not result.proved:
            row(title, f"{result.gap:.4%}")


if __name__ == "__main__":
    parts = {"tours": tours, "trees": trees, "sweep": sweep}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="+", choices=parts)
    parser.add_argument("--limit", type=float, help="seconds for each solve")
    arguments = parser.parse_args()
    for part in arguments.parts:
        parts[part](*[arguments.limit] if arguments.limit else [])
