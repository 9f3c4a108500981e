"""Warnings about what a broker delivers, kept few enough to read."""

from __future__ import annotations

import logging

from hearthwise.domain.time import HOUR
from hearthwise.domain.wording import printable

_log = logging.getLogger("hearthwise.live.complaints")
_QUIET_FOR = HOUR
_MOST_SUBJECTS = 200
_LONGEST = 400


class ThrottledWarnings:
    """Logs one warning an hour about each subject, for a broken device repeats itself every few seconds."""

    def __init__(self) -> None:
        self._told: dict[str, int] = {}

    def add(self, subject: str, text: str, now: int) -> None:
        """Log `text`, unless `subject` has come up lately."""
        self._told = {each: time for each, time in self._told.items() if abs(now - time) < _QUIET_FOR}
        if subject not in self._told and len(self._told) < _MOST_SUBJECTS:
            self._told[subject] = now
            _log.warning("%s", printable(text[:_LONGEST]))
