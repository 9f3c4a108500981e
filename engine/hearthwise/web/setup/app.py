"""The routes of the set-up page. Its addresses are relative, so it can be served below any path."""

from __future__ import annotations

from collections.abc import Awaitable, Callable, Iterator, Mapping
from contextlib import contextmanager
from importlib.resources import files
from pathlib import Path
from threading import Lock

from anyio import to_thread
from pydantic import ValidationError
from starlette.applications import Starlette
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, Response
from starlette.routing import Route
from starlette.types import ASGIApp

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.yaml_file import MAX_SIZE
from hearthwise.service.queries.view import Json
from hearthwise.web.app import API, HANDLERS, json_body
from hearthwise.web.guard import Guard, refusal
from hearthwise.web.page import render_other
from hearthwise.web.setup.draft import Draft, Edits
from hearthwise.web.setup.saving import ChangedError, revision_of, save
from hearthwise.web.setup.signals import Signals
from hearthwise.web.setup.sources import Source

_SCRIPTS = ("model", "forms", "cards", "main")


@contextmanager
def setup_application(
    file: Path, sources: Mapping[str, Source], token: str | None, proxy: str | None = None
) -> Iterator[ASGIApp]:
    """Make the page that edits `file`, behind a guard of its own. It does no work until it is opened."""
    editor, signals = _Editor(file), Signals(sources)
    html = render_other("".join(_asset(f"{each}.js") for each in _SCRIPTS), _asset("setup.css"))

    def classes(_: Request) -> Response:
        from hearthwise.web.setup.knowledge import choices  # A warm start of `run` needs no RDF.

        return JSONResponse(choices(editor.draft().home))

    def live(_: Request) -> Response:
        draft = editor.draft()
        return JSONResponse({"revision": draft.revision, **signals.view(draft.watched)})

    routes = [
        Route("/", lambda _: HTMLResponse(html)),
        Route(f"{API}/home", lambda _: JSONResponse(editor.draft().view())),
        Route(f"{API}/choices", classes),
        Route(f"{API}/signals", live),
        Route(f"{API}/preview", _taking_edits(editor.preview), methods=["POST"]),
        Route(f"{API}/save", _taking_edits(editor.save), methods=["POST"]),
    ]
    handlers = {**HANDLERS, ChangedError: lambda _, error: refusal(409, str(error))}
    try:
        yield Guard(Starlette(routes=routes, exception_handlers=handlers), token, proxy=proxy)
    finally:
        signals.close()


class _Editor:
    """Follows the file. Its methods are called on several threads."""

    def __init__(self, file: Path) -> None:
        self._file = file
        self._draft: Draft | None = None
        self._reading = Lock()
        self._reasoning = Lock()  # One HermiT at a time, and one save.

    def draft(self) -> Draft:
        with self._reading:
            if self._draft is None or self._draft.revision != revision_of(self._file):
                self._draft = Draft(self._file)
            return self._draft

    def preview(self, edits: Edits) -> Json:
        with self._reasoning:
            return self._checked(edits)[1]

    def save(self, edits: Edits) -> Json:
        with self._reasoning:
            return {"backup": save(self._file, self._checked(edits)[0], edits.revision).name}

    def _checked(self, edits: Edits) -> tuple[str, Json]:
        from hearthwise.web.setup.knowledge import gains

        if edits.revision != revision_of(self._file):
            raise ChangedError(self._file)
        text, home = self.draft().edited(edits)
        return text, gains(home)


def _taking_edits(action: Callable[[Edits], Json]) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        try:
            edits = Edits.model_validate(await json_body(request, MAX_SIZE))
        except ValidationError as error:
            first = error.errors()[0]
            raise InputError(
                f"{'.'.join(map(str, first['loc']))[:200] or 'the body'}: {first['msg']}"
            ) from None
        return JSONResponse(await to_thread.run_sync(action, edits, abandon_on_cancel=True))

    return endpoint


def _asset(name: str) -> str:
    return (files("hearthwise.web.setup") / "assets" / name).read_text(encoding="utf-8")
