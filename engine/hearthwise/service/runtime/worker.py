"""A service's work for one home: take its messages, store what follows, and publish that."""

from __future__ import annotations

import logging
from collections.abc import Callable
from concurrent.futures import Executor, Future
from contextvars import copy_context
from functools import partial
from typing import NamedTuple

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import AlertEvent, Event
from hearthwise.domain.time import MINUTE, NEVER
from hearthwise.domain.wording import roughly
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.integrations.home_assistant.discovery import HomeAssistant
from hearthwise.service.mqtt.broker import Broker, Message, wall_clock
from hearthwise.service.runtime.publisher import Publisher
from hearthwise.service.runtime.refused import RefusedAlerts
from hearthwise.service.runtime.served_home import ServedHome, Words

FIRST_MESSAGE_WITHIN = 10 * MINUTE

_log = logging.getLogger("hearthwise.live.service")


class WorkerThreads(NamedTuple):
    """Threads that wait for HermiT and for the disk, so that no other home has to."""

    reasoning: Executor
    storing: Executor


class HomeWorker:
    """It belongs to the service's thread. Once a method has raised, the worker must be abandoned.

    `discovery` is Home Assistant's prefix, if any. `shared` is the status topic of a shared connection.
    """

    def __init__(
        self,
        served: ServedHome,
        broker: Broker,
        helpers: WorkerThreads,
        discovery: str | None,
        shared: str | None,
    ) -> None:
        self.served = served
        self.processor = served.processor
        self.messages: list[Message] = []
        """Those that wait to be taken."""
        self.first_waiting = 0
        """The service's number for the first of them."""
        self.subscribed: set[str] = set()
        self.announced = 0
        """The connection on which it last said that it is online."""
        self.edited = False
        """An edit may have changed its topics."""
        self.refused = RefusedAlerts(self.processor.journal, broker, self.processor.topics.alert)
        self._broker = broker
        self._helpers = helpers
        self._discovery = discovery
        self._words: Words = []
        self._messages_at_start: int | None = self.processor.counts[0]
        if served.source:
            self.processor.on_outage = served.source.report
        self._job: Future[list[Event] | None] | None = None
        self.share(shared)

    def share(self, shared: str | None) -> None:
        """Take the status topic of the connection, before anything is published."""
        self._shared = shared
        self.publisher = Publisher(self.processor, self._broker, self._assistant(), shared)

    @property
    def topics(self) -> tuple[str, ...]:
        """The filters whose messages it wants."""
        assistant = self.publisher.assistant
        return (*self.processor.subscriptions, *(assistant.topics if assistant else ()))

    @property
    def busy(self) -> bool:
        """Whether a helper has the processor. Nothing but `resume` and `conclude` may then be called."""
        return self._job is not None

    @property
    def urgent(self) -> bool:
        """Whether somebody waits for what is unstored."""
        return self.processor.has_news or bool(self._words)

    def work(self, heard: int | None) -> None:
        """Give the engine all that waits. `heard` is as for `HomeProcessor.take`."""
        words, edit = self.served.requests()
        self._words += words
        if edit:
            self._swap(edit)
        self._settle()
        messages, self.messages = [*filter(self._is_for_processor, self.messages)], []
        if (source := self.served.source) and heard is not None:
            if self.processor.pipeline.now != -NEVER and (warmed := source.warmed()):
                self._tell(self.processor.store() + self.processor.learn_from(warmed))
            messages += source.take(heard)
        if heard is not None and not messages:
            self._warn_if_nothing_has_come(heard)
        take = partial(self.processor.take, messages, heard, [word for word, _ in words])
        if self.processor.pipeline.model.ontology and (messages or words or self.processor.is_due(heard)):
            self._hand_over(self._helpers.reasoning, take)
        else:
            take()

    def store(self, *, wait: bool) -> None:
        """Store what has been taken, and then tell of it. Unless it is to `wait`, a helper does that."""
        if wait or not self.processor.has_unstored:
            self._stored(self.processor.store())
        else:
            self._hand_over(self._helpers.storing, self.processor.stage())

    def resume(self) -> None:
        """Take the processor back from a helper that is done with it."""
        if self._job and self._job.done():
            job, self._job = self._job, None
            if (events := job.result()) is not None:
                self._stored(events)

    def conclude(self) -> None:
        """Take and store all that waits, even if that means waiting for HermiT."""
        while self._job or self.messages:
            if self._job:
                self._job.exception()
                self.resume()
            else:
                self.work(None)
        self.store(wait=True)
        if not self.served.lasts:
            self._tell(self.processor.finish(wall_clock()))

    def pause(self) -> None:
        """Store what makes the next start quickest."""
        self._settle()
        self.processor.pause()

    def abandon(self, error: Exception) -> None:
        """Give up what is unstored."""
        words, self._words = self._words, []
        for _, stored in words:
            stored.set_exception(error if isinstance(error, HearthwiseError) else HearthwiseError(str(error)))

    def _warn_if_nothing_has_come(self, heard: int) -> None:
        """Mosquitto grants a subscription that its ACL forbids, and then sends nothing."""
        if self._messages_at_start is not None and heard - self.served.opened > FIRST_MESSAGE_WITHIN:
            if self.processor.ingest.messages == self._messages_at_start:
                _log.warning(
                    "no sensor has reported in the first %s; if one should have, check the sensors' topics, "
                    "and that the broker's ACL lets Hearthwise read them",
                    roughly(FIRST_MESSAGE_WITHIN),
                )
            self._messages_at_start = None

    def _settle(self) -> None:
        self.publisher.settle()
        self.refused.settle()

    def _hand_over(self, helpers: Executor, job: Callable[[], list[Event] | None]) -> None:
        self._job = helpers.submit(copy_context().run, job)
        self._job.add_done_callback(lambda _: self.served.wake())

    def _stored(self, events: list[Event]) -> None:
        self._tell(events)
        words, self._words = self._words, []
        for _, stored in words:
            stored.set_result(None)

    def _swap(self, pipeline: Pipeline) -> None:
        events = self.processor.store() + self.processor.swap(pipeline)
        previous, self.publisher.assistant = self.publisher.assistant, self._assistant()
        if previous and self.publisher.assistant:
            self.publisher.assistant.succeed(previous)
        if self.served.source:
            self.served.source.follow(pipeline.home)
        self.edited = True
        self._tell(events)

    def _is_for_processor(self, message: Message) -> bool:
        """Give Home Assistant's messages to its device."""
        assistant = self.publisher.assistant
        if not assistant or message.topic not in assistant.topics:
            return True
        assistant.hear(message)
        return self.processor.ingest.router.knows(message.topic)  # Its status vouches for its statestream.

    def _tell(self, events: list[Event]) -> None:
        self.served.tell(events)  # First, so that an alert that is published is in the contacts' outbox too.
        self.publisher.behind |= bool(events)
        self.refused.retry(now=any(isinstance(each, AlertEvent) for each in events))
        self.publisher.tell()

    def _assistant(self) -> HomeAssistant | None:
        if not self._discovery:
            return None
        pipeline = self.processor.pipeline
        return HomeAssistant(pipeline.home, pipeline.activities, self._broker, self._discovery, self._shared)
