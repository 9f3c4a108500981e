import pytest

from hearthwise.inputs.config.home_file import read_home
from support.care import SENSORS
from support.homes import write_home


@pytest.fixture(scope="session")
def flat(tmp_path_factory):
    return read_home(write_home(tmp_path_factory.mktemp("flat"), SENSORS, wearables={"belt": None}))
