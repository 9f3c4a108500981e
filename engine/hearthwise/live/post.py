"""A service's work for one home: take its messages, store what follows, and publish that."""

from __future__ import annotations

from concurrent.futures import Executor, Future
from contextvars import copy_context

from hearthwise.errors import HearthwiseError
from hearthwise.events import Event
from hearthwise.live.broker import Broker, Message, wall_clock
from hearthwise.live.home_assistant import HomeAssistant
from hearthwise.live.publisher import Publisher
from hearthwise.live.tenant import Tenant, Words
from hearthwise.pipeline import Pipeline


class Post:
    """It belongs to the service's thread. Once a method has raised, the post must be abandoned.

    A home that may need HermiT reasons on a thread of `helpers`, so that no other home waits for it.
    `discovery` is Home Assistant's prefix, if any. `shared` is the status topic of a shared connection.
    """

    def __init__(
        self, tenant: Tenant, broker: Broker, helpers: Executor, discovery: str | None, shared: str | None
    ) -> None:
        self.tenant = tenant
        self.station = tenant.station
        self.messages: list[Message] = []
        """Those that wait to be taken."""
        self.first_waiting = 0
        """The service's number for the first of them."""
        self.subscribed: set[str] = set()
        self.announced = 0
        """The connection on which it last said that it is online."""
        self.edited = False
        """An edit may have changed its topics."""
        self._broker = broker
        self._helpers = helpers
        self._discovery = discovery
        self._shared = shared
        self._words: Words = []
        self._reasoning: Future[None] | None = None
        self.publisher = Publisher(self.station, broker, self._assistant(), shared)

    @property
    def topics(self) -> tuple[str, ...]:
        """The filters whose messages it wants."""
        assistant = self.publisher.assistant
        return (*self.station.subscriptions, *(assistant.topics if assistant else ()))

    @property
    def busy(self) -> bool:
        """Whether a helper has the engine, or has had it and `work` has yet to hear the outcome."""
        return self._reasoning is not None

    @property
    def urgent(self) -> bool:
        """Whether somebody waits for what is unstored."""
        return self.station.has_news or bool(self._words)

    def work(self, heard: int | None) -> None:
        """Give the engine all that waits. `heard` is as for `Station.take`."""
        if self._reasoning:
            if self._reasoning.done():
                reasoning, self._reasoning = self._reasoning, None
                reasoning.result()
            return
        words, edit = self.tenant.requests()
        self._words += words
        if edit:
            self._swap(edit)
        self.publisher.settle()
        messages, self.messages = [*filter(self._is_for_station, self.messages)], []
        given = [word for word, _ in words]
        if self.station.pipeline.model.ontology and (messages or given or self.station.is_due(heard)):
            context = copy_context()
            self._reasoning = self._helpers.submit(context.run, self.station.take, messages, heard, given)
            self._reasoning.add_done_callback(lambda _: self.tenant.wake())
        else:
            self.station.take(messages, heard, given)

    def store(self) -> None:
        """Store what has been taken, and then tell of it."""
        self._tell(self.station.store())
        words, self._words = self._words, []
        for _, stored in words:
            stored.set_result(None)

    def conclude(self) -> None:
        """Take and store all that waits, even if that means waiting for HermiT."""
        while self._reasoning or self.messages:
            if self._reasoning:
                self._reasoning.exception()
            self.work(None)
        self.store()
        if not self.tenant.lasts:
            self._tell(self.station.finish(wall_clock()))

    def pause(self) -> None:
        """Store what makes the next start quickest."""
        self.publisher.settle()
        self.station.pause()

    def abandon(self, error: Exception) -> None:
        """Give up what is unstored."""
        words, self._words = self._words, []
        for _, stored in words:
            stored.set_exception(error if isinstance(error, HearthwiseError) else HearthwiseError(str(error)))

    def _swap(self, pipeline: Pipeline) -> None:
        events = self.station.store() + self.station.swap(pipeline)
        previous, self.publisher.assistant = self.publisher.assistant, self._assistant()
        if previous and self.publisher.assistant:
            self.publisher.assistant.succeed(previous)
        self.edited = True
        self._tell(events)

    def _is_for_station(self, message: Message) -> bool:
        """Give Home Assistant's messages to its device."""
        assistant = self.publisher.assistant
        if not assistant or message.topic not in assistant.topics:
            return True
        assistant.hear(message)
        return self.station.intake.router.knows(message.topic)  # Its status vouches for its statestream.

    def _tell(self, events: list[Event]) -> None:
        self.publisher.behind |= bool(events)
        self.publisher.tell()
        self.tenant.tell(events)

    def _assistant(self) -> HomeAssistant | None:
        if not self._discovery:
            return None
        pipeline = self.station.pipeline
        return HomeAssistant(pipeline.home, pipeline.activities, self._broker, self._discovery, self._shared)
