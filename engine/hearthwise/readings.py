"""What goes into the engine."""

from __future__ import annotations

from typing import NamedTuple

Value = bool | float | None
"""On or off as the device says it (before `invert`), a measurement, or `None` for "unavailable"."""


class Reading(NamedTuple):
    """One report of one sensor. `time` is an instant, as in `hearthwise.clock`."""

    time: int
    sensor: str
    value: Value
    retained: bool = False
    """The value is a state of unknown age, such as a retained MQTT message: it shows no fresh change."""
