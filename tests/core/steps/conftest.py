import pytest

from support.homes import write_home
from support.steps import SENSORS, TURTLE


@pytest.fixture(scope="package")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("steps"), SENSORS, TURTLE)
