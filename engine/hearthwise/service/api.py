"""The Python API: load a home, feed or replay readings, and subscribe to what is inferred."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator, Mapping
from datetime import datetime
from itertools import chain, islice
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any, Literal

from hearthwise.domain.errors import HearthwiseError, InputError, did_you_mean
from hearthwise.domain.events import ActivityEvent, AlertEvent, Event
from hearthwise.domain.following import Told, by_class
from hearthwise.domain.readings import Acknowledgement, Closing, HabitsReset, MarkedNormal, Opinion, Reading
from hearthwise.domain.time import MINUTE, NEVER, iso, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise.recognisers.fusion.labels import BELIEF, labels_of, masses_of
from hearthwise.service import arguments
from hearthwise.service.arguments import Table
from hearthwise.service.replies import finding, signed

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from hearthwise.analysis.evaluation.spans import Span, Timelines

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
    latest time given is applied at that latest time, with a warning if a reading is moved by over a minute.
    """

    def __init__(self, _pipeline: Pipeline, /) -> None:
        self._pipeline = _pipeline
        self._subscribers: dict[object, _Subscriber] = {}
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

        Whoever follows one class gets `started` when an episode enters it, even one that began as another.
        Return a function that unsubscribes. If a callback raises, the error is logged and the rest carry on.
        """
        if activity is not None and activity not in self._pipeline.activities:
            raise InputError(
                f"there is no activity {activity!r}{did_you_mean(activity, self._pipeline.activities)}"
            )
        token = object()
        self._subscribers[token] = _Subscriber(callback, activity)

        def unsubscribe() -> None:
            self._subscribers.pop(token, None)

        return unsubscribe

    def feed(self, sensor: str, value: bool | float | str | None, *, at: datetime) -> list[Event]:
        """Take one reading, and return the events up to its time. `None` means "unavailable".

        NumPy's scalars will do for the value and the time. The value of a radio tag is a room.
        """
        home = self._running().home
        if sensor in home.tags:
            located = arguments.location_of(home, sensor, value, self._reported(sensor, at))
            return self._deliver(self._pipeline.process([located]))
        read = arguments.value_of(home, sensor, value)
        return self._deliver(self._pipeline.process([Reading(self._reported(sensor, at), sensor, read)]))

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
        time = self._reported(wearable, at)
        return self._deliver(pipeline.process([Opinion(time, wearable, masses, time)]))

    def advance(self, to: datetime) -> list[Event]:
        """Let time pass with no reading, and return the events that the silence brings."""
        return self._deliver(self._running().process([], self._instant(to)))

    def acknowledge(self, alert_id: str, *, at: datetime, by: str = "", note: str = "") -> list[Event]:
        """Mark an open alert as seen. It stays open until its cause is gone, or someone closes it."""
        said = signed({"by": by, "note": note})
        return self._deliver(self._running().process([Acknowledgement(self._instant(at), alert_id, **said)]))

    def close_alert(
        self, alert_id: str, *, at: datetime, found: str, by: str = "", note: str = ""
    ) -> list[Event]:
        """End an open alert. `found` is `all_right`, `needed_help` or `false_alarm`, which is learned."""
        word = Closing(self._instant(at), alert_id, finding(found), **signed({"by": by, "note": note}))
        return self._deliver(self._running().process([word]))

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

    def replay(self, *logs: Table) -> list[Event]:
        """Take every reading of the logs, merged by time, then finish. Return all events.

        A log is a file or a pandas DataFrame. That has the columns `time`, `sensor` and `value`, or else a
        column for each sensor. The times may be its index.
        """
        inputs = iter(arguments.inputs_of(self._running().home, logs))
        first = [*islice(inputs, 1)]
        for each in first:
            self._warn_if_late("the log", each.time)
        self._finished = True
        return list(self._delivered(self._pipeline.replay(chain(first, inputs))))

    def explain(self, *logs: Table, at: datetime, activity: str | None = None) -> str:
        """Say why an activity, or each that has evidence, was or was not recognised at a moment of the logs.

        The logs are replayed apart, so this engine is left as it is.
        """
        from hearthwise.analysis.reports.explanation import explanation

        home = self._pipeline.home
        inputs = arguments.inputs_of(home, logs)
        return "\n".join(
            explanation(Pipeline(home, self._pipeline.model), inputs, self._instant(at), activity)
        )

    def evaluate(
        self,
        events: Iterable[Event],
        labels: Table,
        *,
        rename: Mapping[str, str] | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> dict[str, Any]:
        """Score events against labels, and return the figures that `hearthwise evaluate --json` prints.

        The labels are a file, or a DataFrame with the columns `start`, `end` and `activity`. `rename` gives
        the activity for each label that has another name.
        """
        from hearthwise.analysis.evaluation.scores import Output
        from hearthwise.analysis.evaluation.tables import figures

        truth, period = self._truth(labels, rename, since, until)
        return figures(truth, Output.of(events), period, self._pipeline.home.timezone, {})

    def plot(
        self,
        events: Iterable[Event],
        labels: Table | None = None,
        *,
        rename: Mapping[str, str] | None = None,
        since: datetime | None = None,
        until: datetime | None = None,
    ) -> Figure:
        """Draw the episodes, a strip for each day, under any labels. Return the Matplotlib figure."""
        from hearthwise.analysis.evaluation.plot import timeline
        from hearthwise.analysis.evaluation.scores import Output

        output, zone = Output.of(events), self._pipeline.home.timezone
        if labels is not None:
            truth, period = self._truth(labels, rename, since, until)
            return timeline(truth, output.settled, period, zone)
        first, last = self._period(since, until)
        if not (shown := [each for each in output.episodes if each[0][1] >= first and each[0][0] < last]):
            raise InputError("there are no episodes to plot")
        period = (
            max(first, min(each[0][0] for each in shown)),
            min(last, max(each[0][1] for each in shown) + 1),
        )
        names = sorted(
            {(names[0], *self._pipeline.activities[names[0]].ancestors)[-1] for _, _, names in shown}
        )
        return timeline(None, {name: output.settled[name] for name in names}, period, zone)

    def _truth(
        self, labels: Table, rename: Mapping[str, str] | None, since: datetime | None, until: datetime | None
    ) -> tuple[Timelines, Span]:
        from hearthwise.analysis.evaluation.truth import labelled_period, truth_of, unknown_labels

        found = arguments.labels_of(self._pipeline.home, labels, rename or {})
        truth = truth_of(found, self._pipeline.model.activities)
        for warning in unknown_labels(truth, self._pipeline.model.activities):
            _log.warning("%s", warning)
        return truth, labelled_period(found, *self._period(since, until))

    def _period(self, since: datetime | None, until: datetime | None) -> Span:
        return -NEVER if since is None else self._instant(since), NEVER if until is None else self._instant(
            until
        )

    def _reported(self, source: str, moment: datetime) -> int:
        self._warn_if_late(source, time := self._instant(moment))
        return time

    def _warn_if_late(self, source: str, time: int) -> None:
        now, zone = self._pipeline.now, self._pipeline.home.timezone
        if time < now - MINUTE:
            message = "%s: a reading of %s is late, and is taken as of %s; give readings in order of time"
            _log.warning(message, source, iso(local(time, zone)), iso(local(now, zone)))

    def _running(self) -> Pipeline:
        if self._finished:
            raise HearthwiseError("this engine has finished; load another")
        return self._pipeline

    def _instant(self, moment: datetime) -> int:
        return arguments.instant_of(self._pipeline.home, moment)

    def _deliver(self, events: list[Event]) -> list[Event]:
        return list(self._delivered(iter(events)))

    def _delivered(self, events: Iterator[Event]) -> Iterator[Event]:
        for event in events:
            for subscriber in list(self._subscribers.values()):
                subscriber.tell(event)
            yield event


class _Subscriber:
    def __init__(self, callback: Callable[[Event], object], activity: str | None) -> None:
        self._callback = callback
        self._activity = activity
        self._told: Told = {}

    def tell(self, event: Event) -> None:
        for each in self._selected(event):
            try:
                self._callback(each)
            except Exception:
                _log.exception("a subscriber failed on event %s", event.id)

    def _selected(self, event: Event) -> list[Event]:
        if self._activity is None:
            return [event]
        if not isinstance(event, ActivityEvent) or not (self._told or event.is_a(self._activity)):
            return []
        self._told, news = by_class(self._told, event)
        return [each.event for each in news if each.name == self._activity]
