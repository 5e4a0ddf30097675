import gc
import os

import pytest

from nx_csdp._kernels import COMPILED
from tests import datasets


def pytest_addoption(parser):
    parser.addoption(
        "--effort", type=float, default=0.5, help="multiply the number of random cases by this"
    )


def pytest_report_header():
    return f"nx-csdp kernels: {'compiled' if COMPILED else 'uncompiled'}"


def pytest_configure():
    os.environ.setdefault("MPLBACKEND", "Agg")


def pytest_collection_finish():
    """Spare each later garbage collection a pass over all the imported modules."""
    gc.freeze()


@pytest.fixture
def seeds(request):
    """``seeds(count)`` gives the seeds of that many random cases, scaled by ``--effort``."""
    return lambda count: range(max(1, int(count * request.config.getoption("effort"))))


@pytest.fixture
def public_data():
    if not datasets.DATA.exists():
        pytest.skip(datasets.ABSENT)


@pytest.fixture
def no_complete_search(monkeypatch):
    monkeypatch.setattr("nx_csdp._connect.loop.BranchAndBound.exhausted", True)
    monkeypatch.setattr("nx_csdp._connect.loop.CompleteSearch.exhausted", True)
