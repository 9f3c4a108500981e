"""The routes."""

from __future__ import annotations

import re
from collections.abc import Awaitable, Callable
from datetime import date
from typing import Any
from urllib.parse import parse_qs

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, RedirectResponse, Response
from starlette.routing import Mount, Route, Router
from starlette.types import ASGIApp

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.inputs.files.values import parse_json
from hearthwise.service.integrations.target import Target
from hearthwise.service.queries.home import NotFoundError
from hearthwise.service.queries.registry import HomeDirectory
from hearthwise.service.queries.tokens import PREFIX, Access
from hearthwise.service.replies import LONGEST
from hearthwise.web import metrics, overview, page
from hearthwise.web.answering import answer_page, cannot_tell_page
from hearthwise.web.guard import ACCESS, Guard, refusal

API = "/api/v1"
LARGEST_BODY = 4096
_ACKNOWLEDGING = re.compile(r"alerts/[^/]+/acknowledge")


def application(
    directory: HomeDirectory,
    only: str | None,
    token: str | None,
    *,
    webhook: bool,
    proxy: str | None = None,
    setup: ASGIApp | None = None,
) -> ASGIApp:
    """Make the page and the API of the `only` home or, without one, of many under `/homes/NAME/`.

    `setup` is served under `/setup/`, behind its own guard.
    """
    own_api = re.compile(("" if only else "/homes/(?P<home>[^/]+)") + f"{API}/(?P<rest>.+)")

    def home_access(method: str, path: str, given: str) -> tuple[Access, bool] | None:
        """Return what a home's own token allows at this path, and whether that covers the request."""
        if not (given.startswith(PREFIX) and (match := own_api.fullmatch(path))):
            return None
        try:
            access: Access | None = directory.ask(only or match["home"], "access", given)
        except NotFoundError:
            return None
        is_acknowledging = method == "POST" and bool(_ACKNOWLEDGING.fullmatch(match["rest"]))
        return access and (
            access,
            method in ("GET", "HEAD") or (access == "acknowledge" and is_acknowledging),
        )

    app = Starlette(
        routes=routes(directory, only, webhook=webhook, setup=setup is not None), exception_handlers=HANDLERS
    )
    guarded = Guard(app, token, proxy=proxy, home_access=home_access)
    if setup is None:
        return guarded
    to_setup = Route("/setup", lambda _: RedirectResponse("setup/"))
    return Router([to_setup, Mount("/setup", setup)], redirect_slashes=False, default=guarded)


def routes(directory: HomeDirectory, only: str | None, *, webhook: bool, setup: bool = False) -> list[Route]:
    """Make every route, unguarded. Starlette runs each plain function in a worker thread."""
    html, measures = page.render(), metrics.Metrics(directory, webhook=webhook)

    def ask(request: Request, question: str, *arguments: object) -> Any:
        return directory.ask(only or request.path_params["home"], question, *arguments)

    def answering(question: str) -> Callable[[Request], Response]:
        return lambda request: JSONResponse(ask(request, question))

    def acting(action: str) -> Callable[[Request], Response]:
        def endpoint(request: Request) -> Response:
            ask(request, action, request.path_params["id"])
            return Response(status_code=204)

        return endpoint

    def replying(action: str) -> Callable[[Request], Awaitable[Response]]:
        def reply(request: Request, fields: object) -> None:
            if (name := signer(request)) and isinstance(fields, dict):
                fields = {**fields, "by": name[: LONGEST["by"]]}
            ask(request, action, request.path_params["id"], fields)

        async def endpoint(request: Request) -> Response:
            body = await _body(request, LARGEST_BODY)
            await run_in_threadpool(reply, request, _json(body) if body.strip() else {})
            return Response(status_code=204)

        return endpoint

    def signer(request: Request) -> str | None:
        """A home's own token says whose it is, and its holder cannot answer under another name."""
        token = request.headers.get("authorization", "").partition(" ")[2].strip()
        return None if request.scope[ACCESS] == "all" else str(ask(request, "holder", token) or "")

    def health(_: Request) -> Response:
        described = overview.health(directory.status())
        return JSONResponse(described, 200 if described["status"] == "online" else 503)

    def describe(request: Request) -> Response:
        return JSONResponse({**ask(request, "home"), "access": request.scope[ACCESS], "setup": setup})

    async def answer(request: Request) -> Response:
        form = parse_qs((await _body(request, 2 * LARGEST_BODY)).decode(errors="replace"))
        asked = (
            request.path_params["key"],
            request.method == "POST",
            form.get("note", [""])[0][: LONGEST["note"]],
        )
        try:
            return answer_page(await run_in_threadpool(ask, request, "linked", *asked))
        except HearthwiseError:  # The home is starting, or is not served. That says nothing of its alerts.
            return cannot_tell_page()

    def labels(request: Request) -> Response:
        attachment = {"Content-Disposition": 'attachment; filename="labels.csv"'}
        return Response(ask(request, "labels"), headers=attachment, media_type="text/csv")

    async def correct(request: Request) -> Response:
        return JSONResponse(await run_in_threadpool(ask, request, "correct", await json_body(request)))

    home = "" if only else "/homes/{home}"
    api = home + API
    found = [
        Route("/healthz", health),
        Route("/metrics", lambda _: Response(measures.text(), media_type=metrics.CONTENT_TYPE)),
        Route(f"{home}/", lambda _: HTMLResponse(html)),
        Route(f"{home}/answer/{{key}}", answer, methods=["GET", "POST"]),
        Route(f"{api}/home", describe),
        *(Route(f"{api}/{each}", answering(each)) for each in ("now", "trends", "sensors")),
        Route(f"{api}/days/{{date}}", lambda request: JSONResponse(ask(request, "day", _date(request)))),
        Route(f"{api}/labels.csv", labels),
        Route(f"{api}/alerts/{{id}}/acknowledge", replying("acknowledge"), methods=["POST"]),
        Route(f"{api}/alerts/{{id}}/normal", replying("mark_normal"), methods=["POST"]),
        *(
            Route(f"{api}/alerts/{{id}}/{each}", replying(each), methods=["POST"])
            for each in ("close", "reopen")
        ),
        Route(f"{api}/corrections", correct, methods=["POST"]),
        Route(f"{api}/corrections/{{id}}", acting("take_back"), methods=["DELETE"]),
    ]
    if not only:
        front = page.render_overview()
        found.append(Route("/", lambda _: HTMLResponse(front)))
        found.append(Route(f"{API}/homes", lambda _: JSONResponse(overview.overview(directory.status()))))
    return found


def answers_at(url: str, *, many: bool) -> str:
    """Return what the links of notifications begin with, if the page is at `url`."""
    parts = Target.parse(url, "--web-url").url
    if parts.query or parts.fragment or parts.username is not None:
        raise InputError("--web-url must have no user, query or fragment")
    return f"{url.rstrip('/')}{'/homes/{home}' if many else ''}/answer/"


def _date(request: Request) -> date:
    try:
        day = date.fromisoformat(request.path_params["date"])
        if 1970 <= day.year < 3000:
            return day
    except ValueError:
        pass
    raise InputError("a day is written like 2026-03-02, in a year from 1970 to 2999")


async def json_body(request: Request, limit: int = LARGEST_BODY) -> object:
    """Read a request's JSON."""
    return _json(await _body(request, limit))


async def _body(request: Request, limit: int) -> bytes:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > limit:
            raise HTTPException(413, f"the body is longer than {limit} bytes")
    return body


def _json(body: bytes) -> object:
    try:
        return parse_json(body.decode())
    except ValueError as error:
        raise InputError(f"the body is not JSON: {error}") from None


def _explain(_: Request, error: Exception) -> Response:
    if isinstance(error, HTTPException):
        response = refusal(error.status_code, error.detail)
        response.headers.update(error.headers or {})
        return response
    status = 404 if isinstance(error, NotFoundError) else 400 if isinstance(error, InputError) else 503
    return refusal(status, str(error))


HANDLERS = dict.fromkeys((HearthwiseError, HTTPException, ClientDisconnect), _explain)
