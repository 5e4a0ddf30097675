"""Suites for optional nodes."""

import logging
import re
import statistics
from contextlib import suppress
from functools import partial

import networkx as nx
import numpy as np
from networkx.algorithms.approximation import steiner_tree

import nx_csdp
from tests import datasets
from tests.benchmarks.measure import Unavailable, measure, self_timed
from tests.benchmarks.report import OUR_CAP, figure, header, megabytes, row
from tests.instances import inputs, shapes, trees

LIMIT = 15  # Seconds.


def _outcome(data, request, **options):
    """The weight and gap, verified; only the solving is timed."""
    request = {"maximize": "objective" in request} | request
    run = self_timed(partial(nx_csdp.solve, data, **request, **options))
    nx_csdp.verify(run.answer, data, **request)
    return run._replace(answer=(run.answer.weight, run.answer.gap))


def _served(G, optional, **backend):
    terminals = [node for node in G if node not in optional]
    return steiner_tree(G, terminals, **backend).size("weight"), None


def _solved(G, optional, **options):
    return _outcome(G, {"optional": optional}, **options)


def _steinerpy(G, request):
    """Its weight and gap, if it has the variant. Its time includes its own presolve."""
    import steinerpy

    logging.disable(logging.INFO)  # It turns the root logger on. This process ends with the call.

    terminals, caps = request.get("terminals"), request.get("max_degree")
    if "objective" in request:
        problem = steinerpy.MaxWeightConnectedSubgraph(G, dict(G.nodes(data="score")))
    elif "root" in request:
        problem = steinerpy.DirectedSteinerProblem(G, request["root"], terminals)
    elif "node_weight" in request:
        problem = steinerpy.NodeWeightedSteinerProblem(G, [terminals], request["node_weight"])
    elif terminals and caps:
        problem = steinerpy.FullTerminalSteinerProblem(G, [terminals])
    elif terminals and not request.keys() - {"terminals", "maximize"}:
        problem = steinerpy.SteinerProblem(G, [terminals])
    else:
        raise Unavailable("no such variant")
    solution = problem.get_solution(time_limit=LIMIT)
    return solution.objective, solution.gap


def _beside_steinerpy(G, request, **options):
    """Our run, and SteinerPy's. A weight that SteinerPy finds must not pass our bound."""
    ours = measure(partial(_outcome, G, request, time_limit=LIMIT, **options), OUR_CAP, repeats=1)
    theirs = measure(partial(_answer_if_any, G, request), LIMIT + 5, repeats=1)
    if theirs.answer is not None:
        (weight, gap), sign = ours.answer, -1 if request.get("maximize", True) else 1
        assert sign * (theirs.answer[0] - weight) >= -(gap + 1e-6) * abs(weight)
    return ours, theirs


def _answer_if_any(G, request):
    with suppress(RuntimeError):  # That is how it says that it has found no answer.
        return _steinerpy(G, request)


def _proved(runs):
    runs = [run for run in runs if not run.note.startswith("skipped")]
    proved = sum(run.answer is not None and run.answer[1] < 1e-9 for run in runs)
    return f"{proved} of {len(runs)}" if runs else ""


def _times(runs):
    times = [run.seconds for run in runs]
    return f"{figure(statistics.median(times))}, {figure(max(times))}"


def _against_optima(title, ours, theirs, optima):
    above = np.abs(np.divide([run.answer[0] for run in ours], optima) - 1)
    row(
        title,
        f"{above.mean():.3%}, {above.max():.3%}",
        _proved(ours),
        _times(ours),
        _proved(theirs),
    )


def steiner():
    """Each set by halves: the first, third and so on of its instances served for tuning."""
    optima = {row["file"]: int(row["optimum"]) for row in datasets.table("steiner/optima.csv")}
    columns = (
        "From the optimum: mean, worst",
        "Proved",
        "Seconds: median, worst",
        "SteinerPy proves",
    )
    header(f'Published trees, with "exact" and a limit of {LIMIT} s', "Set", *columns)
    if not optima:
        print(f"\nskipped: {datasets.ABSENT}")
        return
    for title, pattern in (("PACE", "track"), ("SteinLib B to E", "[b-e]"), ("Prizes", "[A-Z]")):
        names = [name for name in optima if re.match(pattern, name)]
        for half, chosen in (("tuning", names[::2]), ("other", names[1::2])):
            runs = []
            for G, optional in map(datasets.steiner, chosen):
                terminals = [node for node in G if node not in optional]
                request = {"terminals": terminals} if terminals else {"optional": optional}
                runs.append(_beside_steinerpy(G, request | {"maximize": False}, method="exact"))
            best = [optima[name] for name in chosen]
            _against_optima(f"{title}, {half} half", *zip(*runs, strict=True), best)
    modules = datasets.table("modules/optima.csv")
    request = {"optional": True, "node_weight": "score", "objective": "nodes"}
    runs = [_beside_steinerpy(datasets.module(each["file"]), request) for each in modules]
    _against_optima(
        "Gene modules", *zip(*runs, strict=True), [float(m["optimum"]) for m in modules]
    )


def near_trees(n=1200, seed=1):
    """Seed 0 served for tuning."""
    columns = *(f"{graph}: gap, seconds" for graph in trees.GRAPHS), "SteinerPy proves"
    header(
        f"Requests near Steiner trees, on {n:,} nodes, with a limit of {LIMIT} s",
        "Request",
        *columns,
    )
    for name in trees.REQUESTS:
        cases = (trees.near_tree(graph, name, n, seed) for graph in trees.GRAPHS)
        ours, theirs = zip(*(_beside_steinerpy(*case) for case in cases), strict=True)
        row(name, *(f"{run.answer[1]:.2%}, {figure(run.seconds)}" for run in ours), _proved(theirs))


def many_points(n=12_000, seed=1):
    header(
        f"{n:,} points: one in twenty is a terminal, or each has a prize",
        "Points",
        "Request",
        "Gap",
        "Seconds",
        "MB",
    )
    for kind in ("uniform", "clustered", "towns", "streets"):
        data, prizes = shapes.shape(kind, "prizes, no bridge", n, seed)
        terminals = np.random.default_rng(seed).permutation(n)[: n // 20]
        for name, request in (
            ("Steiner tree", {"terminals": terminals}),
            ("prizes, no bridge", prizes),
        ):
            run = measure(partial(_outcome, data, request), OUR_CAP, repeats=1)
            row(kind, name, run.note or f"{run.answer[1]:.2%}", figure(run.seconds), megabytes(run))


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
