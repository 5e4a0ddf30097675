"""Solve an integer programme with HiGHS, so that Ctrl-C and the time limit both stop it.

HiGHS's integer solver can go many seconds without looking at either: in presolve, in the linear
programmes at its root, and in its heuristics. Only a process can be stopped in the midst of those.
So after one short try, the programme goes to a child process that is killed when the wait ends.
"""

import logging
import os
import pickle
import re
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import highspy
import numpy as np
from numpy.typing import NDArray

from nx_csdp._costs.highs import new_model
from nx_csdp._costs.threads import aside

logger = logging.getLogger("nx_csdp")

# The try in this process gets about as long as a child process takes to start.
FIRST_TRY_SECONDS = 0.3
# With more columns than this, the integer solver would overrun FIRST_TRY_SECONDS. The try then
# solves the linear relaxation, which can be stopped at any pivot and whose optimum is often whole.
MOST_COLUMNS_FOR_INTEGER_TRY = 2000
WHOLE = 1e-9  # A value this near to 0 or 1 counts as whole.


class IntegerProgramme(NamedTuple):
    """Minimise ``costs @ x[:len(costs)]`` where ``A @ x == 0``.

    The columns that have a cost are 0 or 1. The other columns are any number from 1 up.
    """

    costs: NDArray[Any]
    row_count: int
    starts: NDArray[Any]  # By column of A: the index of its first entry in `rows` and `entries`.
    rows: NDArray[Any]
    entries: NDArray[Any]


# The 0-1 columns that are 1, or None without a solution; and whether that is proved optimal.
Answer = tuple[NDArray[np.int64] | None, bool]


def best_within(programme: IntegerProgramme, seconds: float) -> Answer:
    # In a frozen or embedded interpreter, `sys.executable` would start the host program again.
    if not Path(sys.executable or "").name.lower().startswith("python"):
        return _here(programme, seconds)
    deadline = time.monotonic() + seconds
    relaxed = len(programme.starts) > MOST_COLUMNS_FOR_INTEGER_TRY
    first, optimal = _here(programme, min(seconds, FIRST_TRY_SECONDS), relaxed)
    if optimal or (left := deadline - time.monotonic()) <= 0:
        return first, optimal
    second, optimal = _in_child(programme, left)
    found = [columns for columns in (second, first) if columns is not None]
    return min(found, key=lambda columns: programme.costs[columns].sum(), default=None), optimal


def _here(
    programme: IntegerProgramme,
    seconds: float,
    relaxed: bool = False,
    presolve: bool = False,
    report: Callable[[Answer], None] = lambda _: None,
) -> Answer:
    """Solve in this process, and call ``report`` with each better solution.

    Presolve pays on hard programmes, but can overrun by seconds even on small ones.
    """
    costs, row_count, starts, rows, entries = programme
    binary, others, zeros = len(costs), len(starts) - len(costs), np.zeros(row_count)

    def ones(values: Any) -> NDArray[np.int64]:
        return np.flatnonzero(np.array(values[:binary]) > 0.5)

    model = new_model()
    model.setOptionValue("time_limit", seconds)
    model.addRows(row_count, zeros, zeros, 0, zeros, [], [])
    lower, upper = np.repeat([0, 1], [binary, others]), np.repeat([1, np.inf], [binary, others])
    costs = np.pad(costs, (0, others))
    model.addCols(len(starts), costs, lower, upper, len(rows), starts, rows, entries)
    if not relaxed:
        model.setOptionValue("solver", "choose")
        model.setOptionValue("mip_rel_gap", 0.0)
        model.setOptionValue("presolve", "on" if presolve else "off")
        kinds = np.full(binary, highspy.HighsVarType.kInteger)
        model.changeColsIntegrality(binary, np.arange(binary), kinds)
        model.cbMipImprovingSolution += lambda at: report((ones(at.data_out.mip_solution), False))
    model.HandleUserInterrupt = True
    try:
        aside(model.run, model.cancelSolve)
        solution = model.getSolution()
        optimal = model.getModelStatus() == highspy.HighsModelStatus.kOptimal
        values = np.array(solution.col_value[:binary])
        if relaxed:
            usable = optimal and np.abs(values - values.round()).max() <= WHOLE
        else:
            usable = solution.value_valid
        return (ones(values), optimal) if usable else (None, False)
    finally:
        model.clear()  # The callbacks refer to the model, so nothing else frees its memory soon.


def _in_child(programme: IntegerProgramme, seconds: float) -> Answer:
    """The last answer that the child wrote before it ended or was killed."""
    try:
        child = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            env={**os.environ, "PYTHONPATH": os.pathsep.join(map(str, sys.path))},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            creationflags=getattr(subprocess, "CREATE_NO_WINDOW", 0),
        )
    except OSError as error:
        logger.info("HiGHS's process could not start: %s", error)
        return None, False
    # `subprocess.run` would leave a zombie process after Ctrl-C.
    with child:
        try:
            written, errors = child.communicate(pickle.dumps((tuple(programme), seconds)), seconds)
        except subprocess.TimeoutExpired:
            child.kill()
            written, errors = child.communicate()
        finally:
            child.kill()
            child.wait()
    if errors.strip():
        logger.info("HiGHS's process wrote: %s", errors.decode(errors="replace"))
    # The kill may cut the last line short, and Python's start-up files may print other lines.
    lines = re.findall(rb"answer ([01])([ \d]*)\.", written)
    if not lines:
        return None, False
    optimal, columns = lines[-1]
    return np.array(columns.split(), dtype=np.int64), optimal == b"1"


def _write(answer: Answer) -> None:
    columns, optimal = answer
    if columns is not None:
        print("answer", int(optimal), " ".join(map(str, columns.tolist())) + ".", flush=True)


if __name__ == "__main__":
    fields, limit = pickle.load(sys.stdin.buffer)
    _write(_here(IntegerProgramme(*fields), limit, presolve=True, report=_write))
