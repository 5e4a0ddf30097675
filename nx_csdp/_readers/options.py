"""Read the arguments that steer the search."""

import math
import numbers
import os
import random
import time
from typing import Any

import numpy as np

from nx_csdp._readers.cells import is_number
from nx_csdp._readers.nodes import read_count
from nx_csdp._readers.request import read_flag
from nx_csdp._run.options import METHODS, Options

# Scans are limited by memory bandwidth, so more threads than this seldom help.
DEFAULT_WORKERS_CAP = 8


def read_options(
    method: Any, time_limit: Any, seed: Any, progress: Any, workers: Any, max_gap: Any = None
) -> Options:
    if method not in METHODS:
        raise ValueError(f"method must be one of {', '.join(map(repr, METHODS))}; got {method!r}")
    return Options(
        method=method,
        deadline=time.monotonic() + _read_seconds(time_limit),
        seed=_read_seed(seed),
        progress=read_flag(progress, "progress"),
        workers=read_workers(workers),
        max_gap=_read_gap(max_gap),
    )


def read_workers(workers: Any) -> int:
    if workers is None or workers == -1:
        cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count()
        return min(cores or 1, DEFAULT_WORKERS_CAP)
    if workers == 0:
        raise ValueError("workers must be 1 or more, or -1 for the default")
    return read_count(workers, "workers")


def _read_seconds(time_limit: Any) -> float:
    if time_limit is None:
        return math.inf
    if not is_number(time_limit):
        raise TypeError(f"time_limit must be a number of seconds, not {time_limit!r}")
    if not float(time_limit) >= 0:
        raise ValueError(f"time_limit must be 0 seconds or more, not {time_limit}")
    return float(time_limit)


def _read_gap(max_gap: Any) -> float:
    if max_gap is None:
        return 0.0
    if not is_number(max_gap):
        raise TypeError(f"max_gap must be a number, such as 0.05 for 5%, not {max_gap!r}")
    if not 0 <= float(max_gap) <= 1:
        raise ValueError(f"max_gap must be from 0 to 1, such as 0.05 for 5%, not {max_gap}")
    return float(max_gap)


def _read_seed(seed: Any) -> int:
    if seed is None:
        return 0
    if isinstance(seed, numbers.Integral):
        return int(seed)
    if seed is random or isinstance(seed, random.Random):
        return seed.getrandbits(32)
    if seed is np.random or isinstance(seed, np.random.Generator | np.random.RandomState):
        return int.from_bytes(seed.bytes(4))
    raise TypeError(f"seed must be an integer, a random generator or None, not {seed!r}")
