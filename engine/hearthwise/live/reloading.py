"""Following edits of a home's files. Checking and compiling happen on a thread of their own."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path
from threading import Event, Thread

from hearthwise.errors import HearthwiseError
from hearthwise.pipeline import Pipeline

LOOK_EVERY_S = 0.5

_log = logging.getLogger(__name__)
_Stamps = dict[Path, tuple[int, ...]]


class Reloader:
    """Calls `load` whenever the files behind `pipeline` have changed, and gives `offer` each good result.

    `load` raises `HearthwiseError` to refuse an edit.
    """

    def __init__(
        self, pipeline: Pipeline, load: Callable[[], Pipeline], offer: Callable[[Pipeline], None]
    ) -> None:
        self._load = load
        self._offer = offer
        self._stamps = _stamps(_files(pipeline))
        self._stopped = Event()

    def start(self) -> None:
        """Begin to watch."""
        Thread(target=self._watch, name="reloader", daemon=True).start()

    def stop(self) -> None:
        """Stop watching, without waiting for HermiT."""
        self._stopped.set()

    def _watch(self) -> None:
        seen = self._stamps
        while not self._stopped.wait(LOOK_EVERY_S):
            before, seen = seen, _stamps(self._stamps)
            if seen != self._stamps and seen == before:  # An editor may write in several steps.
                self._stamps = seen
                self._reload()

    def _reload(self) -> None:
        try:
            pipeline = self._load()
        except (HearthwiseError, OSError) as error:
            _log.error("the edit is refused, and the home carries on as it was: %s", error)
            if file := getattr(error, "file", None):  # It may be new, and will be mended next.
                self._stamps = _stamps([Path(file)]) | self._stamps
        except Exception:
            _log.exception("the edit could not be checked, and the home carries on as it was")
        else:
            files = _stamps(_files(pipeline))
            self._stamps = {path: self._stamps.get(path, stamp) for path, stamp in files.items()}
            self._offer(pipeline)


def _files(pipeline: Pipeline) -> list[Path]:
    return [*filter(None, [pipeline.home.file]), *map(Path, pipeline.model.files)]


def _stamps(paths: Iterable[Path]) -> _Stamps:
    stamps: _Stamps = dict.fromkeys(paths, ())
    for path in stamps:
        with suppress(OSError):
            status = path.stat()
            stamps[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return stamps
