from pathlib import Path

import pytest

from hearthwise.inputs.home_file import read_home


@pytest.fixture(scope="session")
def flat():
    return read_home(Path(__file__).parents[2] / "examples" / "flat" / "home.yaml")
