"""Suites for optional nodes."""

import re
import statistics
from functools import partial

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import measure, self_timed
from tests.benchmarks.report import OUR_CAP, figure, header, megabytes, row
from tests.instances import inputs, shapes


def _outcome(data, request, **options):
    """The weight and gap, verified; only the solving is timed."""
    run = self_timed(partial(nx_csdp.solve, data, **request, **options, maximize=False))
    nx_csdp.verify(run.answer, data, **request, maximize=False)
    return run._replace(answer=(run.answer.weight, run.answer.gap))


def _served(G, optional, **backend):
    terminals = [node for node in G if node not in optional]
    return steiner_tree(G, terminals, **backend).size("weight"), None


def _solved(G, optional, **options):
    return _outcome(G, {"optional": optional}, **options)


def steiner():
    """Each set by halves: the first, third and so on of its instances served for tuning."""
    optima = {row["file"]: int(row["optimum"]) for row in datasets.table("steiner/optima.csv")}
    columns = "Instances", "Above the optimum: mean, worst", "Proved", "Seconds: median, worst"
    header("Steiner and prize-collecting trees", "Set", "Half", *columns)
    if not optima:
        print(f"\nskipped: {datasets.ABSENT}")
        return
    for title, pattern, contender in (
        ("PACE, NetworkX's `steiner_tree`", "track", _served),
        ("PACE, served", "track", partial(_served, backend="csdp")),
        ('SteinLib B to E, `"exact"`', "[b-e]", partial(_solved, method="exact")),
        ("Prize-collecting, `time_limit=20`", "[A-Z]", partial(_solved, time_limit=20)),
    ):
        names = [name for name in optima if re.match(pattern, name)]
        for half, chosen in (("tuning", names[::2]), ("other", names[1::2])):
            jobs = (partial(contender, *datasets.steiner(name)) for name in chosen)
            runs = [measure(job, OUR_CAP, repeats=1) for job in jobs]
            weights, gaps = zip(*(run.answer or (np.inf, 1) for run in runs), strict=True)
            above = np.divide(weights, [optima[name] for name in chosen]) - 1
            times = [run.seconds for run in runs]
            row(
                title,
                half,
                len(runs),
                f"{above.mean():.2%}, {above.max():.2%}",
                "" if None in gaps else gaps.count(0),
                f"{figure(statistics.median(times))}, {figure(max(times))}",
            )


def on_points(n=1000, seed=0):
    header(f"{n:,} points with penalties, minimising", "Points", "Request", "Gap", "Seconds", "MB")
    for kind in ("uniform", "clustered"):
        for name in ("prize tour", "prize tree, capped", "prizes, no bridge"):
            run = measure(partial(_outcome, *shapes.shape(kind, name, n, seed)), OUR_CAP, 1)
            row(kind, name, run.note or f"{run.answer[1]:.2%}", figure(run.seconds), megabytes(run))


def large_graph(n=100_000, terminals=1000, seed=0):
    title = f"A Delaunay graph of {n:,} nodes, with {terminals:,} terminals"
    header(title, "Solver", "Weight", "Gap", "Seconds", "MB")
    G = nx.from_scipy_sparse_array(shapes.delaunay_graph(inputs.uniform_points(n, seed)))
    optional = range(terminals, n)
    for name, contender in (("nx-csdp", _solved), ("NetworkX", _served)):
        run = measure(partial(contender, G, optional), OUR_CAP, repeats=1)
        weight, gap = run.answer or (np.nan, None)
        shown = "" if gap is None else f"{gap:.2%}"
        row(name, f"{weight:.5g}", shown, figure(run.seconds), megabytes(run))
