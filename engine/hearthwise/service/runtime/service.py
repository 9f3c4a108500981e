"""Homes on one broker connection, for years: store, then acknowledge, then publish from the outbox."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from contextvars import Context
from functools import partial
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any

from hearthwise.domain.errors import BrokerError, BrokerUnavailableError, DiskError, HearthwiseError
from hearthwise.inputs.devices.routes import Routes
from hearthwise.service.journal.spool import Spool
from hearthwise.service.mqtt.acks import PendingAcks
from hearthwise.service.mqtt.broker import Broker, Message, wall_clock
from hearthwise.service.mqtt.network_loop import LONGEST_RETRY_S
from hearthwise.service.mqtt.session import Session
from hearthwise.service.mqtt.statuses import Statuses
from hearthwise.service.mqtt.topics import ONLINE
from hearthwise.service.runtime.logs import context_of
from hearthwise.service.runtime.looks import LOOK_EVERY_S, OUTBOX_WAIT_S, Looks
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.worker import HomeWorker, WorkerThreads

_log = logging.getLogger("hearthwise.live.service")
_BATCH = 500
"""The most messages in one step."""
_LULL_S = 0.003
_LONGEST_UNSTORED_S = 15.0
"""Readings that bring no event are stored in the next lull, or after this long. The broker has them too."""
_MESSAGES_PER_STORE = 25
_LONGEST_DRAIN_S = 10.0
"""A stream that never pauses must not keep the service from starting or stopping."""
_HELPERS = 4


class Service:
    """Make it, `add` homes, and `run` it once. Its other methods are safe on any thread.

    A home that fails is given up, with its `failure` set, and the others carry on. A full or failing
    disk ends the service, which would otherwise acknowledge what no home can store.
    `discovery` is Home Assistant's discovery prefix, or `None` to stay out of Home Assistant.
    `spool` gets the messages of each home that it knows, while that is not being served.
    """

    def __init__(
        self,
        url: str,
        session: Session,
        *,
        discovery: str | None = None,
        only: ServedHome | None = None,
        spool: Spool | None = None,
    ) -> None:
        self._session = session
        self._discovery = discovery
        self._url, self._broker = url, Broker(url)
        self._statuses = Statuses(self._broker, session, only.name if only else None, self._request)
        self._is_shared = only is None
        self._spool = spool
        self._keys: dict[ServedHome, str] = {}
        self._absent: list[str] = []
        """The keys of the homes whose messages go to the spool."""
        self._helpers = WorkerThreads(
            ThreadPoolExecutor(_HELPERS, "hermit"), ThreadPoolExecutor(_HELPERS, "journal")
        )
        self._requests: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._workers: dict[ServedHome, HomeWorker] = {}
        self._contexts: dict[HomeWorker, Context] = {}
        self._routes: Routes[HomeWorker | str] = Routes({})
        self._rerouting = self._resubscribing = True
        self._acks = PendingAcks()
        self._ready: dict[HomeWorker, None] = {}
        self._unstored: dict[HomeWorker, float] = {}
        """Since when, longest first."""
        self._looks = Looks()
        self._stopping = False
        self._announced = self._failures = 0
        self._next_try = self._last_message = 0.0
        if only:
            self._admit(only)

    @classmethod
    def of_one(cls, served: ServedHome, url: str, *, discovery: str | None = None) -> Service:
        """Make the service of one home. Its journal keeps the session, and its failure ends `run`."""
        journal = served.processor.journal

        def save(session: dict[str, Any]) -> None:
            with journal.transaction():
                journal.note("session", session)

        session = Session(journal.fact("session"), save) if served.lasts else Session()
        return cls(url, session, discovery=discovery, only=served)

    @property
    def online(self) -> bool:
        """Whether it is connected, and has taken what the broker kept."""
        return self._broker.connected and self._announced == self._broker.connections

    def add(self, served: ServedHome, key: str) -> None:
        """Serve a further home, which the spool knows by `key`. It first takes what that has kept."""
        self._request(partial(self._admit, served, key))

    def reroute(self) -> None:
        """Take it that the spool has forgotten a home."""
        self._request(partial(setattr, self, "_rerouting", True))

    def remove(self, served: ServedHome) -> Future[None]:
        """Stop serving a home. The future is done when the home may be closed."""
        done: Future[None] = Future()

        def remove() -> None:
            if worker := self._workers.get(served):
                self._each([worker], HomeWorker.conclude)
                self._dismiss(worker)
            done.set_result(None)

        self._request(remove)
        return done

    def run(self) -> None:
        """Serve until `stop` is called. A broker that is away is waited for; one that refuses is an error."""
        with self._helpers.reasoning, self._helpers.storing:
            try:
                while not self._stopping:
                    self._serve()
                self._finish()
            finally:
                for worker in self._workers.values():
                    worker.abandon(HearthwiseError("the service has stopped"))
                    worker.served.turn_away()
                self._statuses.close()
                self._broker.close()

    def stop(self) -> None:
        """Make `run` finish. This is also safe in a signal handler."""
        self._stopping = True
        self._broker.wake()

    def _request(self, action: Callable[[], None]) -> None:
        self._requests.put(action)
        self._broker.wake()

    def _heed_requests(self) -> None:
        for _ in range(self._requests.qsize()):
            self._requests.get()()

    def _admit(self, served: ServedHome, key: str = "") -> None:
        self._keys[served] = key
        worker = self._workers[served] = HomeWorker(
            served, self._broker, self._helpers, self._discovery, self._statuses.shared
        )
        self._contexts[worker] = context_of(served.name if self._is_shared else None)
        served.is_online = lambda: self._broker.connected and worker.announced == self._broker.connections
        served.unpublished = lambda: worker.refused.problem
        served.wake = partial(self._request, partial(self._ready.setdefault, worker, None))
        self._ready[worker], self._rerouting = None, True
        if spool := self._spool:
            self._each([worker], lambda _: served.catch_up(spool.take(key)))

    def _dismiss(self, worker: HomeWorker) -> None:
        if self._workers.pop(worker.served, None):
            del self._keys[worker.served]
            worker.served.turn_away()
            self._acks.stored(worker)
            self._looks.cancel(worker)
            for each in (self._ready, self._unstored, self._contexts):
                each.pop(worker, None)
            self._rerouting = True

    def _each(self, workers: Iterable[HomeWorker], action: Callable[[HomeWorker], None]) -> None:
        """Do something for some homes, and give up each in which it fails."""
        for worker in [*workers]:
            if (context := self._contexts.get(worker)) is None:
                continue
            try:
                context.run(action, worker)
            except BrokerUnavailableError:
                raise
            except Exception as error:
                worker.abandon(error)
                if not self._is_shared or isinstance(error, DiskError):
                    raise
                if self._spool and isinstance(error, HearthwiseError):  # Else a message may be the cause.
                    key = self._keys[worker.served]
                    self._spool.add([(key, each) for each in self._acks.unstored(worker)], (), None)
                self._dismiss(worker)
                worker.served.failure = error

    def _serve(self) -> None:
        broker = self._broker
        self._heed_requests()
        if not broker.connections and monotonic() >= self._next_try:
            self._connect()
        self._reroute()
        if broker.connected and (self._resubscribing or not self.online):
            with suppress(BrokerUnavailableError):
                self._go_online()
        wait = _LULL_S if self._unstored else LOOK_EVERY_S
        if self.online:
            wait = min(wait, self._looks.wait())
        if self._acks.crowded:  # Until the helpers are done.
            sleep(OUTBOX_WAIT_S)
            self._step([], lull=True)
        else:
            messages = broker.receive(0 if self._ready else max(wait, 0), most=_BATCH)
            if messages:
                self._last_message = monotonic()
            self._step(messages, lull=not messages and monotonic() - self._last_message >= _LULL_S)

    def _reroute(self) -> None:
        if not self._rerouting:
            return
        self._looks.share_among(len(self._workers))
        wanted: dict[HomeWorker | str, Sequence[str]] = {each: each.topics for each in self._workers.values()}
        if self._spool:
            served = {self._keys[home]: wanted[worker] for home, worker in self._workers.items()}
            self._spool.note(served)
            absent = {key: each for key, each in self._spool.filters.items() if key not in served}
            self._absent, wanted = [*absent], wanted | absent
        self._routes, self._rerouting, self._resubscribing = Routes(wanted), False, True

    def _connect(self) -> None:
        try:
            if self._statuses.avoid_twin(self._url):
                for worker in self._workers.values():
                    worker.share(self._statuses.shared)
            self._broker.connect()
        except BrokerUnavailableError as error:
            if not self._failures:
                _log.warning("%s; trying again until it answers", error)
            self._next_try = monotonic() + min(2**self._failures, LONGEST_RETRY_S)
            self._failures = min(self._failures + 1, 10)

    def _go_online(self) -> None:
        broker, connection = self._broker, self._broker.connections
        self._session.narrow(broker, self._routes.needed())
        self._each(self._workers.values(), self._subscribe)
        if self._spool:  # The broker may have lost the session.
            with suppress(BrokerError):
                absent = [each for key in self._absent for each in self._spool.filters.get(key, ())]
                broker.subscribe(*self._routes.needed(absent))
        self._resubscribing = False
        self._statuses.keep_only(each.name for each in self._workers)
        if self._announced != connection:
            self._statuses.begin()
            self._drain()
            if shared := self._statuses.shared:
                broker.publish(shared, ONLINE, retain=True)
            self._announced = connection
            self._ready.update(dict.fromkeys(self._workers.values()))
            self._step([])  # What comes once a home has said `online` is fresh, and no part of an outage.
        if self._rerouting or self._resubscribing:  # A home came or was edited meanwhile.
            return
        fresh = [
            worker for worker in self._workers.values() if worker.announced != connection or worker.edited
        ]
        if len(fresh) > 1:
            _log.info("%d homes are online at %s", len(fresh), broker.address)
        for worker in fresh:
            worker.publisher.announce()
            self._statuses.announce(worker.served.name)
            if worker.edited:
                _log.info("the edit of %s is in force", worker.served.name)
            elif len(fresh) == 1:
                _log.info("%s is online at %s", worker.served.name, broker.address)
            worker.announced, worker.edited, self._ready[worker] = connection, False, None

    def _subscribe(self, worker: HomeWorker) -> None:
        wanted = self._routes.needed(worker.topics)
        try:
            self._broker.subscribe(*(each for each in wanted if each not in worker.subscribed))
        except BrokerError as error:
            if isinstance(error, BrokerUnavailableError) or not worker.edited:
                raise
            _log.error("%s", error)
        worker.subscribed = set(wanted)

    def _drain(self) -> None:
        """Take all that the broker has for us. It sends more as we acknowledge."""
        give_up = monotonic() + _LONGEST_DRAIN_S
        while monotonic() < give_up:
            self._heed_requests()
            if self._acks.crowded:
                sleep(OUTBOX_WAIT_S)
                self._step([], lull=True)
                continue
            if not self._broker.waiting:
                self._step([], lull=True)
                self._broker.round_trip()
            if not self._broker.waiting:
                return
            self._step(self._broker.receive(0, most=_BATCH))

    def _step(self, messages: Sequence[Message], *, lull: bool = False) -> None:
        broker, acks, heard = self._broker, self._acks, None
        if self.online:
            wall = wall_clock()
            heard = (messages[-1].received if messages else None) if broker.waiting else wall
        self._reroute()
        kept: list[tuple[str, Message]] = []
        for message in messages:
            takers = self._routes.of(message.topic)
            workers = [each for each in takers if not isinstance(each, str)]
            if not workers:
                self._statuses.hear(message)
            if self._absent:
                kept += [(each, message) for each in takers if isinstance(each, str)]
            for worker in workers:
                if not worker.messages:
                    worker.first_waiting = acks.number
                worker.messages.append(message)
                self._ready[worker] = None
            acks.owe(message, workers)
        if self._spool and self._absent:
            self._spool.add(kept, self._absent, heard)
        if heard is not None:
            self._ready.update(dict.fromkeys(self._looks.due()))
        ready = [*self._ready]
        self._ready.clear()
        self._each(ready, partial(self._work, heard))
        self._store_the_oldest(1 + len(messages) // _MESSAGES_PER_STORE, lull=lull)
        broker.acknowledge(acks.due())

    def _store_the_oldest(self, most: int, *, lull: bool) -> None:
        """Few at a time, unless nothing else is to do, or the next event would wait for them all."""
        overdue = monotonic() - _LONGEST_UNSTORED_S
        while self._unstored:
            worker, since = next(iter(self._unstored.items()))
            is_quiet = lull and not self._broker.waiting
            if not (is_quiet or self._acks.crowded or (most > 0 and since <= overdue)):
                return
            self._each([worker], self._store)
            most -= 1

    def _work(self, heard: int | None, worker: HomeWorker) -> None:
        if worker.busy:
            worker.resume()
            if not worker.busy and worker.processor.has_unstored:
                self._store(worker)
            if worker.busy:
                return
            self._acks.stored(worker, worker.first_waiting if worker.messages else None)
        worker.work(heard)
        self._rerouting |= worker.edited
        if worker.busy:
            self._unstored.pop(worker, None)
        elif worker.urgent or not worker.processor.has_unstored:
            self._store(worker)
        else:
            self._unstored.setdefault(worker, monotonic())
            self._looks.plan(worker)

    def _store(self, worker: HomeWorker) -> None:
        self._unstored.pop(worker, None)
        worker.store(wait=not (self._is_shared and self.online))
        if not worker.busy:
            self._acks.stored(worker, worker.first_waiting if worker.messages else None)
            self._looks.plan(worker)

    def _finish(self) -> None:
        broker, workers = self._broker, self._workers.values()
        self._drain()
        self._heed_requests()
        self._ready.update(dict.fromkeys(workers))
        self._step([], lull=True)
        self._each(workers, HomeWorker.conclude)
        for worker in workers:
            self._acks.stored(worker)
        broker.acknowledge(self._acks.due())
        with suppress(BrokerError):
            while broker.connected:
                broker.flush()
                self._each(workers, lambda worker: worker.publisher.tell())
                if broker.confirmed == broker.published and not any(
                    worker.publisher.behind for worker in workers
                ):
                    self._each(workers, lambda worker: worker.publisher.tell_state(always=True))
                    break
        self._each([worker for worker in workers if worker.served.lasts], HomeWorker.pause)
        if broker.connected:
            self._statuses.keep_only(())
