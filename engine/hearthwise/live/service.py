"""A home on a broker, for years: store, then acknowledge, then publish from the outbox."""

from __future__ import annotations

import logging
from collections.abc import Callable, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, closing, suppress
from functools import partial
from pathlib import Path
from queue import Full, Queue
from tempfile import TemporaryDirectory
from threading import Lock
from time import monotonic
from typing import TypeVar

from hearthwise.clock import NEVER, SECOND
from hearthwise.errors import BrokerError, BrokerUnavailableError, HearthwiseError, InputError
from hearthwise.events import Event
from hearthwise.fusion.feeds import feeds_of
from hearthwise.home import Home
from hearthwise.journal.recovery import rehearse
from hearthwise.journal.writer import KEEP_DAYS, Journal
from hearthwise.live.broker import LONGEST_RETRY_S, Broker, Message, new_client_id, wall_clock
from hearthwise.live.clocks import Clock
from hearthwise.live.home_assistant import HomeAssistant
from hearthwise.live.present import Present
from hearthwise.live.publisher import Publisher
from hearthwise.live.reloading import Reloader
from hearthwise.live.station import Station
from hearthwise.live.topics import OFFLINE
from hearthwise.model import Model
from hearthwise.pipeline import Pipeline
from hearthwise.readings import Acknowledgement, HabitsReset, MarkedNormal, Opinion

Word = Opinion | Acknowledgement | MarkedNormal | HabitsReset
"""An input that does not come from the broker."""

_T = TypeVar("_T")
_log = logging.getLogger(__name__)
_BATCH = 500
"""The most messages in one transaction."""
_MOST_WORDS = 1000
_LONGEST_WAIT = SECOND
"""Carried devices time out in the router, and the wall clock may be set, so look at it this often."""
_OUTBOX_WAIT = 10
_LONGEST_DRAIN_S = 10.0
"""A stream that never pauses must not keep the service from starting or stopping."""


class Service:
    """Serves one home. Make it and `run` it once; its other members are safe on any thread.

    `state` is the journal's folder. Without one the journal is temporary, the broker keeps nothing for
    us, and open episodes are cut short at the end.
    `discovery` is Home Assistant's discovery prefix, or `None` to stay out of Home Assistant.
    `reload` makes a new pipeline from the home's files. It is called when they change.
    """

    def __init__(
        self,
        pipeline: Pipeline,
        url: str,
        *,
        clock: Clock,
        state: Path | None = None,
        keep_days: int = KEEP_DAYS,
        discovery: str | None = None,
        reload: Callable[[], Pipeline] | None = None,
    ) -> None:
        self.listeners: list[Callable[[Sequence[Event]], None]] = []
        """Each is given events once they are stored. They run on the service's thread, and must not wait."""
        self._lasting = state is not None
        self._clock = clock
        self._discovery = discovery
        with ExitStack() as stack:
            folder = state or Path(stack.enter_context(TemporaryDirectory(prefix="hearthwise-")))
            journal = stack.enter_context(closing(Journal(folder, pipeline.home, keep_days=keep_days)))
            self.history = journal.history
            self._station = station = Station(pipeline, journal, clock)
            self._session = journal.fact("session") or {"client": new_client_id(), "topics": []}
            self._note_session()
            session = self._session["client"] if self._lasting else None
            self._broker = Broker(url, will=(station.topics.status, OFFLINE), session=session)
            self._publisher = Publisher(station, self._broker, self._assistant(pipeline))
            self._resources = stack.pop_all()
        self._reloader = reload and Reloader(pipeline, partial(self._prepare, reload), self._offer)
        self._edits: Queue[Pipeline] = Queue(1)
        self._words: Queue[tuple[Word, Future[None]]] = Queue(_MOST_WORDS)
        self._door = Lock()
        self._stopping = self._stopped = False
        self._subscribed: tuple[str, ...] = ()
        self._announced = self._failures = 0
        self._next_try = 0.0

    @property
    def present(self) -> Present:
        """What is going on now."""
        return self._station.present

    @property
    def knowledge(self) -> tuple[Home, Model]:
        """The home and its compiled knowledge, as last edited."""
        pipeline = self._station.pipeline
        return pipeline.home, pipeline.model

    @property
    def now(self) -> int:
        """The time in the home, or `-NEVER` before the first reading."""
        return self._clock.now(wall_clock())

    @property
    def counts(self) -> tuple[int, int]:
        """How many messages have come, and how many of them were rejected."""
        return self._station.intake.messages, self._station.intake.rejected

    @property
    def online(self) -> bool:
        """Whether it is connected, and has taken what the broker kept."""
        return self._broker.connected and self._announced == self._broker.connections

    def keep(self, companion: AbstractContextManager[_T]) -> _T:
        """Before `run`, enter a context that `run` leaves at its end, while the journal is still there."""
        return self._resources.enter_context(companion)

    def run(self) -> None:
        """Serve until `stop` is called. A broker that is away is waited for; one that refuses is an error."""
        with self._resources as resources:
            resources.callback(self._turn_away)
            resources.callback(self._broker.close)
            if self._reloader:
                self._reloader.start()
                resources.callback(self._reloader.stop)
            while not self._stopping:
                self._serve()
            self._finish()

    def stop(self) -> None:
        """Make `run` finish. This is also safe in a signal handler."""
        self._stopping = True
        self._broker.wake()

    def submit(self, word: Word) -> Future[None]:
        """Give the engine an input, as of now whatever its time. The future is done once that is stored.

        It fails with a `HearthwiseError` if the service has stopped or is overwhelmed.
        """
        stored: Future[None] = Future()
        stored.set_running_or_notify_cancel()
        with self._door, suppress(Full):
            if not self._stopped:
                self._words.put_nowait((word, stored))
                self._broker.wake()
                return stored
        stored.set_exception(HearthwiseError("the service has stopped, or has too much to do"))
        return stored

    def acknowledge(self, alert_id: str) -> Future[None]:
        """Say that someone has seen an alert. See `submit`."""
        return self.submit(Acknowledgement(-NEVER, alert_id))

    def _serve(self) -> None:
        broker = self._broker
        if not broker.connections and monotonic() >= self._next_try:
            self._connect()
        if not self._edits.empty():
            self._swap(self._edits.get())
        if broker.connected and not self.online:
            with suppress(BrokerUnavailableError):
                self._go_online()
        wait = _LONGEST_WAIT
        if self.online:
            wait = min(self._station.delay(wall_clock()), _OUTBOX_WAIT if self._publisher.behind else wait)
        self._step(broker.receive(wait / SECOND, most=_BATCH))

    def _connect(self) -> None:
        try:
            self._broker.connect()
        except BrokerUnavailableError as error:
            if not self._failures:
                _log.warning("%s; trying again until it answers", error)
            self._next_try = monotonic() + min(2**self._failures, LONGEST_RETRY_S)
            self._failures = min(self._failures + 1, 10)

    def _go_online(self) -> None:
        connection = self._broker.connections
        self._subscribe()
        self._drain()
        self._publisher.announce()
        self._announced = connection
        _log.info("%s is online at %s", self.present.home, self._broker.address)

    def _subscribe(self) -> None:
        """Make the broker's session, which may be an earlier run's, hold just the topics that are wanted."""
        assistant = self._publisher.assistant
        wanted = (*self._station.subscriptions, *(assistant.topics if assistant else ()))
        if wanted != self._subscribed:
            self._broker.unsubscribe(*(each for each in self._session["topics"] if each not in wanted))
            self._session["topics"] = wanted
            self._note_session()
            self._broker.subscribe(*(each for each in wanted if each not in self._subscribed))
            self._subscribed = wanted

    def _note_session(self) -> None:
        with self._station.journal.transaction():
            self._station.journal.note("session", self._session)

    def _drain(self) -> None:
        """Take all that the broker has for us. It sends more as we acknowledge."""
        give_up = monotonic() + _LONGEST_DRAIN_S
        while monotonic() < give_up:
            if not self._broker.waiting:
                self._broker.round_trip()
            if not self._broker.waiting:
                return
            self._step(self._broker.receive(0, most=_BATCH))

    def _step(self, messages: Sequence[Message]) -> None:
        broker, heard = self._broker, None
        if self.online:
            wall = wall_clock()
            heard = (messages[-1].received if messages else None) if broker.waiting else wall
        self._publisher.settle()
        words = [self._words.get() for _ in range(self._words.qsize())]
        try:
            events = self._station.take([*filter(self._route, messages)], heard, [word for word, _ in words])
        except Exception as error:
            for _, stored in words:
                stored.set_exception(error)
            raise
        self._tell(events)
        broker.acknowledge(messages)
        for _, stored in words:
            stored.set_result(None)

    def _route(self, message: Message) -> bool:
        """Give Home Assistant's messages to its device, and say whether a message is for the station."""
        assistant = self._publisher.assistant
        if not assistant or message.topic not in assistant.topics:
            return True
        assistant.hear(message)
        return self._station.intake.router.knows(message.topic)  # Its status vouches for its statestream.

    def _tell(self, events: Sequence[Event]) -> None:
        self._publisher.behind |= bool(events)
        self._publisher.tell()
        for listener in self.listeners if events else ():
            try:
                listener(events)
            except Exception:
                _log.exception("a listener failed")

    def _assistant(self, pipeline: Pipeline) -> HomeAssistant | None:
        if not self._discovery:
            return None
        return HomeAssistant(pipeline.home, pipeline.activities, self._broker, self._discovery)

    def _prepare(self, reload: Callable[[], Pipeline]) -> Pipeline:
        """Do, on the reloader's thread, all the slow work that an edit needs."""
        pipeline = reload()
        if pipeline.home.name != self.present.home:
            raise InputError("a home cannot change its name while it runs", file=pipeline.home.file)
        feeds_of(pipeline.home, pipeline.model)  # A bad model file must refuse the edit.
        rehearse(pipeline, self.history, self._station.pipeline.now)
        return pipeline

    def _offer(self, pipeline: Pipeline) -> None:
        self._edits.put(pipeline)
        self._broker.wake()

    def _swap(self, pipeline: Pipeline) -> None:
        events = self._station.swap(pipeline)
        previous, self._publisher.assistant = self._publisher.assistant, self._assistant(pipeline)
        if previous and self._publisher.assistant:
            self._publisher.assistant.succeed(previous)
        if self.online:
            try:
                self._subscribe()
            except BrokerError as error:
                _log.error("%s", error)
            self._publisher.announce()
        self._tell(events)
        _log.info("the edit is in force")

    def _finish(self) -> None:
        self._drain()
        self._step([])
        if not self._lasting:
            self._tell(self._station.finish(wall_clock()))
        with suppress(BrokerError):
            while self._broker.connected:
                self._broker.flush()
                self._publisher.tell()
                if not self._publisher.behind and self._broker.confirmed == self._broker.published:
                    self._publisher.tell_state(always=True)
                    break
        if self._lasting:
            self._publisher.settle()
            self._station.pause()

    def _turn_away(self) -> None:
        with self._door:
            self._stopped = True
        while not self._words.empty():
            self._words.get()[1].set_exception(HearthwiseError("the service has stopped"))
