"""The guess at each node's degree, against the degrees of the best factor."""

import numpy as np
import pytest

import nx_csdp
from nx_csdp._factor import estimate

RANDOM = np.random.default_rng(0)
POINTS = nx_csdp.Points(RANDOM.random((600, 3)))
SIGNED = RANDOM.normal(size=(600, 600))
CASES = {
    "every cap is filled": (POINTS, 150),
    "half of the edges attract": (SIGNED + SIGNED.T, 150),
    "a fifth of the edges attract": (SIGNED + SIGNED.T - 1.2, 599),
    "hubs run out of partners": (POINTS, np.where(np.arange(600) < 100, 599, 2)),
    "rows run out of columns": (nx_csdp.Bipartite(SIGNED[:10] + 9), (600, 2)),
}


@pytest.mark.parametrize("case", CASES)
def test_the_guess_is_near_the_factors_degrees_under_high_caps(case, monkeypatch):
    guesses, guess = [], estimate.likely_degrees
    monkeypatch.setattr(
        estimate, "likely_degrees", lambda at: guesses.append(guess(at)) or guess(at)
    )
    monkeypatch.setattr("nx_csdp._factor.pricing.has_few_columns", lambda _: False)
    data, caps = CASES[case]
    solution = nx_csdp.solve(data, max_degree=caps, connected=False)
    assert guesses[0].sum() == pytest.approx(2 * len(solution.edges), rel=0.1)
