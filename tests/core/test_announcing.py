"""What a subscriber is told at the time: early news on cues, pauses, and the conditions for sparse homes."""

import pytest

from hearthwise.domain.errors import OntologyError
from hearthwise.domain.time import HOUR, MINUTE, SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.integrations.home_assistant.discovery import entity_states
from hearthwise.service.runtime.state import HomeState
from support.days import FULL, MOTION, Days, time_of, write_flat
from support.homes import at, clock, run, script, spans, start, write_home

SENSORS = {
    "sofa": "living pressure Sofa",
    "lamp": "living switch Light",
    "tap": "kitchen flow KitchenTap",
    "fridge": "kitchen contact Fridge",
    "warmth": "kitchen measurement",
}
TURTLE = """
:Reading rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:Sofa ; hw:supports 0.9 ] ;
    hw:lastsAtLeast "10 min" ; hw:pausesUpTo "10 min" ; hw:pausesAfter "3 min" ;
    hw:cue [ hw:when hw:Sofa ; hw:forAtLeast "30 s" ; hw:supports 0.9 ] .
:Filling rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:KitchenTap ; hw:supports 0.6 ; hw:tentative true ] ;
    hw:cue [ hw:when hw:KitchenTap ; hw:supports 0.3 ] .
:Grazing rdfs:subClassOf hw:Activity ; hw:when hw:Fridge ; hw:times 3 ; hw:within "10 min" .
:WeekendLight rdfs:subClassOf hw:Activity ; hw:when hw:Light ; hw:onDays "Sat-Sun" .
:Warming rdfs:subClassOf hw:Activity ; hw:levelOf sensor:warmth ; hw:risesBy 3 ; hw:within "10 min" .
:Cooling rdfs:subClassOf hw:Activity ; hw:levelOf sensor:warmth ; hw:fallsBy 3 ; hw:within "10 min" .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.fixture(scope="module")
def full(tmp_path_factory):
    return read_home(write_flat(tmp_path_factory.mktemp("full"), FULL))


def story(events, activity, types=("started", "paused", "resumed", "ended", "retracted")):
    return [f"{e.type} {clock(e.at)}" for e in events if e.activity == activity and e.type in types]


def daily(text, days):
    """Repeat a script whose hours are written {0}, {1} and so on, counted from 10:00."""
    return ";".join(text.format(*range(24 * day + 10, 24 * day + 13)) for day in range(days))


def test_a_strong_cue_is_told_at_once_and_stays_one_episode_through_a_pause(home):
    events = run(home, "10:00-10:20 sofa; 10:21-10:30 sofa; 10:36-11:00 sofa")
    assert story(events, "Reading") == [
        "started 10:00:30", "paused 10:33", "resumed 10:36", "paused 11:03", "ended 11:10",
    ]  # fmt: skip
    assert len({each.id for each in events}) == 1
    assert spans(events, "Reading") == ["10:00-11:00"]


def test_a_cue_that_is_not_borne_out_is_taken_back_and_soon_no_longer_told(home):
    events = run(home, daily("{0}:00-{0}:02 sofa", 6), until="150:00")
    assert story(events, "Reading", ("started", "retracted")) == ["started 10:00:30", "retracted 10:12"]


def test_weak_evidence_is_told_when_it_is_over_until_it_has_proved_itself_at_that_hour(home):
    events = run(home, daily("{0}:00-{0}:05 tap", 4), until="150:00")
    assert story(events, "Filling", ["started"]) == ["started 10:06"] * 2 + ["started 10:00"] * 2
    assert spans(events, "Filling") == ["10:00-10:05"] * 4


def test_where_the_evidence_never_comes_back_a_pause_is_told_sooner(home):
    events = run(home, daily("{0}:00-{0}:30 sofa", 7), until="170:00")
    first, *_, last = story(events, "Reading", ["paused"])
    assert (first, last) == ("paused 10:33", "paused 10:30:30")


def test_the_state_and_home_assistant_follow_a_pause(home):
    pipeline, seen = start(home), []
    for text, until in (("10:00 sofa on", "10:20"), ("10:30 sofa off", "10:35"), ("10:36 sofa on", "10:37")):
        pipeline.process(script(text), at(until))
        present = HomeState.of(pipeline)
        state = present.state()
        entity = entity_states(["Reading"], present.activities, [], None)["is_Reading"]["state"]
        seen.append((len(state["activities"]), len(state["paused"]), entity, len(pipeline.current())))
    assert seen == [(1, 0, "ON", 1), (0, 1, "OFF", 1), (1, 0, "ON", 1)]


def test_so_many_times_within(home):
    assert story(run(home, "10:00 fridge; 10:06 fridge; 10:12 fridge"), "Grazing") == []
    assert story(run(home, "10:00 fridge; 10:03 fridge; 10:06 fridge"), "Grazing")[0] == "started 10:06"


def test_days_of_the_week(home):
    [episode] = [each for each in run(home, "10:00 lamp on", until="200:00") if each.type == "ended"]
    assert (f"{episode.start:%a %H:%M}", f"{episode.end:%a %H:%M}") == ("Sat 00:00", "Mon 00:00")


@pytest.mark.parametrize(
    ("levels", "found"),
    [
        ("10:00 20; 10:05 21; 10:08 23.5", ["Warming"]),
        ("10:00 20; 13:00 24", ["Warming"]),  # It reports only when it changes.
        ("10:00 20; 10:20 22; 10:40 24; 11:00 26", []),
        ("10:00 30; 10:04 26", ["Cooling"]),
        ("10:00 20; 10:01 unavailable; 12:00 25", []),
    ],
)
def test_a_change_of_level(home, levels, found):
    events = run(home, levels.replace(" ", " warmth ").replace("; warmth ", "; "))
    assert [each.activity for each in events if each.type == "started"] == found


@pytest.mark.parametrize(
    ("condition", "cause"),
    [
        ('hw:onDays "weekdays"', "not a list of days"),
        ("hw:times 3", "within goes with"),
        ('hw:risesBy 3 ; hw:within "1 min"', "levelOf goes with"),
        ('hw:levelOf sensor:warmth ; hw:risesBy -3 ; hw:within "1 min"', "not a number above 0"),
        ("hw:cue hw:Sofa", "a cue is written like"),
    ],
)
def test_a_mistake_is_named(tmp_path, condition, cause):
    with pytest.raises(OntologyError, match=cause):
        start(
            write_home(
                tmp_path, SENSORS, f":X rdfs:subClassOf hw:Activity ; hw:when hw:Fridge ; {condition} ."
            )
        )


def delay(told, activity, types, since):
    return min(d for each in told.of(activity, *types) if (d := time_of(each.at) - since) >= 0) / SECOND


def test_the_library_tells_of_a_shower_of_getting_up_and_of_leaving_in_time(full):
    days = Days(full).settled(1)
    left = days.leave()
    days.wait(2)
    days.come_in()
    entered = days.stay("bathroom", 1)
    dry = days.stay("bathroom", 8, on="shower")
    days.day()
    up = days.sleep()
    days.morning()
    told = days.play()
    assert delay(told, "Away", ["started"], left) < 120
    assert delay(told, "Showering", ["started"], entered) < 45
    assert delay(told, "Showering", ["paused"], dry - 5 * SECOND) < 30
    assert delay(told, "Sleeping", ["paused"], up - 5 * SECOND) < 70


def test_a_length_of_ones_own_is_waited_for_whatever_the_librarys_cues(tmp_path):
    sensors = {"shower": "bathroom flow Shower"}
    home = write_home(tmp_path, sensors, 'hw:Showering hw:lastsAtLeast "4 min" .', library=True)
    assert story(run(home, "07:00-07:10 shower"), "Showering")[0] == "started 07:04"


@pytest.mark.parametrize(("level", "every"), [(30, 1), (72, 1), (50, 3)])
def test_a_shower_is_known_from_humidity_in_any_season(tmp_path, level, every):
    days = Days(read_home(write_flat(tmp_path, MOTION | {"damp": "bathroom measurement Humidity"})))
    began = days.now
    for room, minutes in (("kitchen", 60), ("bathroom", 14), ("kitchen", 60), ("bathroom", 1)):
        water = days.stay(room, minutes)
    days.stay("bathroom", 8)
    days.stay("kitchen", 120)
    for time in range(began, days.now, every * MINUTE):
        minutes, weather = (time - water) / MINUTE, 3 * (time - began) / HOUR
        days.say("damp", level + weather + max(0, min(20, 5 * minutes)) * 0.96 ** max(0, minutes - 8), time)
    told = days.play()
    assert len(told.of("Showering", "started")) == len(told.of("Showering", "ended")) == 1
    assert delay(told, "Showering", ["started"], water) <= 60 * (1 + every)


def test_a_cycle_with_long_soaks_is_one_use(full):
    cycle = "10:00 washer 2000; 10:20 washer 2; 10:45 washer 150; 10:55 washer 3; 11:10 washer 400; 11:20 washer 0"
    assert story(run(full, f"{cycle}; 13:00 washer 2000"), "DoingLaundry", ["started"]) == [
        "started 10:00",
        "started 13:00",
    ]
