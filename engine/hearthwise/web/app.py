"""The routes."""

from __future__ import annotations

from collections.abc import Callable
from datetime import date

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import ClientDisconnect, Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from hearthwise.errors import HearthwiseError, InputError
from hearthwise.inputs.values import parse_json
from hearthwise.web import metrics, page
from hearthwise.web.desk import Desk, NotFoundError
from hearthwise.web.guard import Guard, refusal

API = "/api/v1"
LARGEST_BODY = 4096


def application(desk: Desk, measures: metrics.Metrics, token: str | None) -> ASGIApp:
    """Make the page and the API of one home. Starlette runs each plain function in a worker thread."""
    html = page.render()

    def health(_: Request) -> Response:
        online = desk.service.online
        return JSONResponse({"status": "online" if online else "offline"}, 200 if online else 503)

    def labels(_: Request) -> Response:
        attachment = {"Content-Disposition": 'attachment; filename="labels.csv"'}
        return Response(desk.labels(), headers=attachment, media_type="text/csv")

    async def correct(request: Request) -> Response:
        return JSONResponse(await run_in_threadpool(desk.correct, await _json_body(request)))

    routes = [
        Route("/", lambda _: HTMLResponse(html)),
        Route("/healthz", health),
        Route("/metrics", lambda _: Response(measures.text(), media_type=metrics.CONTENT_TYPE)),
        Route(f"{API}/home", lambda _: JSONResponse(desk.home())),
        Route(f"{API}/now", lambda _: JSONResponse(desk.now())),
        Route(f"{API}/days/{{date}}", lambda request: JSONResponse(desk.day(_date(request)))),
        Route(f"{API}/trends", lambda _: JSONResponse(desk.trends())),
        Route(f"{API}/sensors", lambda _: JSONResponse(desk.sensors())),
        Route(f"{API}/labels.csv", labels),
        Route(f"{API}/alerts/{{id}}/acknowledge", _acting(desk.acknowledge), methods=["POST"]),
        Route(f"{API}/alerts/{{id}}/normal", _acting(desk.mark_normal), methods=["POST"]),
        Route(f"{API}/corrections", correct, methods=["POST"]),
        Route(f"{API}/corrections/{{id}}", _acting(desk.take_back), methods=["DELETE"]),
    ]
    handlers = dict.fromkeys((HearthwiseError, HTTPException, ClientDisconnect), _explain)
    return Guard(Starlette(routes=routes, exception_handlers=handlers), token)


def _acting(action: Callable[[str], None]) -> Callable[[Request], Response]:
    def endpoint(request: Request) -> Response:
        action(request.path_params["id"])
        return Response(status_code=204)

    return endpoint


def _date(request: Request) -> date:
    try:
        day = date.fromisoformat(request.path_params["date"])
        if 1970 <= day.year < 3000:
            return day
    except ValueError:
        pass
    raise InputError("a day is written like 2026-03-02, in a year from 1970 to 2999")


async def _json_body(request: Request) -> object:
    body = b""
    async for chunk in request.stream():
        if len(body := body + chunk) > LARGEST_BODY:
            raise HTTPException(413, f"the body is longer than {LARGEST_BODY} bytes")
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
