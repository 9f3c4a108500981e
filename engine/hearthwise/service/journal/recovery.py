"""An engine that a journal keeps: it stores what it takes, and carries on where an earlier one stopped.

The engine is deterministic, so its state is the latest checkpoint plus the inputs since. A checkpoint
that does not fit, after an edit or an upgrade, is done without: recent inputs are replayed instead.
"""

from __future__ import annotations

import logging
from collections.abc import Iterable, Sequence
from dataclasses import replace
from datetime import UTC

from hearthwise.core.episodes.alerts import sensors_behind
from hearthwise.domain.events import ActivityEvent, AlertEvent, Answer, Event
from hearthwise.domain.readings import HabitsReset, Input, Outage, Reading, Reply
from hearthwise.domain.time import DAY, HOUR, NEVER, instant, local
from hearthwise.inputs.journal.history import History
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.journal import checkpoint
from hearthwise.service.journal.writer import Journal

CHECKPOINT_EVERY = 1000
"""In inputs. This bounds the work of a restart."""
LEAD_IN = DAY
"""A rebuilt engine is fed from this long before the oldest thing that is still open."""
MOST_REPLAYED = 50_000
BASELINES_EVERY = HOUR

_log = logging.getLogger("hearthwise.live.recovery")


class JournalledEngine:
    """A fresh `pipeline`, brought to where `journal` left off. Feed it only through `take`."""

    def __init__(self, pipeline: Pipeline, journal: Journal) -> None:
        self.pipeline = pipeline
        self._journal = journal
        self._fingerprint = checkpoint.fingerprint(pipeline)
        self._unsaved = 0
        self._habits: object = None
        self._baselines_due = -NEVER
        self._inputs: list[Input] = []
        self.events: list[Event] = []
        """Those that `store` has yet to store."""
        self._now = now = journal.fact("now")
        with journal.transaction():
            journal.describe(pipeline.home)
            self.corrections = [] if now is None or self._resume(now) else self._rebuild(now)
            """The events that made the record agree with a rebuilt engine. They are in the outbox."""
            journal.add_events(self.corrections)
            self.checkpoint()

    def take(self, inputs: Sequence[Input], until: int = -NEVER) -> None:
        """Take inputs, and let time pass towards `until`. This does not touch the journal."""
        pipeline = self.pipeline
        if applied := _as_applied(inputs, pipeline.now):
            self.events += pipeline.process(applied)
            self._inputs += applied
        # Time passes only as far as a deadline needs, so a reading on its way can still keep its own time.
        while (deadline := pipeline.next_deadline) <= until:
            self.events += pipeline.process([], until=deadline)

    def store(self) -> list[Event]:
        """Store all that has been taken, and return its events. Call it in a transaction."""
        inputs, events, self._inputs, self.events = self._inputs, self.events, [], []
        self._journal.add_inputs(inputs)
        self._journal.add_events(events)
        if self.pipeline.now not in (self._now, -NEVER):
            self._now = self.pipeline.now
            self._journal.note("now", self._now)
        self._keep_habits()
        amended = any(isinstance(each, Reply | HabitsReset) for each in inputs)
        if (
            amended
            or any(isinstance(e, AlertEvent) for e in events)
            or self.pipeline.now >= self._baselines_due
        ):
            self._keep_baselines()
        self._unsaved += len(inputs)
        if self._unsaved >= CHECKPOINT_EVERY:
            self.checkpoint()
        return events

    def checkpoint(self) -> None:
        """Store the engine's state. Call it in a transaction, with nothing taken since `store`."""
        self._journal.set_checkpoint(self._fingerprint, checkpoint.dump(self.pipeline.snapshot()))
        self._keep_baselines()
        self._unsaved = 0

    def learn_from(self, other: Pipeline) -> list[Event]:
        """Take over what an engine has learned, unless it has seen fewer days. Call it as `checkpoint`."""
        ours, theirs = self.pipeline.network, other.network
        learned = ours.senses.learned
        if (days := theirs.senses.learned.days.get("count", 0)) < max(learned.days.get("count", 0), 1):
            return []
        heartbeat = learned.heartbeat  # It describes the present connection.
        learned.adopt(theirs.senses.learned)
        learned.heartbeat = heartbeat
        if ours.habits and theirs.habits:
            ours.habits.adopt(theirs.habits.profile)
        ours.senses.presence.wake(self.pipeline.now)  # Its limits have changed.
        events = self.pipeline.process([], until=self.pipeline.now)
        self._journal.add_events(events)
        self._keep_habits()
        self.checkpoint()
        _log.info("what is normal here has been learned from %d days of history", days)
        return events

    def _keep_baselines(self) -> None:
        """They change with most readings, and are needed only where the checkpoint does not fit."""
        self._journal.note("baselines", self.pipeline.network.senses.learned.stored())
        self._baselines_due = self.pipeline.now + BASELINES_EVERY

    def _keep_habits(self) -> None:
        """Habits take weeks to learn, so they are kept in a form of their own, which outlives any edit."""
        if (habits := self.pipeline.network.habits) and habits.profile is not self._habits:
            self._habits = habits.profile
            self._journal.note("habits", habits.profile)

    def _resume(self, now: int) -> bool:
        latest = self._journal.checkpoint()
        if latest is None or latest.fingerprint != self._fingerprint:
            return False
        blank = self.pipeline.snapshot()
        try:
            self.pipeline.restore(checkpoint.load(latest.state, self.pipeline.home.timezone))
        except (ValueError, TypeError) as error:
            _log.warning("the journal's checkpoint cannot be used: %s", error)
            self.pipeline.restore(blank)
            return False
        _replay(self.pipeline, self._journal.history.inputs_after(latest.after_input), now)
        return True

    def _rebuild(self, now: int) -> list[Event]:
        pipeline, history = self.pipeline, self._journal.history
        episodes = {each.id: each for each in history.episodes(NEVER)}
        alerts = {
            each.latest.id: replace(each.latest, type="alert", at=each.raised)
            for each in history.alerts(NEVER)
        }
        number = self._journal.last_input_before(_first_needed(history, now), leaving=MOST_REPLAYED)
        learned, baselines = pipeline.network.senses.learned, history.baselines()
        # The replay is judged by what was learned, and must not teach it a second time.
        learned.adopt(replace(baselines, heartbeat={}))
        _replay(pipeline, history.inputs_after(number), now)
        if baselines.days:
            learned.adopt(baselines)
        if pipeline.network.habits and (profile := history.habits()):
            pipeline.network.habits.adopt(profile)
            pipeline.process([])
        _log.info("the home, its knowledge or the engine has changed; rebuilt from recent readings")
        return [*self._reconcile_episodes(episodes, now), *self._reconcile_alerts(alerts, now)]

    def _reconcile_episodes(self, told: dict[str, ActivityEvent], now: int) -> list[Event]:
        at = local(now, self.pipeline.home.timezone)
        current = {each.id: each for each in self.pipeline.current()}
        events: list[Event] = [
            replace(each, type="ended", at=at, end=at, cut_short=True)
            for each in told.values()
            if each.id not in current
        ]
        for each in current.values():
            if each.id not in told:
                events.append(replace(each, type="started", at=at))
            was_paused = each.id in told and told[each.id].type == "paused"
            if (each.type == "paused") != was_paused:
                events.append(replace(each, type="resumed" if was_paused else "paused", at=at))
            elif each.id in told and each.activity != told[each.id].activity and not was_paused:
                events.append(replace(each, type="updated", at=at))
        return events

    def _reconcile_alerts(self, told: dict[str, AlertEvent], now: int) -> list[Event]:
        """Every alert that was told goes on under its id, unless an edit has removed what it was about."""
        pipeline, at = self.pipeline, local(now, self.pipeline.home.timezone)
        answer = Answer(act="closed", at=at, note="Its rule or sensor was removed from the home.")
        removed = [each for each in told.values() if _is_removed(each, pipeline)]
        events: list[Event] = [
            replace(each, type="cleared", at=at, reason="closed", answers=(*each.answers, answer))
            for each in removed
        ]
        events += pipeline.hold_over([each for each in told.values() if each not in removed])
        fresh = [each for each in pipeline.alerts() if each.id not in told and each not in events]
        return [*events, *(replace(each, at=at) for each in fresh)]


def _is_removed(alert: AlertEvent, pipeline: Pipeline) -> bool:
    home, sensors = pipeline.home, sensors_behind(alert)
    known = {*home.sensors, *home.tags, *home.wearables}
    return alert.rule not in pipeline.rules or (bool(sensors) and known.isdisjoint(sensors))


def rehearse(pipeline: Pipeline, history: History, now: int) -> None:
    """Have HermiT answer now what a rebuild of this fresh engine will ask, so that the rebuild is quick."""
    if pipeline.model.ontology and now != -NEVER:
        blank = pipeline.snapshot()
        _replay(pipeline, history.inputs(_first_needed(history, now)), now)
        pipeline.restore(blank)


def _first_needed(history: History, now: int) -> int:
    begun = [each.start for each in history.episodes(NEVER)]
    begun += [each.latest.since for each in history.alerts(NEVER)]
    return min([now, *(instant(each, UTC) for each in begun)]) - LEAD_IN


def _replay(pipeline: Pipeline, inputs: Iterable[Input], now: int) -> None:
    """Feed an engine what has been told already, and so drop its events."""
    sensors = pipeline.home.sensors
    for _ in pipeline.follow(
        each for each in inputs if not isinstance(each, Reading) or each.sensor in sensors
    ):
        pass
    pipeline.process([], until=now)


def _as_applied(inputs: Sequence[Input], now: int) -> list[Input]:
    """Give each input the time at which the engine will apply it, so that a replay does the same."""
    applied = []
    for each in inputs:
        now = max(now, each.time)
        applied.append(each if each.time == now else each._replace(time=now))
        if isinstance(each, Outage):
            now = each.until
    return applied
