import importlib.util
import os

import pytest
from town import write_map


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The map's file. CI must have OSRM; elsewhere these tests skip without it."""
    if not importlib.util.find_spec("osrm"):
        (pytest.fail if os.environ.get("CI") else pytest.skip)("needs the extra `roads`")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SCHEDDELIV_MAP_CACHE", str(tmp_path_factory.mktemp("maps")))
        yield write_map(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def graph(town):
    from scheddeliv_deap.roads.preparing import GRAPH, prepared

    return prepared(str(town), "car") / GRAPH
