import os

import pytest


@pytest.fixture
def no_waiting(monkeypatch):
    monkeypatch.setattr(os, "fsync", lambda _: None)
    monkeypatch.setattr("scheddeliv_deap.roads.nominatim.GAP", 0)
    monkeypatch.setenv("SCHEDDELIV_MAP_CACHE", "maps")
