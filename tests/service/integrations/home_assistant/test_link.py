import time
from contextlib import closing, contextmanager
from dataclasses import replace

import pytest

from hearthwise.domain.events import AlertEvent
from hearthwise.domain.readings import HabitsReset, Outage, Reading
from hearthwise.domain.time import DAY, HOUR, NEVER
from hearthwise.knowledge.pipeline import build
from hearthwise.service.hosting.settings import Settings
from hearthwise.service.integrations.home_assistant.client import Server, connected
from hearthwise.service.integrations.home_assistant.history import recorded_days
from hearthwise.service.integrations.home_assistant.link import Link
from hearthwise.service.integrations.home_assistant.warm_up import recorded_inputs
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.queries.health import problems
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.service.runtime.clocks import WallClock
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.service import Service
from hearthwise_sim.simulation import spell
from support.home_assistant import HISTORY, TOKEN, Playback
from support.live import running
from support.web import eventually


@pytest.fixture(scope="module")
def home(flat):
    return replace(flat, sensors={n: replace(each, entity=f"sensor.{n}") for n, each in flat.sensors.items()})


@pytest.fixture(scope="module")
def past(log):
    """The example's two days, after which the front door is left open."""
    door = [Reading(log[-1].time + 1, "front_door", True), Reading(log[-1].time + HOUR, "front_door", False)]
    return [each._replace(retained=each.time == log[0].time) for each in log] + door


@pytest.fixture
def ha(ha, home, past):
    ha.replies["states"] = {"a": {each.entity: {"s": "off"} for each in home.sensors.values()}}
    history = ha.replies[HISTORY] = {}
    for each in past:
        history.setdefault(f"sensor.{each.sensor}", []).append(
            {"s": str(spell(each.value)), "lu": each.time / 1000}
        )
    return ha


@contextmanager
def linked(ha, home, mosquitto, state):
    settings = Settings(mosquitto.url, home_assistant=Server.parse(ha.url))
    with (
        closing(settings.open(home, state, HomeRegistry())) as served,
        running(Service.of_one(served, mosquitto.url), served, mosquitto.url) as engine,
    ):
        yield engine


def fridge(history):
    inputs = history.inputs()
    return [
        each[2:] if isinstance(each, Reading) else "outage"
        for each in inputs
        if isinstance(each, Outage) or getattr(each, "sensor", "") == "fridge"
    ]


def test_history_teaches_and_tells_nobody(ha, home, past, mosquitto, tmp_path, monkeypatch):
    monkeypatch.setattr(f"{Link.__module__}.wall_clock", lambda: past[-1].time + HOUR)
    taught = build(home)
    assert any(isinstance(each, AlertEvent) for each in taught.follow(past))
    with linked(ha, home, mosquitto, tmp_path) as engine:
        history = engine.served.history
        habits = eventually(lambda: (habits := history.habits()) and habits["days"] and habits)
        assert habits["counts"] == taught.network.habits.profile["counts"]
        assert history.baselines().silences == taught.network.senses.learned.silences != {}
        assert engine.served.processor.last_heard is None
        assert history.period()[0] > wall_clock() - HOUR
        engine.served.submit(HabitsReset(-NEVER)).result()
    assert (engine.events, engine.alerts, [*history.alert_events(0)]) == ([], [], [])

    ha.asked.clear()
    with linked(ha, home, mosquitto, tmp_path):
        eventually(lambda: len(fridge(history)) == 4)
    assert HISTORY not in ha.asked
    assert history.habits()["days"] == 0


def test_a_missing_recorder_is_asked_a_few_times(ha, home, monkeypatch, caplog):
    monkeypatch.setattr(f"{Link.__module__}.RETRY_S", 0.01)
    del ha.replies[HISTORY]
    with ServedHome(build(home), clock=WallClock()) as served, Link(Server.parse(ha.url), served) as link:
        eventually(lambda: "going on without Home Assistant's history" in caplog.text)
        assert ha.asked.count(HISTORY) > 1
        assert (link.problem, link.warmed()) == (None, None)


def test_states_reach_the_engine_through_restarts_and_outages(ha, home, mosquitto, tmp_path, monkeypatch):
    del ha.replies[HISTORY]
    ha.down = True
    with linked(ha, home, mosquitto, tmp_path) as engine:
        served = engine.served
        eventually(lambda: served.online)
        assert [each.text for each in problems(served, ())] == ["there is no connection to Home Assistant"]
        ha.down = False
        eventually(lambda: not problems(served, ()))
        ha.change("sensor.fridge", "on")
        engine.until(engine.topics.activity, lambda event: "Meal" in (event["activity"], *event["ancestors"]))
        eventually(lambda: len(fridge(served.history)) == 3)

        ahead = time.time_ns
        monkeypatch.setattr("hearthwise.service.mqtt.broker.time_ns", lambda: ahead() + HOUR * 10**6)
        eventually(lambda: len(fridge(served.history)) == 5)
        ha.stop()
        eventually(lambda: set(served.present.health.values()) == {"unavailable"})
        story = fridge(served.history)
    assert story == [(None, True), (False, True), (True, False), "outage", (True, True), (None, True)]


def test_what_waited_long_for_the_broker_gives_way_to_the_present_states(ha, home):
    del ha.replies[HISTORY]
    with ServedHome(build(home), clock=WallClock()) as served, Link(Server.parse(ha.url), served) as link:
        eventually(lambda: not link.problem)
        assert link.take(wall_clock() + HOUR) == []
        messages = link.take(wall_clock())
    assert [each[1:3] for each in messages] == [(b'{"value": "off"}', True)] * len(home.sensors)


def test_the_time_before_a_restart_is_no_silence(home):
    """The recording has the kettle, a stop of over two minutes, and a start."""
    with Playback() as ha, connected(Server(ha.url, TOKEN)) as client:
        rows = ha.replies[HISTORY]
        names = dict(zip(("fridge", "kettle", "kitchen_motion", "bed"), rows, strict=True))
        sensors = {name: replace(each, entity=names.get(name)) for name, each in home.sensors.items()}
        started = round(min(each[-1]["lu"] for each in rows.values()) * 1000)
        days = recorded_days(client, rows, 2, started + DAY - 10 * 60_000)
        inputs = [*recorded_inputs(replace(home, sensors=sensors), days)]
    (outage,) = (each for each in inputs if isinstance(each, Outage))
    assert outage == (round(rows[names["kettle"]][-2]["lu"] * 1000), started)
    after = inputs[inputs.index(outage) + 1 :]
    assert all(each.retained for each in after)
    assert {each.sensor for each in after if each.value is not None} == names.keys()
    assert {each.sensor for each in after} == home.sensors.keys()
    assert (2100, False) in [each[2:] for each in inputs]
