from dataclasses import replace

import pytest

from hearthwise.inputs.config.home_file import read_home
from support.days import FULL, MOTION, write_flat


@pytest.fixture(scope="session")
def full(tmp_path_factory):
    return read_home(write_flat(tmp_path_factory.mktemp("full"), FULL))


@pytest.fixture(scope="session")
def motion(tmp_path_factory):
    return read_home(write_flat(tmp_path_factory.mktemp("motion"), MOTION))


@pytest.fixture(scope="session")
def with_pet(full):
    return replace(full, pets=1)


@pytest.fixture(scope="session")
def doorless(tmp_path_factory):
    sensors = {name: each for name, each in MOTION.items() if name != "door"} | {"phone": {"kind": "tracker"}}
    return read_home(write_flat(tmp_path_factory.mktemp("doorless"), sensors))
