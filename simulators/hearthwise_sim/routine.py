"""The form of `routine.yaml`, which says how a resident lives."""

from __future__ import annotations

import re
from functools import cache
from importlib.resources import files
from random import Random
from typing import Annotated, Literal, NamedTuple, Self

from pydantic import BaseModel, BeforeValidator, ConfigDict, Field, model_validator
from ruamel.yaml import YAML

from hearthwise.domain.time import HOUR, MINUTE, SECOND, parse_duration
from hearthwise_sim.timeline import Posture


class Range(NamedTuple):
    """From `low` to `high` milliseconds: a duration, or a time of day."""

    low: int
    high: int

    def draw(self, random: Random) -> int:
        """Draw a value. Those a little below the middle are the likeliest, as with most things people do."""
        return round(random.triangular(self.low, self.high, self.low + 0.4 * (self.high - self.low)))


def parse_range(text: str) -> Range:
    """Read a range of durations or of times of day.

    >>> parse_range("5-20 s"), parse_range("00:01-01:00")
    (Range(low=5000, high=20000), Range(low=60000, high=3600000))
    """
    if match := re.fullmatch(r"(\d\d):(\d\d)-(\d\d):(\d\d)", text):
        hour, minute, last_hour, last_minute = map(int, match.groups())
        return Range(hour * HOUR + minute * MINUTE, last_hour * HOUR + last_minute * MINUTE)
    if match := re.fullmatch(r"(\d+)-(\d+) (\w+)", text):
        low, high, unit = match.groups()
        return Range(parse_duration(f"{low} {unit}"), parse_duration(f"{high} {unit}"))
    raise ValueError(f"{text!r} is not a range like '5-20 s' or '06:30-07:45'")


_Range = Annotated[Range, BeforeValidator(parse_range)]
Weekday = Literal["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]


class _Model(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True)


class Thing(_Model):
    """An object that residents use, whether or not it has a sensor."""

    rooms: tuple[str, ...]
    """The classes of room where it usually is, likeliest first."""
    also: dict[str, tuple[str, ...]] = {}
    """Other objects that serve the same purpose when they are in these classes of room."""
    personal: bool = False
    """Where there are several, each resident keeps to one."""
    watts: float | None = None
    """It is an appliance: handling it does not make it run."""
    door: bool = False
    """A contact on it is on its door, and says nothing of whether it runs."""


class Step(_Model):
    """Another activity (`do`, `one_of`), or a while spent in one place: by default, the same place."""

    do: str | None = None
    one_of: tuple[str, ...] = ()
    use: str | None = None
    at: str | None = None
    near: str | None = None
    anywhere: bool = False
    out: bool = False
    lasts: _Range = Field(default=Range(0, 0), alias="for")
    runs: _Range | None = None
    """How long the thing goes on by itself after `use`."""
    with_: str | None = Field(default=None, alias="with")
    """A thing that is running, or carried, all through the step."""
    posture: Posture = "Standing"
    stir: Annotated[int, BeforeValidator(parse_duration)] = 5 * SECOND
    """The mean time between movements that a motion sensor can see."""
    chance: float = 1.0


class Sleep(Step):
    label: str


class Activity(_Model):
    label: str | None = None
    private: bool = False
    """One resident at a time, and behind a shut door."""
    steps: tuple[Step, ...]


class Appointment(_Model):
    do: str
    at: _Range
    chance: float = 1.0
    days: tuple[Weekday, ...] = ()
    together: bool = False
    """All residents plan it for the same day and time."""


class Pastime(_Model):
    do: str
    weight: float
    hours: _Range = Range(0, 24 * HOUR)


class Night(_Model):
    do: str
    times: tuple[int, ...]


class Routine(_Model):
    """A way of life, for any home."""

    rise: _Range
    lie_in: _Range
    bedtime: _Range
    sleep: Sleep
    night: Night
    on_rising: str
    before_bed: str
    things: dict[str, Thing]
    day: tuple[Appointment, ...]
    needs: dict[str, _Range]
    pastimes: tuple[Pastime, ...]
    activities: dict[str, Activity]
    coarse: dict[str, str]
    everyone: tuple[str, ...]

    def steps_within(self, name: str) -> list[Step]:
        """Return the steps of an activity and, once each, of the activities that it may lead to."""
        names, steps = [name], list[Step]()
        for each in names:
            for step in self.activities[each].steps:
                steps.append(step)
                names += dict.fromkeys(
                    inner for inner in (step.do, *step.one_of) if inner and inner not in names
                )
        return steps

    @model_validator(mode="after")
    def _names_are_defined(self) -> Self:
        steps = [self.sleep, *(step for each in self.activities.values() for step in each.steps)]
        activities = {self.on_rising, self.before_bed, self.night.do, *self.needs}
        activities |= {each.do for each in self.day} | {each.do for each in self.pastimes}
        activities |= {name for step in steps for name in (step.do, *step.one_of) if name}
        things = {name for step in steps for name in (step.use, step.at, step.near, step.with_) if name}
        if unknown := (activities - self.activities.keys()) | (things - self.things.keys()):
            raise ValueError(f"not defined: {', '.join(sorted(unknown))}")
        return self


@cache
def shipped_routine() -> Routine:
    """Return the routine that comes with the simulator."""
    text = (files("hearthwise_sim") / "routine.yaml").read_text(encoding="utf-8")
    return Routine.model_validate(YAML(typ="safe", pure=True).load(text))
