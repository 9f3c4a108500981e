"""What holds of the event stream for any input."""

import re
from collections import defaultdict
from random import Random

import pytest

from hearthwise.domain.events import activity_events, event_from_json
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND
from hearthwise.inputs.logs.reader import read_logs
from support.homes import EXAMPLES, MIDNIGHT, run, start

HOME = EXAMPLES / "flat" / "home.yaml"


def noise(seed):
    random, time, sensors = Random(seed), MIDNIGHT, list(start(HOME).home.sensors)
    for _ in range(2500):
        time += random.choice([0, 0, 1, 5, 20, 60, 300, 1500]) * SECOND
        value = random.choice([True, True, False, False, False, None, 0.0, 3000.0])
        yield Reading(time, random.choice(sensors), value, retained=random.random() < 0.02)


@pytest.fixture(params=["log", 1, 2], scope="module")
def readings(request):
    if request.param == "log":
        return list(read_logs([EXAMPLES / "flat" / "log.csv"], start(HOME).home))
    return list(noise(request.param))


def test_a_prefix_of_a_log_gives_a_prefix_of_the_events(readings):
    whole = list(start(HOME).replay(readings))
    for cut in Random(0).sample(range(len(readings)), 5):
        told = [e for e in start(HOME).replay(readings[:cut]) if not getattr(e, "cut_short", False)]
        assert told == whole[: len(told)]
        assert all(event.at.timestamp() * SECOND >= readings[cut - 1].time for event in whole[len(told) :])


def test_how_often_the_engine_is_told_the_time_changes_nothing(readings):
    pipeline, random, events = start(HOME), Random(0), []
    for reading in readings:
        if pipeline.now > 0:
            events += pipeline.process([], random.randint(pipeline.now, reading.time))
        events += pipeline.process([reading])
    assert events + pipeline.finish() == list(start(HOME).replay(readings))


def test_going_back_to_a_snapshot_forgets_all_that_came_after(readings):
    pipeline, half = start(HOME), len(readings) // 2
    pipeline.process(readings[:half])
    snapshot = pipeline.network.graph.snapshot()
    events = pipeline.process(readings[half:])
    fresh = start(HOME)
    fresh.network.graph.restore(snapshot)
    assert fresh.process(readings[half:]) == events


def test_every_episode_starts_once_and_ends_once_and_its_figures_make_sense(readings):
    events = list(start(HOME).replay(readings))
    assert [event.at for event in events] == sorted(event.at for event in events)
    assert [event_from_json(event.to_json()) for event in events] == events
    stories = defaultdict(list)
    for event in activity_events(events):
        stories[event.id].append(event.type)
        assert event.start <= (event.end or event.at) <= event.at
        assert 0 < event.belief <= event.plausibility <= 1
        assert any(each.state == "seen" and each.sensors for each in event.evidence)
        assert all(sum(each.mass) == pytest.approx(1, abs=1e-3) for each in event.evidence)
    assert len(stories) > 30
    for first, *middle, last in stories.values():
        between = re.fullmatch(r"(updated|pausedresumed)*(paused)?", "".join(middle))
        assert (first, bool(between), last in ("ended", "retracted")) == ("started", True, True)


def test_a_whole_night_has_all_its_evidence_and_none_for_homes_without_a_bed_sensor():
    (night,) = (each for each in run(HOME, "23:00-31:00 bed") if each.type == "ended")
    states = {each.action: each.state for each in night.evidence}
    assert states["in bed at night"] == states["long in bed"] == "seen"
    assert "long quiet in the bedroom" not in states
