"""Whether the cause of an alert has become this home's routine, or has only just been told of."""

from __future__ import annotations

from datetime import tzinfo
from typing import Final

from hearthwise.domain.baselines import Baselines
from hearthwise.domain.compiled import Activity
from hearthwise.domain.time import DAY, MINUTE, local, minute_of_day

REMEMBERED_FOR: Final = 28 * DAY
MOST_KEPT: Final = 60
MARGIN: Final = 2
"""A routine cause is an alert after all once it lasts so many times its second longest.

The longest may have been an emergency.
"""
_MINUTES_A_DAY: Final = DAY // MINUTE


class Occasions:
    """The recent occasions of one rule's causes. A key tells one sensor's from another's."""

    def __init__(self, rule: Activity, learned: Baselines, zone: tzinfo) -> None:
        self._rule = rule
        self._learned = learned
        self._zone = zone

    def note(self, key: str, start: int, end: int) -> None:
        """Take an occasion."""
        if self._rule.care.routine_after or self._rule.care.recurs_within:
            self._learned.occasions[self._name(key)] = (
                *self._recent(key, end)[-MOST_KEPT:],
                (start, end - start),
            )

    def usual_length(self, key: str, start: int) -> int | None:
        """Return how long a cause that begins at `start` is routine, or `None` if it is not at all."""
        care, zone = self._rule.care, self._zone
        recent, minute = self._recent(key, start), minute_of_day(start, zone)

        def is_near(time: int) -> bool:
            apart = (minute_of_day(time, zone) - minute) % _MINUTES_A_DAY
            return min(apart, _MINUTES_A_DAY - apart) * MINUTE <= care.routine_within

        alike = [(time, lasted) for time, lasted in recent if is_near(time)]
        lengths = [lasted for time, lasted in recent if time + lasted > start - care.recurs_within]
        if 0 < care.routine_after <= len({local(time, zone).date() for time, _ in alike}):
            lengths.append(sorted(lasted for _, lasted in alike)[-2:][0])
        return MARGIN * max(lengths) if lengths else None

    def _name(self, key: str) -> str:
        return f"{self._rule.name}/{key}" if key else self._rule.name

    def _recent(self, key: str, now: int) -> list[tuple[int, int]]:
        occasions = self._learned.occasions.get(self._name(key), ())
        return [(time, lasted) for time, lasted in occasions if now - REMEMBERED_FOR < time + lasted <= now]
