"""Telling a new press of a button from an old one that is sent again."""

from __future__ import annotations

import re
from contextlib import suppress
from datetime import UTC, datetime

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.domain.time import MINUTE, NEVER, SECOND, instant

PRESS: tuple[Value, ...] = (True, False)
NO_PRESS: tuple[Value, ...] = (False,)
PRESSED_KINDS = ("button", "switch", "vibration")
"""The kinds that a press can be a use of."""
SAME_MOMENT = 2 * MINUTE
RESENT_WITHIN = 5 * SECOND
"""A bridge that has just come back sends each device's last message again."""
_STAMP = re.compile(r"\d{4}-\d\d-\d\d[T ]\d\d:\d\d:\d\d(?:\.\d+)?(?:Z|[-+]\d\d:\d\d)")


class Presses:
    """Remembers each sensor's last press. Give it a sensor's values in the order of their arrival."""

    def __init__(self) -> None:
        self._stamps: dict[str, int] = {}
        self._followed: set[str] = set()
        """The event entities whose previous state is known, so that any later time is a press."""
        self._messages: dict[str, object] = {}
        self._counts: dict[str, object] = {}
        self._back: dict[str, int] = {}

    def of_event(self, sensor: Sensor, text: str, now: int) -> tuple[Value, ...] | None:
        """Read the state of a Home Assistant event entity, which is the time of its last press.

        Return `None` if the text is no such state.
        """
        if sensor.kind not in PRESSED_KINDS:
            return None
        name, stamp, was_followed = sensor.id, _stamp(text), sensor.id in self._followed
        is_event = sensor.kind == "button" or "event" in re.split("[./]", f"{sensor.entity}/{sensor.topic}")
        if stamp is None and not (is_event and text == "unknown"):  # That is one which was never pressed.
            self._followed.discard(name)
            return None
        self._followed.add(name)
        if stamp is None:
            return NO_PRESS
        last, self._stamps[name] = self._stamps.get(name, -NEVER), stamp
        is_new = stamp != last and (abs(now - stamp) <= SAME_MOMENT or (was_followed and stamp > last))
        return PRESS if is_new else NO_PRESS

    def reconnected(self, sensor: str, now: int) -> None:
        """Take it that a sensor or its bridge has just come back."""
        self._back[sensor] = now

    def is_resent(self, sensor: str, message: object, count: object, now: int) -> bool:
        """Take a message with a press, and say whether that is old. `count` is its number, if it has one."""
        is_same = self._messages.get(sensor) == message
        is_counted = count is not None and self._counts.get(sensor) == count
        self._messages[sensor], self._counts[sensor] = message, count
        is_just_back = 0 <= now - self._back.pop(sensor, -NEVER) <= RESENT_WITHIN
        return is_counted or (is_same and is_just_back)


def _stamp(text: str) -> int | None:
    if _STAMP.fullmatch(text := text.strip()):
        with suppress(ValueError, OverflowError):
            return instant(datetime.fromisoformat(text), UTC)
    return None
