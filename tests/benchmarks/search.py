"""Suites for the connected search: how near it comes, what more time buys, and what steers it."""

import time
from functools import partial

import numpy as np

import nx_csdp
from tests import datasets
from tests.benchmarks import peers
from tests.benchmarks.measure import measure
from tests.benchmarks.report import OUR_CAP, figure, header, row
from tests.instances import inputs, shapes

TIME_LIMIT = 20
LIMITS, TRIALS, LKH_CAP = (0.5, 1.5, 5, 15), (1, 20, 200), 25


def held_out(fewest, most):
    """The optimal lengths of the tours on which nothing was tuned, by name."""
    entries = datasets.table("more/tsplib/optimal_tours.csv")
    if not entries:
        print(f"\nskipped: {datasets.ABSENT}")
    wanted = [entry for entry in entries if fewest <= int(entry["nodes"]) <= most]
    return {entry["instance"]: int(entry["length"]) for entry in wanted}


def shortest(data, **request):
    """One run, whose answer is the solution and the processor time."""

    def solve():
        began = time.process_time()
        return nx_csdp.solve(data, **request, maximize=False), time.process_time() - began

    return measure(solve, OUR_CAP, repeats=1)


def _excess(solution, optimum):
    if not solution.bound <= optimum <= solution.weight:
        raise AssertionError(f"{solution}, but the optimum is {optimum}")
    return solution.weight / optimum - 1


def tours(most=6000, **options):
    columns = "Instance", "Above the optimum", "Proved gap", "Seconds", "Cores busy"
    header(f"Shortest tours {options or ''}", *columns)
    for name, optimum in held_out(500, most).items():
        run = shortest(datasets.tsplib_matrix(name), degrees=2, **options)
        solution, busy = run.answer
        shares = f"{_excess(solution, optimum):.3%}", f"{solution.gap:.2%}"
        row(name, *shares, figure(run.seconds), f"{busy / run.seconds:.1f}")


timed_tours = partial(tours, 2500, time_limit=TIME_LIMIT)


def progress():
    """Each point is a run of its own, with a time limit or with a number of LKH's trials."""
    header("Excess against time", "Instance", "Solver", "Above the optimum", "Seconds")
    curves = {}
    for name, optimum in held_out(1800, 3100).items():
        matrix = datasets.tsplib_matrix(name)
        runs = [shortest(matrix, degrees=2, time_limit=limit) for limit in LIMITS]
        ours = [(run.seconds, _excess(run.answer[0], optimum)) for run in runs]
        runs = [measure(partial(peers.lkh, matrix, count), LKH_CAP, repeats=1) for count in TRIALS]
        theirs = [(run.seconds, run.answer / optimum - 1) for run in runs if run.answer]
        curves[name] = {"nx-csdp": ours, "LKH": theirs}
        for solver, points in curves[name].items():
            for seconds, excess in points:
                row(name, solver, f"{excess:.3%}", figure(seconds))
    return curves


def plot(curves, path):
    from matplotlib.figure import Figure

    picture = Figure(figsize=(8.5, 3), layout="constrained")
    axes = picture.subplots(1, len(curves), sharex=True, sharey=True, squeeze=False)[0]
    for ax, (name, curve) in zip(axes, curves.items(), strict=True):
        for (solver, points), color in zip(curve.items(), ("#1f6fb4", "#c8582a"), strict=True):
            seconds, excess = np.reshape(points, (-1, 2)).T
            ax.plot(seconds, 100 * excess, "o-", color=color, label=solver, clip_on=False)
        ax.set(title=name, xscale="log", xlabel="seconds")
        ax.grid(alpha=0.3)
    axes[0].set_yscale("symlog", linthresh=0.01, linscale=0.5)
    axes[0].set(ylabel="% above the optimum", ylim=(0, None))
    axes[0].yaxis.set_major_formatter("{x:g}")
    axes[0].xaxis.set_major_formatter("{x:g}")
    axes[0].legend()
    picture.savefig(path, dpi=110)


def steering():
    header("Seeds, constants and gaps", "Request", "Variant", "Weight", "Proved gap", "Seconds")

    def report(title, variant, run, weight=None):
        solution = run.answer[0]
        weight, gap = (weight, "") if weight else (solution.weight, f"{solution.gap:.2%}")
        row(title, variant, f"{weight:.6g}", gap, figure(run.seconds))

    points = inputs.clustered_points(1500, 32, 2, 30, 7)
    matrix = np.linalg.norm(points[:, None] - points, axis=2)
    rng, title = np.random.default_rng(7), "Mixed degrees, 1,500 clustered points"
    request = shapes.REQUESTS["mixed degrees"](1500, rng, matrix)
    for seed in range(4):
        report(title, f"seed {seed}", shortest(matrix, **request, seed=seed))
    large, fee = 100 * matrix.max(), 100 * matrix.max() * rng.random(1500)
    extras = {"a constant added": large, "one taken": -large, "a fee": fee[:, None] + fee}
    for variant, extra in extras.items():
        run = shortest(matrix + extra, **request)
        report(title, variant, run, matrix[tuple(run.answer[0].edges.T)].sum())

    data, title = nx_csdp.Points(inputs.uniform_points(3000, 7)), "Tour of 3,000 points"
    report(title, "default", earlier := shortest(data, degrees=2))
    report(title, "`max_gap=0.05`", shortest(data, degrees=2, max_gap=0.05))
    resumed = shortest(data, degrees=2, initial=earlier.answer[0], time_limit=0.01)
    report(title, "`initial`, `time_limit=0.01`", resumed)
