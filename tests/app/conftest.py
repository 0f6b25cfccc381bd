import pytest
from screens import Screen


@pytest.fixture(scope="session")
def screen(tmp_path_factory):
    """Its folder has no plant file, and tests leave it so."""
    with Screen(tmp_path_factory.mktemp("screen") / "desk") as started:
        yield started


@pytest.fixture
def own_screen(tmp_path):
    with Screen(tmp_path / "desk") as started:
        yield started


@pytest.fixture(scope="session")
def shared_kitchen(screen):
    """For tests that change nothing."""
    return screen.example()


@pytest.fixture
def kitchen(screen):
    return screen.example()
