import json
import resource
import signal
import sys
from contextlib import closing
from threading import Thread

import pytest

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import activity_events
from hearthwise.inputs.journal.history import History
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import build
from hearthwise.service.journal.writer import Journal, default_folder
from hearthwise.service.mqtt.inbox import Inbox, Message
from hearthwise.service.runtime.clocks import ReadingsClock
from support.disturbance import persistent, play_disturbed
from support.homes import at, script
from support.journals import feed
from support.live import listening, serving, started
from support.mosquitto import PATIENCE, Mosquitto


@pytest.mark.usefixtures("mosquitto")
@pytest.mark.parametrize("version", ["5", "3.1.1"])
def test_kills_and_a_restart_of_the_broker_change_no_event(flat, tmp_path, version):
    readings = list(read_logs([flat.file.with_name("log.csv")], flat))[:500]
    with Mosquitto(tmp_path, *persistent(tmp_path)) as broker:
        events = play_disturbed(
            flat, readings, broker, tmp_path / "state", kills=2, restarts=1, version=version
        )
    assert set(events) == {each.to_json() for each in build(flat).process(readings)}
    assert list(History(tmp_path / "state").inputs()) == readings
    assert "rebuilt" not in (tmp_path / "run.log").read_text()  # another process's checkpoint fits


def test_a_clean_stop_leaves_episodes_open_and_the_broker_keeps_readings(flat, mosquitto, tmp_path):
    with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path) as first:
        first.send("bed", "on", at("22:00"))
        first.send("bed", "on", at("23:30"))
    with listening(mosquitto.url, flat.name) as sensors:
        sensors.send("bed", "off", at("30:00"))
        sensors.send("shower", "on", at("31:00"))
        sensors.send("shower", "off", at("33:00"))
    with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path) as second:
        pass
    unbroken = build(flat).process(script("22:00 bed on; 23:30 bed on; 30:00 bed off; 31:00-33:00 shower"))
    assert "ended" not in [each["type"] for each in first.events]
    assert ("ended", first.events[0]["id"]) in [(each["type"], each["id"]) for each in second.events]
    assert first.events + second.events == [json.loads(each.to_json()) for each in activity_events(unbroken)]


def test_events_that_were_stored_and_never_sent_go_out_at_the_next_start(flat, mosquitto, tmp_path):
    _, events = feed(tmp_path, flat, list(read_logs([flat.file.with_name("log.csv")], flat)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("hearthwise.service.runtime.publisher.MOST_IN_FLIGHT", 10)
        with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path) as engine:
            pass
    assert engine.events == [json.loads(each.to_json()) for each in activity_events(events)]
    with closing(Journal(tmp_path, flat)) as journal:
        assert journal.unsent(after=0, most=1) == []


@pytest.mark.parametrize("way", ["topic", "method"])
def test_an_alert_survives_a_restart_and_is_acknowledged(flat, mosquitto, tmp_path, way):
    options = {"clock": ReadingsClock(), "state": tmp_path, "discovery": "homeassistant"}
    with serving(flat, mosquitto.url, **options) as first:
        first.send("front_door", "on", at("10:00"))
        first.send("hall_motion", "on", at("10:20"))
    [alert] = first.alerts
    assert first.heard[first.topics.homeassistant][-1]["attention"]["state"] == "ON"
    with serving(flat, mosquitto.url, **options) as second:
        second.served.listeners.append((told := []).extend)
        if way == "topic":
            second.broker.publish(second.topics.acknowledge, b"\xff unknown")
            second.broker.publish(second.topics.acknowledge, alert["id"])
        else:
            second.served.acknowledge(alert["id"]).result(PATIENCE)
            assert second.served.present.alerts[0].acknowledged
    assert [(each["type"], each["id"]) for each in second.alerts] == [("acknowledged", alert["id"])]
    assert [each.type for each in told] == ["acknowledged"]
    assert second.heard[second.topics.state][-1]["alerts"][0]["acknowledged"]
    assert second.heard[second.topics.homeassistant][-1]["attention"]["state"] == "OFF"
    with pytest.raises(HearthwiseError, match="has stopped"):
        second.served.acknowledge(alert["id"]).result(PATIENCE)


def test_it_waits_for_a_broker_that_is_down_and_says_so_once(flat, mosquitto):
    mosquitto.stop()
    with started(
        "run", "--home", flat.file, "--broker", mosquitto.url, "--log", "json", "--web", "off"
    ) as process:
        line = json.loads(process.stderr.readline())
        assert (line["level"], "cannot reach the broker" in line["message"]) == ("warning", True)
        mosquitto.start()
        assert "is online" in json.loads(process.stderr.readline())["message"]
        process.send_signal(signal.SIGTERM)
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, "")
    assert History(default_folder(flat.name)).home == flat.name


@pytest.mark.skipif(sys.platform != "linux", reason="it limits the size of another process's files")
def test_with_a_full_disk_it_stops_and_the_broker_keeps_the_reading(flat, mosquitto, tmp_path):
    arguments = ("--home", flat.file, "--broker", mosquitto.url, "--state", tmp_path, "--clock", "readings")
    with listening(mosquitto.url, flat.name) as engine, started("run", *arguments) as process:
        engine.status("online")
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (1, 1))
        engine.send("bed", "on", at("22:00"))
        assert process.wait(PATIENCE) == 1
        assert "the disk is full" in process.stderr.read().splitlines()[-1]
    assert list(History(tmp_path).inputs()) == []
    with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path):
        pass
    assert [each.sensor for each in History(tmp_path).inputs()] == ["bed"]


def test_a_full_inbox_holds_up_its_writer_and_drops_nothing(monkeypatch):
    monkeypatch.setattr("hearthwise.service.mqtt.inbox.MOST_BYTES", 25_000)
    inbox, taken = Inbox(), []
    messages = [Message("t", bytes(10_000), False, number) for number in range(200)]
    Thread(target=lambda: [*map(inbox.put, messages)], daemon=True).start()
    while len(taken) < len(messages):
        taken += (batch := inbox.take(PATIENCE))
        assert 0 < len(batch) <= 3
    assert taken == messages
