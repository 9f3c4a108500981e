"""What is normal for a home's sensors, silences and alerts, learned from the readings with no labels.

The stages that learn something keep it here, so that it is stored, restored and forgotten as one.
"""

from __future__ import annotations

from dataclasses import dataclass, field, fields
from typing import Annotated, Any

from pydantic import Field, TypeAdapter, ValidationError

from hearthwise.domain.errors import InputError

FORMAT = 1
Weight = Annotated[float, Field(ge=0, allow_inf_nan=False)]


@dataclass(eq=False)
class Baselines:
    """Every value in these tables is immutable, so a shallow copy of each is a snapshot."""

    pulses: dict[str, tuple[int, ...]] = field(default_factory=dict)
    """For each motion sensor, the lengths of its latest pulses."""
    vacancies: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each mat or radar, how often its "nobody" proved right, and how often wrong."""
    usage: dict[str, tuple[int, int]] = field(default_factory=dict)
    """For each sensor, in how many different hours it has changed, and the most busy hours between two."""
    departures_seen: dict[str, tuple[Weight, Weight]] = field(default_factory=dict)
    """For each room, how often its motion sensor saw the resident leave it, and how often it did not."""
    stays: dict[str, Annotated[tuple[int, ...], Field(min_length=24, max_length=24)]] = field(
        default_factory=dict
    )
    """For each place, the longest that a stay there has gone on from each hour of the day."""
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
    """By the id of an alert, the place, start and end of the stay that was not learned because of it."""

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
    """Check the stored form. Anything else raises `InputError`."""
    version = data.get("version") if isinstance(data, dict) else None
    if version != FORMAT:
        raise InputError(
            f"the baselines are in format {version!r}, and this version of Hearthwise reads {FORMAT}"
        )
    try:
        return TypeAdapter(Baselines).validate_python(data)
    except ValidationError as error:
        raise InputError(f"the stored baselines are damaged: {error.errors()[0]['msg']}") from None
