"""A last will for each of many homes. MQTT allows one for a connection, so each gets an idle one."""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial
from hashlib import sha256
from queue import Empty, SimpleQueue
from selectors import EVENT_READ, DefaultSelector
from threading import Thread
from time import monotonic
from typing import Any

from paho.mqtt.client import Client

from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.topics import OFFLINE, Topics

_log = logging.getLogger("hearthwise.live.broker")
_KEEP_ALIVE_S = 30
_TEND_EVERY_S = 5.0
_FIRST_RETRY_S, _RETRY_S = 1.0, 60.0


class LastWills:
    """Keeps the connections on one thread, while `broker` is connected. Its methods return at once.

    `settled` is called on that thread with a home whose will is in place, or cannot be for now.
    """

    def __init__(self, broker: Broker, owner: str, settled: Callable[[str], None]) -> None:
        self._broker = broker
        self._owner = owner
        self._settled = settled
        self._requests: SimpleQueue[Callable[[], None] | None] = SimpleQueue()
        self._selector = DefaultSelector()
        self._due: dict[str, float] = {}
        """When to connect for each home that has no connection."""
        self._clients: dict[str, Client] = {}
        self._joining: set[str] = set()
        self._warned = False
        self._thread = Thread(target=self._run, name="wills", daemon=True)
        self._thread.start()

    def hold(self, home: str) -> None:
        """Have the broker say that a home is offline if this process ends."""
        self._requests.put(partial(self._hold, home))

    def release(self, home: str) -> None:
        """Withdraw a home's will."""
        self._requests.put(partial(self._release, home))

    def close(self) -> None:
        """End the connections. The broker publishes the wills that have not been withdrawn."""
        self._requests.put(None)
        self._thread.join()

    def _hold(self, home: str) -> None:
        if home not in self._clients:
            self._due[home] = 0.0
        elif home not in self._joining:
            self._settled(home)

    def _release(self, home: str) -> None:
        self._due.pop(home, None)
        if client := self._forget(home):
            client.disconnect()

    def _run(self) -> None:
        tended = monotonic()
        with self._selector:
            while self._heed_requests():
                if not self._broker.connected:  # Nobody is being watched.
                    self._drop_all()
                elif home := self._next_due():
                    self._connect(home)
                for key, _ in self._selector.select(0.02 if self._joining and not self._next_due() else 0):
                    key.data.loop_read()
                if monotonic() >= tended + _TEND_EVERY_S:
                    tended = monotonic()
                    for client in [*self._clients.values()]:
                        client.loop_misc()
            self._drop_all()

    def _heed_requests(self) -> bool:
        wait = 0.0 if self._joining or self._next_due() else 1.0
        try:
            while request := self._requests.get(timeout=wait):
                request()
                wait = 0.0
        except Empty:
            return True
        return False

    def _next_due(self) -> str | None:
        now = monotonic()
        return next((home for home, time in self._due.items() if time <= now), None)

    def _connect(self, home: str) -> None:
        del self._due[home]
        # Under the same id as before, so that an earlier connection's will cannot come after this one.
        name = "hw" + sha256(f"{self._owner}/{home}".encode()).hexdigest()[:20]
        self._clients[home] = client = self._broker.further_client(name)
        self._joining.add(home)
        client.will_set(Topics.of(home).status, OFFLINE, qos=1, retain=True)
        client.on_connect = partial(self._answered, home)
        try:
            client.connect(self._broker.address.host, self._broker.address.port, _KEEP_ALIVE_S)
        except OSError:
            client.on_connect = None
        if (connection := client.socket()) is None:
            self._lost(home)
        else:
            self._selector.register(connection, EVENT_READ, client)
            client.on_socket_close = partial(self._closed, home)

    def _answered(self, home: str, _client: Client, _data: Any, _flags: Any, answer: Any, _more: Any) -> None:
        if not answer.is_failure:
            self._joining.discard(home)
            self._settled(home)

    def _closed(self, home: str, client: Client, _data: Any, connection: Any) -> None:
        self._selector.unregister(connection)
        if self._clients.get(home) is client:
            self._lost(home)

    def _lost(self, home: str) -> None:
        refused = home in self._joining
        self._forget(home)
        self._due[home] = monotonic() + (_RETRY_S if refused else _FIRST_RETRY_S)
        if refused and self._broker.connected:
            if not self._warned:
                cause = (
                    "the broker at %s takes no further connection for %s, so a crash would leave it `online`"
                )
                _log.warning(cause, self._broker.address, home)
            self._warned = True
            self._settled(home)

    def _forget(self, home: str) -> Client | None:
        self._joining.discard(home)
        return self._clients.pop(home, None)

    def _drop_all(self) -> None:
        for key in [*self._selector.get_map().values()]:
            key.data.on_socket_close = None
            self._selector.unregister(key.fileobj)
            key.data.socket().close()
        for each in (self._due, self._clients, self._joining):
            each.clear()
