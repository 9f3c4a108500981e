"""A served home's link with Home Assistant: its states as they change, and its history on the first day."""

from __future__ import annotations

import logging
from collections import deque
from itertools import takewhile
from threading import Event, Thread
from typing import Self

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Closing, HabitsReset, MarkedNormal
from hearthwise.domain.time import DAY
from hearthwise.knowledge.pipeline import Pipeline
from hearthwise.service.integrations.home_assistant.client import Server, connected
from hearthwise.service.integrations.home_assistant.history import recorded_days
from hearthwise.service.integrations.home_assistant.source import StateSource, sensors_by_entity
from hearthwise.service.integrations.home_assistant.warm_up import DAYS, recorded_inputs
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.runtime.clocks import LONGEST_BRIDGED
from hearthwise.service.runtime.served_home import ServedHome

_MOST_WAITING = 20_000
RETRY_S = 30.0
_TRIES = 6
"""Home Assistant has no history while it is starting, nor ever if it has no recorder."""

_log = logging.getLogger("hearthwise.live.home_assistant")


class Link:
    """The home's `Source`, while it is entered."""

    def __init__(self, server: Server, served: ServedHome) -> None:
        self._server = server
        self._served = served
        self._home = served.knowledge[0]
        self._waiting: deque[Message] = deque(maxlen=_MOST_WAITING)
        self._states = StateSource(server, self._home, self._deliver)
        self._stopped, self._edited = Event(), Event()
        self._warmed: deque[Pipeline] = deque(maxlen=1)

    def __enter__(self) -> Self:
        if not sensors_by_entity(self._home):
            _log.warning("no sensor has an `entity` and no `topic`, so none is taken from Home Assistant")
        self._served.source = self
        self._states.__enter__()
        self._edited.set()
        Thread(target=self._keep_warm, name="warm-up", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        self._stopped.set()
        self._edited.set()
        self._states.__exit__()

    @property
    def problem(self) -> str | None:
        return None if self._states.connected else "there is no connection to Home Assistant"

    def take(self, heard: int) -> list[Message]:
        """They wait while the broker is away, as other sensors' do. Those that waited long are of no use."""
        messages = [self._waiting.popleft() for _ in range(len(self._waiting))]
        if messages and (len(messages) == _MOST_WAITING or heard - messages[0].received > LONGEST_BRIDGED):
            self.report()
            return []
        return [each._replace(received=heard) for each in messages]

    def report(self) -> None:
        self._states.report()

    def follow(self, home: Home) -> None:
        self._states.follow(home)
        self._edited.set()

    def warmed(self) -> Pipeline | None:
        return self._warmed.pop() if self._warmed else None

    def _deliver(self, messages: list[Message]) -> None:
        self._waiting.extend(messages)
        self._served.wake()

    def _keep_warm(self) -> None:
        """The first day is spent correcting the draft, so each edit is followed by learning anew."""
        failures = 0
        while self._edited.wait() and not self._stopped.is_set():
            self._edited.clear()
            try:
                if not self._is_new():
                    return
                self._warm_up()
            except HearthwiseError as error:
                if (failures := failures + 1) == _TRIES:
                    _log.warning("going on without Home Assistant's history: %s", error)
                    return
                while not self._stopped.wait(RETRY_S) and not self._states.connected:
                    pass
                self._edited.set()

    def _is_new(self) -> bool:
        """Whether the journal began within a day, and nobody has had a say in what it has learned."""
        history = self._served.history
        if (period := history.period()) and period[0] < wall_clock() - DAY:
            return False
        return not any(isinstance(each, HabitsReset | MarkedNormal | Closing) for each in history.inputs())

    def _warm_up(self) -> None:
        """Run the history through an engine of its own, whose events nobody hears."""
        home, model = self._served.knowledge
        pipeline = Pipeline(home, model)
        with connected(self._server) as client:
            days = recorded_days(client, sensors_by_entity(home), DAYS, wall_clock())
            inputs = recorded_inputs(home, takewhile(lambda _: not self._stopped.is_set(), days))
            deque(pipeline.follow(inputs), maxlen=0)
        self._warmed.append(pipeline)
        self._served.wake()
