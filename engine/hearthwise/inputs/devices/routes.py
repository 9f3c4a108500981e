"""Who wants which MQTT topics."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

_T = TypeVar("_T")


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
