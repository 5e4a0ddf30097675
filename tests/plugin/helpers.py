"""What the tests of the plugin share."""

import os
import re
import subprocess
import sys
from contextlib import contextmanager
from fractions import Fraction
from typing import NamedTuple

import numpy as np
import pytest

from nx_csdp._plugin.backend import Backend
from nx_csdp._plugin.hook import NETWORKX_FUNCTIONS

# Weights whose best sums tie, or differ only far down in their digits.
HARD_WEIGHTS = {
    "small": lambda rng: int(rng.integers(-1, 4)),
    "tenths": lambda rng: int(rng.integers(-1, 6)) / 10,
    "spread": lambda rng: rng.random() * 10.0 ** int(rng.integers(-20, 20)),
    "long": lambda rng: int(rng.integers(1, 3) * 2**51 + rng.integers(4)),
    "mixed": lambda rng: float(
        rng.choice([1e12, 1e12 + 0.25, 1, 0.1, 0.3, 1e-30, 5e-324, 0, -0.1])
    ),
}


class Raised(NamedTuple):
    kind: type
    words: str


def python(*arguments, cwd=None, **environment):
    command = [sys.executable, *arguments]
    run = subprocess.run(
        command, capture_output=True, text=True, cwd=cwd, env={**os.environ, **environment}
    )
    assert run.returncode == 0, run.stdout + run.stderr
    return run.stdout


def weighed(G, kind, seed):
    rng = np.random.default_rng(seed)
    for *_, data in G.edges(data=True):
        data["weight"] = HARD_WEIGHTS[kind](rng)
    return G


def whole(G):
    """A copy with the weights scaled to integers, on which NetworkX rounds nothing."""
    exact = G.copy()
    for *_, data in exact.edges(data=True):
        data["weight"] = int(Fraction(data["weight"]) * 2**1074)
    return exact


@contextmanager
def declined(reason):
    with pytest.raises(NotImplementedError) as caught:
        yield
    assert re.search(reason, str(caught.value.__cause__))


def outcome(function, *arguments, **keywords):
    """What a call returns, or the type and words of its error."""
    try:
        return function(*arguments, **keywords)
    except Exception as error:
        return Raised(type(error), str(error))


def counting(served, assign=setattr):
    """Have the backend count in ``served`` each call that it does not decline."""

    def counted(name, function):
        def call(*arguments, **keywords):
            served[name] += 1
            try:
                return function(*arguments, **keywords)
            except NotImplementedError:
                served[name] -= 1
                raise

        return staticmethod(call)

    for name in NETWORKX_FUNCTIONS:
        assign(Backend, name, counted(name, getattr(Backend, name)))
