"""Suites for limits on sums. All but the last use one thread, and count processor time."""

import time
from functools import partial
from itertools import chain
from unittest import mock

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import eye_array, kron

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import SelfTimed, measure
from tests.benchmarks.report import OUR_CAP, figure, header, megabytes, row
from tests.instances import limited

SECONDS = 20
SETS = {
    "orienteering": lambda name: limited.orienteering(*datasets.orienteering(name)),
    "group-tours": lambda name: limited.group_tour(*datasets.group_tour(name)),
    "capacities": lambda name: limited.capacities(*datasets.capacities(name)),
    "modules": lambda name: limited.module(datasets.module(name), 20),
}


def _outcome(data, request, **options):
    """The weight and gap, verified; only the solving is timed."""
    start = time.process_time()
    with mock.patch("time.monotonic", time.process_time):
        solution = nx_csdp.solve(data, **request, **options, workers=1)
    seconds = time.process_time() - start
    nx_csdp.verify(solution, data, **request)
    return SelfTimed((solution.weight, solution.gap), seconds)


def _by_milp(costs, loads, capacity):
    """Its limit is on the clock, so its seconds of the processor are shown beside it."""
    rows, columns = costs.shape
    one_each = LinearConstraint(kron(np.ones((1, rows)), eye_array(columns)), 1, 1)
    loaded = kron(eye_array(rows), np.ones((1, columns))).multiply(loads.ravel())
    start = time.process_time()
    found = milp(
        costs.ravel(),
        constraints=[one_each, LinearConstraint(loaded, ub=capacity)],
        integrality=np.ones(costs.size),
        bounds=Bounds(0, 1),
        options={"time_limit": SECONDS},
    )
    return SelfTimed((found.fun or np.inf, found.mip_gap or 0), time.process_time() - start)


def public_sets():
    """The second, fourth and so on of each set. The others served for tuning."""
    header("Limits", "Instance", "Weight", "From the best known", "Gap", "Seconds")
    for folder, request in SETS.items():
        if not (listed := datasets.table(f"{folder}/optima.csv")):
            print(f"\nskipped: {datasets.ABSENT}")
        for name, best in (each.values() for each in listed[1::2]):
            jobs = {name: partial(_outcome, *request(name), time_limit=SECONDS)}
            if folder == "capacities":
                jobs["the same by `milp`"] = partial(_by_milp, *datasets.capacities(name))
            for title, job in jobs.items():
                run = measure(job, OUR_CAP, repeats=1)
                weight, gap = run.answer or (np.nan, np.nan)
                # The modules' optima are for any number of genes.
                off = "" if folder == "modules" else f"{abs(weight / float(best) - 1):.3%}"
                row(title, f"{weight:,.8g}", off, f"{gap:.3%}", figure(run.seconds))


def at_size():
    header("Limits at size", "Request", "Gap", "Seconds", "Without the limit", "MB")
    for title, build in (
        ("Reviewers, 300 institutions", partial(limited.reviewers, 3000, 2500, 300, 2)),
        ("Reviewers, 30 institutions", partial(limited.reviewers, 3000, 2500, 30, 2)),
        ("Reviewers, 100 with own topics", partial(limited.reviewers, 3000, 2500, 100, 2, 0.7)),
        ("A factor within a budget", partial(limited.budget, 100_000, 2, is_tree=False)),
        ("A tree within a budget", partial(limited.budget, 100_000, 2, is_tree=True)),
    ):
        data, request = build()
        run, plain = (
            measure(partial(_outcome, data, each), OUR_CAP, repeats=1)
            for each in (request, request | {"limits": None})
        )
        gap = f"{run.answer[1]:.3%}" if run.answer else run.note
        row(title, gap, figure(run.seconds), figure(plain.seconds), megabytes(run))


def on_points():
    sizes = 2000, 12_000
    columns = (f"{size:,}: {each}" for size in sizes for each in ("gap", "seconds"))
    header("Limits with optional points", "Request", *columns)
    requests = [limited.on_points(size, seed=41) for size in sizes]
    for title in requests[0]:
        runs = [measure(partial(_gap, *each[title]), OUR_CAP, repeats=1) for each in requests]
        cells = ((run.note or f"{run.answer:.1%}", figure(run.seconds)) for run in runs)
        row(title, *chain(*cells))


def _gap(data, request):
    start = time.perf_counter()
    solution = nx_csdp.solve(data, **request)
    seconds = time.perf_counter() - start
    nx_csdp.verify(solution, data, **request)
    return SelfTimed(solution.gap, seconds)
