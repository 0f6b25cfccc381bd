import importlib.util
import os
import sys

import pytest
from town import write_map


@pytest.fixture(scope="session")
def town(tmp_path_factory):
    """The map's file. CI must have OSRM where that has a wheel; elsewhere these tests skip without it."""
    if not importlib.util.find_spec("osrm"):
        is_needed = os.environ.get("CI") and sys.version_info >= (3, 12)
        (pytest.fail if is_needed else pytest.skip)("needs the extra `roads`")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SCHEDDELIV_MAP_CACHE", str(tmp_path_factory.mktemp("maps")))
        yield write_map(tmp_path_factory.mktemp("town"))


@pytest.fixture(scope="session")
def graph(town):
    from scheddeliv_deap.roads.preparing import GRAPH, prepared

    return prepared(str(town), "car") / GRAPH
