"""What a live source of opinions provides."""

from __future__ import annotations

from collections.abc import Callable
from typing import Protocol

from hearthwise.domain.readings import Opinion

Place = Callable[[int], int]
"""Given the instant that a message claims, return the home's time at which it is heard."""


class Feed(Protocol):
    """Follows one device. It does no I/O and reads no clock. Opinions come out in order of time."""

    @property
    def source(self) -> str:
        """The device's id in the home file."""

    @property
    def topics(self) -> tuple[str, ...]:
        """Where it reports. The last level may be `+`."""

    @property
    def problem(self) -> str | None:
        """Why its latest messages are of no use, although they are well formed."""

    def hear(self, topic: str, payload: bytes, received: int, place: Place) -> list[Opinion]:
        """Take a message, or raise `InputError`. `received` stands in for a time that it lacks."""

    def advance(self, now: int) -> list[Opinion]:
        """Let the home's time pass, and return what the silence up to `now` means."""

    def forget(self) -> None:
        """Note that the engine has lost what it was told, so that the next opinion is news."""
