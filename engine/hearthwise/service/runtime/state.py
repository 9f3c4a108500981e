"""What is going on in a home now, and the `state` topic's account of it."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import UTC
from typing import TYPE_CHECKING, Any, NamedTuple

from hearthwise.domain.events import ActivityEvent, AlertEvent
from hearthwise.domain.presence import Whereabouts
from hearthwise.domain.time import NEVER, instant, iso, local
from hearthwise.domain.wording import message_at

if TYPE_CHECKING:
    from hearthwise.knowledge.pipeline import Pipeline


class HomeState(NamedTuple):
    """It shares nothing with the engine, so any thread may keep it."""

    home: str
    activities: tuple[ActivityEvent, ...]
    alerts: tuple[AlertEvent, ...]
    rooms: Mapping[str, float]
    """The belief that a resident is in each room, most likely first."""
    health: Mapping[str, str]
    tags: Mapping[str, str | None]
    """The room of each radio tag."""
    paused: tuple[ActivityEvent, ...] = ()
    """The episodes whose evidence has stopped. They are not among `activities`."""
    whereabouts: Whereabouts = Whereabouts()
    standing: tuple[AlertEvent, ...] = ()
    """Urgent alerts that a person has closed, though their cause was not seen to be gone."""
    closed: tuple[AlertEvent, ...] = ()
    """The closed alerts that can be opened again."""
    unverified: frozenset[str] = frozenset()
    """The ids of the alerts whose cause the engine can neither see, nor see to be gone."""

    @classmethod
    def of(cls, pipeline: Pipeline) -> HomeState:
        """Look at an engine."""
        current, alerts = pipeline.current(), tuple(pipeline.alerts())
        going = tuple(each for each in current if each.type != "paused")
        paused = tuple(each for each in current if each.type == "paused")
        rooms, where = pipeline.rooms(), pipeline.network.senses.whereabouts()
        where = where._replace(is_usual=where.is_usual and not pipeline.network.incidents.awaits_sighting())
        return cls(
            pipeline.home.name,
            going,
            alerts,
            rooms,
            pipeline.health(),
            pipeline.tags(),
            paused,
            where,
            tuple(pipeline.standing()),
            tuple(pipeline.network.incidents.reopenable()),
            pipeline.unverified(),
        )

    @property
    def room(self) -> str | None:
        """The likeliest room."""
        return next((room for room, belief in self.rooms.items() if belief > 0), None)

    def state(self) -> dict[str, Any]:
        """Return the JSON of the `state` topic, without its counts."""
        return {
            "home": self.home,
            "activities": [*map(_episode_summary, self.activities)],
            "paused": [*map(_episode_summary, self.paused)],
            "alerts": [*map(alert_summary, self.alerts)],
            "room": self.room,
            "rooms": self.rooms,
            **({"tags": self.tags} if self.tags else {}),
        }


def alert_summary(alert: AlertEvent, now: int = -NEVER) -> dict[str, Any]:
    """Return an open alert as JSON, without its evidence. It is worded as of `now`, if that is given."""
    return {
        "id": alert.id,
        "rule": alert.rule,
        "severity": alert.severity,
        "message": worded(alert, now),
        "since": iso(alert.since),
        "acknowledged": alert.acknowledged,
        "incident": alert.incident or alert.id,
    }


def worded(alert: AlertEvent, now: int) -> str:
    """Return an alert's message as of an instant, or as of its latest event if that is later."""
    return message_at(alert, local(max(now, instant(alert.at, UTC)), alert.at.tzinfo or UTC))


def _episode_summary(event: ActivityEvent) -> dict[str, Any]:
    return {
        "id": event.id,
        "activity": event.activity,
        "ancestors": event.ancestors,
        "also": event.also,
        "start": iso(event.start),
        "belief": event.belief,
        "plausibility": event.plausibility,
    }
