"""Limit the BLAS to one thread while our threads call it, or they would compete for cores.

Only the thread that changed the setting can be sure to put it back. MKL and OpenMP keep a setting
for each thread. OpenBLAS has one for the process, and threadpoolctl 3.8 lets only one thread at a
time change that, until it leaves its ``with`` block. So each thread limits what it finds unlimited,
and restores just that.
"""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import cache
from threading import Lock
from typing import Any

_CHANGING = Lock()


@contextmanager
def single_threaded_blas() -> Iterator[None]:
    limits = ExitStack()
    try:
        with _CHANGING:
            libraries = _blas().lib_controllers
            if threaded := [each.filepath for each in libraries if each.num_threads != 1]:
                limits.enter_context(_blas().select(filepath=threaded).limit(limits=1))
        yield
    finally:
        with _CHANGING:
            limits.close()


@cache
def _blas() -> Any:
    from threadpoolctl import ThreadpoolController

    return ThreadpoolController().select(user_api="blas")
