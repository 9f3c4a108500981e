"""A folder of homes on one connection. Homes come and go with their files, and fail alone."""

from __future__ import annotations

import gc
import logging
from concurrent.futures import Future
from contextlib import ExitStack, closing, suppress
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from threading import Lock
from time import monotonic
from typing import Any, NamedTuple
from zlib import crc32

from hearthwise.domain.errors import DiskError, HearthwiseError, InputError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.config.home_folder import LAYOUT, home_files
from hearthwise.inputs.journal.schema import explained
from hearthwise.service.hosting.settings import Settings
from hearthwise.service.journal.side_file import SideFile
from hearthwise.service.journal.spool import Spool
from hearthwise.service.journal.writer import claim, default_root, folder_in
from hearthwise.service.mqtt.session import Session
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.service.runtime import reloading
from hearthwise.service.runtime.logs import about_home
from hearthwise.service.runtime.reloading import Files, Reloader, repeating
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.service import Service

RETRY_S = 60.0
"""A home that has failed for another reason than its files is tried again this often."""
_HOMES_A_SECOND = 200
"""How fast the files are looked over."""

_log = logging.getLogger("hearthwise.hosting.fleet")


class Share(NamedTuple):
    """One of several parts of a folder. A home's part follows from the name of its file or folder."""

    number: int = 0
    of: int = 1


@dataclass(slots=True)
class _Running:
    home: ServedHome
    reloader: Reloader
    leaving: Future[None] | None = None


@dataclass(slots=True)
class _Broken:
    files: Files
    problem: str
    retry: float | None


class Fleet:
    """Make it, `run` it once, and close it. `settings.state` holds a folder for each home."""

    def __init__(self, folder: Path, settings: Settings, share: Share | None = None) -> None:
        self.registry = HomeRegistry()
        self.has_started = False
        """Whether every home that was there at the start has been opened."""
        self._folder, self._settings, self._share = folder, settings, share or Share()
        self._root = (settings.state or default_root()) if settings.lasts else None
        self._served: dict[Path, _Running] = {}
        self._broken: dict[Path, _Broken] = {}
        self._listed = set(self._files())
        self._trouble: str | None = None
        self._changing, self._stopping = Lock(), False
        _allow_many_files()
        with ExitStack() as stack:
            session, self._spool = self._remembered(stack)
            self._service = Service(settings.broker, session, discovery=settings.discovery, spool=self._spool)
            self._resources = stack.pop_all()
        self.registry.is_online = lambda: self._service.online
        self.registry.problems = self._problems

    def run(self) -> None:
        """Open every home, and serve until `stop` is called."""
        for file in sorted(self._listed):
            if self._stopping:
                return
            self._open(file, at_start=True)
        self.has_started = True
        if not self._listed and self._share.of == 1:
            _log.warning("%s has no homes yet; each is %s", self._folder, LAYOUT)
        # A full collection walks every home while readings wait, so make it smaller and rare.
        gc.freeze()
        gc.set_threshold(10_000, 200, 10)
        with repeating(self._look, lambda: max(reloading.LOOK_EVERY_S, len(self._listed) / _HOMES_A_SECOND)):
            self._service.run()

    def stop(self) -> None:
        """Make `run` finish. This is safe in a signal handler."""
        self._stopping = True
        self._service.stop()

    def close(self) -> None:
        """Let go of every journal."""
        with self._changing:
            self._stopping, served, self._served = True, self._served, {}
        with self._resources as resources:
            for each in served.values():
                resources.callback(each.home.close)

    def _remembered(self, stack: ExitStack) -> tuple[Session, Spool | None]:
        if self._root is None:
            return Session(), None
        place = self._root / f"service.{self._share.number}"  # No home's folder has a dot.
        with explained(place):
            self._root.mkdir(mode=0o700, parents=True, exist_ok=True)
            place.mkdir(mode=0o700, exist_ok=True)
            stack.enter_context(closing(claim(place)))
        file = SideFile(place / "session.json", version=1)
        stored = file.recover(_session_in, "what the broker kept since the last run is lost")
        spool = stack.enter_context(closing(Spool(place / "spool.sqlite")))
        return Session(stored, lambda session: file.write(**session)), spool

    def _key(self, file: Path) -> str:
        return _key_in(self._folder, file)

    def _files(self) -> list[Path]:
        number, of = self._share
        return [
            file
            for file in home_files(self._folder)
            if of == 1 or crc32(bytes(Path(file.relative_to(self._folder).parts[0]))) % of == number
        ]

    def _look(self) -> None:
        try:
            before, self._listed = self._listed, set(self._files())
        except InputError as error:
            if self._trouble != (trouble := str(error)):
                _log.error("%s; the homes carry on as they were", trouble)
            self._trouble = trouble
            return
        self._trouble = None
        present = self._listed | before  # An editor may delete a file in order to write it.
        for file, running in [*self._served.items()]:
            with about_home(running.home.name):
                self._tend(file, running, stays=file in present)
        for file in self._broken.keys() - present:
            del self._broken[file]
        if self._spool and self._spool.keep_only({*map(self._key, present | self._served.keys())}):
            self._service.reroute()
        for file in sorted(self._listed - self._served.keys()):
            broken = self._broken.get(file)
            if not broken or broken.files.changed() or (broken.retry and monotonic() >= broken.retry):
                self._open(file)

    def _tend(self, file: Path, running: _Running, *, stays: bool) -> None:
        served = running.home
        if served.failure or (running.leaving and running.leaving.done()):
            with self._changing:
                if self._served.pop(file, None):
                    served.close()
            if served.failure:
                self._fail(file, Files([file]), served.failure, retry=True)
            else:
                _log.info("it has been removed, and its journal is kept")
        elif not stays:
            running.leaving = running.leaving or self._service.remove(served)
        elif file in self._listed and not running.leaving:
            running.reloader.look()

    def _open(self, file: Path, *, at_start: bool = False) -> None:
        settings, files, is_twin = self._settings, Files([file]), False
        try:
            home = read_home(file)
            files.follow([file, *home.ontologies])
            for other, running in [*self._served.items()]:
                if is_twin := running.home.name == home.name:
                    raise home.error(f"{other} is called {home.name!r} too; rename one", "name")
            with about_home(home.name):
                served = settings.open(home, self._root and folder_in(self._root, home.name), self.registry)
                self._catch_up(served, file)
        except Exception as error:
            if at_start and isinstance(error, DiskError):
                raise
            self._fail(file, files, error, retry=is_twin or not isinstance(error, InputError))
            return
        with self._changing:
            if self._stopping:
                served.close()
                return
            self._served[file] = _Running(served, Reloader(served, lambda: settings.load(read_home(file))))
        self._broken.pop(file, None)
        self._service.add(served, self._key(file))

    def _catch_up(self, served: ServedHome, file: Path) -> None:
        """Do most of it here, so that the other homes do not wait."""
        try:
            if self._spool:
                served.catch_up(self._spool.take(self._key(file)))
        except BaseException:
            served.close()
            raise

    def _fail(self, file: Path, files: Files, error: Exception, *, retry: bool) -> None:
        foreseen = isinstance(error, HearthwiseError | OSError)
        problem, before = str(error) if foreseen else repr(error), self._broken.get(file)
        if not before or before.problem != problem:
            _log.error("%s is not being served: %s", file, problem, exc_info=None if foreseen else error)
        files.blame(error)
        self._broken[file] = _Broken(files, problem, monotonic() + RETRY_S if retry else None)

    def _problems(self) -> dict[str, str]:
        return {str(file.relative_to(self._folder)): each.problem for file, each in [*self._broken.items()]}


@lru_cache(2**16)
def _key_in(folder: Path, file: Path) -> str:
    return ascii(str(file.relative_to(folder)))


def _session_in(fields: dict[str, Any]) -> dict[str, Any]:
    return {"client": str(fields["client"]), **{key: [*map(str, fields[key])] for key in ("topics", "homes")}}


def _allow_many_files() -> None:
    """Each journal keeps four files open, and the usual limit is 1,024."""
    with suppress(ImportError, ValueError, OSError):
        import resource

        _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
        resource.setrlimit(resource.RLIMIT_NOFILE, (2**20 if most == resource.RLIM_INFINITY else most, most))
