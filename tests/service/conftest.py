import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from support.homes import EXAMPLES


@pytest.fixture(scope="session")
def flat():
    return read_home(EXAMPLES / "flat" / "home.yaml")


@pytest.fixture(scope="session")
def log(flat):
    return list(read_logs([flat.file.with_name("log.csv")], flat))
