"""Residents who follow a routine, each with a will of their own."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from itertools import count
from random import Random
from typing import get_args

from hearthwise.domain.home import Home
from hearthwise.domain.time import HOUR, MINUTE, NEVER, instant, local, minute_of_day
from hearthwise.inputs.logs.labels import Label
from hearthwise_sim.layout import Layout
from hearthwise_sim.person import CROSSING_A_ROOM, Person
from hearthwise_sim.routine import Routine, Step, Weekday
from hearthwise_sim.timeline import Place, Span, Timeline, Use, union

_TOO_LATE = 90 * MINUTE
_WORTH_STARTING = 10 * MINUTE
"""With less time than this before the next appointment, a resident goes to it early."""
_SETTLING = 75 * MINUTE
"""Nobody gets up in the night this soon after going to bed, or before rising."""

Turns = Iterator[None]
"""A resident yields before each activity, so that whoever is furthest behind in time can go first."""


def live(
    home: Home, routine: Routine, start: int, end: int, seed: int, *, stay_in: Sequence[Span] = ()
) -> list[Timeline]:
    """Return a timeline for each resident. They begin before `start` and run past `end`.

    Nobody is out during `stay_in`: they give up an outing that might reach into it.
    """
    layout = Layout(home, routine.things)
    taken: dict[str | None, int] = {}
    eve = local(start, home.timezone).date() - timedelta(days=1)
    stay_in = union(stay_in)
    residents = [
        _Resident(home, routine, layout, taken, seed, index, eve, stay_in) for index in range(home.residents)
    ]
    lives = {each: each.days() for each in residents}
    # A whole day more, so that no timeline's last activity is left half-written before `end`.
    while (behind := min(residents, key=lambda each: each.now)).now < end + 24 * HOUR:
        next(lives[behind])
    return [each.timeline for each in residents]


class _Resident(Person):
    def __init__(
        self,
        home: Home,
        routine: Routine,
        layout: Layout,
        taken: dict[str | None, int],
        seed: int,
        index: int,
        first_day: date,
        stay_in: Sequence[Span],
    ) -> None:
        self._zone = home.timezone
        super().__init__(layout, Random(f"{seed}/resident/{index}"), self._on(first_day, routine.rise.low))
        self._routine = routine
        self._taken = taken  # until when each room is in private use, by anyone
        self._seed = seed
        self._index = index
        self._first_day = first_day
        self._stay_in = stay_in
        self._due = dict.fromkeys(routine.needs, 0)

    def days(self) -> Turns:
        routine, random = self._routine, self._random
        for day in (self._first_day + timedelta(days=number) for number in count()):
            yield from self._do(routine.on_rising)
            for when, activity in self._plan(day):
                yield from self._pass_time(when)
                if self.now < when + _TOO_LATE:
                    yield from self._do(activity)
            yield from self._pass_time(self._on(day, routine.bedtime.draw(random)))
            yield from self._do(routine.before_bed)
            tomorrow = day + timedelta(days=1)
            lie_in = routine.lie_in.draw(random) if tomorrow.weekday() >= 5 else 0
            yield from self._sleep(self._on(tomorrow, routine.rise.draw(random) + lie_in))

    def _on(self, day: date, time_of_day: int) -> int:
        return instant(datetime.combine(day, time()) + timedelta(milliseconds=time_of_day), self._zone)

    def _plan(self, day: date) -> Iterator[tuple[int, str]]:
        weekday = get_args(Weekday)[day.weekday()]
        for number, each in enumerate(self._routine.day):
            random = Random(f"{self._seed}/{day}/{number}") if each.together else self._random
            if (not each.days or weekday in each.days) and random.random() < each.chance:
                yield self._on(day, each.at.draw(random)), each.do

    def _pass_time(self, until: int) -> Turns:
        while self.now < until - _WORTH_STARTING:
            if needs := [name for name, due in self._due.items() if due <= self.now]:
                yield from self._do(needs[0])
                continue
            time_of_day = minute_of_day(self.now, self._zone) * MINUTE
            choices = [
                each for each in self._routine.pastimes if each.hours.low <= time_of_day < each.hours.high
            ]
            [pastime] = self._random.choices(choices, [each.weight for each in choices])
            yield from self._do(pastime.do, until=until)

    def _sleep(self, rise: int) -> Turns:
        sleep, night = self._routine.sleep, self._routine.night
        times = self._random.choice(night.times)
        share = (rise - self.now - 2 * _SETTLING) // max(times, 1)
        wakings = [
            self.now + _SETTLING + round(share * (number + self._random.uniform(0.15, 0.85)))
            for number in range(times)
        ]
        for waking in [*wakings, rise]:
            start = self._step(sleep, lasts=max(waking - self.now, MINUTE))
            self.timeline.labels.append(Label(start, self.now, sleep.label))
            if waking != rise:
                yield from self._do(night.do)
        # The night's thirst is quenched at breakfast.
        self._due = {name: self.now + every.draw(self._random) for name, every in self._routine.needs.items()}

    def _do(self, name: str, *, until: int = NEVER) -> Turns:
        yield
        activity = self._routine.activities[name]
        if self._must_stay_in(name):
            self._stay(Step(), MINUTE)  # time has to pass, even where the routine offers nothing else
            return
        if activity.private:
            yield from self._wait_for(activity.steps[0])
        start = None
        for step in activity.steps:
            if self._random.random() >= step.chance:
                continue
            if inner := step.do or (step.one_of and self._random.choice(step.one_of)):
                first = len(self.timeline.stints)
                yield from self._do(inner, until=until)
                arrivals = (each.start for each in self.timeline.stints[first:] if each.posture != "Walking")
                began = next(arrivals, self.now)
            else:
                lasts = min(step.lasts.draw(self._random), max(until - self.now, step.lasts.low // 2))
                began = self._step(step, lasts=lasts, private=activity.private)
            start = began if start is None else start
        if activity.label and start is not None:
            self.timeline.labels.append(Label(start, self.now, activity.label))
        if every := self._routine.needs.get(name):
            self._due[name] = self.now + every.draw(self._random)

    def _must_stay_in(self, name: str) -> bool:
        """Say whether the activity is an outing that might not be over before the next time to be in."""
        coming = bisect_right(self._stay_in, self.now, key=lambda span: span[1])
        if coming == len(self._stay_in):
            return False
        steps = self._routine.steps_within(name)
        longest = sum(step.lasts.high for step in steps) + _WORTH_STARTING
        return any(step.out for step in steps) and self._stay_in[coming][0] < self.now + longest

    def _wait_for(self, step: Step) -> Turns:
        """Stay put while someone else has the room in which `step` takes place."""
        thing = step.use or step.at or step.near
        room = self._find(thing).room if thing else self._room
        while room is not None and (free := self._taken.get(room, -NEVER)) > self.now:
            if self._room == room:
                self._walk(self._find(self._routine.sleep.use or "").room, None)
            self._stay(Step(), max(free - self.now, 0) + CROSSING_A_ROOM.high)
            yield

    def _find(self, thing: str) -> Place:
        if self._spot and self._spot.thing == thing:
            return self._spot
        return self._layout.find(thing, resident=self._index, here=self._room, random=self._random)

    def _step(self, step: Step, *, lasts: int, private: bool = False) -> int:
        """Go to the step's place and spend `lasts` there. Return the time of arrival."""
        set_off = self.now
        if thing := step.use or step.at or step.near:
            place = self._find(thing)
            self._walk(place.room, None if step.near else place)
        elif step.anywhere and self._layout.rooms:
            self._walk(self._random.choice(self._layout.rooms), None)
        arrival = self.now
        self._stay(step, lasts, private=private)
        uses = self.timeline.uses
        if step.use:
            uses.append(Use(arrival, self.now, place, "handled"))
            if step.runs:
                uses.append(Use(self.now, self.now + step.runs.draw(self._random), place, "running"))
            elif self._routine.things[step.use].watts is None:
                uses.append(Use(arrival, self.now, place, "running"))
        if step.with_:
            uses.append(Use(set_off, self.now, self._find(step.with_), "running"))
        if private:
            self._taken[self._room] = self.now
        return arrival
