"""What the two watchers of habits share."""

from __future__ import annotations

from typing import ClassVar

from hearthwise.core.episodes.alerts import Alerter
from hearthwise.core.habits.profile import blank
from hearthwise.core.matching.graph import Graph
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home


class Keeper(Alerter):
    """Keeps the profile, and the alerts that rest on it."""

    __slots__ = ("profile",)
    memory: ClassVar[tuple[str, ...]] = (*Alerter.memory, "profile")

    def __init__(self, graph: Graph, home: Home, outbox: list[Event]) -> None:
        super().__init__(graph, home, outbox)
        self.profile = blank()
