"""Homes with several residents: activities side by side, and who does each."""

import json

import pytest

from hearthwise.domain.events import activity_events
from hearthwise.inputs.logs.tags import tag_opinion
from support.commands import hearthwise
from support.homes import EXAMPLES, at, run, script, spans, start, write_home

SENSORS = {
    "hob": "kitchen power Stove",
    "cook": "kitchen motion",
    "pills": "kitchen contact MedicineBox",
    "sofa": "living pressure Sofa",
    "basin": "bathroom presence Basin",
    "cabin": "bathroom contact Shower",
    "door": "bathroom contact Door",
}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    tags = {"ann": {}, "bob": {}, "keys": {"object": "Keys"}}
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, residents=2, tags=tags)


def who(home, moves, day, activity="TakingMedicine"):
    pipeline, rows = start(home), (each.split() for each in moves.split(";"))
    located = [tag_opinion(pipeline.home, tag, room, at(time)) for time, tag, room in rows]
    events = activity_events(
        pipeline.process(sorted(located + script(day), key=lambda e: e.time), at("23:00"))
    )
    return [each.who for each in events if each.type == "ended" and each.is_a(activity)]


def test_one_sitting_down_does_not_erase_the_others_cooking(home):
    moving = "; ".join(f"18:{minute:02}-18:{minute + 1:02} cook" for minute in range(0, 30, 2))
    events = run(home, f"{moving}; 18:01-18:30 hob; 18:02-18:28 sofa")
    assert (spans(events, "Cooking"), spans(events, "Relaxing")) == (["18:00-18:30:30"], ["18:02-18:28"])
    assert all(each >= "18:30" for each in spans(events, "Eating"))


def test_the_cook_who_sits_down_eats(home):
    events = run(home, "18:00-18:10 hob; 18:00-18:10 cook; 18:11-18:19 sofa")
    (eating,) = (each for each in events if each.type == "ended" and each.activity == "Eating")
    assert ("on the sofa after making a meal", "seen") in [(e.action, e.state) for e in eating.evidence]


def test_a_shower_takes_the_rooms_door(home):
    assert spans(run(home, "08:00 cabin; 08:10 cabin"), "Showering") == []
    assert len(spans(run(home, "07:59:30 door; 08:00 cabin; 08:10 cabin"), "Showering")) == 1


def test_activities_that_exclude_each_other_do_not_outnumber_the_residents(tmp_path):
    turtle = """
    :A rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:Stove ; hw:supports 0.9 ] ; hw:excludes :B, :C .
    :B rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:Basin ; hw:supports 0.8 ] ; hw:excludes :C .
    :C rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:Sofa ; hw:supports 0.7 ] ."""
    events = run(
        write_home(tmp_path, SENSORS, turtle, residents=2),
        "08:00-08:15 sofa; 08:05-08:20 hob; 08:10-08:20 basin",
    )
    assert [spans(events, each) for each in "ABC"] == [["08:05-08:20"], ["08:10-08:20"], ["08:00-08:10"]]


@pytest.mark.parametrize(
    ("moves", "named"),
    [
        ("07:00 ann kitchen; 07:00 bob living; 07:00 keys kitchen", ("ann",)),
        ("07:00 ann kitchen; 07:00 bob living; 08:01 ann living; 08:01 bob kitchen", ("ann",)),
        ("07:00 ann kitchen; 07:59:50 bob kitchen; 08:00:50 bob hall", ("bob",)),
        ("07:00 ann kitchen; 07:00 bob kitchen", ()),
        ("07:00 ann kitchen; 07:30 ann unknown; 07:00 bob living", ()),
    ],
    ids=["alone there", "swapped before the end is told", "came for it", "both there", "neither there"],
)
def test_who_is_decided_by_where_the_tags_were_during_the_evidence(home, moves, named):
    assert who(home, moves, "08:00:00-08:00:30 pills") == [named]


def test_two_who_sit_long_together_are_both_named(home):
    moves = "19:00 ann living; 19:00 bob living; 21:00 ann hall; 21:00 bob hall"
    assert who(home, moves, "19:00-21:00 sofa", "Relaxing") == [("ann", "bob")]


def test_who_is_mostly_right_in_a_simulated_home(tmp_path):
    home, log, labels = EXAMPLES / "couple" / "home.yaml", tmp_path / "log.csv", tmp_path / "labels.csv"
    hearthwise("simulate", "--home", home, "--days", 14, "--seed", 2, "--out", log, "--labels", labels)
    found = json.loads(hearthwise("evaluate", log, "--home", home, "--labels", labels, "--json").stdout)[
        "who"
    ]
    assert found["episodes"] > 500
    assert found["right"] >= 0.9
    assert found["wrong"] < 0.03
