import os
from pathlib import Path

import pytest

from support.mosquitto import Mosquitto, find_program

ROOT = Path(__file__).parent.parent

os.environ["OMP_NUM_THREADS"] = "1"  # The workers use every core, and idle threads would spin.
# Ray reads these as it is imported. They keep it to loopback.
os.environ |= {"RAY_USAGE_STATS_ENABLED": "0", "RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}


@pytest.fixture(scope="session", autouse=True)
def private_cache(tmp_path_factory):
    """One cache of compiled knowledge for the run, shared by its workers and apart from the user's."""
    base = tmp_path_factory.getbasetemp()
    shared = base.parent if os.environ.get("PYTEST_XDIST_WORKER") else base
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("HEARTHWISE_CACHE", os.environ.get("HEARTHWISE_TEST_CACHE") or str(shared / "cache"))
        patch.setenv("XDG_DATA_HOME", str(base / "data"))  # where `run` keeps journals
        yield


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings, which are not part of the project."""
    folder = Path(os.environ.get("HEARTHWISE_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip(f"no public recordings in {folder}; set HEARTHWISE_DATA")
    return folder


@pytest.fixture
def mosquitto(tmp_path_factory):
    """A broker of the test's own, at `mosquitto.url`."""
    if not find_program("mosquitto"):
        problem = "Mosquitto is not installed"
        pytest.fail(problem) if os.environ.get("CI") else pytest.skip(problem)
    with Mosquitto(tmp_path_factory.mktemp("mosquitto")) as broker:
        yield broker
