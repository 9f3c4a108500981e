"""The thread that moves a paho client's bytes, and connects it again when the connection is lost.

paho's own thread uses `select`, which fails in a process that has over 1,024 files open, as many homes do.
"""

from __future__ import annotations

import socket
import ssl
from collections import deque
from collections.abc import Callable
from contextlib import suppress
from selectors import EVENT_READ, EVENT_WRITE, DefaultSelector
from threading import Event, Thread
from time import monotonic
from typing import Any

from paho.mqtt.client import Client
from paho.mqtt.enums import MQTTProtocolVersion

from hearthwise.service.mqtt.packets import PUBLISH, Publication, read_publish, take_packets

LONGEST_RETRY_S = 30
_FAREWELL_S = 2.0
"""How long a broker that reads nothing may hold up the end."""
_BUFFER = 65_536
MOST_IN_FLIGHT = 20


class BufferedClient(Client):
    """paho makes three system calls to read a message and one to acknowledge it. This makes one for many.

    It overrides two private methods. Messages go past paho to `on_publication`, in turn with other packets.
    """

    on_publication: Callable[[Publication], None]

    def limit_in_flight(self, most: int) -> None:
        """Obey the broker's Receive Maximum. It is known only once connected, when paho's setter refuses."""
        self._max_inflight_messages = min(most, MOST_IN_FLIGHT)

    def empty_buffers(self) -> None:
        """Get ready for a new connection."""
        self._stream, self._packet, self.outgoing = bytearray(), bytearray(), bytearray()
        self._packets: deque[bytes] = deque()

    @property
    def has_unread(self) -> bool:
        """Whether a whole packet has come that has not been read to its end."""
        return bool(self._packet or self._packets)

    def flush(self, connection: Any) -> None:
        """Send as much as the socket takes."""
        try:
            if self.outgoing:
                del self.outgoing[: connection.send(bytes(self.outgoing))]
        except (BlockingIOError, ssl.SSLWantReadError, ssl.SSLWantWriteError):
            pass
        except OSError:  # The next read shows that the connection is lost.
            self.outgoing.clear()

    def _sock_recv(self, bufsize: int) -> bytes:
        if not self.has_unread:
            if not (received := super()._sock_recv(_BUFFER)):
                return b""
            self._stream += received
            self._packets += take_packets(self._stream)
        has_properties = self.protocol == MQTTProtocolVersion.MQTTv5
        while self._packets and not self._packet:
            if (packet := self._packets.popleft())[0] >> 4 == PUBLISH:
                self.on_publication(read_publish(packet, has_properties=has_properties))
                self._last_msg_in = monotonic()  # Or paho would take a busy connection for a silent one.
            else:
                self._packet += packet
        if not self._packet:
            raise BlockingIOError
        taken = bytes(self._packet[:bufsize])
        del self._packet[:bufsize]
        return taken

    def _sock_send(self, buf: bytes | bytearray) -> int:
        if len(self.outgoing) >= _BUFFER:
            raise BlockingIOError
        self.outgoing += buf
        return len(buf)


class NetworkLoop:
    """Make it before the client connects, and `start` it afterwards. The callbacks run on its thread."""

    def __init__(self, client: BufferedClient) -> None:
        self._client = client
        self._stopped = Event()
        self._thread = Thread(target=self._run, name="mqtt", daemon=True)
        self._worked = False
        client.on_socket_open = self._opened
        client.on_socket_close = lambda _client, _data, connection: client.flush(connection)
        client.on_socket_register_write = self._ring
        self._bell, self._ear = socket.socketpair()
        self._bell.setblocking(False)

    def start(self) -> None:
        """Begin to read and write."""
        self._thread.start()

    def stop(self) -> None:
        """Disconnect, and wait for the thread."""
        self._stopped.set()
        self._ring()
        if self._thread.is_alive():
            self._thread.join()
        self._bell.close()
        self._ear.close()

    def _opened(self, _client: Client, _data: Any, connection: Any) -> None:
        self._client.empty_buffers()
        with suppress(OSError):  # Nagle's algorithm holds a small message back for up to 40 ms.
            connection.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def _ring(self, *_: Any) -> None:
        with suppress(OSError):
            self._bell.send(b"!")

    def _run(self) -> None:
        pause = 0
        while True:
            if (connection := self._client.socket()) is not None:
                self._serve(connection)
            pause, self._worked = 1 if self._worked else min(2 * pause or 1, LONGEST_RETRY_S), False
            if self._stopped.wait(pause):
                return
            with suppress(OSError):
                self._client.reconnect()

    def _serve(self, connection: Any) -> None:
        """Return when this connection has ended."""
        client, wanted, give_up = self._client, EVENT_READ, None
        with DefaultSelector() as selector:
            selector.register(self._ear, EVENT_READ)
            selector.register(connection, wanted)
            while client.socket() == connection:
                if self._stopped.is_set() and give_up is None:
                    give_up = monotonic() + _FAREWELL_S
                    client.disconnect()
                elif give_up is not None and monotonic() > give_up:
                    connection.close()
                    return
                if wanted != (
                    wanted := EVENT_READ | EVENT_WRITE * bool(client.want_write() or client.outgoing)
                ):
                    selector.modify(connection, wanted)
                readable = isinstance(connection, ssl.SSLSocket) and connection.pending() > 0
                for key, ready in selector.select(0 if readable else 1):
                    if key.fileobj is self._ear:
                        self._ear.recv(4096)
                    elif ready & EVENT_READ:
                        readable = True
                while readable and client.socket() == connection:
                    client.loop_read()
                    readable = client.has_unread
                client.loop_misc()
                if client.want_write():
                    client.loop_write()
                client.flush(connection)
                self._worked = self._worked or client.is_connected()
