"""Who may ask: with a token, whoever has it; without, this machine's programs and the page itself."""

from __future__ import annotations

import re
from hmac import compare_digest
from ipaddress import ip_address
from urllib.parse import urlsplit

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import JSONResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

PUBLIC = re.compile(r"/|/healthz|/homes/[^/]+/")
"""These hold nothing about the home, so they need no token and other sites may link to them."""
_HEADERS = {
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "X-Frame-Options": "DENY",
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
    """Middleware. The token travels in a header and never a cookie, so no other site can borrow it."""

    def __init__(self, app: ASGIApp, token: str | None) -> None:
        self._app = app
        self._token = token

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_guarded(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        answer = (
            self._refuse(scope["path"].removeprefix(scope.get("root_path", "")), Headers(scope=scope))
            or self._app
        )
        await answer(scope, receive, send_guarded)

    def _refuse(self, path: str, headers: Headers) -> Response | None:
        # A site that points its own name at 127.0.0.1 is the same origin to a browser. Its name tells.
        if self._token is None and not is_loopback(_host_name(headers.get("host", ""))):
            return refusal(403, "without a token, this is served only as localhost or a loopback address")
        if PUBLIC.fullmatch(path):
            return None
        if _is_foreign(headers):
            return refusal(403, "other sites may not use this")
        scheme, _, given = headers.get("authorization", "").partition(" ")
        if self._token and not (
            scheme.lower() == "bearer" and compare_digest(given.strip().encode(), self._token.encode())
        ):
            return refusal(401, "the token is missing or wrong")
        return None


def _host_name(authority: str) -> str:
    try:
        return urlsplit(f"//{authority}").hostname or ""
    except ValueError:
        return ""


def _is_foreign(headers: Headers) -> bool:
    """Browsers send `Sec-Fetch-Site` only over HTTPS and loopback. Elsewhere `Origin` has to do."""
    if site := headers.get("sec-fetch-site"):
        return site not in ("same-origin", "none")
    return "origin" in headers and headers["origin"].partition("://")[2] != headers.get("host")
