"""One home in a service: its journal, engine and publisher, and what other threads may ask of it."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from contextlib import AbstractContextManager, ExitStack, closing
from pathlib import Path
from tempfile import TemporaryDirectory
from threading import Lock
from typing import Self, TypeVar

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.domain.events import Event
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Acknowledgement, HabitsReset, Opinion, Reply
from hearthwise.domain.time import NEVER
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.recognisers.fusion.feeds import feeds_of
from hearthwise.service.journal.recovery import rehearse
from hearthwise.service.journal.writer import KEEP_DAYS, Journal
from hearthwise.service.mqtt.broker import Message, wall_clock
from hearthwise.service.runtime.clocks import Clock
from hearthwise.service.runtime.processor import HomeProcessor
from hearthwise.service.runtime.source import Source
from hearthwise.service.runtime.state import HomeState

Word = Opinion | Reply | HabitsReset
"""An input that does not come from the broker."""
Words = list[tuple[Word, Future[None]]]

_T = TypeVar("_T")
_log = logging.getLogger("hearthwise.live.tenant")
_MOST_WORDS = 1000


class ServedHome:
    """Open one, give it to a `Service`, and close it once that has let go. Any thread may use it.

    `state` is the journal's folder. Without one the journal is temporary, and open episodes are cut short
    at the end.
    """

    def __init__(
        self, pipeline: Pipeline, *, clock: Clock, state: Path | None = None, keep_days: int = KEEP_DAYS
    ) -> None:
        self.name = pipeline.home.name
        self.lasts = state is not None
        self.listeners: list[Callable[[Sequence[Event]], None]] = []
        """Each is given events once they are stored. They run on the service's thread, and must not wait."""
        self.edit_listeners: list[Callable[[Home], None]] = []
        """Each is given the home when an edit of it has been accepted."""
        self.opened = wall_clock()
        self.source: Source | None = None
        """Set it before the service gets the home."""
        self.failure: Exception | None = None
        """Why the service has given it up."""
        self.refusal: str | None = None
        """Why its latest edit is not in force."""
        self.is_online: Callable[[], bool] = lambda: False
        self.wake: Callable[[], None] = lambda: None
        self.unpublished: Callable[[], str | None] = lambda: None
        """Says why alerts wait for the broker, if any do. The service sets these three."""
        self._clock = clock
        self._door = Lock()
        self._words: Words = []
        self._edit: Pipeline | None = None
        self._stopped = False
        with ExitStack() as stack:
            folder = state or Path(stack.enter_context(TemporaryDirectory(prefix="hearthwise-")))
            journal = stack.enter_context(closing(Journal(folder, pipeline.home, keep_days=keep_days)))
            self.history = journal.history
            self.processor = HomeProcessor(pipeline, journal, clock)
            """Only the service may use it."""
            self._resources = stack.pop_all()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def close(self) -> None:
        """Leave the companions, and let go of the journal."""
        self.turn_away()
        self._resources.close()

    def keep(self, companion: AbstractContextManager[_T]) -> _T:
        """Enter a context that `close` leaves, while the journal is still there."""
        return self._resources.enter_context(companion)

    @property
    def present(self) -> HomeState:
        """What is going on now."""
        return self.processor.present

    @property
    def knowledge(self) -> tuple[Home, CompiledModel]:
        """The home and its compiled knowledge, as last edited."""
        pipeline = self.processor.pipeline
        return pipeline.home, pipeline.model

    @property
    def now(self) -> int:
        """The time in the home, or `-NEVER` before the first reading."""
        return self._clock.now(wall_clock())

    @property
    def counts(self) -> tuple[int, int]:
        """How many messages have been stored, and how many of them were rejected."""
        return self.processor.counts

    @property
    def online(self) -> bool:
        """Whether the service is connected, and has taken what the broker kept."""
        return not self._stopped and self.is_online()

    def submit(self, word: Word) -> Future[None]:
        """Give the engine an input, as of now whatever its time. The future is done once that is stored.

        It fails with a `HearthwiseError` if the service has stopped or is overwhelmed.
        """
        stored: Future[None] = Future()
        stored.set_running_or_notify_cancel()
        with self._door:
            if not self._stopped and len(self._words) < _MOST_WORDS:
                self._words.append((word, stored))
                self.wake()
                return stored
        stored.set_exception(HearthwiseError("the service has stopped, or has too much to do"))
        return stored

    def acknowledge(self, alert_id: str) -> Future[None]:
        """Say that someone has seen an alert. See `submit`."""
        return self.submit(Acknowledgement(-NEVER, alert_id))

    def edit(self, pipeline: Pipeline) -> None:
        """Have the service go on with a fresh engine. The slow work is done here, on the caller's thread."""
        if pipeline.home.name != self.name:
            raise InputError("a home cannot change its name while it runs", file=pipeline.home.file)
        feeds_of(pipeline.home, pipeline.model)  # A bad model file must refuse the edit.
        rehearse(pipeline, self.history, self.processor.pipeline.now)
        with self._door:
            self._edit = pipeline
        self.wake()
        for listener in self.edit_listeners:
            listener(pipeline.home)

    def catch_up(self, kept: Iterator[Sequence[Message | int]]) -> None:
        """Take what a `Spool` has kept. Only whoever has the processor may call this."""
        for batch in kept:
            try:
                self.processor.take_kept(batch)
            except HearthwiseError:
                raise
            except Exception:
                next(kept, None)  # Erase the batch, or it would stop the home at every try.
                raise
            self.tell(self.processor.store())

    # The service calls what follows.

    def requests(self) -> tuple[Words, Pipeline | None]:
        """Hand over the words and the edit that wait."""
        with self._door:
            waiting, self._words, self._edit = (self._words, self._edit), [], None
        return waiting

    def tell(self, events: Sequence[Event]) -> None:
        """Give stored events to the listeners."""
        for listener in self.listeners if events else ():
            try:
                listener(events)
            except Exception:
                _log.exception("a listener failed")

    def turn_away(self) -> None:
        """Refuse the words that wait, and any more."""
        with self._door:
            self._stopped = True
        for _, stored in self.requests()[0]:
            stored.set_exception(HearthwiseError("the service has stopped"))
