"""Homes on one broker connection, for years: store, then acknowledge, then publish from the outbox."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from functools import partial
from heapq import heappop, heappush
from itertools import count
from queue import SimpleQueue
from time import monotonic, sleep
from typing import Any

from hearthwise.clock import SECOND
from hearthwise.errors import BrokerError, BrokerUnavailableError, DiskError, HearthwiseError
from hearthwise.inputs.routes import Routes
from hearthwise.live.broker import Broker, Message, wall_clock
from hearthwise.live.logs import about_home
from hearthwise.live.post import Helpers, Post
from hearthwise.live.receipts import Receipts
from hearthwise.live.session import Session
from hearthwise.live.tenant import Tenant
from hearthwise.live.topics import OFFLINE, ONLINE, Topics, service_status
from hearthwise.live.wire import LONGEST_RETRY_S

_log = logging.getLogger(__name__)
_BATCH = 500
"""The most messages in one step."""
_LULL_S = 0.003
_LONGEST_UNSTORED_S = 15.0
"""Readings that bring no event are stored in the next lull, or after this long. The broker has them too."""
_MESSAGES_PER_STORE = 25
_LOOK_EVERY_S = 1.0
"""Carried devices time out, and the wall clock may be set, so look at each home this often."""
_LOOKS_A_SECOND = 60
_RAREST_LOOK_S = 15.0
"""Among many homes, one with no carried device is looked at less often."""
_OUTBOX_WAIT_S = 0.01
_LONGEST_DRAIN_S = 10.0
"""A stream that never pauses must not keep the service from starting or stopping."""
_HELPERS = 4


class Service:
    """Make it, `add` homes, and `run` it once. Its other methods are safe on any thread.

    A home that fails is given up, with its `failure` set, and the others carry on. A full or failing
    disk ends the service, which would otherwise acknowledge what no home can store.
    `discovery` is Home Assistant's discovery prefix, or `None` to stay out of Home Assistant.
    """

    def __init__(
        self, url: str, session: Session, *, discovery: str | None = None, only: Tenant | None = None
    ) -> None:
        self._session = session
        self._discovery = discovery
        status = Topics.of(only.name).status if only else service_status(session.client)
        self._shared = None if only else status
        self._broker = Broker(url, will=(status, OFFLINE), session=session.client if session.lasts else None)
        self._helpers = Helpers(
            ThreadPoolExecutor(_HELPERS, "hermit"), ThreadPoolExecutor(_HELPERS, "journal")
        )
        self._requests: SimpleQueue[Callable[[], None]] = SimpleQueue()
        self._posts: dict[Tenant, Post] = {}
        self._routes: Routes[Post] = Routes({})
        self._rerouting = True
        self._receipts = Receipts()
        self._ready: dict[Post, None] = {}
        self._unstored: dict[Post, float] = {}
        """Since when, longest first."""
        self._looks: list[tuple[float, int, Post]] = []
        self._next_look: dict[Post, float] = {}
        self._order = count()
        self._stopping = False
        self._announced = self._failures = 0
        self._next_try = self._last_message = 0.0
        if only:
            self._admit(only)

    @classmethod
    def of_one(cls, tenant: Tenant, url: str, *, discovery: str | None = None) -> Service:
        """Make the service of one home. Its journal keeps the session, and its failure ends `run`."""
        journal = tenant.station.journal

        def save(session: dict[str, Any]) -> None:
            with journal.transaction():
                journal.note("session", session)

        session = Session(journal.fact("session"), save) if tenant.lasts else Session()
        return cls(url, session, discovery=discovery, only=tenant)

    @property
    def online(self) -> bool:
        """Whether it is connected, and has taken what the broker kept."""
        return self._broker.connected and self._announced == self._broker.connections

    def add(self, tenant: Tenant) -> None:
        """Serve a further home. What the broker has kept reaches only those that are added before `run`."""
        self._request(partial(self._admit, tenant))

    def remove(self, tenant: Tenant) -> Future[None]:
        """Stop serving a home. The future is done when the home may be closed."""
        done: Future[None] = Future()

        def remove() -> None:
            if post := self._posts.get(tenant):
                self._each([post], Post.conclude)
                self._dismiss(post)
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
                for post in self._posts.values():
                    post.abandon(HearthwiseError("the service has stopped"))
                    post.tenant.turn_away()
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

    def _admit(self, tenant: Tenant) -> None:
        post = self._posts[tenant] = Post(tenant, self._broker, self._helpers, self._discovery, self._shared)
        tenant.is_online = lambda: self._broker.connected and post.announced == self._broker.connections
        tenant.wake = partial(self._request, partial(self._ready.setdefault, post, None))
        self._ready[post], self._rerouting = None, True

    def _dismiss(self, post: Post) -> None:
        if self._posts.pop(post.tenant, None):
            post.tenant.turn_away()
            self._receipts.stored(post)
            for each in (self._ready, self._unstored, self._next_look):
                each.pop(post, None)
            self._rerouting = True

    def _call_the_roll(self) -> None:
        """Say which homes have gone. A shared connection's last will says nothing of each."""
        if self._shared:
            for home in self._session.attend(each.name for each in self._posts):
                self._broker.publish(Topics.of(home).status, OFFLINE, retain=True)

    def _each(self, posts: Iterable[Post], action: Callable[[Post], None]) -> None:
        """Do something for some homes, and give up each in which it fails."""
        for post in [*posts]:
            if post.tenant not in self._posts:
                continue
            try:
                with about_home(post.tenant.name if self._shared else None):
                    action(post)
            except BrokerUnavailableError:
                raise
            except Exception as error:
                post.abandon(error)
                if not self._shared or isinstance(error, DiskError):
                    raise
                self._dismiss(post)
                post.tenant.failure = error

    def _serve(self) -> None:
        broker = self._broker
        self._heed_requests()
        if not broker.connections and monotonic() >= self._next_try:
            self._connect()
        if self._rerouting:
            self._routes = Routes({post: post.topics for post in self._posts.values()})
        if broker.connected and (self._rerouting or not self.online):
            with suppress(BrokerUnavailableError):
                self._go_online()
        wait = _LULL_S if self._unstored else _LOOK_EVERY_S
        if self._looks and self.online:
            wait = min(wait, self._looks[0][0] - monotonic())
        if self._receipts.crowded:  # Until the helpers are done.
            sleep(_OUTBOX_WAIT_S)
            self._step([], lull=True)
        else:
            messages = broker.receive(0 if self._ready else max(wait, 0), most=_BATCH)
            if messages:
                self._last_message = monotonic()
            self._step(messages, lull=not messages and monotonic() - self._last_message >= _LULL_S)

    def _connect(self) -> None:
        try:
            self._broker.connect()
        except BrokerUnavailableError as error:
            if not self._failures:
                _log.warning("%s; trying again until it answers", error)
            self._next_try = monotonic() + min(2**self._failures, LONGEST_RETRY_S)
            self._failures = min(self._failures + 1, 10)

    def _go_online(self) -> None:
        broker, connection = self._broker, self._broker.connections
        self._session.narrow(broker, self._routes.needed())
        self._each(self._posts.values(), self._subscribe)
        self._rerouting = False
        self._call_the_roll()
        if self._announced != connection:
            self._drain()
            if self._shared:
                broker.publish(self._shared, ONLINE, retain=True)
            self._announced = connection
        if self._rerouting:  # A home came or was edited meanwhile.
            return
        fresh = [post for post in self._posts.values() if post.announced != connection or post.edited]
        if len(fresh) > 1:
            _log.info("%d homes are online at %s", len(fresh), broker.address)
        for post in fresh:
            post.publisher.announce()
            if post.edited:
                _log.info("the edit of %s is in force", post.tenant.name)
            elif len(fresh) == 1:
                _log.info("%s is online at %s", post.tenant.name, broker.address)
            post.announced, post.edited, self._ready[post] = connection, False, None

    def _subscribe(self, post: Post) -> None:
        wanted = self._routes.needed(post.topics)
        try:
            self._broker.subscribe(*(each for each in wanted if each not in post.subscribed))
        except BrokerError as error:
            if isinstance(error, BrokerUnavailableError) or not post.edited:
                raise
            _log.error("%s", error)
        post.subscribed = set(wanted)

    def _drain(self) -> None:
        """Take all that the broker has for us. It sends more as we acknowledge."""
        give_up = monotonic() + _LONGEST_DRAIN_S
        while monotonic() < give_up:
            self._heed_requests()
            if self._receipts.crowded:
                sleep(_OUTBOX_WAIT_S)
                self._step([], lull=True)
                continue
            if not self._broker.waiting:
                self._step([], lull=True)
                self._broker.round_trip()
            if not self._broker.waiting:
                return
            self._step(self._broker.receive(0, most=_BATCH))

    def _step(self, messages: Sequence[Message], *, lull: bool = False) -> None:
        broker, receipts, heard, now = self._broker, self._receipts, None, monotonic()
        if self.online:
            wall = wall_clock()
            heard = (messages[-1].received if messages else None) if broker.waiting else wall
        for message in messages:
            posts = [post for post in self._routes.of(message.topic) if post.tenant in self._posts]
            for post in posts:
                if not post.messages:
                    post.first_waiting = receipts.number
                post.messages.append(message)
                self._ready[post] = None
            receipts.owe(message, posts)
        while heard is not None and self._looks and self._looks[0][0] <= now:
            time, _, post = heappop(self._looks)
            if self._next_look.get(post) == time:
                del self._next_look[post]
                self._ready[post] = None
        ready = [*self._ready]
        self._ready.clear()
        self._each(ready, partial(self._work, heard))
        self._store_the_oldest(1 + len(messages) // _MESSAGES_PER_STORE, lull=lull)
        broker.acknowledge(receipts.due())

    def _store_the_oldest(self, most: int, *, lull: bool) -> None:
        """Few at a time, unless nothing else is to do, or the next event would wait for them all."""
        overdue = monotonic() - _LONGEST_UNSTORED_S
        while self._unstored:
            post, since = next(iter(self._unstored.items()))
            is_quiet = lull and not self._broker.waiting
            if not (is_quiet or self._receipts.crowded or (most > 0 and since <= overdue)):
                return
            self._each([post], self._store)
            most -= 1

    def _work(self, heard: int | None, post: Post) -> None:
        if post.busy:
            post.resume()
            if not post.busy and post.station.has_unstored:
                self._store(post)
            if post.busy:
                return
            self._receipts.stored(post, post.first_waiting if post.messages else None)
        post.work(heard)
        self._rerouting |= post.edited
        if post.busy:
            self._unstored.pop(post, None)
        elif post.urgent or not post.station.has_unstored:
            self._store(post)
        else:
            self._unstored.setdefault(post, monotonic())
            self._plan_look(post)

    def _store(self, post: Post) -> None:
        self._unstored.pop(post, None)
        post.store(wait=not (self._shared and self.online))
        if not post.busy:
            self._receipts.stored(post, post.first_waiting if post.messages else None)
            self._plan_look(post)

    def _plan_look(self, post: Post) -> None:
        every = min(max(len(self._posts) / _LOOKS_A_SECOND, _LOOK_EVERY_S), _RAREST_LOOK_S)
        post.publisher.counts_every = round(every * SECOND)
        if post.publisher.behind:
            every = _OUTBOX_WAIT_S * every / _LOOK_EVERY_S
        elif post.station.intake.follows_devices:
            every = _LOOK_EVERY_S
        time = monotonic() + min(every, post.station.delay(wall_clock()) / SECOND)
        if time < self._next_look.get(post, time + 1):
            self._next_look[post] = time
            heappush(self._looks, (time, next(self._order), post))

    def _finish(self) -> None:
        broker, posts = self._broker, self._posts.values()
        self._drain()
        self._heed_requests()
        self._ready.update(dict.fromkeys(posts))
        self._step([], lull=True)
        self._each(posts, Post.conclude)
        for post in posts:
            self._receipts.stored(post)
        broker.acknowledge(self._receipts.due())
        with suppress(BrokerError):
            while broker.connected:
                broker.flush()
                self._each(posts, lambda post: post.publisher.tell())
                if broker.confirmed == broker.published and not any(post.publisher.behind for post in posts):
                    self._each(posts, lambda post: post.publisher.tell_state(always=True))
                    break
        self._each([post for post in posts if post.tenant.lasts], Post.pause)
        if self._shared and broker.connected:
            for post in [*posts]:
                self._dismiss(post)
            self._call_the_roll()
