"""The broker's session: who we are to it, what it keeps for us, and which home each topic is for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from typing import Any, Generic, TypeVar

from hearthwise.live.broker import Broker, new_client_id

_T = TypeVar("_T")


class Session:
    """A client id with its subscriptions. `stored` is what an earlier run gave to `save`.

    Without `save`, the session ends with the connection.
    """

    def __init__(
        self, stored: Mapping[str, Any] | None = None, save: Callable[[dict[str, Any]], None] | None = None
    ) -> None:
        self.client = str(stored["client"]) if stored else new_client_id()
        self.lasts = save is not None
        self._save = save
        self._held: set[str] = set(stored["topics"]) if stored else set()
        self._homes: set[str] = set(stored.get("homes", ())) if stored else set()
        self._note()

    def attend(self, homes: Iterable[str]) -> list[str]:
        """Note which homes are said to be online. Return those that no longer are, also since a crash."""
        before, self._homes = self._homes, set(homes)
        if before != self._homes:
            self._note()
        return sorted(before - self._homes)

    def narrow(self, broker: Broker, wanted: Iterable[str]) -> None:
        """Leave all filters but those that are wanted, also an earlier run's. Then subscribe to those."""
        if (wanted := set(wanted)) != self._held:
            broker.unsubscribe(*sorted(self._held - wanted))
            self._held = wanted
            self._note()

    def _note(self) -> None:
        if self._save:
            self._save({"client": self.client, "topics": sorted(self._held), "homes": sorted(self._homes)})


class Routes(Generic[_T]):
    """Finds who wants a topic. A filter is a topic, or a parent followed by `/+`.

    >>> routes = Routes({"one": ["a/+"], "other": ["a/b", "c"]})
    >>> routes.of("a/b"), routes.of("d"), routes.needed(["a/b", "c"])
    (['other', 'one'], [], ['a/+', 'c'])
    """

    def __init__(self, filters: Mapping[_T, Iterable[str]]) -> None:
        self._takers: dict[str, list[_T]] = defaultdict(list)
        for taker, own in filters.items():
            for each in dict.fromkeys(own):
                self._takers[each].append(taker)

    def of(self, topic: str) -> list[_T]:
        """Return each that wants the topic, once."""
        exact, siblings = self._takers.get(topic), self._takers.get(_siblings(topic))
        return [*dict.fromkeys([*exact, *siblings])] if exact and siblings else exact or siblings or []

    def needed(self, filters: Iterable[str] | None = None) -> list[str]:
        """Return what to subscribe to for some or all filters, so that no message comes twice."""
        wanted = self._takers if filters is None else filters
        return [*dict.fromkeys(_siblings(f) if _siblings(f) in self._takers else f for f in wanted)]


def _siblings(topic: str) -> str:
    return f"{topic.rpartition('/')[0]}/+" if "/" in topic else topic
