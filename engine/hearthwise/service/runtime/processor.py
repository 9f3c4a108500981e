"""One home in service: its messages go through the engine into the journal. It knows of no socket."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from time import monotonic

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import Event
from hearthwise.domain.following import Told
from hearthwise.domain.readings import Acknowledgement, Input, Opinion, Outage, Reading
from hearthwise.domain.time import NEVER, SECOND, format_duration
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.journal.recovery import JournalledEngine
from hearthwise.service.journal.writer import Journal
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.mqtt.topics import Topics
from hearthwise.service.replies import from_payload
from hearthwise.service.runtime.clocks import Clock
from hearthwise.service.runtime.deduplication import Deduplicator
from hearthwise.service.runtime.ingest import Ingest
from hearthwise.service.runtime.state import HomeState

HEARTBEAT = 20 * SECOND
"""In a silent home, the journal is told this often that somebody is listening."""

_log = logging.getLogger("hearthwise.live.station")


class HomeProcessor:
    """Carries on from where `journal` left off. Other threads may look at its public fields.

    Once a method has raised, the engine may be ahead of the journal, and the processor must be dropped.
    """

    def __init__(self, pipeline: Pipeline, journal: Journal, clock: Clock) -> None:
        self.journal = journal
        self.topics = Topics.of(pipeline.home.name)
        self.sent = 0
        """The number of the last event in the outbox that the broker has confirmed. The caller sets it."""
        self.followed: Told = journal.fact("followed") or {}
        """What the followers of each class have been told, up to that event. The caller sets this too."""
        self._clock = clock
        self._engine = JournalledEngine(pipeline, journal)
        progress = journal.fact("progress") or {}
        self._repeats = Deduplicator(journal.marks(), progress.get("latest", {}))
        self.ingest = Ingest(pipeline.home, pipeline.model, clock, self._repeats)
        if progress:
            self.ingest.messages, self.ingest.rejected = progress["messages"], progress["rejected"]
            clock.recall(progress["clock"])
        self.present = HomeState.of(pipeline)
        """What is going on, as far as it has been stored."""
        self.counts = self.ingest.messages, self.ingest.rejected
        """How many messages have been stored, and how many of them were rejected."""
        self.last_heard: int | None = progress.get("last_heard")
        """When a device last reported a value, by the wall clock."""
        self.worked = monotonic()
        """When it was last given messages or silence."""
        self.on_outage: Callable[[], None] = lambda: None
        """Called when the engine has forgotten what its sensors said."""
        self._changed = False
        self._stored_at = self._stored_sent = 0

    @property
    def pipeline(self) -> Pipeline:
        """The engine."""
        return self._engine.pipeline

    @property
    def subscriptions(self) -> tuple[str, ...]:
        """The topic filters whose messages `take` wants."""
        return (*self.ingest.router.topics, *self.ingest.feeds.topics, self.topics.acknowledge)

    def delay(self, wall: int) -> int:
        """Return how long it is until silence could change anything, or `NEVER`."""
        return self._clock.delay(self.pipeline.next_deadline, wall)

    def is_due(self, heard: int | None) -> bool:
        """Say whether the silence up to `heard` could change anything."""
        return heard is not None and (self.ingest.follows_devices or self.delay(heard) == 0)

    @property
    def has_news(self) -> bool:
        """Whether events wait for `store`."""
        return bool(self._engine.events)

    @property
    def has_unstored(self) -> bool:
        """Whether anything does."""
        return self._changed or self.sent != self._stored_sent

    def take(self, messages: Sequence[Message], heard: int | None, given: Sequence[Input] = ()) -> None:
        """Give messages to the engine. Acknowledge them after the next `store`.

        `heard` is the instant by the wall clock up to which no message is missing, or `None` while that is
        not known. Only then does silence count. `given` are inputs from elsewhere, which apply at once.
        """
        self.worked = monotonic()
        inputs: list[Input] = []
        words, now = list(given), self.pipeline.now
        self.ingest.feeds.locate(self.present.rooms)
        for message in messages:
            if message.topic == self.topics.acknowledge:
                words += self._acknowledgement(message)
            elif not self._repeats.is_redelivered(message):
                inputs += (read := self.ingest.read(message, now))
                if not message.retained and any(map(_is_report, read)):
                    self.last_heard = message.received
        until = -NEVER
        if heard is not None:
            if given:
                self._clock.begin(heard)
            inputs += self.ingest.heard(heard, now)
            until = self._clock.now(heard)
        if (time := now if heard is None else until) != -NEVER:
            inputs += [each._replace(time=time) for each in words]
        beats = heard is not None and abs(heard - self._stored_at) >= HEARTBEAT
        if messages or inputs or beats or self.pipeline.next_deadline <= until:
            self._stored_at, self._changed = heard or self._stored_at, True
            self._engine.take(inputs, until)
        for each in inputs:
            if isinstance(each, Outage):
                what = "nothing was heard for" if each.until > each.time else "the clock was set back by"
                length = format_duration(abs(each.until - each.time))
                _log.warning("%s %s; that time counts as unknown", what, length)
                self.on_outage()

    def take_kept(self, kept: Sequence[Message | int]) -> None:
        """Take messages that were kept for us, with the times up to which none was missing among them."""
        for each in kept:
            if isinstance(each, int):
                self.take([], each)
            elif each.topic == self.topics.acknowledge or self.ingest.knows(each.topic):
                self.take([each], None)

    def store(self) -> list[Event]:
        """Store what has been taken with all that follows from it, and return the events."""
        return self.stage()() if self.has_unstored else []

    def stage(self) -> Callable[[], list[Event]]:
        """Begin to `store`. The function returned does the rest, which is waiting for the disk."""
        journal, ingest = self.journal, self.ingest
        with journal.staging():
            events = self._engine.store()
            journal.add_marks(self._repeats.new_marks())
            counts = {"messages": ingest.messages, "rejected": ingest.rejected, "last_heard": self.last_heard}
            journal.note(
                "progress", {**counts, "clock": self._clock.memory(), "latest": self._repeats.latest}
            )
            if self.sent != self._stored_sent:
                journal.sent(self.sent)
                journal.note("followed", self.followed)
        present = HomeState.of(self.pipeline)

        def commit() -> list[Event]:
            journal.commit()
            self._changed, self._stored_sent = False, self.sent
            self.present, self.counts = present, (ingest.messages, ingest.rejected)
            return events

        return commit

    def swap(self, pipeline: Pipeline) -> list[Event]:
        """After `store`, go on with a fresh engine for the same home. Return the events that this causes."""
        with self.journal.transaction():
            self._engine.checkpoint()
        before, self._engine = self.pipeline.home, JournalledEngine(pipeline, self.journal)
        if pipeline.home != before:
            self.ingest.change_home(pipeline.home)
        self.ingest.feeds = self.ingest.feeds.edited(pipeline.home, pipeline.model)
        self.present = HomeState.of(pipeline)
        return self._engine.corrections

    def learn_from(self, other: Pipeline) -> list[Event]:
        """After `store`, take over what another engine has learned. Return the events that this causes."""
        with self.journal.transaction():
            events = self._engine.learn_from(other)
        self.present = HomeState.of(self.pipeline)
        return events

    def finish(self, wall: int) -> list[Event]:
        """End the open episodes, cut short, for a home that no later run will carry on."""
        if (now := self._clock.now(wall)) == -NEVER:
            return []
        with self.journal.transaction():
            events = self.pipeline.process([], until=now) + self.pipeline.finish()
            self.journal.add_events(events)
        self.present = HomeState.of(self.pipeline)
        return events

    def pause(self) -> None:
        """Store what makes the next start quickest."""
        self._changed = True
        self.store()
        with self.journal.transaction():
            self._engine.checkpoint()

    def _acknowledgement(self, message: Message) -> list[Input]:
        try:
            word = from_payload(message.payload)
        except InputError as error:
            self.ingest.warn(message, f"set aside an answer: {error}")
            return []
        alert = next((each for each in self.present.alerts if each.id == word.alert_id), None)
        if alert is None:
            return []
        is_noted = not word.note or any(
            (word.by, word.note) == (each.by, each.note) for each in alert.answers
        )
        return [] if isinstance(word, Acknowledgement) and alert.acknowledged and is_noted else [word]


def _is_report(item: Input) -> bool:
    return item.value is not None if isinstance(item, Reading) else isinstance(item, Opinion)
