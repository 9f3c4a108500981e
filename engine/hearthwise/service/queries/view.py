"""The JSON that the page shows. The API and a report share it, so that one page serves both."""

from __future__ import annotations

import json
from collections.abc import Container, Iterable, Mapping
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any

from hearthwise.analysis.evaluation.spans import Span
from hearthwise.core.habits.profile import LEARNING_DAYS, Profile, is_learning
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.home import Home
from hearthwise.domain.time import NEVER, instant, iso, local
from hearthwise.inputs.journal.history import Alert
from hearthwise.inputs.logs.labels import Label
from hearthwise.service.runtime.state import HomeState, worded

Json = dict[str, Any]
_MARK_EVERY_H = 3


def home(home: Home, model: CompiledModel) -> Json:
    """Describe what the names in the other answers stand for."""
    known = model.activities.items()
    return {
        "name": home.name,
        "timezone": home.timezone.key,
        "residents": home.residents,
        "rooms": dict(home.rooms),
        "sensors": {
            name: {"room": each.room, "kind": each.kind, "object": each.object}
            for name, each in home.sensors.items()
        },
        "activities": {
            name: {"label": each.label, "ancestors": each.ancestors, "supported": each.supported}
            for name, each in known
            if not each.severity
        },
        "rules": {
            name: {"label": each.label, "about_sensors": each.care.about_sensors}
            for name, each in known
            if each.severity
        },
    }


def now(
    present: HomeState,
    alerts: Iterable[Alert],
    habits: Profile | None,
    period: Span | None,
    zone: tzinfo,
    unusual: Container[str] = (),
) -> Json:
    """Describe the present. `period` runs from the first reading on record up to it."""
    state, room, seen, *_ = present.whereabouts
    moment, live = period[1] if period else -NEVER, {each.id: each for each in present.alerts}
    # The engine's own copy has the latest measurement.
    alerts = [each._replace(latest=live.get(each.latest.id, each.latest)) for each in alerts]
    return {
        "first": period and _iso(period[0], zone),
        "time": period and _iso(period[1], zone),
        "activities": [*map(_episode, present.activities)],
        "paused": [*map(_episode, present.paused)],
        "alerts": [
            {**_alert(each, unusual, moment), "unverified": each.latest.id in present.unverified}
            for each in alerts
        ],
        "closed": [json.loads(each.to_json()) for each in present.closed],
        "whereabouts": {
            "state": state,
            "room": room,
            "seen": None if seen == -NEVER else _iso(seen, zone),
            "usual": present.whereabouts.is_usual,
        },
        "room": present.room,
        "rooms": present.rooms,
        "health": present.health,
        "habits": habits
        and {"learning": is_learning(habits), "days": habits["days"], "needs": LEARNING_DAYS},
    }


def bounds(day: date, zone: tzinfo) -> Span:
    """Return the instants of a day's two midnights."""
    first, second = (instant(datetime.combine(each, time()), zone) for each in (day, day + timedelta(1)))
    return first, second


def day(
    day: date,
    zone: tzinfo,
    episodes: Iterable[ActivityEvent],
    alerts: Iterable[Alert],
    outages: Iterable[Span],
    unusual: Container[str],
    now: int = -NEVER,
) -> Json:
    """Describe one day. `unusual` has the ids of the alerts that can be called normal."""
    start, end = bounds(day, zone)
    hours = (datetime.combine(day, time(hour)) for hour in range(0, 24, _MARK_EVERY_H))
    return {
        "date": day.isoformat(),
        "start": _iso(start, zone),
        "end": _iso(end, zone),
        "marks": [_iso(instant(each, zone), zone) for each in hours],
        "outages": [{"start": _iso(first, zone), "end": _iso(last, zone)} for first, last in outages],
        "episodes": [*map(_episode, episodes)],
        "alerts": [_alert(each, unusual, now) for each in alerts],
    }


def label(label: Label, zone: tzinfo) -> Json:
    """Describe what really happened."""
    return {"activity": label.activity, "start": _iso(label.start, zone), "end": _iso(label.end, zone)}


def sensors(health: Mapping[str, str], heard: Mapping[str, int], zone: tzinfo) -> Json:
    """Describe each sensor's health, and when it last reported."""
    return {
        name: {"health": state, "heard": _iso(heard[name], zone) if name in heard else None}
        for name, state in health.items()
    }


def _episode(event: ActivityEvent) -> Json:
    return dict(json.loads(event.to_json()))


def _alert(alert: Alert, unusual: Container[str], now: int) -> Json:
    return {
        **json.loads(alert.latest.to_json()),
        "message": worded(alert.latest, now),
        "raised": iso(alert.raised),
        "cleared": alert.cleared and iso(alert.cleared),
        "can_be_normal": alert.latest.id in unusual,
    }


def _iso(moment: int, zone: tzinfo) -> str:
    return iso(local(moment, zone))
