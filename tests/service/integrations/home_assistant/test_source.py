import logging
from contextlib import contextmanager
from dataclasses import replace
from queue import SimpleQueue

import pytest

from hearthwise.domain.home import Sensor
from hearthwise.inputs.devices.router import Router
from hearthwise.service.integrations.home_assistant.client import Server
from hearthwise.service.integrations.home_assistant.source import StateSource
from support.home_assistant import FRIDGE, KETTLE, TOKEN
from support.mosquitto import PATIENCE
from support.web import eventually

CHANGE, REPORT = False, True


@pytest.fixture
def home(flat):
    sensors = [
        Sensor(id="fridge", kind="contact", entity=FRIDGE),
        Sensor(id="kettle", kind="power", entity=KETTLE, topic="plug"),
    ]
    return replace(flat, sensors={each.id: each for each in sensors})


@contextmanager
def hearing(ha, home):
    """Yield the source, and a function that returns the next reading's value and whether it is a report."""
    messages, router = SimpleQueue(), Router(home)

    def heard():
        topic, payload, retained, received, *_ = messages.get(timeout=PATIENCE)
        (reading,) = router.decode(topic, payload, retained=retained, now=received)
        return reading.value, reading.retained

    with StateSource(Server.parse(ha.url), home, lambda batch: [*map(messages.put, batch)]) as source:
        assert [heard(), heard()] == [(None, REPORT), (False, REPORT)]
        yield source, heard
    assert messages.empty()


def test_only_a_change_that_was_heard_is_a_change(ha, home, caplog):
    caplog.set_level(logging.DEBUG)
    caplog.set_level(logging.INFO, "websockets.server")
    caplog.handler.setLevel(logging.DEBUG)
    with hearing(ha, home) as (_, heard):
        ha.change(KETTLE, "2000")  # It has a topic of its own.
        for event in ("opened", "renamed", "removed", "added"):
            ha.send(f"fridge {event}")
        assert [heard() for _ in range(3)] == [(True, CHANGE), (None, CHANGE), (False, REPORT)]
    assert "listening to Home Assistant" in caplog.text
    assert TOKEN not in caplog.text


def test_a_restart_is_ignorance_and_then_a_report(ha, home, caplog):
    with hearing(ha, home) as (source, heard):
        ha.stop()
        assert heard() == (None, REPORT)
        assert not source.connected
        ha.replies["get_config"]["state"] = "NOT_RUNNING"
        ha.replies["states"] = {"a": {}}
        ha.down = False
        eventually(lambda: source.connected)
        ha.send({"a": {FRIDGE: {"s": "unavailable"}}})
        ha.change(FRIDGE, "on")
        ha.change(FRIDGE, "off")
        assert [heard() for _ in range(3)] == [(None, REPORT), (True, REPORT), (False, CHANGE)]
    assert "has no" not in caplog.text


def test_a_server_that_hangs_is_noticed(ha, home, monkeypatch):
    monkeypatch.setattr("hearthwise.service.integrations.home_assistant.client.PING_AFTER_S", 0.3)
    with hearing(ha, home) as (_, heard):
        eventually(lambda: "ping" in ha.asked)
        ha.hung = ha.down = True
        assert heard() == (None, REPORT)


def test_an_event_that_makes_no_sense_costs_one_connection(ha, home):
    with hearing(ha, home) as (_, heard):
        ha.send({"c": [1]})
        assert [heard(), heard()] == [(None, REPORT), (False, REPORT)]


def test_an_edit_is_followed_and_a_mistyped_entity_is_named(ha, home, caplog):
    with hearing(ha, home) as (source, heard):
        for entity, value in ((KETTLE[:-1], None), (KETTLE, 0)):
            source.follow(replace(home, sensors={"fridge": Sensor(id="fridge", kind="power", entity=entity)}))
            assert heard() == (value, REPORT)
    assert f"has no {KETTLE[:-1]}, so it is unavailable; did you mean {KETTLE}?" in caplog.text
