import pytest

from support.home_assistant import TOKEN, Playback


@pytest.fixture
def ha(monkeypatch):
    monkeypatch.setenv("HEARTHWISE_HA_TOKEN", TOKEN)
    monkeypatch.setattr("hearthwise.service.integrations.home_assistant.source.RETRY_S", (0.02,))
    with Playback() as playback:
        yield playback
