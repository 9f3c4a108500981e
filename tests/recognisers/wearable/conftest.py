import pytest

from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise_sim.body import act


def routine(**options):
    return act(
        *[("Walking", 10), ("Standing", 8), ("StandToSit", 2.5), ("Sitting", 10), ("SitToLie", 3.5)],
        *[("Lying", 10), ("LieToSit", 3.5), ("Sitting", 8), ("SitToStand", 2), ("Standing", 8)],
        **options,
    )


@pytest.fixture(name="act", scope="session")
def act_fixture():
    return act


@pytest.fixture(name="routine", scope="session")
def routine_fixture():
    return routine


@pytest.fixture(scope="session")
def model():
    return read_model()


@pytest.fixture(scope="session")
def recordings():
    """The benchmark's readers of the public recordings."""
    from benchmarks.datasets import wearable_data

    return wearable_data
