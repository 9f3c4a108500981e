"""A replay as one self-contained page."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import TypeVar

from hearthwise.analysis.evaluation.spans import Span
from hearthwise.analysis.evaluation.truth import named
from hearthwise.analysis.reports.summaries import summarise
from hearthwise.domain.events import ActivityEvent, Event
from hearthwise.domain.readings import Input, Outage, Reading
from hearthwise.domain.time import local
from hearthwise.inputs.journal.history import Alert
from hearthwise.inputs.logs.labels import Label
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.queries import view
from hearthwise.service.queries.corrections import Correction, corrected, of_day
from hearthwise.service.runtime.state import HomeState
from hearthwise.web import page

_T = TypeVar("_T")


class HtmlReport:
    """Replays a log through a fresh pipeline, and then writes the page."""

    def __init__(
        self,
        pipeline: Pipeline,
        labels: Sequence[Label] | None = None,
        corrections: Mapping[str, Correction] | None = None,
    ) -> None:
        self._corrections = corrections or {}
        self._pipeline = pipeline
        self._zone = pipeline.home.timezone
        self._labels = None if labels is None else named(labels, pipeline.activities)
        self._first: int | None = None
        self._heard: dict[str, int] = {}
        self._outages: list[Outage] = []
        self._episodes: dict[str, ActivityEvent] = {}
        self._alerts: dict[str, Alert] = {}

    def replay(self, inputs: Iterable[Input]) -> Iterator[Event]:
        """Yield the events of a whole log, as the pipeline would."""
        return self._keeping(self._pipeline.replay(self._hearing(inputs)))

    def _hearing(self, inputs: Iterable[Input]) -> Iterator[Input]:
        for each in inputs:
            if self._first is None:
                self._first = each.time
            if isinstance(each, Reading) and each.value is not None:
                self._heard[each.sensor] = each.time
            elif isinstance(each, Outage) and each.until > each.time:
                self._outages.append(each)
            yield each

    def _keeping(self, events: Iterable[Event]) -> Iterator[Event]:
        for event in events:
            if not isinstance(event, ActivityEvent):
                raised = self._alerts[event.id].raised if event.id in self._alerts else event.at
                self._alerts[event.id] = Alert(raised, event.at if event.type == "cleared" else None, event)
            elif event.type == "ended":
                self._episodes[event.id] = event
            yield event

    def html(self) -> str:
        """Write the page, once the replay has finished."""
        pipeline, zone = self._pipeline, self._zone
        period = None if self._first is None else (self._first, pipeline.now)
        present, habits = HomeState.of(pipeline), pipeline.network.habits
        still_open = [each for each in self._alerts.values() if each.cleared is None]
        activities = pipeline.model.activities
        trends = summarise(
            corrected(self._episodes.values(), self._corrections, activities, zone),
            activities,
            zone,
            period,
            ledger=habits.profile["ledger"] if habits else None,
            outages=[each[:2] for each in self._outages],
        )
        return page.render(
            {
                "home": view.home(pipeline.home, pipeline.model),
                "now": view.now(present, still_open, habits.profile if habits else None, period, zone),
                "trends": trends,
                "sensors": view.sensors(present.health, self._heard, zone),
                **(self._days(period) if period else {}),
            }
        )

    def _days(self, period: Span) -> dict[str, view.Json]:
        zone = self._zone
        first, last = (local(each, zone) for each in period)

        def by_day(spans: Iterable[tuple[datetime, datetime | None, _T]]) -> dict[date, list[_T]]:
            found = defaultdict(list)
            for start, end, item in sorted(spans, key=lambda span: span[0].timestamp()):
                for day in _dates(max(start, first), min(end or last, last)):
                    found[day].append(item)
            return found

        episodes = by_day((each.start, each.end, each) for each in self._episodes.values())
        alerts = by_day((each.raised, each.cleared, each) for each in self._alerts.values())
        labels = by_day((local(each.start, zone), local(each.end, zone), each) for each in self._labels or ())
        outages = by_day((local(each.time, zone), local(each.until, zone), each) for each in self._outages)
        days = {}
        for day in _dates(first, last):
            days[f"days/{day}"] = described = view.day(
                day, zone, episodes[day], alerts[day], outages[day], ()
            )
            described["corrections"] = of_day(self._corrections, day, episodes[day], zone)
            if self._labels is not None:
                described["labels"] = [view.label(each, zone) for each in labels[day]]
        return days


def _dates(first: datetime, last: datetime) -> list[date]:
    return [first.date() + timedelta(n) for n in range((last.date() - first.date()).days + 1)]
