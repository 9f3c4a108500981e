"""Following one class: in Python, on MQTT and in Home Assistant."""

import json
import re
from collections import defaultdict
from contextlib import closing
from dataclasses import replace
from datetime import datetime
from queue import Queue
from threading import Thread

import hearthwise
from hearthwise.domain.events import activity_events
from hearthwise.domain.following import by_class
from hearthwise.service.runtime.clocks import ReadingsClock
from support.homes import EXAMPLES
from support.live import listening, serving
from support.mosquitto import PATIENCE

FLAT = EXAMPLES / "flat"
COOKING, SNACKING = (f"hearthwise/flat/class/{name}" for name in ("Cooking", "Snacking"))


def send(engine, text):
    for entry in text.split(";"):
        time, sensor, value = entry.split()
        engine.send(sensor, value, f"2025-03-03T{time}")


def test_every_episode_of_every_class_switches_on_and_then_off():
    engine, heard = hearthwise.load(FLAT / "home.yaml"), defaultdict(list)
    events = list(activity_events(hearthwise.load(FLAT / "home.yaml").replay(FLAT / "log.csv")))
    for name in {name for event in events for name in event.classes}:
        engine.subscribe(heard[name].append, activity=name)
    engine.replay(FLAT / "log.csv")
    assert {"PreparingBreakfast", "Cooking", "Meal"} <= heard.keys()
    for name, own in heard.items():
        stories = defaultdict(str)
        for event in own:
            stories[event.id] += f"{event.type} "
        for story in stories.values():
            assert re.fullmatch("started (updated |paused resumed )*(paused )?(ended|retracted) ", story), (
                name
            )
        assert [e for e in own if e.type == "ended"] == [
            e for e in events if e.type == "ended" and e.is_a(name)
        ]
        assert all(event.ongoing for event in own if event.type in ("started", "resumed"))
        assert not own[-1].ongoing


def test_a_class_beside_the_named_one_is_told_at_once():
    engine, heard = hearthwise.load(FLAT / "home.yaml"), []
    for name in ("Cooking", "Drinking"):
        engine.subscribe(lambda e, name=name: heard.append((name, e.type, e.at.minute)), activity=name)
    for minute, sensor, value in ((0, "fridge", "open"), (1, "stove", 1500), (2, "kettle", 2000)):
        engine.feed(sensor, value, at=datetime(2026, 3, 2, 18, minute))
    assert [each for each in heard if each[1] == "started"] == [
        ("Cooking", "started", 1),
        ("Drinking", "started", 2),
    ]


def test_an_episode_that_leaves_a_class_ends_there_and_another_keeps_it_going():
    engine = hearthwise.load(FLAT / "home.yaml")
    first, *_ = activity_events(engine.feed("stove", 1500, at=datetime(2026, 3, 2, 18, 0)))
    told, _ = by_class({}, first)
    told, _ = by_class(told, replace(first, id="other", activity="Eating", ancestors=("Meal",), also=()))
    told, news = by_class(told, replace(first, type="updated", activity="Meal", ancestors=(), also=()))
    assert {name: (e.type, e.ongoing) for name, e in news if name in ("Meal", "Cooking")} == {
        "Meal": ("updated", True),
        "Cooking": ("ended", False),
    }
    _, [(_, ended)] = by_class(told, replace(dict(news)["Meal"], type="ended", end=first.at))
    assert ended.ongoing


def test_a_class_has_a_topic_and_a_restart_repeats_no_start(flat, mosquitto, tmp_path):
    with listening(mosquitto.url, flat.name) as follower:
        follower.broker.subscribe(COOKING)
        with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path) as engine:
            send(engine, "18:00:00 fridge open; 18:00:10 fridge closed; 18:01:00 stove 1500")
            follower.until(COOKING)
        with serving(flat, mosquitto.url, clock=ReadingsClock(), state=tmp_path) as engine:
            send(engine, "18:10:00 stove 0; 19:30:00 fridge closed")
            follower.until(COOKING, lambda event: event["type"] == "ended")
    assert [(each["type"], each["ongoing"]) for each in follower.heard[COOKING]] == [
        ("started", True),
        ("paused", False),
        ("ended", False),
    ]
    same = [each for each in follower.events if each["id"] == follower.heard[COOKING][0]["id"]]
    assert [(each["type"], each["activity"]) for each in same[:2]] == [
        ("started", "Meal"),
        ("updated", "Cooking"),
    ]
    assert "ongoing" not in same[0]


def test_watch_follows_a_class(flat, mosquitto):
    heard = Queue()

    def follow():
        with closing(hearthwise.watch(mosquitto.url, activity="Cooking")) as events:
            heard.put(next(events))

    with serving(flat, mosquitto.url, clock=ReadingsClock()) as engine:
        engine.broker.subscribe(COOKING)
        send(engine, "18:00:00 fridge open; 18:01:00 stove 1500")
        # Retained, it reaches the watcher whenever that has connected.
        engine.broker.publish(COOKING, json.dumps(engine.until(COOKING)), retain=True)
        Thread(target=follow, daemon=True).start()
        event = heard.get(timeout=PATIENCE)
    assert (event.type, event.is_a("Cooking"), event.ongoing) == ("started", True, True)


def test_a_class_that_is_known_only_at_the_end_still_triggers(flat, mosquitto):
    with serving(flat, mosquitto.url, clock=ReadingsClock(), discovery="homeassistant") as engine:
        engine.broker.subscribe(SNACKING)
        send(engine, "15:00:00 fridge open; 15:00:10 fridge closed; 16:00:00 fridge closed")
        engine.until(engine.topics.homeassistant, lambda states: states["is_Snacking"]["state"] == "ON")
        engine.until(engine.topics.homeassistant, lambda states: states["is_Snacking"]["state"] == "OFF")
    assert [each["type"] for each in engine.heard[SNACKING]] == ["started", "ended"]
