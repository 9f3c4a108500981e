from pathlib import Path

import pytest

from hearthwise.inputs.config.home_file import read_home


@pytest.fixture(scope="session")
def flat():
    return read_home(Path(__file__).parents[3] / "examples" / "flat" / "home.yaml")
