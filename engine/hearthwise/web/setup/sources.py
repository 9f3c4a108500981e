"""Where the page's live messages come from. It has connections of its own, apart from the service's."""

from __future__ import annotations

import logging
from collections.abc import Callable
from contextlib import AbstractContextManager
from functools import partial
from threading import Event, Thread
from typing import Protocol, Self

from hearthwise.domain.errors import BrokerError
from hearthwise.domain.home import Home
from hearthwise.inputs.devices.router import Router
from hearthwise.service.integrations.home_assistant.client import Server
from hearthwise.service.integrations.home_assistant.source import StateSource
from hearthwise.service.mqtt.address import Address
from hearthwise.service.mqtt.broker import Broker, Message

RETRY_S = 3

_log = logging.getLogger(__name__)


class Connection(Protocol):
    """An open source."""

    @property
    def connected(self) -> bool:
        """Whether it hears the sensors now."""


Deliver = Callable[[list[Message]], None]
Source = Callable[[Home, Deliver], AbstractContextManager[Connection]]
"""Delivers the messages of a home's sensors, from any thread, for as long as its result is entered."""


def sources_of(broker: str | None, home_assistant: Server | None = None) -> dict[str, Source]:
    """Make the sources that are given, each under the name by which the page calls it."""
    sources: dict[str, Source] = {}
    if broker:
        sources[f"the broker at {Address.parse(broker)}"] = partial(BrokerSource, broker)
    if home_assistant:
        sources["Home Assistant"] = partial(StateSource, home_assistant)
    return sources


class BrokerSource:
    """Listens to a broker on a thread of its own, and keeps trying if it cannot."""

    def __init__(self, url: str, home: Home, deliver: Deliver) -> None:
        self._url = url
        self._topics = Router(home).topics
        self._deliver = deliver
        self._stopped = Event()
        self._broker: Broker | None = None

    @property
    def connected(self) -> bool:
        """Whether it has subscribed, and is connected."""
        return self._broker is not None and self._broker.connected

    def __enter__(self) -> Self:
        Thread(target=self._run, name="setup-broker", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()

    def _run(self) -> None:
        told = ""
        while not self._stopped.is_set():
            try:
                with Broker(self._url) as broker:
                    broker.subscribe(*self._topics)
                    self._broker = broker
                    while not self._stopped.is_set():
                        self._deliver(broker.receive(0.5))
            except BrokerError as error:
                if str(error) != told:
                    _log.warning("sensors cannot light up on the set-up page: %s", told := str(error))
                self._stopped.wait(RETRY_S)
