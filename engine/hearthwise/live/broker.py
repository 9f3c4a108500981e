"""The one MQTT connection. paho's thread only queues what arrives; the caller's thread does the work."""

from __future__ import annotations

import logging
import os
import socket
import threading
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass, field
from queue import Empty, SimpleQueue
from secrets import token_hex
from time import time_ns
from typing import Any, NamedTuple, Self
from urllib.parse import unquote, urlsplit

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from hearthwise.errors import BrokerError

PASSWORD_VARIABLE = "HEARTHWISE_MQTT_PASSWORD"

_log = logging.getLogger(__name__)
_QOS = 1
_LONGEST_RETRY_S = 30
_VERSIONS = {
    "": (MQTTProtocolVersion.MQTTv5, MQTTProtocolVersion.MQTTv311),
    "version=5": (MQTTProtocolVersion.MQTTv5,),
    "version=3.1.1": (MQTTProtocolVersion.MQTTv311,),
}
_FIRST_TRY_S = 3.0
"""Some brokers meet a version that they do not know with silence."""
_NO_TOPIC = "hearthwise/-"
_NOT_LET_IN = ("Not authorized", "Bad user name or password")


def wall_clock() -> int:
    """Return the present instant."""
    return time_ns() // 1_000_000


class Message(NamedTuple):
    """One message from the broker."""

    topic: str
    payload: bytes
    retained: bool
    """The broker had it in store when we subscribed, so its age is unknown."""
    received: int
    """The instant of its arrival, by the wall clock."""


@dataclass(frozen=True, slots=True)
class Address:
    """Where a broker is. Its text never shows the password.

    >>> print(Address.parse("mqtt://ha:secret@localhost"))
    mqtt://localhost:1883
    """

    host: str
    port: int
    user: str | None = None
    password: str | None = field(default=None, repr=False)
    versions: tuple[MQTTProtocolVersion, ...] = _VERSIONS[""]
    """The versions of the protocol to try, in order."""

    @classmethod
    def parse(cls, url: str) -> Address:
        """Read `mqtt://[USER[:PASSWORD]@]HOST[:PORT][?version=3.1.1]`. The scheme may be left out."""
        try:
            parts = urlsplit(url if "://" in url else f"mqtt://{url}")
            port = 1883 if parts.port is None else parts.port
        except ValueError:
            raise _bad_address("its host or port cannot be read") from None
        if parts.scheme != "mqtt":
            raise _bad_address(f"{parts.scheme}:// is not supported")
        if not parts.hostname or not port:
            raise _bad_address("it names no host" if port else "there is no port 0")
        if parts.path.strip("/") or parts.query not in _VERSIONS or parts.fragment:
            raise _bad_address("something follows the host and port")
        password = unquote(parts.password) if parts.password else os.environ.get(PASSWORD_VARIABLE)
        user = unquote(parts.username) if parts.username else None
        return cls(parts.hostname, port, user, password, _VERSIONS[parts.query])

    def __str__(self) -> str:
        host = f"[{self.host}]" if ":" in self.host else self.host
        return f"mqtt://{host}:{self.port}"


def _bad_address(cause: str) -> BrokerError:
    return BrokerError(f"the broker's address must be like mqtt://localhost:1883, but {cause}")


class Broker:
    """A connection to an MQTT broker, as a context manager. Everything travels at QoS 1.

    Entering connects, or raises `BrokerError`. A connection that is lost later comes back by itself,
    with its subscriptions, and what was published meanwhile is sent then.

    `will` is a topic and a text that is retained there when the connection ends, cleanly or not.
    `timeout` is how many seconds the broker may take to answer.
    """

    def __init__(self, url: str, *, will: tuple[str, str] | None = None, timeout: float = 10.0) -> None:
        self.address = Address.parse(url)
        self.connections = 0
        """How often the connection has been made. It rises once the subscriptions are sent again."""
        self._will = will
        self._timeout = timeout
        self._inbox: SimpleQueue[Message | None] = SimpleQueue()
        self._topics: tuple[str, ...] = ()
        # Guards what follows. Never call paho while holding it: paho holds its own locks in callbacks.
        self._changed = threading.Condition()
        self._connected = False
        self._refusal: str | None = None
        self._granted: dict[int, list[ReasonCode]] = {}
        self._published = 0
        self._acknowledged = 0
        self._round_trips = 0

    def __enter__(self) -> Self:
        for version in self.address.versions:
            last = version == self.address.versions[-1]
            refusal = self._connect(version, self._timeout if last else min(self._timeout, _FIRST_TRY_S))
            if refusal is None:
                return self
            if refusal in _NOT_LET_IN:
                raise BrokerError(
                    f"the broker at {self.address} refused the connection: {refusal.lower()}; "
                    f"write mqtt://USER@HOST:PORT and put the password in {PASSWORD_VARIABLE}"
                )
        raise BrokerError(f"{self.address} did not accept an MQTT connection: {refusal}")

    def __exit__(self, *_: object) -> None:
        try:
            if self._connected:
                with suppress(BrokerError):
                    if self._will:
                        self.publish(*self._will, retain=True)
                    self.flush()
        finally:
            self._disconnect()

    def subscribe(self, *topics: str) -> None:
        """Subscribe to topic filters, and return once the broker has agreed."""
        if not topics:
            return
        try:
            _, packet = self._client.subscribe([(topic, _QOS) for topic in topics])
        except ValueError as error:
            raise BrokerError(f"cannot subscribe to {', '.join(map(repr, topics))}: {error}") from None
        self._topics = tuple(dict.fromkeys(self._topics + topics))
        if packet is None or not self._wait(lambda: packet in self._granted):
            raise BrokerError(f"the broker at {self.address} did not confirm the subscription")
        for topic, answer in zip(topics, self._granted.pop(packet), strict=False):
            if answer.is_failure:
                raise BrokerError(f"the broker at {self.address} refused a subscription to {topic!r}")

    def publish(self, topic: str, payload: str | bytes, *, retain: bool = False) -> None:
        """Queue a message, without waiting. Messages are sent in order."""
        try:
            sent = self._client.publish(topic, payload, _QOS, retain)
        except ValueError as error:
            raise BrokerError(f"cannot publish to {topic!r}: {error}") from None
        if sent.rc == MQTTErrorCode.MQTT_ERR_QUEUE_SIZE:
            raise BrokerError(f"too many messages are waiting for the broker at {self.address}")
        with self._changed:
            self._published += 1

    def flush(self, *, leave: int = 0) -> None:
        """Wait until the broker has acknowledged all but `leave` messages, or raise if it stops doing so."""
        with self._changed:
            while (waiting := self._published - self._acknowledged) > leave:
                if not self._wait(lambda: self._published - self._acknowledged < waiting):
                    raise BrokerError(f"the broker at {self.address} did not take {waiting} message(s)")

    def round_trip(self) -> None:
        """Wait until what the broker has already sent has arrived. Without a connection, nothing will."""
        answers = self._round_trips
        # Leaving a topic that was never subscribed to changes nothing, and is answered in turn.
        if self._connected and self._client.unsubscribe(_NO_TOPIC)[1] is not None:
            self._wait(lambda: self._round_trips > answers or not self._connected)

    def receive(self, timeout: float | None = None) -> list[Message]:
        """Wait up to `timeout` seconds (`None`: for ever) for a message, and return all that have come.

        The list is empty after the time-out, and may be after `wake` or a reconnection.
        """
        try:
            first = self._inbox.get(timeout=timeout)
        except Empty:
            return []
        rest = [self._inbox.get() for _ in range(self._inbox.qsize())]
        return [message for message in (first, *rest) if message is not None]

    def messages(self, timeout: float | None = None) -> Iterator[Message]:
        """Yield messages until none has come for `timeout` seconds (`None`: for ever)."""
        with suppress(Empty):
            while True:
                if (message := self._inbox.get(timeout=timeout)) is not None:
                    yield message

    def wake(self) -> None:
        """Make `receive` return now. This is safe in a signal handler and from any thread."""
        self._inbox.put(None)

    def _connect(self, version: MQTTProtocolVersion, patience: float) -> str | None:
        """Connect with one version of the protocol, and return the reason if that is turned down."""
        self._client = client = Client(
            CallbackAPIVersion.VERSION2, f"hearthwise-{token_hex(6)}", protocol=version
        )
        client.on_socket_open = _send_at_once
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.on_subscribe = self._on_subscribe
        client.on_unsubscribe = self._on_unsubscribe
        client.on_publish = self._on_publish
        client.on_message = self._on_message
        client.connect_timeout = self._timeout
        client.reconnect_delay_set(1, _LONGEST_RETRY_S)
        if self.address.user:
            client.username_pw_set(self.address.user, self.address.password)
        properties = None
        if version == MQTTProtocolVersion.MQTTv5:
            # Without this, Mosquitto sends 20 messages at a time and drops what exceeds 1000 more.
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.ReceiveMaximum = 65_535
        self._refusal = None
        try:
            if self._will:
                client.will_set(*self._will, qos=_QOS, retain=True)
            client.connect(self.address.host, self.address.port, properties=properties)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise BrokerError(f"cannot reach the broker at {self.address}: {cause}") from None
        client.loop_start()
        with self._changed:
            self._changed.wait_for(lambda: self.connections or self._refusal, patience)
            if self.connections:
                return None
            refusal = self._refusal or f"it did not answer within {patience:g} s"
        self._disconnect()
        self._connected, self.connections = False, 0  # Its answer may have come just too late.
        return refusal

    def _disconnect(self) -> None:
        self._connected = False
        self._client.disconnect()
        self._client.loop_stop()

    def _wait(self, condition: Callable[[], bool]) -> bool:
        with self._changed:
            return self._changed.wait_for(condition, self._timeout)

    # paho's thread calls what follows. An exception here would end that thread in silence.

    def _on_connect(self, client: Client, _data: Any, _flags: Any, answer: ReasonCode, _more: Any) -> None:
        if not answer.is_failure and self._topics:
            client.subscribe([(topic, _QOS) for topic in self._topics])
        with self._changed:
            if answer.is_failure:
                self._refusal = str(answer)
            else:
                self._connected = True
                self.connections += 1
            self._changed.notify_all()
        if self._connected and self.connections > 1:
            _log.warning("connected to %s again", self.address)
            self.wake()

    def _on_disconnect(self, client: Client, *_: Any) -> None:
        if not self.connections:
            client.disconnect()  # Only a connection that has worked is worth trying again.
        elif self._connected:
            _log.warning("lost the connection to %s; trying again", self.address)
        with self._changed:
            self._connected = False
            self._refusal = self._refusal or "it closed the connection"
            self._changed.notify_all()

    def _on_subscribe(self, _client: Client, _data: Any, packet: int, answers: Any, _more: Any) -> None:
        with self._changed:
            self._granted[packet] = answers
            self._changed.notify_all()

    def _on_unsubscribe(self, *_: Any) -> None:
        with self._changed:
            self._round_trips += 1
            self._changed.notify_all()

    def _on_publish(self, _client: Client, _data: Any, _packet: int, answer: ReasonCode, _more: Any) -> None:
        if answer.is_failure:
            _log.warning("the broker at %s refused a message: %s", self.address, answer)
        with self._changed:
            self._acknowledged += 1
            self._changed.notify_all()

    def _on_message(self, _client: Client, _data: Any, message: Any) -> None:
        with suppress(UnicodeDecodeError):  # a topic that is not text cannot be one of ours
            self._inbox.put(Message(message.topic, message.payload, bool(message.retain), wall_clock()))


def _send_at_once(_client: Client, _data: Any, connection: Any) -> None:
    """Switch off Nagle's algorithm, which holds a small message back for up to 40 ms."""
    with suppress(OSError):
        connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
