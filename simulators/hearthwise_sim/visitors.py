"""Visitors, who come in by the front door, go from room to room by themselves, and leave again."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, time, timedelta
from random import Random
from typing import get_args

from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.time import DAY, MINUTE, SECOND, instant, local
from hearthwise.inputs.logs.labels import Label
from hearthwise_sim.layout import Layout
from hearthwise_sim.person import Person
from hearthwise_sim.routine import Range, Step, Thing, Weekday
from hearthwise_sim.timeline import Place, Span, Timeline, Use

_LABEL, _DOOR = "HavingVisitor", "FrontDoor"
_DOOR_OPEN = Range(5 * SECOND, 20 * SECOND)
_IN_A_ROOM = Range(MINUTE, 10 * MINUTE)
_BUSY = Step.model_validate({"stir": "15 s"})
_MARGIN = timedelta(days=2)
"""Visits this far outside the period may reach into it, or keep a resident in during it."""


@dataclass(frozen=True, slots=True, kw_only=True)
class Visitor:
    """Someone who calls at a time of day, such as a carer. Durations are in milliseconds."""

    arrives: time
    """By the home's clock."""
    stays: int
    """After this long they walk to the door."""
    late: int = 10 * MINUTE
    """Each visit begins up to this much after `arrives`."""
    days: tuple[Weekday, ...] = ()
    """Without any, they come every day."""
    rooms: tuple[str, ...] = ()
    """The rooms of the home file that they spend time in. Without any, all of them."""

    def __post_init__(self) -> None:
        if not MINUTE <= self.stays <= DAY:
            raise InputError("a visitor stays from a minute to a day")
        if not 0 <= self.late <= DAY // 2:
            raise InputError("a visitor is from 0 s to 12 h late")
        for day in self.days:
            if day not in get_args(Weekday):
                raise InputError(f"{day!r} is not a day; the days are {', '.join(get_args(Weekday))}")

    def check(self, home: Home) -> None:
        """Raise `InputError` if the home lacks one of the visitor's rooms."""
        for room in self.rooms:
            if room not in home.rooms:
                raise InputError(f"the home has no room {room!r}{did_you_mean(room, home.rooms)}")


def visits(
    home: Home, things: Mapping[str, Thing], visitors: Sequence[Visitor], period: Span, seed: int
) -> list[Timeline]:
    """Return a timeline for each visit in and around the period, in the order of arrival."""
    if visitors and _DOOR not in things:
        raise InputError(f"visitors need a {_DOOR} among the routine's things")
    layout = Layout(home, things)
    timelines = []
    for number, visitor in enumerate(visitors):
        visitor.check(home)
        entrance = next((room for room, kind in home.rooms.items() if kind in things[_DOOR].rooms), None)
        for due in _appointments(visitor, home, period):
            random = Random(f"{seed}/visitor/{number}/{due}")
            door = layout.find(_DOOR, resident=0, here=entrance, random=random)
            guest = _Guest(layout, random, due + random.randint(0, visitor.late))
            timelines.append(guest.visit(door, visitor.rooms or layout.rooms or (None,), visitor.stays))
    return sorted(timelines, key=lambda each: each.stints[0].start)


def _appointments(visitor: Visitor, home: Home, period: Span) -> Iterator[int]:
    first, last = (local(each, home.timezone).date() for each in period)
    day = first - _MARGIN
    while day <= last + _MARGIN:
        if not visitor.days or get_args(Weekday)[day.weekday()] in visitor.days:
            yield instant(datetime.combine(day, visitor.arrives), home.timezone)
        day += timedelta(days=1)


class _Guest(Person):
    def visit(self, door: Place, rooms: Sequence[str | None], stays: int) -> Timeline:
        arrival = self.now
        self._room, self._spot = door.room, door
        self._open(door)
        while self.now < arrival + stays:
            self._walk(self._random.choice(rooms), None)
            self._stay(_BUSY, min(_IN_A_ROOM.draw(self._random), max(arrival + stays - self.now, SECOND)))
        self._walk(door.room, door)
        self._open(door)
        self.timeline.labels.append(Label(arrival, self.now, _LABEL))
        return self.timeline

    def _open(self, door: Place) -> None:
        start = self.now
        self._stay(Step(), _DOOR_OPEN.draw(self._random))
        self.timeline.uses.append(Use(start, self.now, door, "handled"))
