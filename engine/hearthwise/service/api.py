"""The Python API: load a home, feed or replay readings, and subscribe to what is inferred."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator
from datetime import datetime
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import Literal

from hearthwise.domain.errors import HearthwiseError, InputError, did_you_mean
from hearthwise.domain.events import ActivityEvent, AlertEvent, Event
from hearthwise.domain.readings import Acknowledgement, HabitsReset, MarkedNormal, Opinion, Reading, Value
from hearthwise.domain.time import instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.values import parse_value
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise.recognisers.fusion.labels import BELIEF, labels_of, masses_of

_log = logging.getLogger("hearthwise.api")


def load(
    home: str | PathLike[str],
    *,
    reasoner: Literal["matcher", "hermit"] = "matcher",
    learned: str | PathLike[str] | None = None,
) -> Engine:
    """Read a home file and its ontologies, and start an engine for that home.

    `learned` is a file that `hearthwise learn` wrote. The first load of a home runs HermiT, and takes a
    few seconds. Bad files raise `InputError`; warnings about them go to the `hearthwise` logger.
    """
    pipeline = build(
        read_home(Path(home)), reasoner=reasoner, learned=None if learned is None else Path(learned)
    )
    for warning in pipeline.model.warnings:
        _log.warning("%s", warning)
    return Engine(pipeline)


class Engine:
    """One home's engine, as `load` makes it. It never reads the clock, and is for one thread at a time.

    A time without an offset is in the home's time zone. Time never runs back: anything dated before the
    latest time given is applied at that latest time.
    """

    def __init__(self, _pipeline: Pipeline, /) -> None:
        self._pipeline = _pipeline
        self._subscribers: dict[object, tuple[Callable[[Event], object], str | None]] = {}
        self._finished = False

    @property
    def current(self) -> list[ActivityEvent]:
        """The latest event of each episode that is going on, oldest first."""
        return self._pipeline.current()

    @property
    def alerts(self) -> list[AlertEvent]:
        """The alerts that are open, oldest first."""
        return self._pipeline.alerts()

    def subscribe(
        self, callback: Callable[[Event], object], *, activity: str | None = None
    ) -> Callable[[], None]:
        """Call `callback` with each event, or only with those of `activity` and its subclasses.

        Return a function that unsubscribes. If a callback raises, the error is logged and the rest carry on.
        """
        if activity is not None and activity not in self._pipeline.activities:
            raise InputError(
                f"there is no activity {activity!r}{did_you_mean(activity, self._pipeline.activities)}"
            )
        token = object()
        self._subscribers[token] = callback, activity

        def unsubscribe() -> None:
            self._subscribers.pop(token, None)

        return unsubscribe

    def feed(self, sensor: str, value: bool | float | str | None, *, at: datetime) -> list[Event]:
        """Take one reading, and return the events up to its time. `None` means "unavailable"."""
        home = self._running().home
        if sensor not in home.sensors:
            raise InputError(f"{home.name} has no sensor {sensor!r}{did_you_mean(str(sensor), home.sensors)}")
        try:
            read: Value = (
                parse_value(value, kind=home.sensors[sensor].kind) if isinstance(value, str) else value
            )
            if read is not None and not isfinite(read):
                raise ValueError(f"{read} is not a finite number")
        except (ValueError, TypeError) as error:
            raise InputError(f"{sensor}: {error}") from None
        return self._deliver(self._pipeline.process([Reading(self._instant(at), sensor, read)]))

    def feed_label(
        self, wearable: str, label: str | None, belief: float = BELIEF, *, at: datetime
    ) -> list[Event]:
        """Take what a wearable makes of the body, such as `"Sitting"`, and return the events up to its time.

        The label holds until the wearable's next one. `None` means "I cannot tell".
        """
        pipeline = self._running()
        if wearable not in pipeline.home.wearables:
            hint = did_you_mean(str(wearable), pipeline.home.wearables)
            raise InputError(f"{pipeline.home.name} has no wearable {wearable!r}{hint}")
        try:
            masses = masses_of(label, belief, labels_of(pipeline.model, wearable))
        except ValueError as error:
            raise InputError(f"{wearable}: {error}") from None
        time = self._instant(at)
        return self._deliver(pipeline.process([Opinion(time, wearable, masses, time)]))

    def advance(self, to: datetime) -> list[Event]:
        """Let time pass with no reading, and return the events that the silence brings."""
        return self._deliver(self._running().process([], self._instant(to)))

    def acknowledge(self, alert_id: str, *, at: datetime) -> list[Event]:
        """Mark an open alert as seen. It stays open until its cause is gone."""
        return self._deliver(self._running().process([Acknowledgement(self._instant(at), alert_id)]))

    def mark_normal(self, alert_id: str, *, at: datetime) -> list[Event]:
        """Say that what a recent anomaly reported was normal, so that its like is not reported again."""
        return self._deliver(self._running().process([MarkedNormal(self._instant(at), alert_id)]))

    def reset_habits(self, *, at: datetime) -> list[Event]:
        """Forget the home's habits, and start learning them again."""
        return self._deliver(self._running().process([HabitsReset(self._instant(at))]))

    def finish(self) -> list[Event]:
        """End the open episodes, marked as cut short. The engine takes nothing more after this."""
        self._finished = True
        return self._deliver(self._pipeline.finish())

    def replay(self, *logs: str | PathLike[str]) -> list[Event]:
        """Take every reading of the logs, merged by time, then finish. Return all events."""
        readings = read_logs([Path(log) for log in logs], self._running().home)
        self._finished = True
        return list(self._delivered(self._pipeline.replay(readings.inputs())))

    def _running(self) -> Pipeline:
        if self._finished:
            raise HearthwiseError("this engine has finished; load another")
        return self._pipeline

    def _instant(self, moment: datetime) -> int:
        if not isinstance(moment, datetime) or not 1970 < moment.year < 9000:
            raise InputError(f"{moment!r} is not a datetime after 1970")
        return instant(moment, self._pipeline.home.timezone)

    def _deliver(self, events: list[Event]) -> list[Event]:
        return list(self._delivered(iter(events)))

    def _delivered(self, events: Iterator[Event]) -> Iterator[Event]:
        for event in events:
            for callback, activity in list(self._subscribers.values()):
                if activity is None or (isinstance(event, ActivityEvent) and event.is_a(activity)):
                    try:
                        callback(event)
                    except Exception:
                        _log.exception("a subscriber failed on event %s", event.id)
            yield event
