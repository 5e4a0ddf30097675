"""Time one contender in a process of its own, so that it can be cut off and its memory read.

The process is forked, so it shares the input. That, and reading ``/proc``, need Linux and glibc.
"""

import ctypes
import multiprocessing
import os
import signal
import statistics
import time
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

REPEATS = 5
# Slow contenders are repeated less: no new run starts after this many seconds.
ENOUGH_SECONDS = 8


class Unavailable(Exception):
    """A peer or a data set is not installed."""


class SelfTimed(NamedTuple):
    """What a contender returns to keep the building of its input out of its time."""

    answer: Any
    seconds: float
    megabytes: float | None = None  # Where the work was done by another program.


class Measurement(NamedTuple):
    seconds: float  # The median; the cap, if it was cut off.
    megabytes: float | None = None  # Peak memory beyond the input.
    answer: Any = None
    note: str = ""  # "over", or why it did not run.


def self_timed(function):
    start = time.perf_counter()
    return SelfTimed(function(), time.perf_counter() - start)


def measure(contender, cap, repeats=REPEATS):
    receiver, sender = multiprocessing.Pipe(duplex=False)
    child = multiprocessing.get_context("fork").Process(
        target=_run, args=(contender, sender, repeats)
    )
    child.start()
    sender.close()
    result = Measurement(cap, note="over")
    with suppress(EOFError):
        while receiver.poll(cap):
            result = receiver.recv()
    with suppress(ProcessLookupError):
        os.killpg(child.pid, signal.SIGKILL)
    child.join()
    if child.exitcode > 0:
        raise RuntimeError("a contender failed")
    return result


def _status_megabytes(field):
    lines = Path("/proc/self/status").read_text().splitlines()
    return next(int(line.split()[1]) for line in lines if line.startswith(field)) / 1000


def _run(contender, sender, repeats):
    os.setpgrp()
    # Give back the parent's freed memory, whose reuse would not show, and reset the peak.
    ctypes.CDLL(None).malloc_trim(0)
    Path("/proc/self/clear_refs").write_text("5")
    before, times = _status_megabytes("VmRSS"), []
    while len(times) < repeats and sum(times) < ENOUGH_SECONDS:
        try:
            run = self_timed(contender)
        except (Unavailable, ImportError) as reason:
            sender.send(Measurement(float("nan"), note=f"skipped: {reason}"))
            return
        run = run.answer if isinstance(run.answer, SelfTimed) else run
        times.append(run.seconds)
        peak = run.megabytes or _status_megabytes("VmHWM") - before
        sender.send(Measurement(statistics.median(times), max(peak, 0), run.answer))
