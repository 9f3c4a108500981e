"""The service's log: one line for each record, as text or as JSON."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import Context, ContextVar, copy_context
from datetime import datetime

from hearthwise.domain.wording import printable

_home: ContextVar[str | None] = ContextVar("_home", default=None)


@contextmanager
def about_home(name: str | None) -> Iterator[None]:
    """Have the log's lines say which of several homes they are about."""
    token = _home.set(name)
    try:
        yield
    finally:
        _home.reset(token)


def context_of(name: str | None) -> Context:
    """Return a context to keep, in which the log's lines are about a home. It is quicker to enter."""
    with about_home(name):
        return copy_context()


class _Lines(logging.Formatter):
    def __init__(self, *, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created).astimezone()
        level, message = record.levelname.lower(), super().format(record)
        home = _home.get()
        if not self._as_json:
            return (
                f"{time:%Y-%m-%d %H:%M:%S} {level:7} {printable(f'{home}: {message}' if home else message)}"
            )
        fields = {"time": time.isoformat(timespec="milliseconds"), "level": level, "source": record.name}
        return json.dumps({**fields, **({"home": home} if home else {}), "message": message})


def log_to_standard_error(*, as_json: bool) -> None:
    """Send the process's log to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(as_json=as_json))
    logging.basicConfig(handlers=[handler], force=True)
    for package in ("hearthwise.hosting", "hearthwise.live", "hearthwise.journal", "hearthwise.web"):
        logging.getLogger(package).setLevel(logging.INFO)
    logging.getLogger("urllib3").setLevel(logging.ERROR)  # Its warnings quote URLs, which may be secret.
