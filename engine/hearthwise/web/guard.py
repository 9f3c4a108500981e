"""Who may ask: with a token, whoever has it; without, this machine's programs and the page itself."""

from __future__ import annotations

import re
from collections.abc import Callable
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.concurrency import run_in_threadpool
from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from hearthwise.domain.errors import HearthwiseError

PUBLIC = re.compile(r"/|/healthz|/homes/[^/]+/")
"""These hold nothing about the home, so they need no token and other sites may link to them."""
ACCESS = "hearthwise.access"
"""The key in a request's scope that says what its token allows."""
_KEYED = re.compile(r"(/homes/[^/]+)?/answer/[^/]+")
"""A notification's link carries a secret of its own."""
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}


def is_loopback(host: str) -> bool:
    """Say whether a name or address can only mean this machine.

    >>> is_loopback("localhost"), is_loopback("::1"), is_loopback("localhost.example.org")
    (True, True, False)
    """
    try:
        return host.lower() == "localhost" or ip_address(host).is_loopback
    except ValueError:
        return False


def refusal(status: int, cause: str) -> Response:
    """Make the answer to a request that fails."""
    return JSONResponse({"error": cause}, status, {"WWW-Authenticate": "Bearer"} if status == 401 else None)


class Guard:
    """Middleware. The token travels in a header and never a cookie, so no other site can borrow it.

    Requests from the address `proxy` have been signed in there. `home_access` is given a request's method,
    path and token, and returns what that token allows, if anything, and whether that covers the request.
    """

    def __init__(
        self,
        app: ASGIApp,
        token: str | None,
        *,
        proxy: str | None = None,
        home_access: Callable[[str, str, str], tuple[str, bool] | None] = lambda *_: None,
    ) -> None:
        self._app = app
        self._token = token
        self._proxy = proxy
        self._home_access = home_access

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        is_proxied = self._proxy is not None and (scope.get("client") or [None])[0] == self._proxy

        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                frames = {"X-Frame-Options": "SAMEORIGIN" if is_proxied else "DENY"}
                MutableHeaders(scope=message).update(_HEADERS | frames)
            await send(message)

        try:
            answer = await self._refuse(scope, is_proxied=is_proxied) or self._app
        except HearthwiseError:
            answer = refusal(503, "the token cannot be checked just now")
        await answer(scope, receive, send_guarded)

    async def _refuse(self, scope: Scope, *, is_proxied: bool) -> Response | None:
        path, headers = scope["path"].removeprefix(scope.get("root_path", "")), Headers(scope=scope)
        is_open = self._token is None and self._proxy is None
        scope[ACCESS] = "all"
        if _KEYED.fullmatch(path):
            return None
        # A site that points its own name at 127.0.0.1 is the same origin to a browser. Its name tells.
        if is_open and not is_loopback(_host_name(headers.get("host", ""))):
            return refusal(403, "without a token, this is served only as localhost or a loopback address")
        if PUBLIC.fullmatch(path):
            return None
        if _is_foreign(headers, "x-forwarded-host" if is_proxied else "host"):
            return refusal(403, "other sites may not use this")
        scheme, _, given = headers.get("authorization", "").partition(" ")
        given = given.strip() if scheme.lower() == "bearer" else ""
        if is_open or is_proxied or (self._token and compare_digest(given.encode(), self._token.encode())):
            return None
        if not (granted := await run_in_threadpool(self._home_access, scope["method"], path, given)):
            return refusal(401, "the token is missing or wrong")
        scope[ACCESS], is_covered = granted
        return None if is_covered else refusal(403, "this token does not allow that")


def _host_name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _is_foreign(headers: Headers, host: str) -> bool:
    """Browsers send `Sec-Fetch-Site` only over HTTPS and loopback. Elsewhere `Origin` has to do."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get(host)
