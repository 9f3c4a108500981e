"""The broker's session: who we are to it, and what it keeps for us."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from hearthwise.service.mqtt.broker import Broker, new_client_id


class Session:
    """A client id with its subscriptions. `stored` is what an earlier run gave to `save`.

    Without `save`, the session ends with the connection.
    """

    def __init__(
        self, stored: Mapping[str, Any] | None = None, save: Callable[[dict[str, Any]], None] | None = None
    ) -> None:
        self.client = str(stored["client"]) if stored else new_client_id()
        self.lasts = save is not None
        self.is_resumed = bool(stored)
        self._save = save
        self._held: set[str] = set(stored["topics"]) if stored else set()
        self._homes: set[str] = set(stored.get("homes", ())) if stored else set()
        self._note()

    def renew(self) -> None:
        """Leave the session, and the homes that it has said are online, to another engine."""
        self.client, self.is_resumed, self._held, self._homes = new_client_id(), False, set(), set()
        self._note()

    def attend(self, homes: Iterable[str]) -> list[str]:
        """Note which homes are said to be online. Return those that no longer are, also since a crash."""
        before, self._homes = self._homes, set(homes)
        if before != self._homes:
            self._note()
        return sorted(before - self._homes)

    def narrow(self, broker: Broker, wanted: Iterable[str]) -> None:
        """Leave all filters but those that are wanted, also an earlier run's. The caller subscribes."""
        if (wanted := set(wanted)) != self._held:
            broker.unsubscribe(*sorted(self._held - wanted))
            self._held = wanted
            self._note()

    def _note(self) -> None:
        if self._save:
            self._save({"client": self.client, "topics": sorted(self._held), "homes": sorted(self._homes)})
