import pytest

from support.worn import write_worn_home


@pytest.fixture(scope="session")
def home(tmp_path_factory):
    return write_worn_home(tmp_path_factory.mktemp("worn"))
