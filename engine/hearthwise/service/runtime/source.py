"""Where a home's readings come from, other than the broker."""

from __future__ import annotations

from typing import Protocol

from hearthwise.domain.home import Home
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.mqtt.inbox import Message


class Source(Protocol):
    """It wakes its home when it has something. The service calls these methods, and none may wait."""

    @property
    def problem(self) -> str | None:
        """Why it hears nothing at present. Any thread may ask."""

    def take(self, heard: int) -> list[Message]:
        """Hand over the messages that wait, as received at `heard`."""

    def report(self) -> None:
        """Send every sensor's state again, as an outage has made the engine forget them."""

    def follow(self, home: Home) -> None:
        """Go on with an edited home."""

    def warmed(self) -> Pipeline | None:
        """Hand over, once, an engine that has learned from the home's past."""
