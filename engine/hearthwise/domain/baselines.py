"""What is normal for a home's sensors, silences and alerts, learned from the readings with no labels.

The stages that learn something keep it here, so that it is stored, restored and forgotten as one.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Annotated, Any, NamedTuple

from pydantic import Field, TypeAdapter, ValidationError

from hearthwise.domain.errors import InputError
from hearthwise.domain.survival import LENGTHS, with_silence

FORMAT = 2
Weight = Annotated[float, Field(ge=0, allow_inf_nan=False)]
Counts = Annotated[tuple[Weight, ...], Field(min_length=len(LENGTHS), max_length=len(LENGTHS))]
_STAYS = TypeAdapter(dict[str, Annotated[tuple[int, ...], Field(min_length=24, max_length=24)]])


class Repeats(NamedTuple):
    """How a motion sensor has said "on" since it last said "off"."""

    never_off: bool
    gap: int
    """Between its last two reports."""
    alike: int
    """How many gaps in a row have been about that long."""
    period: int
    """Of its heartbeat, or 0."""
    beat: int
    """When that last came."""


@dataclass(eq=False)
class Baselines:
    """Every value in these tables is immutable, so a shallow copy of each is a snapshot."""

    pulses: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """For each motion sensor, the lengths of its latest pulses."""
    repeats: dict[str, Repeats] = field(default_factory=dict)
    """For each motion sensor whose last two reports were both "on"."""
    vacancies: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each mat or radar, how often its "nobody" proved right, and how often wrong."""
    usage: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each sensor, in how many different hours it has changed, and the most busy hours between two."""
    departures_seen: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each room, how often its motion sensor saw the resident leave it, and how often it did not."""
    hours: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each sensor and hour of the day, on how many days at home it was set off then, and not."""
    signs: dict[str, Weight] = field(default_factory=dict)
    """For each context and hour of the day, how many silences began."""
    silences: dict[str, Counts] = field(default_factory=dict)
    """How many of those outlasted each of `survival.LENGTHS`."""
    misplaced: dict[str, Weight] = field(default_factory=dict)
    """How many long silences were `observed` where nobody rests, and how many `expected` from other homes."""
    days: dict[str, int] = field(default_factory=dict)
    """The `count` of past days with a sign of life, the `latest` one begun, and their `passages`."""
    outings: dict[str, tuple[tuple[Weight, Weight], ...]] = field(default_factory=dict)
    """For each kind of passage and each length of silence after it, how often it was an outing, and not."""
    heartbeat: dict[str, int] = field(default_factory=dict)
    """`since` when there have been reports that need nobody, the `latest`, and the longest recent `gap`."""
    occasions: dict[str, tuple[tuple[int, int], ...]] = field(default_factory=dict)
    """For each rule that can become routine, when its cause began lately, and how long it lasted."""
    cues: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each cue, its sensors and the time of day, how often an episode bore it out, and how often not."""
    breaks: dict[str, tuple[tuple[Weight, Weight], ...]] = field(default_factory=dict)
    """For each activity and each length of a break in its evidence, how often that came back, and not."""
    withheld: dict[str, tuple[str, int, int]] = field(default_factory=dict)
    """By the id of an alert, the context, start and end of the silence that raised it."""

    def tables(self) -> dict[str, Any]:
        """Return a copy of each table, by name."""
        return {each.name: dict(getattr(self, each.name)) for each in fields(self)}

    def stored(self) -> dict[str, Any]:
        """Return the stored form, which is JSON."""
        return {"version": FORMAT, **self.tables()}

    def adopt(self, other: Baselines) -> None:
        """Go on from a copy of what another engine learned."""
        vars(self).update(other.tables())


def tallied(counts: tuple[float, float] | None, outcome: bool, fading: float) -> tuple[float, float]:
    """Add an outcome to the counts of how often it was true and false. `fading` is what is left of those.

    >>> tallied(tallied(None, True, 0.5), False, 0.5)
    (0.5, 1.0)
    """
    true, false = counts or (0.0, 0.0)
    return round(true * fading + outcome, 3), round(false * fading + (not outcome), 3)


def read_baselines(data: Any) -> Baselines:
    """Check the stored form, of this version or an earlier one. Anything else raises `InputError`."""
    version = data.get("version") if isinstance(data, dict) else None
    if version not in (1, FORMAT):
        raise InputError(
            f"the baselines are in format {version!r}, and this version of Hearthwise reads up to {FORMAT}"
        )
    try:
        baselines = TypeAdapter(Baselines).validate_python(data)
        stays = _STAYS.validate_python(data.get("stays", {}))
    except ValidationError as error:
        raise InputError(f"the stored baselines are damaged: {error.errors()[0]['msg']}") from None
    for place, lengths in stays.items():  # Version 1 kept the longest stay from each hour: it is one silence.
        for hour, length in enumerate(lengths):
            if length > 0:
                baselines.signs[f"{place}@{hour}"] = 1.0
                baselines.silences[f"{place}@{hour}"] = with_silence(None, length)
    return baselines
