from dataclasses import replace
from datetime import UTC, datetime
from random import Random
from zoneinfo import ZoneInfo

import pytest

from hearthwise.analysis.reports.summaries import summarise
from hearthwise.domain.compiled import Activity, Care, Timing
from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.time import DAY, HOUR, MINUTE, instant, local
from support.homes import MIDNIGHT, at

ACTIVITIES = {
    name: Activity(
        name, "", name.lower(), (), supported=name != "Unseen", timing=Timing(pause=MINUTE), care=care
    )
    for name, care in {
        "Sleep": Care(measure="time", day_ends=18 * 60),
        "Meal": Care(measure="count"),
        "Out": Care(measure="time"),
        "Unseen": Care(measure="time"),
        "Other": Care(),
    }.items()
}


def episode(activity, start, end, kind="ended", ancestors=()):
    return ActivityEvent(
        type=kind, id=f"{activity}{start}", home="test", activity=activity, ancestors=ancestors,
        at=local(end or start, UTC), start=local(start, UTC), end=end and local(end, UTC),
        belief=1.0, plausibility=1.0, evidence=(),
    )  # fmt: skip


def column(events, name, key="value", rows="days", days=3, zone=UTC, first=MIDNIGHT):
    result = summarise(events, ACTIVITIES, zone, (first, first + days * DAY - 1))
    return [row["figures"][name][key] for row in result[rows]]


def outings(*hours):
    return [
        episode("Out", at("08:00") + n * DAY, at("08:00") + n * DAY + h * HOUR) for n, h in enumerate(hours)
    ]


def test_only_what_is_annotated_and_can_be_sensed_is_a_topic():
    result = summarise([], ACTIVITIES, UTC)
    assert [(each["activity"], each["unit"]) for each in result["topics"]] == [
        ("Meal", "times"),
        ("Out", "seconds"),
        ("Sleep", "seconds"),
    ]
    assert result["days"] == result["weeks"] == []


def test_a_night_counts_for_the_day_on_which_it_ends():
    events = [episode("Sleep", at("23:00"), at("31:00")), episode("Sleep", at("38:00"), at("39:00"))]
    assert column(events, "Sleep", days=2) == [None, 9 * 3600]
    assert column(events, "Sleep", "complete", days=2) == [False, True]


def test_subclasses_count_once_and_retractions_not_at_all():
    events = [
        episode("Meal", at("08:00"), at("08:10")),
        episode("Eating", at("08:10:30"), at("08:30"), ancestors=("Meal",)),
        episode("Eating", at("12:00"), at("12:30"), ancestors=("Meal",)),
        episode("Meal", at("18:00"), None, "started"),
        episode("Meal", at("18:00"), at("18:01"), "retracted"),
    ]
    assert column(events, "Meal", days=1) == [2]


def test_a_day_with_no_episode_at_all_is_unknown_and_an_open_episode_runs_on():
    events = [episode("Other", at("08:00"), at("09:00")), episode("Out", at("71:00"), None, "started")]
    assert column(events, "Out") == [0, None, 3600]


def test_a_day_is_compared_with_the_days_before_it_only():
    events = outings(2, 3, 2, 3, 2, 3, 9, 0, 2, 15)
    assert column(events, "Out", "verdict", days=10) == [None] * 5 + ["usual", "more", "less", "usual", None]
    assert column(events, "Out", "usual", days=10)[5] == 2 * 3600


def test_a_week_is_its_average_day():
    events = outings(*[2, 3] * 3, 2, *[4, 3] * 3, 4, 2)
    assert column(events, "Out", rows="weeks", days=15) == pytest.approx(
        [17 / 7 * 3600, 25 / 7 * 3600, None], abs=0.1
    )
    assert column(events, "Out", "verdict", "weeks", days=15) == [None, "more", None]


def test_a_day_follows_the_clock_when_that_changes():
    zone = ZoneInfo("Europe/Amsterdam")
    first = instant(datetime(2026, 3, 28), zone)
    assert column([episode("Out", first, None, "started")], "Out", zone=zone, first=first)[:2] == [
        86400,
        82800,
    ]


@pytest.mark.parametrize("seed", range(10))
def test_the_days_add_up_to_the_time_covered(seed):
    random = Random(seed)
    spans = [(start, start + random.randint(1, 30)) for start in random.sample(range(200), 12)]
    events = [episode("Out", MIDNIGHT + a * HOUR, MIDNIGHT + b * HOUR) for a, b in spans]
    events += [replace(each, id=f"{each.id} again") for each in events[:3]]
    hours = {hour for span in spans for hour in range(*span)}
    assert sum(filter(None, column(events, "Out", days=10))) == 3600 * len(hours)
