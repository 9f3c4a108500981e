import json
from contextlib import closing
from dataclasses import replace

import pytest

from hearthwise.analysis.reports.summaries import summarise
from hearthwise.core.habits.profile import read_profile
from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.readings import Acknowledgement, HabitsReset, MarkedNormal, Outage, Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.journal import checkpoint
from hearthwise.service.journal.recovery import JournalledEngine
from hearthwise.service.journal.writer import Journal
from support.commands import hearthwise
from support.homes import MIDNIGHT, PREFIXES, at, script, start, write_home
from support.routine import SENSORS, changes, day_of, days

SETTLED = 21  # It is a Monday, 23 March.


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return read_home(write_home(tmp_path_factory.mktemp("routine"), SENSORS))


@pytest.fixture(scope="module")
def three_weeks(home):
    pipeline = start(home)
    events = pipeline.process(days(0, SETTLED))
    assert changes(events) == []
    return pipeline.snapshot(), events


@pytest.fixture
def settled(home, three_weeks):
    pipeline = start(home)
    pipeline.restore(three_weeks[0])
    return pipeline


def summary(pipeline, events):
    ledger, period = pipeline.network.habits.profile["ledger"], (MIDNIGHT, pipeline.now)
    return summarise(events, pipeline.model.activities, pipeline.home.timezone, period, ledger=ledger)


def column(summaries, name, key, first=SETTLED, last=None, rows="days"):
    return [row["figures"][name][key] for row in summaries[rows][first:last]]


def with_turtle(folder, turtle, **keys):
    folder.mkdir(exist_ok=True)
    (folder / "mine.ttl").write_text(PREFIXES + turtle, encoding="utf-8")
    return start(write_home(folder, SENSORS, ontologies=["mine.ttl"], **keys))


@pytest.mark.parametrize(
    ("habits", "words", "within"),
    [
        ({"night_visits": 4}, "bathroom 5 times a night since Monday 23 March; usually once.", 3),
        ({"up": 10.5}, "Getting up at 10:", 3),
        ({"kitchen": (18.0,)}, "In the kitchen twice a day since Monday 23 March; usually 6 times.", 3),
        ({"outing": 0.0}, "Away from home: none since Monday 23 March; usually 1 h", 7),
    ],
)
def test_a_lasting_change_is_told_once_and_clears_when_it_is_over(settled, habits, words, within):
    told = changes(settled.process(days(SETTLED, 29, **habits)))
    [alert] = [each for each in told if words in each.message]
    assert (alert.type, alert.severity) == ("alert", "warning")
    assert SETTLED + 2 <= day_of(alert) <= SETTLED + within
    cleared = changes(settled.process(days(29, 36)))
    assert {each.id for each in cleared if each.type == "cleared"} == {each.id for each in told}
    assert all(each.type == "cleared" and day_of(each) >= 31 for each in cleared)


@pytest.mark.parametrize("habits", [{"night_visits": 5}, {"night_visits": 0}, {"up": 11.0}])
def test_two_odd_days_are_no_change(settled, habits):
    assert changes(settled.process(days(SETTLED, 23, **habits) + days(23, 30))) == []


def test_a_change_for_the_better_is_shown_and_raises_nothing(settled, three_weeks):
    events = settled.process(days(SETTLED, 27, kitchen=range(9, 22)))
    topics = {each["activity"]: each for each in summary(settled, three_weeks[1] + events)["topics"]}
    assert topics["KitchenUse"]["change"]["watched"] is False
    assert changes(events) == []


def test_the_usual_does_not_follow_a_change(settled, three_weeks):
    events = settled.process(days(SETTLED, 56, night_visits=4))
    [alert] = changes(events)
    shown = summary(settled, three_weeks[1] + events)
    assert set(column(shown, "NightBathroomVisits", "verdict", SETTLED + 2)) == {"more"}
    assert {*column(shown, "NightBathroomVisits", "usual"), *column(shown, "NightToiletVisit", "usual")} == {
        1
    }
    assert len(set(column(shown, "NightBathroomVisits", "high", SETTLED + 3))) == 1
    assert set(column(shown, "NightBathroomVisits", "verdict", 3, rows="weeks")) == {"more"}
    [topic] = [each for each in shown["topics"] if each["activity"] == "NightBathroomVisits"]
    assert topic["change"]["text"] == "Up to the bathroom 4 times a night since Monday 23 March; usually once"
    assert alert.message.endswith("since Monday 23 March; usually once.")


def test_an_accepted_change_is_the_new_usual_and_the_next_is_told(settled, three_weeks):
    events = settled.process(days(SETTLED, 28, night_visits=4))
    [first] = changes(events)
    assert [each.type for each in changes(settled.process([MarkedNormal(settled.now, first.id)]))] == [
        "cleared"
    ]
    later = settled.process(days(28, 35, night_visits=4))
    assert changes(later) == []
    shown = summary(settled, three_weeks[1] + events + later)
    assert set(column(shown, "NightBathroomVisits", "usual", 28)) == {4}
    [second] = changes(settled.process(days(35, 41, night_visits=8)))
    assert second.id != first.id
    assert "usually 4 times" in second.message


def test_accepting_a_change_at_once_also_accepts_its_slower_figures(settled):
    [alert] = changes(settled.process(days(SETTLED, 25, night_visits=5)))
    events = settled.process([MarkedNormal(settled.now, alert.id), *days(25, 35, night_visits=5)])
    assert [each.type for each in changes(events)] == ["cleared"]


def test_a_change_that_gets_worse_is_told_again(settled):
    readings = days(SETTLED, 31, night_visits=4) + days(31, 37, night_visits=9)
    first, second = changes(settled.process(readings))
    assert (first.type, second.type) == ("alert", "alert")
    assert "since Thursday 2 April; usually once" in second.message


def test_a_change_that_comes_back_is_told_again(settled):
    readings = days(SETTLED, 26, night_visits=4) + days(26, 33) + days(33, 38, night_visits=4)
    assert [each.type for each in changes(settled.process(readings))] == ["alert", "cleared", "alert"]


def test_an_outage_is_no_change_and_its_days_are_not_judged(settled, three_weeks):
    stop, back = MIDNIGHT + SETTLED * DAY + 9 * HOUR, MIDNIGHT + 26 * DAY + 15 * HOUR
    readings = days(SETTLED, 31)
    events = settled.process(
        [*(r for r in readings if r.time < stop), Outage(stop, back), *(r for r in readings if r.time > back)]
    )
    shown = summary(settled, three_weeks[1] + events)
    assert changes(events) == []
    for name in ("KitchenUse", "Meal", "Away"):
        assert column(shown, name, "complete", SETTLED, 28) == [False] * 6 + [True]
        assert column(shown, name, "verdict", SETTLED, 27) == [None] * 6
    assert column(shown, "NightBathroomVisits", "complete", SETTLED, 23) == [True, False]


def test_a_log_that_merely_stops_for_days_is_no_change(settled):
    assert changes(settled.process(days(27, 32))) == []


def test_an_alert_outlasts_an_outage_under_its_id(settled):
    [alert] = changes(settled.process(days(SETTLED, 26, night_visits=4)))
    outage = [Acknowledgement(settled.now, alert.id), Outage(settled.now, MIDNIGHT + 29 * DAY)]
    later = changes(settled.process([*outage, *days(29, 33, night_visits=4)]))
    assert [each.type for each in later] == ["acknowledged"]
    assert [(each.type, each.id) for each in changes(settled.process(days(33, 38)))] == [
        ("cleared", alert.id)
    ]


def test_a_holiday_is_no_change_and_never_usual(settled, three_weeks):
    gone, back = SETTLED * 24 + 9, 31 * 24 + 15
    readings = [each for each in days(SETTLED, 37) if not at(f"{gone}:00") < each.time < at(f"{back}:05")]
    readings += script(
        f"{gone}:02 hall; {gone}:02:20 door; {back}:00 door; {back}:00:20 hall; {back}:01 living"
    )
    events = settled.process(sorted(readings, key=lambda each: each.time))
    shown = summary(settled, three_weeks[1] + events)
    assert changes(events) == []
    assert set(column(shown, "Away", "verdict", 22, 31)) == {"more"}
    assert set(column(shown, "Meal", "verdict", 22, 31)) == {"less"}
    assert "usual" not in [
        each["verdict"] for row in shown["days"][22:31] for each in row["figures"].values()
    ]
    assert max(column(shown, "Away", "high")) < 3 * 3600


def test_a_visitor_who_is_up_at_night_is_no_change(settled):
    nights = days(22, 28, night_visits=5)
    calls = "".join(
        f"{24 * n - 1}:40 door; {24 * n - 1}:40:10 hall; {24 * n - 1}:41 living;"
        f"{24 * n + 5}:50 hall; {24 * n + 5}:50:20 door;"
        for n in range(22, 28)
    )
    readings = days(SETTLED, 22) + nights + script(calls)
    assert changes(settled.process(sorted(readings, key=lambda each: each.time))) == []
    assert settled.network.habits.profile["ledger"]["series"]["NightBathroomVisits"]["marks"].endswith(
        "s" * 6
    )


def test_a_switch_can_say_that_a_guest_is_staying(tmp_path):
    turtle = ":Guest rdfs:subClassOf hw:Activity ; hw:when sensor:guest ; hw:suspendsRoutine 0.5 ."
    (tmp_path / "mine.ttl").write_text(PREFIXES + turtle, encoding="utf-8")
    pipeline = start(write_home(tmp_path, {**SENSORS, "guest": "hall switch"}, ontologies=["mine.ttl"]))
    readings = days(0, 14) + days(14, 20, night_visits=5) + days(20, 23) + script("330:00-490:00 guest")
    assert changes(pipeline.process(sorted(readings, key=lambda each: each.time))) == []


@pytest.mark.parametrize("sensor", ["kitchen", "living", "fridge", "bedroom"])
@pytest.mark.parametrize("says_so", [False, True])
def test_a_dead_sensor_is_no_change(settled, sensor, says_so):
    readings = [Reading(settled.now, sensor, None)] * says_so
    readings += [each for each in days(SETTLED, 33) if each.sensor != sensor]
    assert changes(settled.process(readings + days(33, 37))) == []


def test_a_dead_sensor_hides_no_change_that_does_not_rest_on_it(settled):
    readings = [each for each in days(SETTLED, 27, night_visits=4) if each.sensor != "kitchen"]
    [alert] = changes(settled.process(readings))
    assert "Up to the bathroom" in alert.message


def test_meals_are_counted_apart_from_drinks(settled, three_weeks):
    events = settled.process(days(SETTLED, 31, kitchen=(10.5, 12.4, 16.5, 18.0, 20.0)))  # A drink for lunch.
    shown = summary(settled, three_weeks[1] + events)
    assert set(column(shown, "Meal", "value")) == {6}
    assert set(column(shown, "PreparingMeal", "value")) == {2}
    [alert] = changes(events)
    assert alert.message == "Making a meal twice a day since Monday 23 March; usually 3 times."


def test_time_out_of_bed_is_not_sleep(settled, three_weeks):
    events = settled.process(days(SETTLED, 26, night_visits=3, sofa_at_night=27))
    shown = summary(settled, three_weeks[1] + events)
    before, visits = column(shown, "Sleeping", "usual")[0], column(shown, "NightBathroomVisits", "value")
    for slept, times in zip(column(shown, "Sleeping", "value"), visits, strict=True):
        assert slept == pytest.approx(before - times * 30 * 60, abs=3600)
    ledger = settled.network.habits.profile["ledger"]
    assert ledger["series"]["Sleeping"]["values"][-5:] == column(shown, "Sleeping", "value")


@pytest.mark.parametrize("seed", range(2))
def test_a_slide_over_eight_weeks_is_told_by_the_sixth(settled, seed):
    events = []
    for number in range(42):
        share = number / 56  # Sleep goes from 9 h to 12 h, and outings to none.
        habits = {"up": 7 + 1.5 * share, "bed": 22 - 1.5 * share, "outing": 1 - share}
        events += settled.process(days(SETTLED + number, SETTLED + number + 1, seed, **habits))
    assert any(each.message.startswith("Sleeping 10 h") for each in changes(events))
    assert {each.type for each in changes(events)} == {"alert"}


@pytest.mark.parametrize(("seed", "outing"), [(1, 1.0), (2, 0.5)])
def test_twelve_steady_weeks_raise_nothing(home, seed, outing):
    assert changes(start(home).process(days(0, 84, seed, outing=outing))) == []


def test_a_shared_home_is_watched_as_a_whole(tmp_path):
    pipeline = start(write_home(tmp_path, SENSORS, residents=2))
    [alert] = changes(pipeline.process(days(0, 14) + days(14, 19, night_visits=5)))
    assert "Up to the bathroom" in alert.message
    assert pipeline.activities["Sleeping"].care.interrupted_by == ()


def test_users_can_watch_their_own_activities_and_figures(tmp_path):
    pipeline = with_turtle(
        tmp_path,
        """
        :Raid rdfs:subClassOf hw:Activity ; rdfs:label "opening the fridge" ; hw:when hw:Fridge ;
            hw:summarisedBy "count" ; hw:watchedFor "less" .
        :Late rdfs:subClassOf hw:DailyFigure ; rdfs:label "late in the lounge" ; hw:seenIn hw:LivingRoom ;
            hw:countedBetween "22:30-02:00" ; hw:measuredBy "time" ; hw:watchedFor "more" ;
            hw:wording "in the lounge for {amount} a night" .
        hw:KitchenUse hw:disabled true . hw:PreparingMeal hw:watchedFor "nothing" .
        """,
        disable=["Anomaly"],
    )
    told = changes(pipeline.process(days(0, 14) + days(14, 20, kitchen=(), bed=23.5)))
    assert sorted(each.message.split(" since")[0][:17] for each in told) == [
        "In the lounge for",
        "Opening the fridg",
    ]
    assert pipeline.model.warnings == ()
    assert pipeline.network.habits.profile["counts"] == {}
    assert pipeline.network.habits.profile["days"] == 19


@pytest.mark.parametrize(
    ("turtle", "words"),
    [
        ('hw:Sleeping hw:watchedFor "worse" .', "not one of more, less"),
        ('hw:KitchenUse hw:leastChange "1 h" .', "not a number of times"),
        ("hw:KitchenUse hw:seenIn hw:Fridge .", "subclass of Room"),
        (":Mine rdfs:subClassOf hw:DailyFigure .", "needs seenIn"),
    ],
)
def test_a_mistake_in_a_figure_is_named(tmp_path, turtle, words):
    with pytest.raises(HearthwiseError, match=words):
        with_turtle(tmp_path, turtle)


def test_a_reset_closes_the_alert_and_starts_again(settled):
    settled.process(days(SETTLED, 26, night_visits=4))
    events = settled.process([HabitsReset(settled.now), *days(26, 40, night_visits=4)])
    assert [each.type for each in changes(events)] == ["cleared"]


def test_a_checkpoint_and_the_size_of_batches_change_nothing(home, settled):
    later, stored = days(SETTLED, 26, night_visits=4), checkpoint.dump(settled.snapshot())
    expected, other = settled.process(later), start(home)
    other.restore(checkpoint.load(stored, home.timezone))
    assert [event for each in later for event in other.process([each])] == expected
    assert other.network.habits.profile == settled.network.habits.profile


def test_stored_habits_of_version_1_open_whole(settled):
    profile = json.loads(json.dumps(settled.network.habits.profile))
    old = {key: value for key, value in profile.items() if key != "ledger"} | {"version": 1}
    migrated = read_profile(old)
    assert {**migrated, "ledger": profile["ledger"]} == profile
    settled.network.habits.adopt(migrated)
    assert changes(settled.process(days(SETTLED, 34) + days(34, 38, night_visits=4)))
    series = {"Away": {**profile["ledger"]["series"]["Away"], "marks": "?"}}
    with pytest.raises(InputError, match="damaged"):
        read_profile({**profile, "ledger": {**profile["ledger"], "series": series}})


def test_an_alert_outlasts_an_edit_and_can_be_accepted_from_the_command_line(home, tmp_path):
    def run(edited, readings):
        with closing(Journal(tmp_path, home)) as journal:
            engine = JournalledEngine(start(edited), journal)
            engine.take(readings)
            with journal.transaction():
                return changes(engine.store())

    [alert] = run(replace(home, combination="yager"), days(0, 21) + days(21, 25, night_visits=4))
    assert run(home, days(25, 27, night_visits=4)) == []
    where = "--home", home.file, "--state", tmp_path
    text = hearthwise("summary", *where).stdout
    assert "MORE than usual (1); changed since 23 March" in text
    assert "Up to the bathroom" in text.partition("Lasting changes")[2]
    hearthwise("habits", *where, "--normal", alert.id)
    assert "Up to the bathroom" not in hearthwise("summary", *where).stdout.partition("Lasting changes")[2]


def test_a_daily_wash_is_not_unusual(home):
    wash = "".join(f"7:{minute:02} bathroom;" for minute in range(15, 26))
    rinse = "".join(f"{hour}:0{minute} bathroom;" for hour in (15, 21) for minute in range(4))
    day = script(
        f"7:13 bedroom; 7:14 hall; {wash} 7:27 hall; 7:28 living; {rinse} 15:05 living; 21:05 bedroom"
    )
    readings = [
        each._replace(time=each.time + n * DAY + (55 * SECOND if each.value is False else 0) + n % 3 * MINUTE)
        for n in range(16)
        for each in day
    ]
    events = start(home).process(sorted(readings, key=lambda each: each.time))
    assert sum(each.type == "retracted" and each.is_a("Grooming") for each in events) >= 15
    assert [each for each in events if getattr(each, "rule", "") == "UnusualTime"] == []
