"""What a home's sensors make of the timelines of its residents and visitors."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import pairwise
from random import Random

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading, Value
from hearthwise.domain.time import HOUR, MINUTE, NEVER, SECOND, local
from hearthwise_sim.layout import stands_for
from hearthwise_sim.motion import PERFECT, Motion
from hearthwise_sim.routine import Range, Thing
from hearthwise_sim.timeline import Place, Span, Stint, Timeline, difference, union

_ROOM_HOLDS = (30 * SECOND, 60 * SECOND, 90 * SECOND)
_SPOT_HOLDS = (8 * SECOND, 15 * SECOND, 30 * SECOND)
"""How long a motion sensor stays on after the last movement. Each sensor has one of these."""
_VIBRATION_HOLD = 10 * SECOND
_PRESENCE_FADES = Range(5 * SECOND, 30 * SECOND)
_SHIFTS_WEIGHT = 3 * HOUR
"""The mean time between the moments at which a mat loses someone who is still on it."""
_MOMENT = Range(2 * SECOND, 8 * SECOND)
_DOOR_LEFT_OPEN = 3 * MINUTE
_MEASUREMENT_RISES = Range(30 * SECOND, 2 * MINUTE)
_DAYLIGHT_HOURS = range(8, 18)
_LEAVING_LAG, _ARRIVING_LAG = Range(MINUTE, 10 * MINUTE), Range(0, MINUTE)
_ROOM_DOOR, _LIGHT, _VACUUM = "Door", "Light", "RobotVacuum"


def render(
    home: Home,
    things: Mapping[str, Thing],
    timelines: Sequence[Timeline],
    start: int,
    end: int,
    seed: int,
    *,
    visits: Sequence[Timeline] = (),
    motion: Motion = PERFECT,
) -> list[Reading]:
    """Return each sensor's state at `start` and its changes up to `end`, in time order."""
    readings: list[Reading] = []
    for sensor in home.sensors.values():
        device = _Device(sensor, home, things, timelines, visits, motion, seed)
        readings += device.readings(start, end)
    return sorted(readings, key=lambda reading: reading.time)


class _Device:
    """The physics of one sensor."""

    def __init__(
        self,
        sensor: Sensor,
        home: Home,
        things: Mapping[str, Thing],
        residents: Sequence[Timeline],
        visits: Sequence[Timeline],
        motion: Motion,
        seed: int,
    ) -> None:
        self._sensor = sensor
        self._home = home
        self._residents = residents
        self._timelines = [*residents, *visits]
        self._motion = motion
        self._random = Random(f"{seed}/sensor/{sensor.id}")
        self._misses = Random(f"{seed}/misses/{sensor.id}")  # apart, so that misses change no movement
        self._things = {
            name: thing
            for name, thing in things.items()
            if stands_for(home, sensor.room, sensor.object, name, thing)
        }
        self._peers = [
            other.id
            for other in home.sensors.values()
            if (other.room, other.object, other.kind) == (sensor.room, sensor.object, sensor.kind)
        ]

    def readings(self, start: int, end: int) -> Iterator[Reading]:
        spans = difference(self._active(), [(-NEVER, start)])
        if not spans or spans[0][0] > start:
            yield Reading(start, self._sensor.id, self._value(active=False))
        for span in spans:
            for time, active in zip(span, (True, False), strict=True):
                if time < end:
                    yield Reading(time, self._sensor.id, self._value(active=active))

    def _active(self) -> list[Span]:
        kind, object_ = self._sensor.kind, self._sensor.object
        if kind == "tracker":
            return self._at_home()
        if object_ == _VACUUM:
            return []
        if object_ == _LIGHT or (object_ is None and kind == "switch"):
            return self._light()
        if object_ == _ROOM_DOOR or (object_ is None and kind == "contact"):
            return self._room_door()
        match kind:
            case "motion":
                hold = self._random.choice(_SPOT_HOLDS if object_ else _ROOM_HOLDS)
                return self._movements(hold, self._motion)
            case "vibration":
                return [
                    *self._movements(_VIBRATION_HOLD, PERFECT),
                    *self._uses("running", appliances_only=True),
                ]
            case "presence":
                return [
                    (each.start, each.end + _PRESENCE_FADES.draw(self._random)) for each in self._stints()
                ]
            case "pressure":
                return self._weight()
            case "contact" if any(thing.door for thing in self._things.values()):
                return list(self._openings(self._uses("handled")))
            case "item":
                appliance = any(thing.watts for thing in self._things.values())
                return union([*self._uses("handled"), *([] if appliance else self._uses("running"))])
            case "contact":
                return [*self._uses("handled"), *self._uses("running")]
            case "measurement":
                return list(self._lagging(self._uses("running")))
            case _:
                return self._uses("running")

    def _at_home(self) -> list[Span]:
        """A phone notices late that it has left, and sooner that it is back."""
        own = self._residents[self._peers.index(self._sensor.id) % len(self._residents)]
        outings = union((each.start, each.end) for each in own.stints if each.out)
        lagging = [
            (a + _LEAVING_LAG.draw(self._random), b + _ARRIVING_LAG.draw(self._random)) for a, b in outings
        ]
        return difference([(-NEVER, NEVER)], [(start, end) for start, end in lagging if start < end])

    def _watches(self, place: Place | None) -> bool:
        if place is None or place.room != self._sensor.room:
            return False
        if self._sensor.object is None:
            return True
        return place.thing in self._things and self._peers[place.which % len(self._peers)] == self._sensor.id

    def _stints(self) -> list[Stint]:
        return [each for timeline in self._timelines for each in self._in_view(timeline.stints)]

    def _in_view(self, stints: Iterable[Stint]) -> list[Stint]:
        """The stints in the sensor's view: at its object if it has one, else in its room."""
        if self._sensor.object is not None:
            return [each for each in stints if self._watches(each.spot)]
        return [each for each in stints if not each.out and self._sensor.room in (None, each.room)]

    def _uses(self, how: str, *, appliances_only: bool = False) -> list[Span]:
        if appliances_only and not any(thing.watts for thing in self._things.values()):
            return []
        uses = (each for timeline in self._timelines for each in timeline.uses)
        return union((each.start, each.end) for each in uses if each.how == how and self._watches(each.place))

    def _at_random(self, start: int, end: int, mean_gap: int) -> Iterator[int]:
        """Yield the moments of a Poisson process."""
        while (start := start + 1 + round(self._random.expovariate(1 / mean_gap))) < end:
            yield start

    def _movements(self, hold: int, motion: Motion) -> list[Span]:
        """Arriving and leaving are movements. In between, someone who keeps still is lost."""
        moments: list[int] = []
        for timeline in self._timelines:
            movements = (
                (each, (each.start, *self._at_random(each.start, each.end, each.stir), each.end))
                for each in self._in_view(timeline.stints)
            )
            moments += motion.noticed(movements, self._misses)
        return union((moment, moment + hold) for moment in motion.firings(moments))

    def _weight(self) -> list[Span]:
        spans = union((each.start, each.end) for each in self._stints())
        shifts = [moment for start, end in spans for moment in self._at_random(start, end, _SHIFTS_WEIGHT)]
        return difference(spans, [(moment, moment + _MOMENT.draw(self._random)) for moment in shifts])

    def _openings(self, spans: Iterable[Span]) -> Iterator[Span]:
        """A door stays open for a short use. For a long one it opens at both ends."""
        for start, end in spans:
            if end - start <= _DOOR_LEFT_OPEN:
                yield start, end
            else:
                yield start, start + _MOMENT.draw(self._random)
                yield end - _MOMENT.draw(self._random), end

    def _lagging(self, spans: Iterable[Span]) -> Iterator[Span]:
        """Humidity or warmth takes a while to build up, and longer to fade."""
        for start, end in spans:
            if (risen := start + _MEASUREMENT_RISES.draw(self._random)) < end:
                yield risen, end + round((end - start) * self._random.uniform(1, 2))

    def _in_room(self) -> list[Stint]:
        room = self._sensor.room
        return [
            each for timeline in self._timelines for each in timeline.stints if room and each.room == room
        ]

    def _light(self) -> list[Span]:
        """On while someone is up in the room after dark, or in private at any hour."""
        lit = (
            (each.start, each.end)
            for each in self._in_room()
            if each.posture != "Lying"
            and (each.private or local(each.start, self._home.timezone).hour not in _DAYLIGHT_HOURS)
        )
        spans = union(lit, bridge=2 * _MOMENT.high)
        return [(start, end) for start, end in spans if end - start > _MOMENT.high]

    def _room_door(self) -> list[Span]:
        """Where privacy matters the door is shut for it and else stands open. Others open to let one pass."""
        if private := [(each.start, each.end) for each in self._in_room() if each.private]:
            return difference([(-NEVER, NEVER)], union(private, bridge=2 * _MOMENT.high))
        return [
            (after.start - SECOND, after.start + _MOMENT.draw(self._random))
            for timeline in self._timelines
            for before, after in pairwise(timeline.stints)
            if (before.room == self._sensor.room) != (after.room == self._sensor.room)
            and not (before.out or after.out)
        ]

    def _value(self, *, active: bool) -> Value:
        """Say it as the device would: a number if the home file sets a threshold."""
        sensor = self._sensor
        on = active != sensor.invert
        if sensor.above is None:
            return on
        if on:
            watts = [thing.watts or 0 for thing in self._things.values() if sensor.kind == "power"]
            level = max([sensor.above + max(abs(sensor.above) * 0.3, 1), *watts])
            return round(sensor.above + (level - sensor.above) * self._random.uniform(0.9, 1.1), 1)
        floor = sensor.above if sensor.below is None else sensor.below
        if sensor.kind == "measurement" or floor < 0:
            return round(floor - max(abs(floor) * 0.2, 1) * self._random.uniform(0.9, 1.1), 1)
        return round(min(floor / 2, 2) * self._random.random(), 1) if floor >= 1 else 0.0
