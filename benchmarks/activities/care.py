"""Alerts on real homes, and anomalies injected into their later days.

    python -m benchmarks.activities.care --data FOLDER [--list] [HOME ...]

The false alarms come from a replay of each untouched log. An anomaly is injected into the episodes that
this replay inferred, as Zhu injects them into a recogniser's output, so the recall leaves out episodes that
recognition would have missed. To put edited episodes through the real engine, they become the log of a twin
of the home that has one perfect sensor for each activity in each room.
"""

from __future__ import annotations

import argparse
from collections import Counter
from collections.abc import Callable, Iterator
from dataclasses import dataclass, field, replace
from itertools import pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import NamedTuple

from hearthwise.analysis.evaluation.spans import Span, days, touches
from hearthwise.core.habits.profile import LEARNING_DAYS, counts_of
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent, Event, activity_events
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND, instant, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

DAILY = 0.7
"""Anomalies are made of activities with at least this many episodes a day."""
HOURS_APART = 3
STRETCH = 2
PREFIXES = """\
@prefix :     <https://example.org/twin#> .
@prefix hw:   <https://w3id.org/hearthwise#> .
@prefix s:    <https://w3id.org/hearthwise/sensor/> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
"""


class Episode(NamedTuple):
    start: int
    end: int
    activity: str
    room: str


class Record(NamedTuple):
    """All that was inferred in a home. What counts as an anomaly is decided from this, with hindsight."""

    home: Home
    episodes: list[Episode]
    daily: list[str]
    placed: set[str]
    """The activities that happen in a room."""

    def of(self, activity: str) -> list[Episode]:
        return [each for each in self.episodes if each.activity == activity]

    def during(self, day: Span) -> list[Episode]:
        return [e for e in self.episodes if day[0] <= e.start < day[1] and e.activity in self.daily]


def misplaced(record: Record, day: Span) -> Iterator[Episode]:
    """An episode of the day, in a room where that activity never is."""
    used = {(each.activity, each.room) for each in record.episodes}
    for each in (each for each in record.during(day) if each.activity in record.placed):
        yield from (each._replace(room=r) for r in record.home.rooms if (each.activity, r) not in used)


def mistimed(record: Record, day: Span) -> Iterator[Episode]:
    """An activity's median episode, three hours or more from any time of day at which it ever goes on."""
    zone = record.home.timezone
    for activity in record.daily:
        own = sorted(record.of(activity), key=lambda each: each.end - each.start)
        hours = {local(t, zone).hour for e in own for t in (*range(e.start, e.end, HOUR), e.end)}
        median = own[len(own) // 2]
        for start in range(day[0] + HOUR // 2, day[1], HOUR):
            if all(abs((local(start, zone).hour - h + 12) % 24 - 12) >= HOURS_APART for h in hours):
                yield median._replace(start=start, end=start + median.end - median.start)


def overlong(record: Record, day: Span) -> Iterator[Episode]:
    """An episode of the day, twice as long as the activity's longest, and at least half an hour longer."""
    longest = {name: max(e.end - e.start for e in record.of(name)) for name in record.daily}
    for each in record.during(day):
        most = longest[each.activity]
        yield each._replace(end=each.start + max(STRETCH * most, most + 30 * MINUTE))


def misordered(record: Record, day: Span) -> Iterator[Episode]:
    """An activity a minute after an episode of the day that it is never the next one to."""
    pairs = list(pairwise(record.episodes))
    seen = {(one.activity, other.activity) for one, other in pairs}
    today = set(record.during(day))
    for one, following in pairs:
        start = one.end + MINUTE
        if one in today and start < following.start:
            for activity in record.daily:
                if activity != one.activity and (one.activity, activity) not in seen:
                    yield record.of(activity)[0]._replace(start=start, end=start + 10 * MINUTE)


INJECTORS: dict[str, Callable[[Record, Span], Iterator[Episode]]] = {
    "place": misplaced,
    "time": mistimed,
    "duration": overlong,
    "order": misordered,
}


@dataclass
class Result:
    """The counts of one home, or of several, by kind of anomaly."""

    weeks: float = 0.0
    later_weeks: float = 0.0
    alerts: list[AlertEvent] = field(default_factory=list)
    injected: Counter[str] = field(default_factory=Counter)
    found: Counter[str] = field(default_factory=Counter)
    false: Counter[str] = field(default_factory=Counter)

    def f1(self, kind: str) -> float:
        return 2 * self.found[kind] / max(1, self.found[kind] + self.injected[kind] + self.false[kind])


def measure(home: Home, readings: list[Reading], seed: int = 0) -> Result:
    """Replay a home, then inject one anomaly of each kind into each day after the first seven."""
    pipeline = build(home)
    events = list(pipeline.replay(readings))
    kinds = {name: rule.care.habit for name, rule in _anomalies(pipeline).items()}
    period = readings[0].time, readings[-1].time
    record = _record(pipeline, events, period)
    starts = [(each.start, each.start) for each in record.episodes]
    later = [day for day in days(period, home.timezone) if touches(day, starts, 0)][LEARNING_DAYS:]
    alerts = [event for event in events if isinstance(event, AlertEvent) and event.type == "alert"]
    result = Result(
        weeks=(period[1] - period[0]) / DAY / 7,
        later_weeks=sum(end - start for start, end in later) / DAY / 7,
        alerts=alerts,
        false=Counter(kinds[alert.rule] for alert in alerts if alert.rule in kinds),
    )
    twin, random = _twin(pipeline, record), Random(seed)
    for day in later:
        twin.process(_log(record.episodes, (twin.now + 1, day[0])), day[0])
        midnight = twin.network.graph.snapshot()
        for kind, injector in INJECTORS.items():
            # With several residents, the engine does not judge order.
            is_judged = kind in kinds.values() and (kind != "order" or home.residents == 1)
            if is_judged and (choices := list(injector(record, day))):
                activity = random.choice(sorted({each.activity for each in choices}))
                odd = random.choice([each for each in choices if each.activity == activity])
                raised = twin.process(_log(_with(record.episodes, odd), (day[0] + 1, odd.end)), odd.end)
                twin.network.graph.restore(midnight)
                result.injected[kind] += 1
                result.found[kind] += any(
                    e.type == "alert"
                    and kinds[e.rule] == kind
                    and instant(e.since, home.timezone) == odd.start
                    for e in raised
                    if isinstance(e, AlertEvent)
                )
    return result


def _anomalies(pipeline: Pipeline) -> dict[str, Activity]:
    return {name: rule for name, rule in pipeline.rules.items() if rule.care.habit in INJECTORS}


def _record(pipeline: Pipeline, events: list[Event], period: Span) -> Record:
    home, watched, episodes = pipeline.home, pipeline.network.habits.trackers, []
    for event in activity_events(events):
        name = next((each for each in (event.activity, *event.ancestors) if each in watched), None)
        if name and event.type == "ended":
            sensors = max(event.evidence, key=lambda each: each.mass[0]).sensors
            room = home.sensors[sensors[0]].room if sensors else next(iter(home.rooms))
            start, end = (instant(each, home.timezone) for each in (event.start, event.end))
            episodes.append(Episode(start, max(end, start + SECOND), name, room))
    counts = Counter(each.activity for each in episodes)
    daily = sorted(name for name, count in counts.items() if count >= DAILY * (period[1] - period[0]) / DAY)
    profile = pipeline.network.habits.profile
    return Record(
        home, sorted(episodes), daily, {name for name in daily if counts_of(profile, "place", name)}
    )


def _twin(pipeline: Pipeline, record: Record) -> Pipeline:
    home, names = record.home, sorted({each.activity for each in record.episodes})
    sensors = [Sensor(id=f"{name}_{room}", kind="switch", room=room) for name in names for room in home.rooms]
    lines = [PREFIXES, 'hw:SwitchSensor hw:holdsFor "0 s" ; hw:showsPerson 1 .']
    for name in names:
        any_room = ", ".join(f"s:{name}_{room}" for room in home.rooms)
        lines.append(f':{name} rdfs:subClassOf hw:Activity ; hw:whenAny {any_room} ; hw:pausesUpTo "0 s" .')
    lines += [
        f':{name} rdfs:subClassOf hw:Alert ; hw:habit "{rule.care.habit}" ; '
        f"hw:threshold {rule.timing.threshold} ."
        for name, rule in _anomalies(pipeline).items()
    ]
    with TemporaryDirectory() as folder:
        (path := Path(folder) / "twin.ttl").write_text("\n".join(lines), encoding="utf-8")
        return build(replace(home, sensors={s.id: s for s in sensors}, library=False, ontologies=(path,)))


def _with(episodes: list[Episode], odd: Episode) -> list[Episode]:
    """Put in an episode, in place of those of its activity that it overlaps."""
    return [
        *(e for e in episodes if e.activity != odd.activity or e.end < odd.start or e.start > odd.end),
        odd,
    ]


def _log(episodes: list[Episode], period: Span) -> list[Reading]:
    return sorted(
        Reading(time, f"{each.activity}_{each.room}", on)
        for each in episodes
        for time, on in ((each.start, True), (each.end, False))
        if period[0] <= time <= period[1]
    )


def report(results: dict[str, Result], *, listed: bool) -> Iterator[str]:
    """Yield the tables."""
    total = Result()
    for name, result in results.items():
        urgent = sum(alert.severity == "urgent" for alert in result.alerts)
        yield f"{name}: {result.weeks:.1f} weeks, {urgent / result.weeks:.2f} urgent alerts a week"
        counts = Counter((alert.severity, alert.rule) for alert in result.alerts)
        yield from (f"  {severity:8}{rule:22}{n:3}" for (severity, rule), n in sorted(counts.items())[::-1])
        yield from (f"    {a.at:%Y-%m-%d %H:%M} {a.rule}: {a.message}" for a in result.alerts if listed)
        total.later_weeks += result.later_weeks
        total.injected += result.injected
        total.found += result.found
        total.false += result.false
    yield f"\n{'':12}{'kind':10}{'injected':>9}{'found':>7}{'untouched':>11}{'a week':>8}{'F1':>6}"
    for name, result in {**results, "all": total}.items():
        for kind in INJECTORS:
            counts = f"{result.injected[kind]:9}{result.found[kind]:7}{result.false[kind]:11}"
            f1 = f"{result.f1(kind):6.2f}" if result.injected[kind] else f"{'-':>6}"
            yield f"{name:12}{kind:10}{counts}{result.false[kind] / result.later_weeks:8.2f}{f1}"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("homes", nargs="*", help="names of folders in DATA/homes (default: all)")
    parser.add_argument("--data", type=Path, required=True, help="the folder of public recordings")
    parser.add_argument("--list", action="store_true", help="print every alert")
    parser.add_argument("--seed", type=int, default=0, help="which anomalies are drawn")
    options = parser.parse_args()
    folder, results = options.data / "homes", {}
    names = options.homes or sorted(each.parent.name for each in folder.glob("*/home.yaml"))
    if not names or not all((folder / name / "home.yaml").is_file() for name in names):
        parser.error(f"{folder} lacks those homes")
    for name in names:
        home = read_home(folder / name / "home.yaml")
        results[name] = measure(home, list(read_logs([folder / name / "events.csv"], home)), options.seed)
    print("\n".join(report(results, listed=options.list)))


if __name__ == "__main__":
    main()
