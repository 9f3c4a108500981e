"""The one MQTT connection. Its own thread only queues what arrives; the caller's thread does the work."""

from __future__ import annotations

import logging
import ssl
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from secrets import token_hex
from time import monotonic, time_ns
from typing import Any, NamedTuple, Self

from paho.mqtt.client import Client
from paho.mqtt.enums import CallbackAPIVersion, MQTTErrorCode, MQTTProtocolVersion
from paho.mqtt.packettypes import PacketTypes
from paho.mqtt.properties import Properties
from paho.mqtt.reasoncodes import ReasonCode

from hearthwise.domain.errors import BrokerError, BrokerUnavailableError
from hearthwise.service.mqtt.address import PASSWORD_VARIABLE, Address
from hearthwise.service.mqtt.inbox import Inbox
from hearthwise.service.mqtt.inbox import Message as Message
from hearthwise.service.mqtt.network_loop import BufferedClient, NetworkLoop
from hearthwise.service.mqtt.packets import Publication

_log = logging.getLogger("hearthwise.live.broker")
_QOS = 1
_KEEP_ALIVE_S = 20
"""A dead connection is noticed within twice this."""
_SESSION_LASTS_S = 30 * 86400
_FIRST_TRY_S = 3.0
"""Some brokers meet a version that they do not know with silence."""
_LARGEST_PACKET = 268_435_460
_FRAMING = 10
"""The most bytes of a PUBLISH packet that are neither topic nor payload."""
_SHORT_LIVED_S = 10.0
_SHORT_LIVES = 3
"""So many connections in a row that end so soon are no accident."""
_NO_TOPIC = "hearthwise/-"
_NOT_LET_IN = ("Not authorized", "Bad user name or password")


class Answer(NamedTuple):
    """What the broker made of a message."""

    payload: str | bytes
    refusal: str | None


def wall_clock() -> int:
    """Return the present instant."""
    return time_ns() // 1_000_000


def new_client_id() -> str:
    """Make up a client id, within the 23 characters that every broker allows."""
    return f"hearthwise-{token_hex(6)}"


class Broker:
    """A connection to an MQTT broker, as a context manager. Everything travels at QoS 1.

    Entering connects, or raises `BrokerError`. A connection that is lost later comes back by itself,
    with its subscriptions, and what was published meanwhile is sent then.

    `will` is a topic and a text that is retained there when the connection ends, cleanly or not.
    `timeout` is how many seconds the broker may take to answer.
    `session` is a client id under which the broker keeps messages while we are away, and until we
    `acknowledge` them. It and `will` may be changed until the connection is made.
    """

    def __init__(
        self,
        url: str,
        *,
        will: tuple[str, str] | None = None,
        timeout: float = 10.0,
        session: str | None = None,
    ) -> None:
        self.address = Address.parse(url)
        self.connections = 0
        """How often the connection has been made. It rises once the subscriptions are sent again."""
        self.connected = False
        self.published = 0
        self.confirmed = 0
        """How many of the published messages the broker has taken or refused. It answers in order."""
        self._tls = self.address.tls.context() if self.address.tls else None
        self.session = session
        self.will = will
        self._timeout = timeout
        self._inbox = Inbox()
        self._topics: tuple[str, ...] = ()
        # Guards what the network loop's thread changes.
        # Never call paho while holding it: paho holds its own locks in callbacks.
        self._changed = threading.Condition()
        self._refusal: str | None = None
        self._granted: dict[int, list[ReasonCode]] = {}
        self._round_trips = 0
        self._largest = _LARGEST_PACKET
        self._too_large: set[str] = set()
        self._unanswered: deque[tuple[str, str | bytes]] = deque()
        self._answers: dict[str, deque[Answer]] = {}
        self._refused: set[str] = set()
        """The topics whose latest message was refused."""
        self._connected_at, self._short_lives = 0.0, 0

    def __enter__(self) -> Self:
        self.connect()
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def connect(self) -> None:
        """Make the first connection. After a `BrokerUnavailableError` this may be tried again."""
        for version in self.address.versions:
            last = version == self.address.versions[-1]
            refusal = self._connect(version, self._timeout if last else min(self._timeout, _FIRST_TRY_S))
            if refusal is None:
                return
            if refusal in _NOT_LET_IN:
                raise BrokerError(
                    f"the broker at {self.address} refused the connection: {refusal.lower()}; "
                    f"write mqtt://USER@HOST:PORT and put the password in {PASSWORD_VARIABLE}"
                )
        hint = "; it may want a client certificate" if self.address.tls else ""
        raise BrokerUnavailableError(f"{self.address} did not accept an MQTT connection: {refusal}{hint}")

    def close(self) -> None:
        """Leave the will, wait for what was published, and disconnect."""
        self._inbox.close()
        try:
            if self.connected:
                with suppress(BrokerError):
                    if self.will:
                        self.publish(*self.will, retain=True)
                    self.flush()
        finally:
            if self.connections:
                self._disconnect()

    def subscribe(self, *topics: str) -> None:
        """Subscribe to topic filters, and return once the broker has agreed."""
        if not topics:
            return
        before, self._topics = self._topics, tuple(dict.fromkeys(self._topics + topics))
        try:
            _, packet = self._client.subscribe([(topic, _QOS) for topic in topics])
        except ValueError as error:
            self._topics = before
            raise BrokerError(f"cannot subscribe to {', '.join(map(repr, topics))}: {error}") from None
        if packet is not None:
            self._wait(lambda: packet in self._granted or not self.connected)
        if packet is None or (answers := self._granted.pop(packet, None)) is None:
            raise BrokerUnavailableError(f"the broker at {self.address} did not confirm the subscription")
        for topic, answer in zip(topics, answers, strict=False):
            if answer.is_failure:
                raise BrokerError(f"the broker at {self.address} refused a subscription to {topic!r}")

    def overhear(self, *topics: str) -> None:
        """Subscribe until this connection ends, to what we can do without. The broker keeps none."""
        self._client.subscribe([(topic, 0) for topic in topics])

    def unsubscribe(self, *topics: str) -> None:
        """Leave topic filters, and return once what the broker sent before has arrived."""
        self._topics = tuple(each for each in self._topics if each not in topics)
        answers = self._round_trips
        if topics and self.connected and self._client.unsubscribe(list(topics))[1] is not None:
            self._wait(lambda: self._round_trips > answers or not self.connected)

    def publish(self, topic: str, payload: str | bytes, *, retain: bool = False) -> None:
        """Queue a message, without waiting. Messages are sent in order.

        One that is over the broker's limit is logged and left out, since it would end every connection.
        """
        size = _FRAMING + len(topic.encode()) + len(payload.encode() if isinstance(payload, str) else payload)
        if size > self._largest:
            if topic not in self._too_large:
                cause = "%s is not published: it has %d bytes, and the broker at %s takes %d; raise its limit"
                _log.error(cause, topic, size, self.address, self._largest)
            self._too_large.add(topic)
            self._note_answer(topic, Answer(payload, "too large"))
            return
        self._unanswered.append((topic, payload))  # First, as the answer may come before paho returns.
        try:
            sent = self._client.publish(topic, payload, _QOS, retain)
        except ValueError as error:
            self._unanswered.pop()
            raise BrokerError(f"cannot publish to {topic!r}: {error}") from None
        if sent.rc == MQTTErrorCode.MQTT_ERR_QUEUE_SIZE:
            self._unanswered.pop()
            raise BrokerError(f"too many messages are waiting for the broker at {self.address}")
        with self._changed:
            self.published += 1

    def answers_about(self, topic: str) -> deque[Answer]:
        """Return a queue that gets the answer to each message on a topic, before `confirmed` counts it.

        Before MQTT 5, a broker cannot say that it refuses one.
        """
        self._answers[topic] = deque()
        return self._answers[topic]

    def flush(self, *, leave: int = 0) -> None:
        """Wait until the broker has confirmed all but `leave` messages, or raise if it stops doing so."""
        while (waiting := self.published - self.confirmed) > leave:
            if not self._wait(lambda: self.published - self.confirmed < waiting):
                raise BrokerUnavailableError(
                    f"the broker at {self.address} did not take {waiting} message(s)"
                )

    def round_trip(self) -> None:
        """Wait until what the broker has already sent has arrived. Without a connection, nothing will."""
        # Leaving a topic that was never subscribed to changes nothing, and is answered in turn.
        self.unsubscribe(_NO_TOPIC)

    @property
    def waiting(self) -> bool:
        """Whether messages have come that `receive` has not yet returned."""
        return bool(self._inbox)

    def receive(self, timeout: float | None = None, *, most: int | None = None) -> list[Message]:
        """Wait up to `timeout` seconds (`None`: for ever) for a message, and return those that have come.

        The list is empty after the time-out, and may be after `wake` or a reconnection.
        """
        return self._inbox.take(timeout, most)

    def messages(self, timeout: float | None = None) -> Iterator[Message]:
        """Yield messages until none has come for `timeout` seconds (`None`: for ever)."""
        while True:
            began = monotonic()
            if messages := self._inbox.take(timeout, 1):
                yield messages[0]
            elif timeout is not None and monotonic() - began >= timeout and not self._inbox:
                return

    def acknowledge(self, messages: Iterable[Message]) -> None:
        """Let the broker forget messages of the `session`. Those of a lost connection will come again."""
        for message in messages if self.session is not None else ():
            if message.packet and message.connection == self.connections and self.connected:
                self._client.ack(message.packet, _QOS)

    def wake(self) -> None:
        """Make `receive` return now. This is safe in a signal handler and from any thread."""
        self._inbox.wake()

    def further_client(self, name: str) -> Client:
        """Make a client with no session, which the broker lets in as it did this one."""
        return self._prepare(Client(CallbackAPIVersion.VERSION2, name, protocol=self._client.protocol))

    def _prepare(self, client: Client) -> Client:
        if self._tls:
            client.tls_set_context(self._tls)
        if self.address.user:
            client.username_pw_set(self.address.user, self.address.password)
        client.connect_timeout = self._timeout
        return client

    def _connect(self, version: MQTTProtocolVersion, patience: float) -> str | None:
        """Connect with one version of the protocol, and return the reason if that is turned down."""
        kept, is_5 = self.session is not None, version == MQTTProtocolVersion.MQTTv5
        self._client = client = BufferedClient(
            CallbackAPIVersion.VERSION2,
            self.session or new_client_id(),
            clean_session=None if is_5 else not kept,
            protocol=version,
            manual_ack=True,
        )
        self._prepare(client)
        self._loop = loop = NetworkLoop(client)
        client.on_connect = self._on_connect
        client.on_disconnect = self._on_disconnect
        client.on_subscribe = self._on_subscribe
        client.on_unsubscribe = self._on_unsubscribe
        client.on_publish = self._on_publish
        client.on_publication = self._on_publication
        options: dict[str, Any] = {}
        if is_5:
            # Without this, Mosquitto sends 20 messages at a time and drops what exceeds 1000 more.
            properties = Properties(PacketTypes.CONNECT)  # type: ignore[no-untyped-call]
            properties.ReceiveMaximum = 65_535
            properties.SessionExpiryInterval = _SESSION_LASTS_S if kept else 0
            options = {"properties": properties, "clean_start": not kept}
        self._refusal = None
        try:
            if self.will:
                client.will_set(*self.will, qos=_QOS, retain=True)
            client.connect(self.address.host, self.address.port, _KEEP_ALIVE_S, **options)
        except ssl.SSLCertVerificationError as error:
            loop.stop()
            cause: object = f"{error.verify_message}; name the authority that signed it with ?ca=FILE"
            raise BrokerError(f"the certificate of {self.address} is not trusted: {cause}") from None
        except (OSError, ValueError) as error:
            loop.stop()
            cause = getattr(error, "strerror", None) or error
            kind = BrokerUnavailableError if isinstance(error, OSError) else BrokerError
            raise kind(f"cannot reach the broker at {self.address}: {cause}") from None
        loop.start()
        with self._changed:
            self._changed.wait_for(lambda: self.connections or self._refusal, patience)
            if self.connections:
                return None
            refusal = self._refusal or f"it did not answer within {patience:g} s"
        self._inbox.close()
        self._disconnect()
        # Its answer, and even messages, may have come just too late. They will come again.
        self.connected, self.connections, self._inbox = False, 0, Inbox()
        return refusal

    def _disconnect(self) -> None:
        self.connected = False
        self._loop.stop()

    def _note_answer(self, topic: str, answer: Answer) -> None:
        if (answers := self._answers.get(topic)) is not None:
            answers.append(answer)

    def _wait(self, condition: Callable[[], bool]) -> bool:
        with self._inbox.stretched(), self._changed:  # The answer may be behind many messages.
            return self._changed.wait_for(condition, self._timeout)

    # The network loop's thread calls what follows. An exception here would end that thread in silence.

    def _on_connect(self, client: Client, _data: Any, _flags: Any, answer: ReasonCode, limits: Any) -> None:
        if not answer.is_failure:
            self._largest = getattr(limits, "MaximumPacketSize", _LARGEST_PACKET)
            self._connected_at = monotonic()
            self._client.limit_in_flight(getattr(limits, "ReceiveMaximum", 65_535))
        if answer.is_failure and self.connections and str(answer) != self._refusal:
            _log.warning("the broker at %s refuses the connection: %s; trying again", self.address, answer)
        if not answer.is_failure and self._topics:
            client.subscribe([(topic, _QOS) for topic in self._topics])
        with self._changed:
            if answer.is_failure:
                self._refusal = str(answer)
            else:
                self.connections += 1  # First, so that nobody takes this connection for the last one.
                self.connected, self._refusal = True, None
                self._granted.clear()
            self._changed.notify_all()
        if self.connected and self.connections > 1:
            _log.warning("connected to %s again", self.address)
            self.wake()

    def _on_disconnect(self, *_: Any) -> None:
        if self.connected:
            _log.warning("lost the connection to %s; trying again", self.address)
            self._short_lives = (self._short_lives + 1) * (monotonic() < self._connected_at + _SHORT_LIVED_S)
            if self._short_lives == _SHORT_LIVES and self.session:
                _log.error(
                    "the connection keeps ending at once, as it does when another client has the id %s. If "
                    "another Hearthwise runs on a copy of this state folder, start one of the two again",
                    self.session,
                )
        with self._changed:
            self.connected = False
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
        topic, payload = self._unanswered.popleft()
        if not answer.is_failure:
            self._refused.discard(topic)
        elif topic not in self._refused:
            self._refused.add(topic)
            _log.warning("the broker at %s refused a message on %s: %s", self.address, topic, answer)
        self._note_answer(topic, Answer(payload, str(answer).lower() if answer.is_failure else None))
        with self._changed:
            self.confirmed += 1
            self._changed.notify_all()

    def _on_publication(self, publication: Publication) -> None:
        name, payload, retained, packet, repeated = publication
        try:
            topic = name.decode()
        except UnicodeDecodeError:  # It cannot be one of ours, but must be acknowledged in its turn.
            topic = _NO_TOPIC
        self._inbox.put(Message(topic, payload, retained, wall_clock(), packet, repeated, self.connections))
        if packet and self.session is None:
            self._client.ack(packet, _QOS)
