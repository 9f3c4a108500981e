"""Rules about activities that were left unfinished, or done out of order."""

import pytest

from hearthwise.domain.errors import OntologyError
from hearthwise.domain.events import AlertEvent, event_from_json
from hearthwise.inputs.logs.reader import read_logs
from support.commands import hearthwise
from support.homes import EXAMPLES, at, clock, script, start, write_home
from support.steps import ACTIONS, ALERT, SENSORS

BOIL = "07:00-07:03 kettle"
CUP, MILK = (f"Unfinished: making tea. Next step: {step}." for step in ("take a cup", "Milk"))


def alerts(home, text, rule):
    events = start(home).process(script(f"06:00 phone; {text}"), at("23:00"))
    return [each for each in events if isinstance(each, AlertEvent) and each.rule == rule]


def told(home, text, rule="Prompt"):
    return [f"{clock(e.at)} {e.message if e.type == 'alert' else e.type}" for e in alerts(home, text, rule)]


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{BOIL}; 07:04 cups; 07:06 fridge; 07:07 cups; 09:00 cups; 12:00 fridge", []),
        (BOIL, [f"07:08 {CUP}"]),
        (f"{BOIL}; 07:09 cups; 07:10 fridge", [f"07:08 {CUP}", "07:10 cleared"]),
        (f"{BOIL}; 07:09 cups", [f"07:08 {CUP}", "07:10 cleared", f"07:14:02 {MILK}"]),
        (f"{BOIL}; 13:00 cups", [f"07:08 {CUP}", "13:01 cleared"]),
        (f"{BOIL}; 13:00 fridge", [f"07:08 {CUP}"]),
        (f"{BOIL}; 07:04 fridge", [f"07:09 {CUP}"]),
        (f"{BOIL}; 07:06-07:07 kettle", [f"07:12 {CUP}"]),
        (f"06:59 cups; {BOIL}; 07:04 fridge", []),
        (f"06:40 cups; {BOIL}", [f"07:08 {CUP}"]),
        (f"{BOIL}; 07:04 cups; 07:05 fridge; 07:07-07:08 kettle", [f"07:13 {CUP}"]),
        (f"{BOIL}; 16:00-16:03 kettle", [f"07:08 {CUP}", "16:01 cleared", f"16:08 {CUP}"]),
    ],
    ids=[
        "finished, and stray steps later",
        "the kettle boiled and no cup was taken",
        "the prompt is heeded",
        "and the next step is forgotten too",
        "a late step closes the attempt",
        "another step does not",
        "a required step is jumped over",
        "boiling again starts the wait anew",
        "a step that was done just before is not asked for",
        "one that was done long before is",
        "the steps of one attempt do not serve the next",
        "the second time",
    ],
)
def test_unfinished(home, text, expected):
    assert told(home, text) == expected


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"06:30 cups unavailable; {BOIL}", []),
        (f"{BOIL}; 07:07 cups unavailable", []),
        (f"{BOIL}; 07:04 cups unavailable; 07:05 cups off", []),
        (f"06:30 cups unavailable; 06:50 cups off; {BOIL}", [f"07:08 {CUP}"]),
        (f"06:30 fridge unavailable; {BOIL}", [f"07:08 {CUP}"]),
        (f"{BOIL}; 07:09 cups unavailable; 08:00 cups off; 09:00 cups", [f"07:08 {CUP}", "09:00 cleared"]),
    ],
    ids=["lost before", "lost since", "lost for a moment", "back in time", "another is lost", "lost after"],
)
def test_absence_needs_a_working_sensor(home, text, expected):
    assert told(home, text) == expected


def test_the_alert_has_the_steps(home):
    (alert,) = alerts(home, f"06:30 fridge unavailable; {BOIL}", "Prompt")
    assert [each.state for each in alert.steps] == ["seen", "next", "unknown"]
    assert event_from_json(alert.to_json()) == alert


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (f"{BOIL}; 07:04 cups; 07:05 fridge; 07:06 cups", []),
        (f"{BOIL}; 07:04 fridge; 07:05 cups", ["07:10:02 First, Milk."]),
        (f"{BOIL}; 07:04 fridge; 07:05 cups; 07:06 fridge", []),
        (f"06:59 cups; {BOIL}; 07:04 fridge", ["07:09 First, take a cup."]),
        (f"06:30 cups unavailable; {BOIL}; 07:04 fridge", []),
        (f"{BOIL}; 13:00 fridge", []),
    ],
    ids=["in order", "swapped", "put right", "before the first", "perhaps only unseen", "merely unfinished"],
)
def test_misordered(home, text, expected):
    assert told(home, text, "Muddle") == expected


def test_of_alternatives_the_latest_speaks(home):
    assert told(home, f"{BOIL}; 07:04 tap; 07:05 cups", "Neither") == []
    assert told(home, "07:00 tap", "Neither") == ["07:05:02 take a cup"]


def test_a_rule_may_wait_longer_than_the_gap_unless_the_activity_is_ended(home):
    assert [clock(each.at) for each in alerts(home, BOIL, "Left")] == ["07:48"]
    assert told(home, f"{BOIL}; 07:10 door", "Left") == []


def test_a_step_that_the_home_cannot_sense_is_passed_over(home):
    assert told(home, BOIL, "Passed") == ["07:08 Milk"]


def test_any_other_rule_about_absence_names_the_sensor_that_was_lost(home):
    assert told(home, BOIL, "NoCup") == ["07:08 No cup."]
    (alert,) = alerts(home, f"06:30 cups unavailable; {BOIL}", "NoCup")
    assert alert.message == "No cup. (This may be wrong. Unwatched: cups.)"
    assert (alert.evidence[-1].state, alert.evidence[-1].sensors) == ("missing", ("cups",))
    report = " ".join(hearthwise("check", "--home", home, "-v").stdout.split())
    assert "NoCup: it takes silence of cups for absence" in report


@pytest.mark.parametrize("value", [":Boil", ":Plain", '"tea"'])
def test_only_ordered_steps_can_be_unfinished(tmp_path, value):
    turtle = f"{ACTIONS} :Plain rdfs:subClassOf hw:Activity ; hw:when :Boil .\n:R {ALERT} ; hw:unfinished {value} ."
    with pytest.raises(OntologyError, match=r"line \d+: R: unfinished takes"):
        start(write_home(tmp_path, SENSORS, turtle))


@pytest.mark.parametrize("reasoner", ["matcher", "hermit"])
def test_the_example_prompts_for_the_forgotten_cup(reasoner):
    pipeline = start(EXAMPLES / "prompt" / "home.yaml", reasoner=reasoner)
    events = list(pipeline.replay(read_logs([EXAMPLES / "prompt" / "log.csv"], pipeline.home)))
    assert [(e.type, clock(e.at)) for e in events if e.type in ("alert", "cleared", "started")] == [
        ("started", "07:36"),
        ("alert", "11:07"),
        ("cleared", "11:10"),
        ("started", "11:12"),
    ]
    assert next(e for e in events if e.type == "alert").message == "You were making tea. Next, take a cup."
