"""Listening for browsers, on a thread beside the service. No trouble here may stop the service."""

from __future__ import annotations

import asyncio
import errno
import logging
import os
import re
import socket
from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass, field
from ipaddress import ip_address
from threading import Thread

import uvicorn
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hearthwise.domain.errors import InputError
from hearthwise.service.queries.registry import HomeDirectory
from hearthwise.web.app import application
from hearthwise.web.guard import is_loopback, refusal

TOKEN_VARIABLE = "HEARTHWISE_WEB_TOKEN"
PROXY_VARIABLE = "HEARTHWISE_WEB_PROXY"
SHORTEST_TOKEN = 16
PORTS_TRIED = 50
GRACE_S = 2.0
"""How long a request may go on once the server is told to stop."""
_ADDRESS = re.compile(r"(?:(?:\[(?P<v6>[0-9a-fA-F:.]+)\]|(?P<host>[\w.-]+)):)?(?P<port>\d{1,5})", re.ASCII)

_log = logging.getLogger(__name__)


@dataclass(frozen=True, slots=True)
class Site:
    """Where to listen, and the token to demand."""

    host: str
    port: int
    token: str | None = field(default=None, repr=False)
    proxy: str | None = None
    """The address of a proxy that signs its users in itself."""

    @classmethod
    def parse(cls, address: str) -> Site | None:
        """Read `[HOST:]PORT` or `off`, and take the token from the environment."""
        if address == "off":
            return None
        match = _ADDRESS.fullmatch(address)
        if not match or int(match["port"]) > 65535:
            raise InputError(f"the page's address must be like 8470, 0.0.0.0:8470 or off, not {address!r}")
        host, token = match["v6"] or match["host"] or "127.0.0.1", os.environ.get(TOKEN_VARIABLE) or None
        try:
            proxy = str(ip_address(given)) if (given := os.environ.get(PROXY_VARIABLE)) else None
        except ValueError:
            raise InputError(f"{PROXY_VARIABLE} must be an IP address") from None
        if token is None and proxy is None and not is_loopback(host):
            raise InputError(
                f"other machines can reach {host}, so the page needs a token in {TOKEN_VARIABLE}"
            )
        if token and not re.fullmatch(rf"[!-~]{{{SHORTEST_TOKEN},}}", token):
            raise InputError(
                f"{TOKEN_VARIABLE} needs {SHORTEST_TOKEN} or more ASCII characters, and no space"
            )
        return cls(host, int(match["port"]), token, proxy)


def serving(
    directory: HomeDirectory,
    site: Site | None,
    only: str | None,
    *,
    webhook: bool = False,
    setup: ASGIApp | None = None,
) -> AbstractContextManager[str | None]:
    """Serve the page of the `only` home, or of many, and the `setup` page beside it. See `listening`."""
    if site is None:
        return nullcontext()
    app = application(directory, only, site.token, webhook=webhook, proxy=site.proxy, setup=setup)
    return listening(app, site)


@contextmanager
def listening(app: ASGIApp, site: Site) -> Iterator[str | None]:
    """Serve an application. Yield its address, or `None` if the site cannot be used."""
    try:
        listener = _listen(site)
    except (OSError, UnicodeError, TypeError) as error:  # The last two are a malformed name's.
        _log.error("going on without the page, as %s:%d cannot be used: %s", site.host, site.port, error)
        yield None
        return
    with listener:
        port = listener.getsockname()[1]
        if site.port not in (0, port):
            _log.warning("port %d is taken, so the page uses %d", site.port, port)
        config = uvicorn.Config(
            _interruptible(app),
            log_config=None,
            log_level=logging.ERROR,
            access_log=False,
            server_header=False,
            proxy_headers=False,
            lifespan="off",
            ws="none",
            timeout_graceful_shutdown=3,  # For a browser that takes no answer.
        )
        server = _Server(config)
        thread = Thread(target=server.run, args=([listener],), name="web", daemon=True)
        thread.start()
        url = f"http://[{site.host}]:{port}/" if ":" in site.host else f"http://{site.host}:{port}/"
        _log.info("the page is at %s", url)
        try:
            yield url
        finally:
            server.should_exit = True
            thread.join(5)


class _Server(uvicorn.Server):
    """Cancels slow requests before uvicorn does, which would log that as an error."""

    async def shutdown(self, sockets: list[socket.socket] | None = None) -> None:
        asyncio.get_running_loop().call_later(GRACE_S, self._cancel_requests)
        await super().shutdown(sockets)

    def _cancel_requests(self) -> None:
        for task in self.server_state.tasks:
            task.cancel()


def _interruptible(app: ASGIApp) -> ASGIApp:
    """Answer a cancelled request, such as one that waits for HermiT, with 503."""

    async def serve(scope: Scope, receive: Receive, send: Send) -> None:
        has_answered = False

        async def answer(message: Message) -> None:
            nonlocal has_answered
            has_answered = True
            await send(message)

        try:
            await app(scope, receive, answer)
        except asyncio.CancelledError:
            if not has_answered:
                await refusal(503, "Hearthwise is stopping")(scope, receive, send)

    return serve


def _listen(site: Site) -> socket.socket:
    """Take the port or, if it is busy, the next that is free."""
    family = socket.AF_INET6 if ":" in site.host else socket.AF_INET
    for port in range(site.port, min(site.port + PORTS_TRIED, 65536)):
        try:
            return socket.create_server((site.host, port), family=family)
        except OSError as error:
            if error.errno != errno.EADDRINUSE:
                raise
    return socket.create_server((site.host, 0), family=family)
