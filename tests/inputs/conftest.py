import pytest

from support.logs import as_bytes


@pytest.fixture
def saved(tmp_path):
    """Save text or bytes as a file, and return its path."""

    def save(content, name="file"):
        (tmp_path / name).write_bytes(as_bytes(content))
        return tmp_path / name

    return save
