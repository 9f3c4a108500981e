"""Who wants which MQTT topics."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import Generic, TypeVar

_T = TypeVar("_T")


class Routes(Generic[_T]):
    """Finds who wants a topic. A filter is a topic, with perhaps a `+` as its last level or last but one.

    >>> routes = Routes({"one": ["a/+"], "other": ["a/b", "c", "d/+/e"]})
    >>> routes.of("a/b"), routes.of("d"), routes.of("d/x/e"), routes.needed(["a/b", "c"])
    (['other', 'one'], [], ['other'], ['a/+', 'c'])
    """

    def __init__(self, filters: Mapping[_T, Iterable[str]]) -> None:
        self._takers: dict[str, list[_T]] = defaultdict(list)
        for taker, own in filters.items():
            for each in dict.fromkeys(own):
                self._takers[each].append(taker)

    def of(self, topic: str) -> list[_T]:
        """Return each that wants the topic, once."""
        if not self._takers:
            return []
        get = self._takers.get
        return [*dict.fromkeys((*get(topic, ()), *get(_siblings(topic), ()), *get(any_parent(topic), ())))]

    def needed(self, filters: Iterable[str] | None = None) -> list[str]:
        """Return what to subscribe to for some or all filters, so that no message comes twice."""
        return [*dict.fromkeys(map(self._widest, self._takers if filters is None else filters))]

    def _widest(self, topic: str) -> str:
        return next((each for each in (_siblings(topic), any_parent(topic)) if each in self._takers), topic)


def any_parent(topic: str) -> str:
    """Return the filter that has a `+` for a topic's last level but one."""
    levels = topic.rsplit("/", 2)
    return f"{levels[0]}/+/{levels[2]}" if len(levels) == 3 else topic


def _siblings(topic: str) -> str:
    return f"{topic.rpartition('/')[0]}/+" if "/" in topic else topic
