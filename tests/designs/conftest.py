import pytest

from mdcodes.designs import best, edge_weights


@pytest.fixture(autouse=True)
def short_annealing(monkeypatch):
    monkeypatch.setattr(best, "VISITS", 3e7)
    monkeypatch.setattr(edge_weights, "VISITS", 3e7)
