"""Publishes readings to a broker, as a home's sensors and wearables would."""

from __future__ import annotations

import json
import logging
from collections.abc import Iterable
from contextlib import suppress
from math import inf
from threading import TIMEOUT_MAX, Event
from time import monotonic

from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND, iso, local
from hearthwise.recognisers.fusion.worn import own_topic
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.topics import ONLINE, Topics
from hearthwise.service.runtime.publisher import COUNT_EVERY
from hearthwise_sim.broadcasts import Broadcast
from hearthwise_sim.simulation import spell

_log = logging.getLogger(__name__)
_WINDOW = 4 * COUNT_EVERY
"""How far ahead of the engine the player may get. Mosquitto drops what exceeds 1000 waiting messages."""
_ENGINE_PATIENCE_S = 120.0


def play(
    readings: Iterable[Reading | Broadcast],
    home: Home,
    url: str,
    *,
    speed: float = inf,
    longest_pause: float = inf,
    stop: Event | None = None,
) -> int:
    """Publish each reading with its time, and return how many were sent.

    `speed` is the seconds of the log that pass in each second, and no pause lasts over `longest_pause`
    seconds. If the home's engine is online, the player never outruns it, and returns once it has taken
    the last reading. Setting `stop` ends the playing early.
    """
    topics, stop = Topics.of(home.name), Event() if stop is None else stop
    sent, due, before = 0, monotonic(), None
    with Broker(url) as broker:
        engine = _Engine(broker, topics)
        for reading in readings:
            if before is None:
                due = monotonic()  # Reading a log's first line may have taken a while.
            else:
                due += min(max(reading.time - before, 0) / SECOND / speed, longest_pause)
            before = reading.time
            if stop.wait(min(max(due - monotonic(), 0), TIMEOUT_MAX)):
                break
            if isinstance(reading, Broadcast):
                broker.publish(own_topic(home.name, reading.wearable), reading.payload)
            else:
                broker.publish(f"{topics.sensor}/{reading.sensor}", _payload(reading, home))
            sent += 1
            broker.flush(leave=_WINDOW)
            engine.wait_for(sent - _WINDOW)
        broker.flush()
        engine.wait_for(sent)
    return sent


def _payload(reading: Reading, home: Home) -> str:
    sensor = home.sensors[reading.sensor]
    # A sensor with a path but no topic of its own looks for the value there. A dotted key will do.
    path = sensor.path if sensor.path and not sensor.topic else "value"
    key = path.replace("[", ".").replace("]", "").lstrip("$.")
    return json.dumps({key: spell(reading.value), "time": iso(local(reading.time, home.timezone))})


class _Engine:
    """Follows the count of messages in the state that the home's engine publishes, if there is one."""

    def __init__(self, broker: Broker, topics: Topics) -> None:
        self._broker = broker
        self._topics = topics
        self._online = False
        self._count = 0
        broker.subscribe(topics.status, topics.state)
        broker.round_trip()  # The retained messages come before its answer.
        self._listen(0)
        self._first = self._count
        self._following = self._online
        if not self._online:
            _log.warning("no engine is online for this home; playing all the same")

    def wait_for(self, taken: int) -> None:
        """Return once the engine has taken that many of our messages, or is not there to take them."""
        self._listen(0)
        give_up = monotonic() + _ENGINE_PATIENCE_S
        while self._following and self._count - self._first < taken:
            if not self._online or monotonic() > give_up:
                _log.warning("the engine has stopped taking readings; playing on without it")
                self._following = False
            else:
                self._listen(1)

    def _listen(self, timeout: float) -> None:
        for message in self._broker.receive(timeout):
            if message.topic == self._topics.status:
                self._online = message.payload == ONLINE.encode()
            else:
                with suppress(ValueError, TypeError, KeyError, OverflowError, RecursionError):
                    self._count = int(json.loads(message.payload)["messages"])
