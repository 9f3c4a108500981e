"""What ordered steps mean over a whole day."""

import json

import pytest

from hearthwise.analysis.reports.explanation import explanation
from hearthwise.domain.events import event_from_json
from hearthwise.domain.readings import Outage
from support.homes import at, clock, run, script, spans, start, write_home
from support.steps import ACTIONS, ACTIVITY, SENSORS, in_order

TEA = "07:00-07:03 kettle; 07:04-07:04:10 fridge"
SPELLINGS = ["Tea", "Limited", "Graded", "Named", "General", "Either"]


def of(events, activity):
    return [event for event in events if event.activity == activity]


def states(event):
    return " ".join(each.state for each in event.steps)


@pytest.mark.parametrize("activity", SPELLINGS)
def test_one_boil_makes_one_tea_and_the_next_boil_another(home, activity):
    day = f"{TEA}; 07:08 fridge; 07:25 fridge; 13:00 fridge; 16:00-16:02 kettle; 16:05 fridge; 19:00 fridge"
    assert spans(run(home, day), activity) == ["07:00-07:04:10", "16:00-16:05:02"]


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("07:00-07:03 kettle; 07:32 fridge", ["07:00-07:32:02"]),
        ("07:00-07:03 kettle; 07:34 fridge", []),
        ("07:00-07:03 kettle; 07:10-07:11 kettle; 07:12 fridge; 07:15 fridge", ["07:10-07:12:02"]),
        (f"{TEA}; 07:04:30-07:06 kettle; 07:09 fridge", ["07:00-07:04:10", "07:04:30-07:09:02"]),
        (f"{TEA}; 07:04:40 fridge", ["07:00-07:04:42"]),
        ("07:00-07:20 kettle; 07:01 fridge; 07:10 fridge", ["07:00-07:01:02"]),
        ("07:00 fridge; 07:00:04-07:03 kettle", []),
        ("07:00-07:00:40 fridge; 07:00:10-07:03 kettle", ["07:00:10-07:00:40"]),
    ],
    ids=[
        "within the default gap",
        "beyond it",
        "of two first steps the later counts, and both are spent",
        "a first step in the pause begins the next episode",
        "a last step that is repeated at once belongs to the episode",
        "a first step that goes on is still one occasion",
        "a step that is just over does not follow the next",
        "one that goes on does",
    ],
)
def test_which_occasions_make_an_episode(home, text, found):
    assert spans(run(home, text), "Tea") == found


def test_several_predecessors_come_in_any_order_and_serve_once(home):
    day = f"06:58 cups; {TEA}; 07:08 fridge; 09:00 kettle; 09:01 cups; 09:02 fridge; 11:00 kettle; 11:09 cups; 11:12 fridge"
    assert spans(run(home, day), "AnyOrder") == ["06:58-07:04:10", "09:00-09:02:02"]


def test_a_finer_class_names_a_sequence(home):
    events = run(home, f"05:30 kettle; 05:35 fridge; {TEA}")
    assert [each.activity for each in events if each.is_a("Tea") and each.end] == ["EarlyTea", "Tea"]


def test_one_occasion_is_not_two_steps(home):
    assert spans(run(home, "07:00-07:00:30 fridge; 09:00 fridge; 09:03 fridge"), "Twice") == [
        "09:00-09:03:02"
    ]


def test_a_lone_last_step_needs_decisive_strength_or_a_lost_sensor(home):
    events = run(home, "07:00 fridge; 08:00 cups unavailable; 08:01 kettle off; 09:00 fridge")
    assert spans(events, "Sure") == ["07:00-07:00:02", "09:00-09:00:02"]
    assert spans(events, "Loose") == ["09:00-09:00:02"]
    assert states(of(events, "Loose")[-1]) == "skipped unknown seen"
    assert spans(events, "Graded") == spans(events, "Full") == []


def test_a_later_step_counts_against_only_while_its_sensor_works(home):
    events = of(run(home, "06:00 phone; 07:00 kettle; 08:00 fridge unavailable; 09:00 kettle"), "Graded")
    assert spans(events, "Graded") == ["09:00-09:00:02"]
    assert (states(events[-1]), events[-1].plausibility) == ("seen unknown", 1.0)


def test_moving_on_commits_a_sequence(home):
    assert spans(run(home, f"{TEA}; 07:10 fridge"), "Patient") == ["07:00-07:10:02"]
    events = of(run(home, f"{TEA}; 07:05 lounge; 07:10 fridge"), "Patient")
    assert (spans(events, "Patient"), clock(events[-1].at)) == (["07:00-07:04:10"], "07:05")


def test_waiting_elsewhere_between_steps_is_no_moving_on(home):
    assert spans(run(home, "07:00-07:03 kettle; 07:01 lounge; 07:04 fridge"), "Tea") == ["07:00-07:04:02"]


def test_another_resident_elsewhere_commits_nothing(tmp_path):
    turtle = f'{ACTIONS} :Tea {ACTIVITY} ; owl:equivalentClass {in_order(":Boil", ":Milk")} ; hw:pausesUpTo "15 min" .'
    home = write_home(tmp_path, SENSORS, turtle, residents=2)
    assert spans(run(home, f"{TEA}; 07:05 lounge; 07:10 fridge; 07:28 fridge"), "Tea") == ["07:00-07:10:02"]


def test_an_episode_waits_for_its_next_step_and_each_event_has_the_steps(home):
    events = of(run(home, "07:00-07:03 kettle; 07:04 cups; 07:10 fridge"), "Loose")
    assert [(each.type, states(each)) for each in events] == [
        ("started", "seen seen next"),
        ("paused", "seen seen next"),
        ("resumed", "seen seen seen"),
        ("paused", "seen seen seen"),
        ("ended", "seen seen seen"),
    ]
    assert json.loads(events[0].to_json())["steps"][2] == {"step": "Milk", "state": "next"}
    assert event_from_json(events[0].to_json()) == events[0]


def test_a_step_that_never_came_is_skipped(home):
    events = of(run(home, f"{TEA}; 09:00 kettle; 09:01 cups; 09:02 lounge"), "Loose")
    assert [(states(e), clock(e.at)) for e in events if e.type == "ended"] == [
        ("seen skipped seen", "07:05:10"),
        ("seen seen skipped", "09:02:02"),
    ]


def test_steps_begun_afresh_do_not_go_on_with_an_episode_that_waits(home):
    day = "07:00 kettle; 07:01 cups; 07:08 kettle; 07:09 cups; 07:10 fridge"
    assert spans(run(home, day), "Loose") == ["07:00-07:01:02", "07:08-07:10:02"]


def test_an_activity_without_ordered_steps_has_none(home):
    assert "steps" not in json.loads(of(run(home, "07:00 phone"), "Call")[0].to_json())


@pytest.mark.parametrize(
    ("text", "found", "call"),
    [
        ("07:00 kettle; 07:01-07:03 phone; 07:05 fridge", ["07:03-07:05:02"], "07:01-07:03"),
        ("07:00 kettle; 07:01-07:03 phone; 07:03:30 fridge", ["07:03-07:03:32"], "07:01-07:03"),
        (f"{TEA}; 07:06-07:08 phone; 07:10 fridge", ["07:00-07:04:10"], "07:06-07:08"),
    ],
    ids=["between its steps", "the same, while the other is only paused", "in its pause"],
)
def test_an_episode_never_covers_what_it_excludes(home, text, found, call):
    events = run(home, text)
    assert (spans(events, "Interrupted"), spans(events, "Call")) == (found, [call])


def test_what_ends_an_activity_ends_its_steps_so_far(home):
    assert spans(run(home, "07:00 kettle; 07:02 door; 07:05 fridge"), "Abandoned") == []


def test_no_step_outlasts_an_outage(home):
    pipeline = start(home)
    readings = [*script("07:00 kettle"), Outage(at("07:01"), at("07:03")), *script("07:03:30 fridge")]
    readings += script("08:00 kettle; 08:01 fridge")
    assert spans(pipeline.process(readings, at("09:00")), "Tea") == ["08:00-08:01:02"]


@pytest.mark.parametrize(
    ("time", "expected"),
    [
        ("07:01", ["Milk is still to come", "seen     Boil: under way since 07:00:00", "next     Milk"]),
        ("07:25:01", ["Milk must follow Boil", "belongs to the episode that ended at 07:04:10"]),
        ("10:00:01", ["skipped  Boil: last seen 09:00:02, but Milk must come at most 30 min after Boil"]),
    ],
)
def test_explain_speaks_of_steps(home, time, expected):
    readings = script(f"{TEA}; 07:25 fridge; 09:00 kettle; 10:00 fridge")
    text = "\n".join(explanation(start(home), readings, at(time), "Tea"))
    assert [each for each in expected if each not in text] == []


def test_explain_says_why_an_episode_was_retracted(home):
    lines = explanation(start(home), script(f"{TEA}; 07:04:30 tap; 08:00 door"), at("07:02"), "Doubted")
    assert "retracted at 07:04:30, since KitchenTap shows that it never was" in "\n".join(lines)


def test_the_default_gap_needs_no_warning(home):
    assert start(home).model.warnings == ()
