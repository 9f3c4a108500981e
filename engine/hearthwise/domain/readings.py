"""What goes into the engine."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from hearthwise.domain.events import Found

Value = bool | float | None
"""On or off as the device says it (before `invert`), a measurement, or `None` for "unavailable"."""


class Opinion(NamedTuple):
    """What a recogniser makes of the present. It is a further sensor, whose states carry masses."""

    time: int
    source: str
    masses: Mapping[str, float]
    """The mass of each label. The rest is ignorance, so no labels at all means "I cannot tell"."""
    since: int
    """When this began to be so, which may be before `time`."""


class Reading(NamedTuple):
    """One report of one sensor. `time` is an instant, as in `hearthwise.domain.time`."""

    time: int
    sensor: str
    value: Value
    retained: bool = False
    """The value is a state of unknown age, such as a retained MQTT message: it shows no fresh change."""


class Acknowledgement(NamedTuple):
    """Someone has seen an alert. One for an alert that is not open does nothing."""

    time: int
    alert_id: str
    by: str = ""
    note: str = ""


class Closing(NamedTuple):
    """Someone ends an open alert and the rest of its incident. A false alarm is also `MarkedNormal`."""

    time: int
    alert_id: str
    found: Found
    by: str = ""
    note: str = ""


class Reopening(NamedTuple):
    """Someone takes back the recent closing of an alert."""

    time: int
    alert_id: str
    by: str = ""
    note: str = ""


class MarkedNormal(NamedTuple):
    """Someone says that what a recent anomaly reported was normal. For any other alert, it does nothing."""

    time: int
    alert_id: str
    by: str = ""
    note: str = ""


class HabitsReset(NamedTuple):
    """Someone wants the home's habits forgotten, and learned anew."""

    time: int


class Outage(NamedTuple):
    """Nobody was listening from `time` to `until`, so the present is unknown. What was learned is kept.

    `until` is the earlier of the two when a clock has been set back.
    """

    time: int
    until: int


Reply = Acknowledgement | Closing | Reopening | MarkedNormal
"""What a person says of an alert."""
Input = Reading | Opinion | Reply | HabitsReset | Outage
