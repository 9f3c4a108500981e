import json
import signal
import socket
from contextlib import closing
from dataclasses import replace
from datetime import UTC, datetime

import pytest

from hearthwise.domain.events import ActivityEvent, Evidence
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.subscriber import watch
from support.commands import hearthwise
from support.live import listening, started
from support.mosquitto import PATIENCE

EVENT = ActivityEvent(
    type="started",
    id="1",
    home="a",
    activity="[bold]Tea\x1b[2J",
    ancestors=(),
    at=datetime(2025, 3, 3, 7, 2, tzinfo=UTC),
    start=datetime(2025, 3, 3, 7, 0, tzinfo=UTC),
    end=None,
    belief=0.86,
    plausibility=0.97,
    evidence=(
        Evidence(action="Boiling", state="seen", sensors=("kettle",), mass=(0.9, 0.0, 0.1)),
        Evidence(action="Pouring", state="missing", sensors=(), mass=(0.0, 0.0, 1.0)),
        Evidence(action="InBed", state="against", sensors=("bed",), mass=(0.0, 0.2, 0.8)),
    ),
)


def assert_same_as_replay(log, home_file, name, url, folder, stop):
    hearthwise("replay", log, "--home", home_file, "--out", folder / "events.jsonl")
    expected = [json.loads(line) for line in (folder / "events.jsonl").read_text().splitlines()]
    assert len(expected) > 50
    with (
        listening(url, name) as engine,
        started("run", "--home", home_file, "--broker", url, "--clock", "readings") as process,
    ):
        engine.status("online")
        hearthwise("play", log, "--home", home_file, "--broker", url)
        process.send_signal(stop)
        engine.status("offline")
        _, errors = process.communicate(timeout=PATIENCE)
    assert process.returncode == 0, errors
    assert engine.events == [each for each in expected if "activity" in each]
    assert engine.alerts == [each for each in expected if "rule" in each]


def test_a_simulated_log_through_mosquitto_gives_the_events_of_replay(flat, mosquitto, tmp_path):
    log = flat.file.with_name("log.csv")
    assert_same_as_replay(log, flat.file, flat.name, mosquitto.url, tmp_path, signal.SIGINT)


def test_a_real_log_through_mosquitto_gives_the_events_of_replay(data, mosquitto, tmp_path):
    folder = data / "homes" / "ordonez-a"
    log, home_file = folder / "events.csv", folder / "home.yaml"
    assert_same_as_replay(log, home_file, "ordonez-a", mosquitto.url, tmp_path, signal.SIGTERM)


@pytest.mark.parametrize("command", ["play", "watch"])
def test_a_broker_that_is_down_is_named(command, flat):
    home = ["--home", flat.file]
    arguments = {"play": [flat.file.with_name("log.csv"), *home], "watch": []}[command]
    with socket.socket() as closed:
        closed.bind(("127.0.0.1", 0))
        url = f"mqtt://127.0.0.1:{closed.getsockname()[1]}"
        done = hearthwise(command, *arguments, "--broker", url, status=1)
    assert f"cannot reach the broker at {url}" in done.stderr


@pytest.mark.parametrize(
    ("options", "line"),
    [
        ([], r"Mon 07:02:00  a  started    [bold]Tea\x1b[2J     86%  Boiling (kettle); despite InBed (bed)"),
        (["--json", "--name", "a"], EVENT.to_json()),
    ],
)
def test_watch_prints_events_and_skips_what_is_none(options, line, mosquitto):
    with started("watch", "--broker", mosquitto.url, *options) as process, Broker(mosquitto.url) as broker:
        assert "listening" in process.stderr.readline()
        broker.publish("hearthwise/a/activity", "{}")
        broker.publish("hearthwise/a/activity", EVENT.to_json())
        assert process.stdout.readline() == line + "\n"
        process.terminate()
        assert process.wait(PATIENCE) == 0
        assert "not an event" in process.stderr.read()


def test_the_watch_function_yields_the_typed_events_of_one_home(mosquitto):
    with Broker(mosquitto.url) as broker:
        for home in ("a", "b"):
            broker.publish(f"hearthwise/{home}/activity", replace(EVENT, home=home).to_json(), retain=True)
    with closing(watch(mosquitto.url, home="b")) as events:
        assert next(events) == replace(EVENT, home="b")


def test_the_demo_shows_activities_and_sums_up_when_interrupted():
    with started("demo") as process:
        assert any(" started " in line for line in process.stdout)
        process.send_signal(signal.SIGINT)
        assert "In all" in process.stdout.read()
        assert (process.wait(PATIENCE), process.stderr.read()) == (0, "")


def test_the_demo_ends_by_itself(tmp_path):
    done = hearthwise("demo", "--duration", 0.5, cwd=tmp_path)
    assert "In all" in done.stdout
    assert done.stderr == ""
    assert not list(tmp_path.iterdir())
