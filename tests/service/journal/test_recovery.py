import json
import sqlite3
import zlib
from contextlib import closing
from dataclasses import replace
from itertools import pairwise
from random import Random

import pytest

from hearthwise.domain.readings import (
    Acknowledgement,
    Closing,
    HabitsReset,
    MarkedNormal,
    Opinion,
    Outage,
    Reading,
    Reopening,
)
from hearthwise.domain.time import DAY, HOUR, MINUTE
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.journal.history import History
from hearthwise.knowledge.cache import load_model
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise.service.journal import checkpoint
from hearthwise.service.journal.recovery import rehearse
from support.homes import at, script, write_home
from support.journals import feed, told

NIGHT = script("20:00 front_door on; 22:00 bed on; 23:30 bed on")
"""At its end someone sleeps, and the alert about the door is open."""


def alter(folder, statement, *values):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as database, database:
        database.execute(statement, values)


def test_crashes_at_any_moment_change_no_event(flat, log, tmp_path):
    random = Random(0)
    inputs = [each._replace(time=each.time - random.choice([0] * 20 + [10 * MINUTE])) for each in log]  # late
    cuts = [0, *sorted(random.sample(range(len(log)), 6)), len(log)]
    events = [event for a, b in pairwise(cuts) for event in feed(tmp_path, flat, inputs[a:b])[1]]
    assert events == build(flat).process(inputs)
    assert events == build(flat).process(list(History(tmp_path).inputs()))


def test_what_silence_brought_is_not_told_twice(flat, tmp_path):
    _, events = feed(tmp_path, flat, script("22:00 bed on"), until=at("23:30"))
    pipeline, again = feed(tmp_path, flat, until=at("23:30"))
    assert ("started", "Sleeping") in told(events)
    assert (again, [each.activity for each in pipeline.current()]) == ([], ["Sleeping"])


def test_every_kind_of_input_is_stored_and_replayed(flat, tmp_path):
    [alert] = feed(tmp_path, flat, NIGHT)[0].alerts()
    now = at("23:31")
    inputs = [
        Reading(now, "kettle", 1850.5),
        Reading(now, "fridge", None, retained=True),
        Opinion(now, "belt'); --", {"Lying": 0.9}, now - 5),
        Closing(now, alert.id, "all_right", "Ann", "Airing"),
        Reopening(now, alert.id),
        Acknowledgement(now, alert.id, "Zoë", "On my way"),
        MarkedNormal(now, "other"),
        HabitsReset(now),
    ]
    feed(tmp_path, flat, inputs)
    [kept] = feed(tmp_path, flat)[0].alerts()
    assert (kept.id, kept.acknowledged) == (alert.id, True)
    assert [(each.act, each.by, each.note, each.found) for each in kept.answers] == [
        ("closed", "Ann", "Airing", "all_right"),
        ("reopened", "", "", None),
        ("acknowledged", "Zoë", "On my way", None),
    ]
    feed(tmp_path, flat, [Outage(now, now + HOUR)])
    stored = list(History(tmp_path).inputs(now))
    assert [(type(each), each) for each in stored] == [
        (type(e), e) for e in [*inputs, Outage(now, now + HOUR)]
    ]


def test_a_start_replays_only_what_followed_the_checkpoint(flat, log, tmp_path):
    before, _ = feed(tmp_path, flat, log)
    alter(tmp_path, "UPDATE inputs SET json = 'unreadable'")
    assert feed(tmp_path, flat)[0].snapshot() == before.snapshot()


@pytest.mark.parametrize("change", ["fingerprint = 'of another release'", "state = x'00'"])
def test_without_its_checkpoint_it_keeps_ids_and_habits(flat, log, tmp_path, change):
    week = [each._replace(time=each.time + at("00:00") - 5 * DAY - log[0].time) for each in log]
    before, _ = feed(tmp_path, flat, week + NIGHT)
    alter(tmp_path, f"UPDATE checkpoint SET {change}")
    after, events = feed(tmp_path, flat)
    assert events == []
    assert [each.id for each in after.current()] == [each.id for each in before.current()] != []
    assert {each.id for each in after.alerts()} == {each.id for each in before.alerts()} != set()
    assert after.network.habits.profile == before.network.habits.profile
    assert after.network.habits.profile["days"] >= 2


def test_an_edit_closes_what_it_cannot_keep_and_starts_what_is_new(flat, tmp_path):
    [sleep] = feed(tmp_path, flat, NIGHT)[0].current()
    model = load_model(flat)
    slower = replace(
        model.activities["Sleeping"], timing=replace(model.activities["Sleeping"].timing, at_least=DAY)
    )
    edited = Pipeline(
        flat, replace(model, activities={**model.activities, "Sleeping": slower}, digest="edited")
    )
    [ended] = [each for each in feed(tmp_path, flat, pipeline=edited)[1] if each.id == sleep.id]
    assert (ended.type, ended.cut_short, f"{ended.end:%H:%M}") == ("ended", True, "00:30")
    assert ("started", "Sleeping") in told(feed(tmp_path, flat)[1])


def test_an_alert_that_a_rebuild_loses_sight_of_stays_open(flat, tmp_path):
    [alert] = feed(tmp_path, flat, NIGHT)[0].alerts()
    alter(tmp_path, "DELETE FROM inputs WHERE name = 'front_door'")
    alter(tmp_path, "DELETE FROM checkpoint")
    assert [each.id for each in feed(tmp_path, flat)[0].alerts()] == [alert.id]
    _, events = feed(tmp_path, flat, [Acknowledgement(at("23:40"), alert.id)])
    assert [each.type for each in events if each.id == alert.id] == ["acknowledged"]
    _, events = feed(tmp_path, flat, script("23:50 front_door off"), until=at("23:59"))
    assert [(each.type, each.reason) for each in events if each.id == alert.id] == [("cleared", "gone")]


def test_removing_an_alerts_sensor_closes_it_and_says_so(flat, tmp_path):
    [alert] = feed(tmp_path, flat, NIGHT)[0].alerts()
    without = replace(
        flat, sensors={name: each for name, each in flat.sensors.items() if name != "front_door"}
    )
    [closed] = [each for each in feed(tmp_path, without)[1] if each.id == alert.id]
    assert (closed.reason, closed.answers[-1].note) == (
        "closed",
        "Its rule or sensor was removed from the home.",
    )


def test_after_a_rehearsal_the_rebuild_asks_hermit_nothing(tmp_path, monkeypatch):
    turtle = ":Resting a owl:Class ; rdfs:subClassOf hw:Activity ; "
    turtle += "hw:evidence [ hw:when hw:Bed ; hw:supports 0.9 ] ."
    home = read_home(write_home(tmp_path, {"bed": "bedroom pressure Bed"}, turtle))
    before, _ = feed(tmp_path, home, script("07:30 bed on; 07:40 bed on"))
    judged = build(home, reasoner="hermit")
    rehearse(judged, History(tmp_path), before.now)
    monkeypatch.delattr("hearthwise.knowledge.hermit.population.classify_situations")
    after, events = feed(tmp_path, home, pipeline=judged)
    assert (events, [each.id for each in after.current()]) == ([], [each.id for each in before.current()])
    assert after.current()


def test_the_fingerprint_follows_meaning_and_not_the_place_of_the_file(flat):
    model = load_model(flat)
    own = checkpoint.fingerprint(Pipeline(flat, model))
    assert checkpoint.fingerprint(Pipeline(replace(flat, file=None), model)) == own
    inverted = {**flat.sensors, "bed": replace(flat.sensors["bed"], invert=True)}
    assert checkpoint.fingerprint(Pipeline(replace(flat, sensors=inverted), model)) != own


@pytest.mark.parametrize(
    "state",
    [
        ["os:system", {"command": "true"}],
        ["hearthwise.service.journal.writer:Journal", {"folder": "x"}],
        ["hearthwise.domain.readings:Outage", {"time": 1}],
        ["nowhere:Thing", {}],
        [],
    ],
)
def test_a_snapshot_builds_nothing_but_records_that_it_knows(flat, state):
    with pytest.raises(ValueError):
        checkpoint.load(zlib.compress(json.dumps(state).encode()), flat.timezone)
