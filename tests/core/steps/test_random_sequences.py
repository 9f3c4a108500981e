"""What holds of random sequences, over days with stray and repeated steps."""

import os
import re
from collections import defaultdict
from datetime import UTC
from itertools import pairwise
from random import Random
from typing import NamedTuple

import pytest

from hearthwise.domain.events import activity_events
from hearthwise.domain.following import by_class
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, MINUTE, SECOND, instant
from hearthwise.service.journal import checkpoint
from support.homes import MIDNIGHT, start, write_home
from support.steps import ACTIVITY, AFTER, ALERT, sequence, strengths

STEPS = {"A": "Fridge", "B": "Cupboard", "C": "CutleryDrawer", "D": "Freezer", "E": "Wardrobe"}
SENSORS = {name: f"{'bedroom' if name == 'E' else 'kitchen'} contact {kind}" for name, kind in STEPS.items()}
GAPS = {":brief": 2 * MINUTE, ":ample": 10 * MINUTE, AFTER: 30 * MINUTE}
HOLD = 5 * SECOND


class Definition(NamedTuple):
    steps: list[str]
    by: str
    graded: bool
    lead: int
    rival: str | None


class Use(NamedTuple):
    start: int
    end: int
    step: str


def turtle_of(definitions, random):
    lines = [f":{name} rdfs:subClassOf hw:Action ; hw:when hw:{kind} ." for name, kind in STEPS.items()]
    lines += [f'{by} rdfs:subPropertyOf {AFTER} ; hw:maxGap "{GAPS[by] // SECOND} s" .' for by in [*GAPS][:2]]
    lines.append(f":Group {ACTIVITY} .")
    for name, each in definitions.items():
        parts = [sequence(name, *(f":{step}" for step in each.steps), by=each.by), "rdfs:subClassOf :Group"]
        parts += [f'hw:pausesUpTo "{random.choice([1, 1, 5])} min"']
        parts += [f'hw:{key} "{each.lead // SECOND} s"' for key in ("leadIn", "leadOut")]
        parts += [strengths(**{s: random.choice([0.4, 0.7, 0.95]) for s in each.steps})] * each.graded
        parts += [f"hw:excludes :{each.rival}"] * bool(each.rival)
        lines.append(" ; ".join(parts) + " .")
        limit = random.choice(["lastsAtLeast", "lastsAtMost"])
        lines.append(f':With{name} rdfs:subClassOf :{name} ; hw:between "06:00-23:00" ; hw:{limit} "3 min" .')
        lines.append(f':Left{name} {ALERT} ; hw:unfinished :{name} ; hw:forAtLeast "3 min" .')
    return "\n".join(lines)


def uses_of(definitions, random):
    time = MIDNIGHT
    while time < MIDNIGHT + 3 * DAY:
        steps = random.choice([*definitions.values()]).steps if random.random() < 0.6 else []
        steps = [step for step in steps for _ in range(random.choice([0, 1, 1, 1, 1, 2]))]
        steps.insert(random.randint(0, len(steps)), random.choice([*STEPS]))
        for step in steps:
            time += random.choice([20, 40, 90, 400]) * SECOND
            yield Use(time, time := time + random.choice([2, 10, 40]) * SECOND, step)
        time += random.choice([0, 5, 20, 45, 120]) * MINUTE


@pytest.fixture(scope="module", params=range(int(os.environ.get("HEARTHWISE_SEEDS", "2"))))
def trial(request, tmp_path_factory):
    random = Random(request.param)
    definitions = {
        f"S{n}": Definition(
            steps=random.sample([*STEPS], random.randint(2, 4)),
            by=random.choice([*GAPS]),
            graded=n % 2 == 1,
            lead=random.choice([0, 0, 15 * SECOND]),
            rival=f"S{random.randrange(6, n)}" if n > 6 else None,
        )
        for n in range(10)
    }
    home = write_home(tmp_path_factory.mktemp("home"), SENSORS, turtle_of(definitions, random))
    uses = list(uses_of(definitions, random))
    readings = [Reading(time, use.step, time == use.start) for use in uses for time in use[:2]]
    pipeline, episodes = start(home), defaultdict(list)
    events = pipeline.process(readings, uses[-1].end + DAY)
    for event in activity_events(events):
        if event.type == "ended":
            span = instant(event.start, UTC), instant(event.end, UTC)
            episodes[event.activity.removeprefix("With")].append((*span, event))
    assert sum(map(len, episodes.values())) > 100
    return home, definitions, uses, readings, events, episodes


def within(uses, first, last, steps):
    return [use for use in uses if first <= use.start and use.end <= last and use.step in steps]


def test_no_occasion_serves_two_episodes_of_a_class(trial):
    _, definitions, uses, _, _, episodes = trial
    for name, found in episodes.items():
        assert all(one[1] <= other[0] for one, other in pairwise(found))
        is_cut = name >= "S6"  # A rival may take the time of its first steps.
        for first, last, event in () if is_cut else found:
            seen = {each.step for each in event.steps if each.state == "seen"}
            assert seen <= {use.step for use in within(uses, first, last, seen)}, event
            assert definitions[name].graded or len(seen) == len(event.steps)


def test_no_episode_outlasts_its_steps_by_more_than_its_margins(trial):
    _, definitions, uses, _, _, episodes = trial
    for name, found in episodes.items():
        each = definitions[name]
        for first, last, event in found:
            own = within(uses, first, last, each.steps)
            assert last - own[-1].end <= each.lead, event
            assert name >= "S6" or own[0].start - first <= each.lead, event
            longest = max(GAPS[each.by] * (len(each.steps) - 1) + HOLD, 5 * MINUTE)
            assert all(other.start - one.end <= longest for one, other in pairwise(own)), event


def test_every_clean_run_of_the_steps_is_found(trial):
    _, definitions, uses, _, _, episodes = trial
    runs = [
        (name, run)
        for name, each in definitions.items()
        for run in (uses[n : n + len(each.steps)] for n in range(len(uses)))
        if name < "S6" and [use.step for use in run] == each.steps
        if all(other.start - one.end < GAPS[each.by] for one, other in pairwise(run))
        if not any(first <= run[0].start <= last < run[-1].start for first, last, _ in episodes[name])
    ]
    assert len(runs) > 5
    for name, run in runs:
        assert any(first <= run[-1].start <= last for first, last, _ in episodes[name]), (name, run)


def test_no_episode_covers_one_that_it_excludes(trial):
    _, definitions, _, _, _, episodes = trial
    for name, each in definitions.items():
        for one in episodes[name]:
            assert [e for e in episodes[each.rival] if min(e[1], one[1]) > max(e[0], one[0])] == [], one


def test_each_subscribers_events_alternate_on_and_off(trial):
    told, stories, going = {}, defaultdict(str), defaultdict(set)
    for event in activity_events(trial[4]):
        told, news = by_class(told, event)
        for name, each in news:
            stories[name, each.id] += f"{each.type} "
            (going[name].discard if each.end or each.type == "paused" else going[name].add)(each.id)
            assert each.ongoing == bool(going[name])
    assert told == {}
    assert any(name.startswith("With") for name, _ in stories)
    for story in stories.values():
        assert re.fullmatch("started (updated |paused resumed )*(paused )?(ended|retracted) ", story)


def test_a_checkpoint_keeps_the_steps_so_far(trial):
    home, _, uses, readings, events, _ = trial
    pipeline, found = start(home), []
    for n in range(0, len(readings), 97):
        found += pipeline.process(readings[n : n + 97])
        state, pipeline = checkpoint.dump(pipeline.snapshot()), start(home)
        pipeline.restore(checkpoint.load(state, pipeline.home.timezone))
    assert found + pipeline.process([], uses[-1].end + DAY) == events


@pytest.mark.parametrize("trial", [0], indirect=True)
def test_hermit_as_the_reasoner_gives_the_same_events(trial):
    home, readings = trial[0], trial[3][:80]
    events = list(start(home).replay(readings))
    assert any(event.steps for event in events)
    assert list(start(home, reasoner="hermit").replay(readings)) == events
