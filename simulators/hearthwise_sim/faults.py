"""What goes wrong with real sensors, as functions over any stream of readings in time order.

Each returns such a stream, so they can be chained, and each holds only a few readings at a time.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from heapq import heappop, heappush
from itertools import count
from random import Random

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading, Value
from hearthwise.domain.time import NEVER, SECOND

_MOST_BOUNCES = 4
_BOUNCE = (SECOND // 20, SECOND)


def drop(readings: Iterable[Reading], home: Home, *, chance: float, random: Random) -> Iterator[Reading]:
    """Lose whole activations, each with the given chance: the sensor never notices them."""
    lost: dict[str, bool] = {}  # for each sensor that is active, whether this activation is lost
    for reading in readings:
        if _is_active(home.sensors[reading.sensor], reading.value, was=reading.sensor in lost):
            if reading.sensor not in lost:
                lost[reading.sensor] = random.random() < chance
            if not lost[reading.sensor]:
                yield reading
        elif not lost.pop(reading.sensor, False) or reading.value is None:
            yield reading


def chatter(readings: Iterable[Reading], *, chance: float, random: Random) -> Iterator[Reading]:
    """Make changes bounce, each with the given chance: back and forth a few times within seconds."""
    values: dict[str, Value] = {}
    bounces: list[Reading] = []
    for reading in readings:
        while bounces and bounces[0].time < reading.time:
            yield bounces.pop(0)
        bounces = [each for each in bounces if each.sensor != reading.sensor]
        yield reading
        before, values[reading.sensor] = values.get(reading.sensor), reading.value
        if None not in (before, reading.value) and before != reading.value and random.random() < chance:
            time = reading.time
            for value in (before, reading.value) * random.randint(1, _MOST_BOUNCES):
                time += random.randint(*_BOUNCE)
                bounces.append(Reading(time, reading.sensor, value))
            bounces.sort(key=lambda each: each.time)
    yield from bounces


def stuck(readings: Iterable[Reading], sensor: Sensor, *, since: int = -NEVER) -> Iterator[Reading]:
    """Jam a sensor at its first activation from `since` on. It never reports again."""
    jammed = False
    for reading in readings:
        if reading.sensor != sensor.id:
            yield reading
        elif not jammed:
            jammed = reading.time >= since and _is_active(sensor, reading.value, was=False)
            yield reading


def dead(readings: Iterable[Reading], sensor: Sensor, *, since: int = -NEVER) -> Iterator[Reading]:
    """Silence a sensor from `since` on, as a flat battery does."""
    return (each for each in readings if each.sensor != sensor.id or each.time < since)


def delay(readings: Iterable[Reading], *, longest: int, random: Random) -> Iterator[Reading]:
    """Stamp each reading up to `longest` late. One sensor's readings keep their order; others' may not."""
    on_the_way: list[tuple[int, int, Reading]] = []
    latest: dict[str, int] = {}
    for reading, number in zip(readings, count()):
        while on_the_way and on_the_way[0][0] <= reading.time:
            yield heappop(on_the_way)[2]
        time = max(reading.time + random.randint(0, longest), latest.get(reading.sensor, -NEVER))
        latest[reading.sensor] = time
        heappush(on_the_way, (time, number, reading._replace(time=time)))
    yield from (reading for _, _, reading in sorted(on_the_way))


def _is_active(sensor: Sensor, value: Value, *, was: bool) -> bool:
    if value is None:
        return False
    if isinstance(value, bool):
        return value != sensor.invert
    falling = was != sensor.invert and sensor.below is not None
    return (value > ((sensor.below if falling else sensor.above) or 0.0)) != sensor.invert
