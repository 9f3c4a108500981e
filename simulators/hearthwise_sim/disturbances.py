"""What a lived-in home adds to its residents' readings: radios that drop out, restarts, pets and timers.

Each takes the readings in time order, and returns them so.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import datetime, time, timedelta
from random import Random

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading, Value
from hearthwise.domain.time import DAY, MINUTE, SECOND, instant, local
from hearthwise_sim.routine import Range
from hearthwise_sim.timeline import Span, union

_DROPOUT, _RESTART = Range(5 * SECOND, 3 * MINUTE), Range(30 * SECOND, 4 * MINUTE)
_PULSE, _NAP = 30 * SECOND, Range(5 * MINUTE, 60 * MINUTE)
_NAPS = 0.1
"""The share of a pet's walks that end on a mat."""
_LAMP = (time(19), timedelta(hours=4))
_CLEANING = (time(11), timedelta(minutes=50))


def dropouts(readings: Iterable[Reading], home: Home, *, daily: float, random: Random) -> list[Reading]:
    """Make single sensors unavailable for a moment, so often a day. Each then repeats its value."""
    log = list(readings)
    for start in _moments(log, daily, random):
        log = unavailable(log, [random.choice([*home.sensors])], (start, start + _DROPOUT.draw(random)))
    return log


def restarts(readings: Iterable[Reading], home: Home, *, daily: float, random: Random) -> list[Reading]:
    """Restart the hub so often a day: all sensors are unavailable together."""
    log = list(readings)
    for start in _moments(log, daily, random):
        log = unavailable(log, [*home.sensors], (start, start + _RESTART.draw(random)))
    return log


def unavailable(log: Sequence[Reading], sensors: Sequence[str], gap: Span) -> list[Reading]:
    """Lose what some sensors say in a gap, and have them give their values at its end."""
    start, end = gap
    latest = {each.sensor: each.value for each in log if each.time <= end and each.value is not None}
    kept = [each for each in log if each.sensor not in sensors or not start <= each.time <= end]
    kept += [Reading(start, name, None) for name in sensors if name in latest]
    kept += [Reading(end, name, latest[name]) for name in sensors if name in latest]
    return sorted(kept, key=lambda reading: reading.time)


def strays(readings: Iterable[Reading], home: Home, *, daily: float, random: Random) -> list[Reading]:
    """Add lone pulses of motion sensors, as sun or a draught gives."""
    log, added = list(readings), dict[str, list[Span]]()
    if sensors := _of_kind(home, "motion"):
        for start in _moments(log, daily, random):
            added.setdefault(random.choice(sensors), []).append((start, start + _PULSE))
    return _overlaid(log, home, added)


def pet(readings: Iterable[Reading], home: Home, *, daily: float, random: Random) -> list[Reading]:
    """Let a pet take so many walks a day, past up to three motion sensors, and sometimes nap on a mat."""
    log, added = list(readings), dict[str, list[Span]]()
    sensors, mats = _of_kind(home, "motion"), _of_kind(home, "pressure")
    for start in _moments(log, daily, random):
        for name in random.sample(sensors, min(len(sensors), random.randint(1, 3))):
            added.setdefault(name, []).append((start, start := start + _PULSE))
        if mats and random.random() < _NAPS:
            added.setdefault(random.choice(mats), []).append((start, start + _NAP.draw(random)))
    return _overlaid(log, home, added)


def timer(readings: Iterable[Reading], home: Home, sensor: Sensor) -> list[Reading]:
    """Switch something on each evening, whoever is in."""
    log = list(readings)
    return _overlaid(log, home, {sensor.id: list(_each_day(log, home, *_LAMP))})


def vacuum(readings: Iterable[Reading], home: Home, sensor: Sensor, *, random: Random) -> list[Reading]:
    """Run a robot vacuum each morning, past the motion sensors."""
    log, sensors = list(readings), _of_kind(home, "motion")
    added = {sensor.id: list(_each_day(log, home, *_CLEANING))}
    for start, end in added[sensor.id] if sensors else ():
        for moment in range(start + MINUTE, end - MINUTE, 2 * MINUTE):
            added.setdefault(random.choice(sensors), []).append((moment, moment + _PULSE))
    return _overlaid(log, home, added)


def _of_kind(home: Home, kind: str) -> list[str]:
    return [name for name, sensor in home.sensors.items() if sensor.kind == kind]


def _moments(log: Sequence[Reading], daily: float, random: Random) -> Iterator[int]:
    """Yield the moments of a Poisson process over the log's period."""
    moment, end = (log[0].time, log[-1].time) if log and daily else (0, 0)
    while moment < end and (moment := moment + 1 + round(random.expovariate(daily / DAY))) < end:
        yield moment


def _each_day(log: Sequence[Reading], home: Home, clock: time, length: timedelta) -> Iterator[Span]:
    zone = home.timezone
    start = datetime.combine(local(log[0].time if log else 0, zone).date(), clock)
    while log and instant(start + length, zone) < log[-1].time:
        if instant(start, zone) > log[0].time:
            yield instant(start, zone), instant(start + length, zone)
        start += timedelta(days=1)


def _overlaid(log: Sequence[Reading], home: Home, added: Mapping[str, list[Span]]) -> list[Reading]:
    """Keep sensors active through further spans, whatever else they would have said."""
    edges = [
        (Reading(moment, name, active), True)
        for name, spans in added.items()
        for span in union(spans)
        for moment, active in zip(span, (True, False), strict=True)
    ]
    true_values: dict[str, Value] = {}
    held: set[str] = set()
    result = []
    for each, is_edge in sorted([*((each, False) for each in log), *edges], key=lambda pair: pair[0].time):
        name, idle = each.sensor, home.sensors[each.sensor].invert
        if not is_edge:
            true_values[name] = each.value
            result += [] if name in held else [each]
        elif each.value:
            held.add(name)
            result.append(each._replace(value=not idle))
        else:
            held.discard(name)
            result.append(each._replace(value=true_values.get(name, idle)))
    return result
