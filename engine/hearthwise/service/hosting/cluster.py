"""A folder of homes on a Ray cluster. Ray places the work, and starts again whatever dies."""

from __future__ import annotations

import logging
from collections import deque
from collections.abc import Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager, suppress
from dataclasses import replace
from pathlib import Path
from time import monotonic, sleep
from typing import Any

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.inputs.config.home_folder import home_files
from hearthwise.inputs.journal.schema import explained
from hearthwise.service.hosting.bulk import Job, Outcome, replay_home
from hearthwise.service.hosting.fleet import Fleet, Share
from hearthwise.service.hosting.settings import Settings
from hearthwise.service.journal.side_file import SideFile
from hearthwise.service.queries.home import NotFoundError
from hearthwise.service.queries.registry import ServiceStatus
from hearthwise.service.runtime.logs import log_to_standard_error

try:
    import ray
    from ray.exceptions import GetTimeoutError, RayActorError, RayError, RayTaskError
except ImportError:
    raise HearthwiseError("--ray needs Ray; install Hearthwise with its extra, as in '.[ray]'") from None

_log = logging.getLogger("hearthwise.hosting.cluster")
_PATIENCE_S = 25.0
_RETRY_S = 0.2
_GLANCE_PATIENCE_S = 3.0
_STOP_PATIENCE_S = 120.0
_JOBS_AHEAD = 4
"""For each processor. Results wait in memory for those before them."""


@contextmanager
def connected(address: str) -> Iterator[None]:
    """Join a running cluster."""
    if address == "local":
        raise InputError("start a cluster with `ray start --head`, and give its HOST:PORT or `auto`")
    try:
        ray.init(address, logging_level=logging.ERROR)
    except (OSError, ValueError, RuntimeError, RayError) as error:
        raise HearthwiseError(f"cannot join the Ray cluster at {address}: {error}") from None
    try:
        yield
    except RayError as error:
        raise HearthwiseError(f"the Ray cluster at {address} failed: {error}") from None
    finally:
        ray.shutdown()


def replay_homes(jobs: Iterable[Job]) -> Iterator[Outcome]:
    """Do each job as a task, and yield the outcomes in order."""
    task = ray.remote(replay_home).options(scheduling_strategy="SPREAD")
    running: deque[Any] = deque()
    ahead = _JOBS_AHEAD * _processors()
    for job in jobs:
        running.append(task.remote(job._replace(file=job.file.absolute())))
        if len(running) >= ahead:
            yield ray.get(running.popleft())
    yield from map(ray.get, running)


class _StartingError(HearthwiseError):
    """An actor has not opened its homes yet."""


class _Actor:
    """Serves one share of the folder. All that it needs in order to start again is in the journals."""

    def __init__(self, folder: Path, settings: Settings, share: Share, as_json: bool) -> None:
        log_to_standard_error(as_json=as_json)
        self._fleet: Fleet | None = None
        self._stopping = False
        self._running = ThreadPoolExecutor(1).submit(self._run, folder, settings, share)

    def _run(self, folder: Path, settings: Settings, share: Share) -> None:
        with closing(Fleet(folder, settings, share)) as self._fleet:
            if not self._stopping:
                self._fleet.run()

    def check(self) -> None:
        if self._running.done():
            self._running.result()

    def stop(self) -> None:
        self._stopping = True
        if self._fleet:
            self._fleet.stop()
        self._running.result()

    def status(self) -> ServiceStatus | None:
        return self._fleet.registry.status() if self._fleet else None

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        if self._fleet is None or not self._fleet.has_started:
            raise _StartingError("the home's actor is starting")
        return self._fleet.registry.ask(home, question, *arguments)


class Cluster:
    """A fleet in shares, and a `HomeDirectory` for all of them. Use it while `connected`."""

    def __init__(self, folder: Path, settings: Settings, actors: int | None, *, as_json: bool) -> None:
        if settings.state is None:
            raise InputError("--ray needs --state, a folder that every node sees under the same path")
        home_files(folder)
        state = settings.state.absolute()
        count = _count(state, actors)
        # An actor claims next to no processor, so that those of a lost node find room on the others.
        actor = ray.remote(_Actor).options(
            num_cpus=0.01, max_restarts=-1, max_concurrency=16, scheduling_strategy="SPREAD"
        )
        self._actors: list[Any] = [
            actor.remote(folder.absolute(), replace(settings, state=state), Share(number, count), as_json)
            for number in range(count)
        ]
        self.registry = self
        self._owners: dict[str, Any] = {}
        self._stopping = False

    def run(self) -> None:
        """Wait until `stop` is called, or until an actor fails in a way that starting again cannot mend."""
        while not self._stopping:
            _answers([each.check.remote() for each in self._actors], _GLANCE_PATIENCE_S)
            sleep(0.5)

    def stop(self) -> None:
        """Make `run` finish. This is safe in a signal handler."""
        self._stopping = True

    def close(self) -> None:
        """Have each actor finish."""
        stopping = [each.stop.remote() for each in self._actors]
        ray.wait(stopping, num_returns=len(stopping), timeout=_STOP_PATIENCE_S)

    def status(self) -> ServiceStatus:
        """Add up the actors' statuses. One that does not answer is a problem in itself."""
        homes, problems, online = [], {}, True
        statuses = _answers([each.status.remote() for each in self._actors], _GLANCE_PATIENCE_S)
        for number, (actor, status) in enumerate(zip(self._actors, statuses, strict=True)):
            if status is None:
                problems[f"actor {number}"] = "it is starting, or waits for a node; its homes are not shown"
                online = False
                continue
            homes += status.homes
            problems |= status.problems
            online &= status.online
            self._owners |= {home.present.home: actor for home in status.homes}
        return ServiceStatus(online, homes, problems)

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        """Pass a question to the actor that has the home. If that has died, wait until it is back."""
        if home not in self._owners:
            self.status()
        if (actor := self._owners.get(home)) is None:
            raise NotFoundError("there is no such home")
        deadline = monotonic() + _PATIENCE_S
        while (patience := deadline - monotonic()) > 0:
            try:
                return _result(actor.ask.remote(home, question, *arguments), patience)
            except NotFoundError:
                self._owners.pop(home, None)
                raise
            except (RayActorError, GetTimeoutError, _StartingError):
                sleep(_RETRY_S)
        raise HearthwiseError("the home's actor is starting again")


def _result(reference: Any, patience: float) -> Any:
    try:
        return ray.get(reference, timeout=patience)
    except RayTaskError as error:
        raise error.cause from None


def _answers(references: list[Any], patience: float) -> list[Any]:
    """Return each answer, or `None` for an actor that is away."""
    ray.wait(references, num_returns=len(references), timeout=patience)
    answers = [None] * len(references)
    for place, reference in enumerate(references):
        with suppress(RayActorError, GetTimeoutError):
            answers[place] = _result(reference, 0.1)
    return answers


def _processors() -> int:
    return max(1, int(ray.cluster_resources().get("CPU", 1)))


def _count(state: Path, wanted: int | None) -> int:
    """Keep the number of actors from run to run, since the broker keeps each one's messages apart."""
    with explained(state):
        state.mkdir(mode=0o700, parents=True, exist_ok=True)
    file = SideFile(state / "actors.json", version=1)
    before = file.recover(lambda fields: int(fields["count"]), "homes may move to other actors")
    count = wanted or before or _processors()
    if before not in (None, count):
        _log.warning("there were %d actors; a home that moves misses what came while it was stopped", before)
    file.write(count=count)
    return count
