"""Suites for a request that changes: solve again from the old answer, and afresh."""

from functools import partial

import numpy as np
import pandas as pd

import nx_csdp
from tests.benchmarks.measure import self_timed
from tests.benchmarks.report import figure, header, row
from tests.instances import shapes


def _pairs(solution):
    return set(solution.to_pandas()[["source", "target"]].itertuples(index=False))


def closed_edge(count=10_000, seeds=range(2)):
    """The second solve gets a tenth of the fresh one's time as its ``time_limit``.

    Two default solves differ by chance, so the old tour is compared with the fresh one too.
    """
    columns = "Fresh: seconds", "new edges", "Again: seconds", "new edges"
    lengths = "Again, over fresh", "Old, over fresh"
    header(f"A tour of {count:,} points loses one edge", "Points", "Seed", *columns, *lengths)
    for kind in ("uniform", "clustered"):
        for seed in seeds:
            rng = np.random.default_rng([seed, count])
            solve = partial(nx_csdp.solve, shapes.WEIGHTS[kind](count, rng), 2, maximize=False)
            old = solve()
            solve = partial(solve, forbidden=old.edges[[rng.integers(count)]])
            fresh = self_timed(solve)
            again = self_timed(partial(solve, initial=old, time_limit=fresh.seconds / 10))
            over = (f"{each.weight / fresh.answer.weight - 1:+.3%}" for each in (again.answer, old))
            row(kind, str(seed), *_cells(old, fresh), *_cells(old, again), *over)


def lost_row(sizes=((100, 300), (1000, 3000))):
    """Bids are 0, 1 or 2. Each paper needs three reviewers, who take ten papers at most."""
    columns = "Fresh: seconds", "new pairs", "With `initial`: seconds", "new pairs"
    header("One reviewer drops out", "Reviewers, papers", "Pairs lost", *columns)
    for size in sizes:
        bids = pd.DataFrame(np.random.default_rng(0).choice(3, size, p=[0.9, 0.07, 0.03]))
        solve = partial(nx_csdp.solve, min_degree=(0, 3), max_degree=(10, 3), connected=False)
        old = solve(nx_csdp.Bipartite(bids))
        solve = partial(solve, nx_csdp.Bipartite(bids.drop(index=0)))
        fresh, again = self_timed(solve), self_timed(partial(solve, initial=old))
        assert fresh.answer.weight == again.answer.weight
        lost = np.count_nonzero(old.edges[:, 0] == 0)
        row("{:,}, {:,}".format(*size), str(lost), *_cells(old, fresh), *_cells(old, again))


def _cells(old, run):
    return figure(run.seconds), f"{len(_pairs(run.answer) - _pairs(old)):,}"
