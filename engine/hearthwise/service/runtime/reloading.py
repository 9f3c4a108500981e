"""Following edits of a home's files. Checking and compiling happen away from the service's thread."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from threading import Event, Thread

from hearthwise.domain.errors import HearthwiseError
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.runtime.served_home import ServedHome

LOOK_EVERY_S = 0.5

_log = logging.getLogger("hearthwise.live.reloading")
_Stamps = dict[Path, tuple[int, ...]]


class Files:
    """Tells when some files have changed."""

    def __init__(self, paths: Iterable[Path]) -> None:
        self._stamps = self._seen = _stamps(paths)

    def changed(self) -> bool:
        """Say, once, that they have changed and been left alone since the last call."""
        before, self._seen = self._seen, _stamps(self._stamps)
        if self._seen == self._stamps or self._seen != before:  # An editor may write in several steps.
            return False
        self._stamps = self._seen
        return True

    def follow(self, paths: Iterable[Path]) -> None:
        """Go on with these files. A change of one that was followed already is not forgotten."""
        self._stamps = {path: self._stamps.get(path, stamp) for path, stamp in _stamps(paths).items()}

    def blame(self, error: Exception) -> None:
        """Follow the file that an error names too. It may be new, and will be mended next."""
        if file := getattr(error, "file", None):
            self.follow([*self._stamps, Path(file)])


class Reloader:
    """Gives `served` what `load` makes, whenever the home's files have changed."""

    def __init__(self, served: ServedHome, load: Callable[[], Pipeline]) -> None:
        self._served = served
        self._load = load
        self._files = Files(_files(served.processor.pipeline))

    def look(self) -> None:
        """Take an edit, if there is one."""
        if not self._files.changed():
            return
        try:
            self._served.edit(pipeline := self._load())
        except Exception as error:
            unforeseen = not isinstance(error, HearthwiseError | OSError)
            _log.error(
                "the edit is refused, and the home carries on as it was: %s", error, exc_info=unforeseen
            )
            self._served.refusal = str(error)
            self._files.blame(error)
        else:
            self._served.refusal = None
            self._files.follow(_files(pipeline))


@contextmanager
def repeating(look: Callable[[], None], pause: Callable[[], float] = lambda: LOOK_EVERY_S) -> Iterator[None]:
    """Call `look` on a thread, with `pause()` seconds between calls. The end does not wait for HermiT."""
    stopped = Event()

    def repeat() -> None:
        while not stopped.wait(pause()):
            look()

    Thread(target=repeat, name="reloader", daemon=True).start()
    try:
        yield
    finally:
        stopped.set()


def _files(pipeline: Pipeline) -> list[Path]:
    return [*filter(None, [pipeline.home.file]), *map(Path, pipeline.model.files)]


def _stamps(paths: Iterable[Path]) -> _Stamps:
    stamps: _Stamps = dict.fromkeys(paths, ())
    for path in stamps:
        with suppress(OSError):
            status = path.stat()
            stamps[path] = (status.st_mtime_ns, status.st_size, status.st_ino)
    return stamps
