"""Keeps a source's opinions few: each one costs an evaluation of the home and a row in the journal."""

from __future__ import annotations

from collections.abc import Mapping

from hearthwise.core.sensing.opinions import HOLDS_ABOVE, SMALLEST_CHANGE
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import NEVER


class OpinionThrottle:
    """Passes on what one source says, if that differs from what it last passed on.

    >>> throttle = OpinionThrottle("belt")
    >>> [len(throttle.say(time, {"Sitting": mass})) for time, mass in enumerate([0.9, 0.95, 0.6, 0.6])]
    [1, 0, 1, 0]
    """

    def __init__(self, source: str) -> None:
        self.source = source
        self._told: dict[str, float] | None = None
        self._time = -NEVER

    def say(self, time: int, masses: Mapping[str, float], since: int | None = None) -> list[Opinion]:
        """Return the opinion, known at `time` and so from `since`, or nothing if it is no news."""
        rounded = {label: near for label, mass in masses.items() if (near := round(mass, 3)) > 0}
        if self._told is not None and not _differs(self._told, rounded):
            return []
        self._told, self._time = rounded, max(time, self._time)
        return [Opinion(self._time, self.source, rounded, time if since is None else min(since, time))]

    def forget(self) -> None:
        """Take whatever is said next for news."""
        self._told = None


def _differs(old: Mapping[str, float], new: Mapping[str, float]) -> bool:
    pairs = [(old.get(label, 0.0), new.get(label, 0.0)) for label in {*old, *new}]
    return bool(old) != bool(new) or any(
        (one > HOLDS_ABOVE) != (other > HOLDS_ABOVE) or abs(one - other) >= SMALLEST_CHANGE
        for one, other in pairs
    )
