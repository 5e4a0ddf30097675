"""Suites for connected answers. Their budgets are work, so one run of each is enough."""

from functools import partial
from typing import NamedTuple

import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks import peers
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, figure, header, megabytes, row
from tests.instances import inputs

PROOF_CAP = 20


class Instance(NamedTuple):
    name: str
    nodes: int
    degree: int
    maximize: bool
    optimum: int | None


def instances(largest):
    """TSPLIB instances by degree and objective; a published tour is a known optimum."""
    found = {}
    for entry in datasets.table("tsplib/reference.csv"):
        key = (
            entry["instance"],
            int(entry["nodes"]),
            int(entry["degree"]),
            entry["objective"] == "max",
        )
        found[key] = int(entry["connected"]) if entry["connected"] else None
    for entry in datasets.table("tsplib/optimal_tours.csv"):
        found[entry["instance"], int(entry["nodes"]), 2, False] = int(entry["length"])
    if not found:
        print(f"\nskipped: {datasets.ABSENT}")
    return [Instance(*key, optimum) for key, optimum in found.items() if key[1] <= largest]


def run_ours(instance, method):
    matrix = datasets.tsplib_matrix(instance.name)
    solve = partial(
        nx_csdp.solve, matrix, instance.degree, maximize=instance.maximize, method=method
    )
    run = measure(solve, OUR_CAP, repeats=1)
    low, high = sorted([run.answer.weight, run.answer.bound])
    if instance.optimum is not None and not low <= instance.optimum <= high:
        raise AssertionError(f"{instance}: {run.answer}")
    return run


def run_peer(instance, solver, cap):
    matrix = datasets.tsplib_matrix(instance.name)
    return measure(partial(solver, matrix, maximize=instance.maximize), cap, repeats=1)


def total(runs):
    notes = {run.note for run in runs}
    skipped = [note for note in notes if note.startswith("skipped")]
    over = "over " if "over" in notes else ""
    return skipped[0] if skipped else over + figure(sum(run.seconds for run in runs))


def mean_and_worst(shares):
    return f"{np.mean(shares):.4%}, {max(shares):.4%}" if shares else ""


def losses(group, weights, references):
    """By what share each weight is worse than its reference, where both exist."""
    return [
        (reference - weight if instance.maximize else weight - reference) / reference
        for instance, weight, reference in zip(group, weights, references, strict=True)
        if weight and reference
    ]


def auto_quality():
    columns = "Off the optimum: mean, worst", "Proved gap: mean, worst", "Seconds"
    header('`"auto"` on TSPLIB', "Rows", "Count", *columns)
    every = instances(2392)
    groups = {
        "maximise, optimum known": [each for each in every if each.maximize and each.optimum],
        "maximise, the others": [each for each in every if each.maximize and not each.optimum],
        "shortest tour": [each for each in every if not each.maximize and each.degree == 2],
        "minimise, degrees 3 and 4": [
            each for each in every if not each.maximize and each.degree > 2
        ],
    }
    ours = {instance: run_ours(instance, "auto") for instance in every}
    for title, group in groups.items():
        runs = [ours[instance] for instance in group]
        weights = [run.answer.weight for run in runs]
        off = mean_and_worst(losses(group, weights, [instance.optimum for instance in group]))
        gaps = mean_and_worst([run.answer.gap for run in runs])
        row(title, len(group), off, gaps, total(runs))


def proofs():
    columns = "Count", "Proved", "Seconds", "Against", "Proved", "Seconds"
    header('`"exact"` on TSPLIB, up to 202 nodes', "Rows", *columns)
    known = [instance for instance in instances(202) if instance.optimum]
    ours = {instance: run_ours(instance, "exact") for instance in known}
    tours = [instance for instance in known if instance.degree == 2 and instance.nodes <= 105]
    for title, group, name in (
        ("all", known, "MILP loop"),
        ("tours, up to 105 nodes", tours, "CP-SAT"),
    ):
        theirs = []
        for instance in group:
            loop = partial(peers.plain_milp, degree=instance.degree, connected=True)
            run = run_peer(instance, peers.cp_sat_circuit if name == "CP-SAT" else loop, PROOF_CAP)
            if run.answer not in (None, instance.optimum):
                raise AssertionError(f"{instance}: {name} found {run.answer}")
            theirs.append(run)
        runs = [ours[instance] for instance in group]
        proved = sum(run.answer.status == "optimal" for run in runs)
        solved = sum(run.answer is not None for run in theirs)
        row(title, len(group), proved, total(runs), name, solved, total(theirs))


def hard_cycles():
    header(
        f"Hard Hamiltonian cycles, within {PROOF_CAP} seconds",
        "Graphs",
        "Found",
        "Seconds: median, worst",
        "Not found",
    )
    names = sorted(path.stem for path in (datasets.DATA / "hcp").glob("graph*.hcp"))
    runs = {
        name: measure(partial(_has_cycle, datasets.hamiltonian_graph(name)), OUR_CAP, repeats=1)
        for name in names
    }
    if times := [run.seconds for run in runs.values() if run.answer]:
        missed = ", ".join(name for name, run in runs.items() if not run.answer)
        row(len(runs), len(times), f"{figure(np.median(times))}, {figure(max(times))}", missed)


def _has_cycle(graph):
    try:
        return nx_csdp.verify(nx_csdp.solve(graph, 2, time_limit=PROOF_CAP), graph, 2) == len(graph)
    except nx_csdp.SearchLimitError:
        return False


def sizes():
    header(
        "Connected answers on `Points`", "Input", "Request", "Weight", "Proved gap", "Seconds", "MB"
    )
    tour, path, no_bridge = {"degrees": 2}, {"max_degree": 2}, {"edge_connectivity": 2}
    for title, points, requests in (
        ("10,000, uniform", inputs.uniform_points(10_000), [tour, path, no_bridge]),
        ("10,000 in 100 clusters", inputs.clustered_points(10_000, 100, 2, 100), [tour]),
        ("100,000, uniform", inputs.uniform_points(100_000), [tour]),
        (
            "100,000 in 100 clusters",
            inputs.clustered_points(100_000, 100, 2, 100),
            [tour, {"degrees": 3}],
        ),
    ):
        for request in requests:
            solve = partial(nx_csdp.solve, nx_csdp.Points(points), **request, maximize=False)
            run = measure(solve, OUR_CAP, repeats=1)
            asked = ", ".join(f"`{name}={value}`" for name, value in request.items())
            row(
                title,
                asked,
                f"{run.answer.weight:,.2f}",
                f"{run.answer.gap:.2%}",
                figure(run.seconds),
                megabytes(run),
            )
