"""The stream of events as someone gets it who follows one class.

An episode may begin as `Meal` and turn out to be `Cooking`. To the follower of `Cooking`, it starts then.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NamedTuple

from hearthwise.domain.events import ActivityEvent

Told = Mapping[str, Mapping[str, bool]]
"""For each class, the episodes that its followers have had a start of, and whether each is not paused."""


class ClassEvent(NamedTuple):
    """An event, for the followers of one class."""

    name: str
    event: ActivityEvent


def by_class(told: Told, event: ActivityEvent) -> tuple[Told, Sequence[ClassEvent]]:
    """Return what followers have been told after an event, and what each is to be told of it."""
    after, news = dict(told), []
    for name in dict.fromkeys([*event.classes, *(name for name in told if event.id in told[name])]):
        episodes = dict(after.pop(name, {}))
        for each in _as_seen(event, is_in=event.is_a(name), is_known=event.id in episodes):
            if each.end is None:
                episodes[each.id] = each.type != "paused"
            else:
                del episodes[each.id]
            news.append(ClassEvent(name, replace(each, ongoing=any(episodes.values()))))
        if episodes:
            after[name] = episodes
    return after, news


def _as_seen(event: ActivityEvent, *, is_in: bool, is_known: bool) -> Iterator[ActivityEvent]:
    if is_known:
        yield event if is_in or event.end else replace(event, type="ended", end=event.at)
    elif event.type == "ended":  # Some classes, such as one with a greatest length, are known only then.
        yield replace(event, type="started", end=None, cut_short=False)
        yield event
    elif event.type not in ("paused", "retracted"):
        yield replace(event, type="started")
