from collections import Counter

import networkx as nx
import pytest

from tests.plugin.helpers import counting


@pytest.fixture
def priority(monkeypatch):
    """Give the backend priority, and count the calls that it serves."""
    for kind in ("algos", "generators"):
        monkeypatch.setattr(nx.config.backend_priority, kind, ["csdp"])
    served = Counter()
    counting(served, monkeypatch.setattr)
    return served
