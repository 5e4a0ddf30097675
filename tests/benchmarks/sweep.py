"""Find the cliffs: cross every kind of weights with every request and both objectives.

``python -m tests.benchmarks.sweep --nodes 200 1000 --seed 5 --only uneven`` runs a part of it.
With ``--time-limit``, it also counts the calls that return late: after the limit, one second more,
and three times the seconds of a plain factor on the same weights.
"""

import argparse
import random
import statistics
from functools import partial
from itertools import product
from typing import NamedTuple

import nx_csdp
from tests.benchmarks.measure import measure, self_timed
from tests.benchmarks.report import OUR_CAP, figure, header, row
from tests.instances import shapes

SHOWN = 5


class Row(NamedTuple):
    title: str
    seconds: float
    outcome: str  # A status, "infeasible" or "missing".
    gap: float


def _solve_and_verify(data, request):
    def outcome():
        try:
            return nx_csdp.solve(data, **request)
        except nx_csdp.InfeasibleError:
            return "infeasible"
        except nx_csdp.SearchLimitError:
            return "missing"

    run = self_timed(outcome)
    if isinstance(run.answer, str):
        return run._replace(answer=(run.answer, 0.0))
    nx_csdp.verify(run.answer, data, **request)
    return run._replace(answer=(run.answer.status, run.answer.gap))


def cases(n, seed, only=(), sample=None):
    """Each row's title, its data, and its request."""
    titled = {
        f"{weights}, {name}, {'maximise' if maximize else 'minimise'}": (weights, name, maximize)
        for weights, name, maximize in product(shapes.WEIGHTS, shapes.EVERY_REQUEST, (False, True))
        if not (n > shapes.LARGEST_MATRIX and weights in shapes.MATRICES)
    }
    titles = [title for title in titled if all(word in title for word in only)]
    for title in random.Random(seed).sample(titles, sample) if sample else titles:
        weights, name, maximize = titled[title]
        data, request = shapes.shape(weights, name, n, seed)
        yield title, data, request | {"maximize": maximize}


def _run(title, data, request):
    run = measure(partial(_solve_and_verify, data, request), OUR_CAP, repeats=1)
    return Row(title, run.seconds, *run.answer or ("missing", 0.0))


def sweep(n=1000, seed=0, only=(), sample=None):
    every = [_run(*case) for case in cases(n, seed, only, sample)]
    gaps = [each.gap for each in every if each.outcome in ("optimal", "feasible")]
    times, outcomes = [each.seconds for each in every], [each.outcome for each in every]
    kinds = "optimal", "feasible", "infeasible", "missing"
    columns = *map(str.capitalize, kinds), "Proved gap: mean, worst", "Seconds: median, worst"
    header(f"The sweep at {n:,} nodes, seed {seed}", "Rows", *columns)
    row(
        len(every),
        *map(outcomes.count, kinds),
        f"{statistics.mean(gaps or [0]):.2%}, {max(gaps, default=0):.2%}",
        f"{figure(statistics.median(times))}, {figure(max(times))}",
    )
    header("Missing answers, worst gaps and slowest rows", "Row", "Outcome", "Gap", "Seconds")
    for each in dict.fromkeys(
        [each for each in every if each.outcome == "missing"]
        + sorted(every, key=lambda each: -each.gap)[:SHOWN]
        + sorted(every, key=lambda each: -each.seconds)[:SHOWN]
    ):
        row(each.title, each.outcome, f"{each.gap:.2%}", figure(each.seconds))


def late_calls(n, time_limit, seed=0, only=(), sample=None):
    columns = "Row", "Outcome", "Seconds", "Allowed"
    header(
        f"Late or missing answers at {n:,} nodes, seed {seed}, with a limit of {time_limit} s",
        *columns,
    )
    late = []
    for title, data, request in cases(n, seed, only, sample):
        plain = {"min_degree": 1, "max_degree": 3, "connected": False}
        factor = _run(title, data, plain | {"maximize": request["maximize"]})
        allowed = time_limit + 1 + 3 * factor.seconds
        run = _run(title, data, request | {"time_limit": time_limit})
        late.append(run.seconds > allowed)
        if late[-1] or run.outcome == "missing":
            row(title, run.outcome, figure(run.seconds), figure(allowed))
    print(f"\n{sum(late)} of {len(late)} calls were late.")


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--nodes", type=int, nargs="+", default=[1000])
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--only", nargs="+", default=(), help="words that a row's title must hold")
    parser.add_argument("--sample", type=int, help="the number of rows to run, drawn by the seed")
    parser.add_argument("--time-limit", type=float, help="in seconds")
    arguments = parser.parse_args()
    drawn = arguments.seed, arguments.only, arguments.sample
    for nodes in arguments.nodes:
        if arguments.time_limit is None:
            sweep(nodes, *drawn)
        else:
            late_calls(nodes, arguments.time_limit, *drawn)
