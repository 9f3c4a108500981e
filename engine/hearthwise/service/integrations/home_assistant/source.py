"""The states of Home Assistant's entities, as messages on the topics of a home's own sensors."""

from __future__ import annotations

import json
import logging
import re
from collections.abc import Callable, Iterable, Mapping
from math import inf
from threading import Event, Lock, Thread
from time import monotonic
from typing import Any, Self

from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.time import MINUTE, SECOND
from hearthwise.service.integrations.home_assistant.client import (
    Client,
    HomeAssistantError,
    RefusedError,
    Server,
    connected,
    is_running,
)
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.mqtt.topics import Topics

UNAVAILABLE = "unavailable"
NO_VALUE = (UNAVAILABLE, "unknown", "")
RETRY_S = (0.5, 1, 2, 4, 8)
_AFTER_REFUSAL_S = 600
"""Home Assistant tells its users of each failed login, and may ban the address."""
STARTS_WITHIN = 2 * MINUTE
"""It takes connections while it is still starting, and its entities then get their values one by one."""
_ENTITY_ID = re.compile(r"[a-z\d_]+\.[a-z\d_]+")

_log = logging.getLogger("hearthwise.live.home_assistant")


def sensors_by_entity(home: Home) -> dict[str, list[Sensor]]:
    """Return the sensors that Home Assistant supplies: those with an entity id, and no topic or path."""
    sensors: dict[str, list[Sensor]] = {}
    for each in home.sensors.values():
        if each.entity and not (each.topic or each.path) and _ENTITY_ID.fullmatch(each.entity.lower()):
            sensors.setdefault(each.entity.lower(), []).append(each)
    return sensors


class StateSource:
    """Listens on a thread of its own while it is entered, and connects again whenever it has to.

    Without a connection every sensor is unavailable. A state whose change was not heard is marked as
    retained. `deliver` is called by one thread at a time, and must not wait.
    """

    def __init__(self, server: Server, home: Home, deliver: Callable[[list[Message]], None]) -> None:
        self._server = server
        self._deliver = deliver
        self._stopped = Event()
        self._lock = Lock()
        self._client: Client | None = None
        self._topics = _topics(home)
        self._states: dict[str, str] = {}
        """Of every entity, so that an edit of the home needs no new subscription."""
        self.connected = False
        """Whether it has the present states."""

    def __enter__(self) -> Self:
        self.report()  # Nothing has kept what happened since an earlier run.
        Thread(target=self._run, name="home-assistant", daemon=True).start()
        return self

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopped.set()
        if client := self._client:
            client.close()

    def follow(self, home: Home) -> None:
        """Go on with an edited home."""
        with self._lock:
            before, self._topics = self._topics, _topics(home)
            fresh = [entity for entity, topics in self._topics.items() if topics != before.get(entity)]
            self._tell(fresh, retained=True)
            if self.connected:
                self._warn_of_absent(fresh)

    def report(self) -> None:
        """Deliver every state again, for an engine that has forgotten them."""
        with self._lock:
            self._tell(self._topics, retained=True)

    def _run(self) -> None:
        failures, told = 0, ""
        while not self._stopped.is_set():
            try:
                with connected(self._server) as self._client:
                    self._listen(self._client)
            except HomeAssistantError as error:
                if self.connected:
                    failures, told = 0, ""
                if str(error) != told and not self._stopped.is_set():
                    _log.warning("%s; its sensors are unavailable until it is back", told := str(error))
                pause = _AFTER_REFUSAL_S if isinstance(error, RefusedError) else RETRY_S[failures]
                failures = min(failures + 1, len(RETRY_S) - 1)
            else:
                return
            finally:
                self._lose()
            self._stopped.wait(pause)

    def _listen(self, client: Client) -> None:
        started = monotonic() + STARTS_WITHIN / SECOND
        complete = 0.0 if is_running(client.ask("get_config")) else started
        valued: set[str] = set()
        for event in client.subscribe("subscribe_entities"):
            with self._lock:
                if self._stopped.is_set():
                    return
                news = {e: state for e, state in _states(event).items() if state != self._states.get(e)}
                self._states |= news
                for entity in news:
                    is_first = entity not in valued and monotonic() < started
                    self._tell([entity], retained=is_first or entity in event.get("a", ()))
                valued.update(entity for entity, state in news.items() if state not in NO_VALUE)
                if not self.connected:
                    self.connected = True
                    _log.info("listening to %s", self._server)
                if monotonic() >= complete:
                    complete = inf
                    self._warn_of_absent(self._topics)

    def _lose(self) -> None:
        with self._lock:
            known, self._states, self.connected = self._states, {}, False
            self._tell(known, retained=True)

    def _tell(self, entities: Iterable[str], *, retained: bool) -> None:
        now = wall_clock()
        messages = [
            Message(topic, json.dumps({"value": self._states.get(e) or UNAVAILABLE}).encode(), retained, now)
            for e in entities
            for topic in self._topics.get(e, ())
        ]
        if messages and not self._stopped.is_set():
            self._deliver(messages)

    def _warn_of_absent(self, entities: Iterable[str]) -> None:
        for entity in entities:
            if entity not in self._states:
                hint = did_you_mean(entity, self._states.keys() - self._topics.keys())
                _log.warning("Home Assistant has no %s, so it is unavailable%s", entity, hint)


def _topics(home: Home) -> dict[str, list[str]]:
    parent = Topics.of(home.name).sensor
    return {e: [f"{parent}/{each.id}" for each in sensors] for e, sensors in sensors_by_entity(home).items()}


def _states(event: Mapping[str, Any]) -> dict[str, str]:
    """Return the state of each entity that was added, changed or removed. Attributes are of no use."""
    changed = {entity: each.get("+", {}) for entity, each in event.get("c", {}).items()}
    return {
        **{
            entity: str(each["s"])
            for entity, each in {**event.get("a", {}), **changed}.items()
            if "s" in each
        },
        **dict.fromkeys(event.get("r", ()), UNAVAILABLE),
    }
