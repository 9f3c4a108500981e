"""Radio tags in logs, in `feed` and in `history`."""

import json
from datetime import datetime

import pytest

import hearthwise as api
from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.tags import tag_opinion
from support.commands import hearthwise
from support.homes import at, script, write_home
from support.journals import feed

ROWS = [
    ("08:00:00", "ann", "kitchen"),
    ("08:00:00", "bob", "living"),
    ("08:00:15", "pills", "open"),
    ("08:00:25", "pills", "closed"),
    ("08:05:00", "ann", "not_home"),
    ("09:00:00", "pills", "closed"),
]


def message(time, topic, payload):
    return json.dumps({"tst": f"2026-03-02T{time}Z", "topic": topic, "retain": 0, "payload": payload})


LOGS = {
    "native": "time,sensor,value\n" + "".join(f"2026-03-02T{t},{s},{v}\n" for t, s, v in ROWS),
    "casas": "".join(f"2026-03-02 {t} {s} {v}\n" for t, s, v in ROWS),
    "json": "".join(
        json.dumps({"time": f"2026-03-02T{t}", "sensor": s, "value": v}) + "\n" for t, s, v in ROWS
    ),
    "home assistant": "entity_id,state,last_changed\n"
    + "".join(f"sensor.{s},{v.title()},2026-03-02T{t}Z\n" for t, s, v in ROWS),
    "capture": "\n".join(
        sorted(
            [
                message(f"08:00:{n:02}", "tags/ann/kitchen", '{"rssi": -55, "distance": 1}')
                for n in range(0, 40, 2)
            ]
            + [message(t, f"hearthwise/test/sensor/{s}", v) for t, s, v in ROWS if s == "pills"]
        )
    ),
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    turtle = ":Dose rdfs:subClassOf hw:Activity ; hw:when hw:MedicineBox ."
    tags = {"ann": {"topic": "tags/ann"}, "bob": {}}
    sensors = {"pills": "kitchen contact MedicineBox"}
    return write_home(tmp_path_factory.mktemp("home"), sensors, turtle, residents=2, tags=tags)


@pytest.mark.parametrize("form", LOGS)
def test_tags_are_replayed(home, tmp_path, form):
    (log := tmp_path / "log").write_text(LOGS[form])
    done = hearthwise("replay", log, "--home", home, "--strict", "--out", "-")
    assert [json.loads(line)["who"] for line in done.stdout.splitlines()][-1] == ["ann"]
    assert api.load(home).replay(log)[-1].who == ("ann",)


def test_a_room_that_the_home_lacks_is_named_with_its_line(home, tmp_path):
    (log := tmp_path / "log.csv").write_text(LOGS["native"].replace("living", "livin"))
    printed = hearthwise("replay", log, "--home", home, "--strict", status=1).stderr
    assert "line 3: bob: " in printed
    assert "no room 'livin'; did you mean living?" in printed


def test_feed_takes_a_room(home):
    engine = api.load(home)
    events = [e for t, s, v in ROWS for e in engine.feed(s, v, at=datetime.fromisoformat(f"2026-03-02T{t}"))]
    assert {each.who for each in events} == {("ann",)}
    with pytest.raises(InputError, match="ann: a tag's value is a room"):
        engine.feed("ann", True, at=datetime(2026, 3, 2, 10))


def test_history_writes_the_tags_rows(home, tmp_path):
    known = read_home(home)
    feed(tmp_path, known, [tag_opinion(known, "ann", "kitchen", at("07:59")), *script("08:00 pills")])
    rows = hearthwise("history", "--home", home, "--state", tmp_path, "--format", "log").stdout.splitlines()
    assert rows[1] == "2026-03-02T07:59:00+00:00,ann,kitchen"
