"""Home Assistant's WebSocket API. Hearthwise only asks and listens there, and never changes anything."""

from __future__ import annotations

import json
import logging
import os
import ssl
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from itertools import count
from typing import Any
from urllib.parse import urlsplit

from websockets.exceptions import ConnectionClosed, InvalidStatus, WebSocketException
from websockets.sync.client import connect
from websockets.sync.connection import Connection

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.wording import printable
from hearthwise.service.secrets import secret

TOKEN_VARIABLE = "HEARTHWISE_HA_TOKEN"
PING_AFTER_S = 15.0
"""A connection that has died in silence is noticed within twice this."""
_CONNECT_S = 10.0
_ANSWER_S = 120.0
"""A day of history takes its time on a memory card."""
_LARGEST_MESSAGE = 128 * 2**20
_WHERE_FROM = "make one in Home Assistant under your profile, Security, Long-lived access tokens"

_UNLOGGED = logging.Logger(__name__, logging.CRITICAL + 1)
"""For the library, whose debugging lines would show the token."""


class HomeAssistantError(HearthwiseError):
    """Home Assistant cannot be used."""


class RefusedError(HomeAssistantError):
    """Its token or its certificate is no good, which trying again will not mend."""


class CommandError(HomeAssistantError):
    """It has turned down one command, and the connection is still good."""


@dataclass(frozen=True, slots=True)
class Server:
    """Where a Home Assistant is, and how to be let in. Its text never shows the token."""

    url: str
    token: str = field(repr=False)

    @classmethod
    def parse(cls, url: str) -> Server:
        """Read `http[s]://HOST[:PORT][/PATH]`, or `HOST[:PORT]`, and take the token from the environment."""
        try:
            parts = urlsplit(url if "://" in url else f"http://{url}")
            host = parts.netloc if parts.port or "://" in url else f"{parts.netloc}:8123"
        except ValueError:
            raise _bad_address("its host or port cannot be read") from None
        if parts.scheme not in ("http", "https"):
            raise _bad_address("it starts with neither http:// nor https://")
        if not parts.hostname:
            raise _bad_address("it names no host")
        if "@" in host or parts.query or parts.fragment:
            raise _bad_address(f"it has a login, ? or #. The token belongs in {TOKEN_VARIABLE}")
        if not (token := (secret(TOKEN_VARIABLE, "token") or "").strip()):
            raise InputError(f"Home Assistant needs a token in {TOKEN_VARIABLE}; {_WHERE_FROM}")
        path = parts.path.rstrip("/").removesuffix("/websocket").removesuffix("/api")
        return cls(f"{parts.scheme}://{host}{path}", token)

    def checked(self) -> Server:
        """Return it, unless it refuses us. One that cannot be reached may just be restarting."""
        try:
            with connected(self):
                pass
        except RefusedError:
            raise
        except HomeAssistantError:
            pass
        return self

    def __str__(self) -> str:
        return f"Home Assistant at {self.url}"


class Client:
    """One connection, from `connected`. One thread uses it, and any may `close` it."""

    def __init__(self, server: Server, socket: Connection) -> None:
        self.server = server
        self._socket = socket
        self._ids = count(1)

    def ask(self, command: str, **fields: object) -> Any:
        """Return the result of a command."""
        number = next(self._ids)
        self._send(id=number, type=command, **fields)
        while (answer := self._receive(_ANSWER_S)).get("id") != number:
            pass
        if not answer["success"]:
            cause = printable(str(answer["error"]["message"])[:200])
            raise CommandError(f"{self.server} turned down {command}: {cause}")
        return answer.get("result")

    def subscribe(self, command: str) -> Iterator[Any]:
        """Yield the events of a subscription, until the connection ends with an error."""
        self.ask(command)
        while True:
            try:
                message = self._receive(PING_AFTER_S)
            except TimeoutError:  # A proxy would answer the protocol's own ping for a server that hangs.
                self._send(id=next(self._ids), type="ping")
                message = self._receive(PING_AFTER_S)
            if message["type"] == "event":
                yield message["event"]

    def close(self) -> None:
        """End the connection, and with it any wait."""
        self._socket.close()

    def log_in(self) -> None:
        """Give the token, once the server has asked for it as Home Assistant does."""
        if self._receive(_CONNECT_S)["type"] != "auth_required":
            raise ValueError("it did not ask for a token")
        self._send(type="auth", access_token=self.server.token)
        if self._receive(_CONNECT_S)["type"] != "auth_ok":
            raise RefusedError(f"{self.server} refused the token in {TOKEN_VARIABLE}; {_WHERE_FROM}")

    def _send(self, **message: object) -> None:
        self._socket.send(json.dumps(message))

    def _receive(self, timeout: float) -> Any:
        return json.loads(self._socket.recv(timeout))


@contextmanager
def connected(server: Server) -> Iterator[Client]:
    """Connect and log in. A failure of the connection, or an answer of the wrong shape, raises
    `HomeAssistantError`, so make sense of the answers inside the block.
    """
    try:
        with connect(
            f"ws{server.url.removeprefix('http')}/api/websocket",
            ssl=_tls() if server.url.startswith("https") else None,
            proxy=None,
            open_timeout=_CONNECT_S,
            close_timeout=1,
            ping_interval=None,
            max_size=_LARGEST_MESSAGE,
            logger=_UNLOGGED,
        ) as socket:
            client = Client(server, socket)
            client.log_in()
            yield client
    except ssl.SSLCertVerificationError as error:
        advice = "name the authority that signed it in SSL_CERT_FILE"
        raise RefusedError(
            f"the certificate of {server} is not trusted: {error.verify_message}; {advice}"
        ) from None
    except (OSError, WebSocketException) as error:
        raise HomeAssistantError(f"cannot reach {server}: {_cause(error)}") from None
    except (ValueError, LookupError, TypeError, AttributeError, RecursionError) as error:
        raise HomeAssistantError(f"cannot make sense of {server}: {type(error).__name__}: {error}") from None


def is_running(config: Mapping[str, Any]) -> bool:
    """Say, from the result of `get_config`, whether it has finished starting and so has all its entities."""
    return bool(config["state"] == "RUNNING")


def _tls() -> ssl.SSLContext:
    context = ssl.create_default_context()
    if os.environ.get("SSL_CERT_FILE"):
        # From 3.13, Python wants extensions that `openssl req -x509` leaves out of a home-made authority.
        context.verify_flags &= ~ssl.VERIFY_X509_STRICT
    return context


def _cause(error: OSError | WebSocketException) -> str:
    match error:
        case TimeoutError():
            return "it does not answer"
        case ConnectionClosed():
            return "it closed the connection"
        case InvalidStatus(response=response):
            hint = "; give its address without the path of any page" if response.status_code < 500 else ""
            return f"the answer was status {response.status_code}{hint}"
        case ssl.SSLError():
            return "TLS failed; it may want http://"
        case OSError():
            return error.strerror or str(error)
    return f"{error}; it may want https://"


def _bad_address(cause: str) -> InputError:
    return InputError(f"Home Assistant's address must be like http://homeassistant.local:8123, but {cause}")
