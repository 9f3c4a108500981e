"""What can be asked of a live home, and told to it. It knows nothing of HTTP, and any thread may use it."""

from __future__ import annotations

from collections.abc import Iterable
from concurrent.futures import Future
from datetime import date, timedelta, tzinfo
from itertools import count
from secrets import randbits, token_hex
from typing import Any

from hearthwise.analysis.evaluation.spans import Span
from hearthwise.analysis.reports.summaries import Summaries
from hearthwise.domain.errors import HearthwiseError, InputError, did_you_mean
from hearthwise.domain.events import SEVERITIES, AlertEvent
from hearthwise.domain.readings import Acknowledgement, Closing, MarkedNormal, Reopening, Reply
from hearthwise.domain.time import DAY, MINUTE, NEVER, instant, iso, local
from hearthwise.domain.wording import answered
from hearthwise.inputs.files.values import parse_time
from hearthwise.service.integrations.notifications.messages import when
from hearthwise.service.integrations.notifications.notifier import Notifier
from hearthwise.service.integrations.webhook import Webhook
from hearthwise.service.queries import corrections, health, view
from hearthwise.service.queries.corrections import Correction, Corrections
from hearthwise.service.queries.health import Problem
from hearthwise.service.queries.tokens import Access, Tokens
from hearthwise.service.queries.trends import recorded_summaries
from hearthwise.service.queries.view import Json
from hearthwise.service.replies import finding, signed
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.state import alert_summary

TREND_WEEKS = 8
HEARD_WITHIN = 30 * DAY
LONGEST_CORRECTION = 31 * DAY
ADDED = "added-"
"""How the id of a correction begins, if it is of something that the engine missed."""
_PATIENCE_S = 20.0


class NotFoundError(InputError):
    """There is no such alert, episode or correction."""


class HomeQueries:
    """Answers in the JSON of `view`. A mistake raises `InputError`, and a failure `HearthwiseError`."""

    def __init__(
        self, served: ServedHome, webhook: Webhook | None = None, notifier: Notifier | None = None
    ) -> None:
        self.served = served
        self._webhook = webhook
        self._notifier = notifier
        self._history = served.history
        self._corrections = Corrections(served.history.path.parent)
        self._revisions = map(hex, count(randbits(48)))  # No two runs give the same.
        self._revision = next(self._revisions)
        served.listeners.append(self._changed)

    def home(self) -> Json:
        """Describe the home and its activities."""
        return view.home(*self.served.knowledge)

    def now(self) -> Json:
        """Describe the present. `revision` changes whenever a day's answer may have."""
        revision, served, history = self._revision, self.served, self._history
        alerts, period = history.alerts(NEVER), self._period()
        described = view.now(served.present, alerts, history.habits(), period, self._zone, self._unusual())
        last = history.last_reading()
        heard = None if last is None else iso(local(last, self._zone))
        problems = self.problems()
        return {
            **described,
            "heard": heard,
            "online": served.online,
            "problems": [each._asdict() for each in problems],
            "outlook": health.outlook(served, problems)._asdict(),
            "revision": revision,
        }

    def problems(self) -> list[Problem]:
        """Return why an emergency might go untold."""
        hook, notifier = (each.problems if each else [] for each in (self._webhook, self._notifier))
        return health.problems(self.served, [*hook, *notifier])

    def access(self, token: str) -> Access | None:
        """Return what one of the home's own tokens allows."""
        return Tokens(self._history.path.parent).access(token)

    def holder(self, token: str) -> str | None:
        """Return whom one of the home's own tokens was made for."""
        return Tokens(self._history.path.parent).holder(token)

    def linked(self, key: str, answering: bool, note: str = "") -> Json | None:
        """Describe the open incident that a notification's link is for. If `answering`, answer it first."""
        if not (linked := self._notifier and self._notifier.linked(key)):
            return None
        incident, contact = linked
        if answering and (alert := self._worst_of(incident)):
            said = signed({"note": note})["note"]
            self._await(self.served.submit(Acknowledgement(-NEVER, alert.id, contact, said)))
        if (alert := self._worst_of(incident)) is None:
            return None
        rule, now = self.served.knowledge[1].activities.get(alert.rule), self.served.now
        raised = next((e.raised for e in self._history.alerts(NEVER) if e.latest.id == alert.id), alert.at)
        today = local(max(now, instant(raised, self._zone)), self._zone).date()
        return {
            **alert_summary(alert, now),
            "home": alert.home,
            "label": rule.label if rule else alert.rule,
            "raised": when(raised, today),
            "answers": [answered(each, when(each.at, today)) for each in alert.answers],
            "unverified": alert.id in self.served.present.unverified or not self.served.online,
        }

    def day(self, day: date) -> Json:
        """Describe a day, with its corrections."""
        history, zone = self._history, self._zone
        start, end = view.bounds(day, zone)
        episodes, alerts = list(history.episodes(start, end)), history.alerts(start, end)
        return {
            **view.day(
                day, zone, episodes, alerts, history.outages(start, end), self._unusual(), self.served.now
            ),
            "corrections": corrections.of_day(self._corrections.all(), day, episodes, zone),
        }

    def trends(self) -> Summaries:
        """Sum up the latest weeks."""
        home, model = self.served.knowledge
        if (period := self._period()) is None:
            return recorded_summaries(self._history, model, None)
        today = local(period[1], home.timezone).date()
        monday = today - timedelta(days=today.weekday(), weeks=TREND_WEEKS)
        since = max(period[0], view.bounds(monday, home.timezone)[0])
        return recorded_summaries(self._history, model, (since, period[1]))

    def sensors(self) -> Json:
        """Describe the sensors' health."""
        period = self._period()
        heard = self._history.last_heard(period[1] - HEARD_WITHIN) if period else {}
        return view.sensors(self.served.present.health, heard, self._zone)

    def labels(self) -> str:
        """Write the corrected days as CSV."""
        found = corrections.labels(self._corrections.all(), self._history)
        return corrections.to_csv(found, self._zone)

    def undelivered(self) -> int | None:
        """Return how many events wait for the webhook, if there is one."""
        return self._webhook.waiting() if self._webhook else None

    def acknowledge(self, alert_id: str, fields: object = None) -> None:
        """Say that someone has seen an open alert. `fields` may have `by` and `note`, here and below."""
        word = Acknowledgement(-NEVER, alert_id, **signed(fields))
        self._reply(word, self.served.present.alerts, "that alert is not open")

    def close(self, alert_id: str, fields: object) -> None:
        """End an open alert. `fields` says what was `found`."""
        said = signed(fields, "found")
        found = finding(fields.get("found") if isinstance(fields, dict) else None)
        self._reply(
            Closing(-NEVER, alert_id, found, **said), self.served.present.alerts, "that alert is not open"
        )

    def reopen(self, alert_id: str, fields: object = None) -> None:
        """Take back the closing of an alert."""
        word = Reopening(-NEVER, alert_id, **signed(fields))
        self._reply(word, self.served.present.closed, "that alert was not closed lately, or has a successor")

    def mark_normal(self, alert_id: str, fields: object = None) -> None:
        """Say that what an anomaly reported was normal."""
        word = MarkedNormal(-NEVER, alert_id, **signed(fields))
        if alert_id not in self._unusual():
            raise NotFoundError("that is not a recent anomaly, or has been called normal already")
        self._await(self.served.submit(word))

    def correct(self, fields: Any) -> Json:
        """Store a correction of the episode `id` or, without one, add what was missed."""
        if not isinstance(fields, dict) or "activity" not in fields:
            raise InputError("a correction is an object with `activity`, and perhaps `id`, `start` and `end`")
        for name, value in fields.items():
            if name not in ("id", "activity", "start", "end") or not isinstance(value, str | None):
                raise InputError("a correction has only `id`, `activity`, `start` and `end`, which are text")
        key, activity, known = fields.get("id"), fields["activity"], self.home()["activities"]
        if activity is not None and activity not in known:
            raise InputError(f"there is no activity {activity!r}{did_you_mean(activity, known)}")
        if key is None and activity is None:
            raise InputError("say which activity was missed")
        start, end = (None, None) if key is None else self._span_of(key)
        if activity is not None:  # A denial keeps the episode's own times, which say what day it labels.
            start, end = self._time(fields, "start", start), self._time(fields, "end", end)
        assert start is not None and end is not None
        self._check(start, end)
        key, correction = key or ADDED + token_hex(6), Correction(start, end, activity)
        self._corrections.put(key, correction)
        self._changed()
        return corrections.described(key, correction, self._zone)

    def take_back(self, key: str) -> None:
        """Remove a correction."""
        if key not in self._corrections.all():
            raise NotFoundError("there is no such correction")
        self._corrections.put(key, None)
        self._changed()

    @property
    def _zone(self) -> tzinfo:
        return self.served.knowledge[0].timezone

    def _reply(self, word: Reply, among: Iterable[AlertEvent], otherwise: str) -> None:
        if all(each.id != word.alert_id for each in among):
            raise NotFoundError(otherwise)
        self._await(self.served.submit(word))

    def _worst_of(self, incident: str) -> AlertEvent | None:
        alerts = [each for each in self.served.present.alerts if each.incident == incident]
        return max(alerts, key=lambda e: (SEVERITIES.index(e.severity), not e.acknowledged), default=None)

    def _span_of(self, key: str) -> Span:
        if episode := self._history.episode(key):
            if episode.end is None:
                raise InputError("that is still going on; correct it once it is over")
            return instant(episode.start, self._zone), instant(episode.end, self._zone)
        if earlier := self._corrections.all().get(key):
            return earlier.start, earlier.end
        raise NotFoundError("there is no such episode")

    def _time(self, fields: dict[str, Any], name: str, otherwise: int | None) -> int:
        if fields.get(name) is None:
            if otherwise is None:
                raise InputError(f"the {name} is missing")
            return otherwise
        try:
            return parse_time(fields[name], self._zone)
        except ValueError as error:
            raise InputError(f"the {name} cannot be read: {error}") from None

    def _check(self, start: int, end: int) -> None:
        period = self._period()
        if end < start:
            raise InputError("it ends before it starts")
        if period is None or end < period[0]:
            raise InputError("nothing was recorded at that time")
        if end > period[1] + MINUTE:
            raise InputError("it ends in the future")
        if end - start > LONGEST_CORRECTION:
            raise InputError(f"it lasts more than {LONGEST_CORRECTION // DAY} days")

    def _period(self) -> Span | None:
        period = self._history.period()
        return period and (period[0], max(period[1], self.served.now))

    def _unusual(self) -> set[str]:
        habits = self._history.habits()
        return {*(habits["unusual"] if habits else ()), *self._history.baselines().withheld}

    def _await(self, stored: Future[None]) -> None:
        try:
            stored.result(_PATIENCE_S)
        except TimeoutError:
            raise HearthwiseError("the service is busy, and has not stored that yet") from None
        self._changed()

    def _changed(self, *_: object) -> None:
        self._revision = next(self._revisions)
