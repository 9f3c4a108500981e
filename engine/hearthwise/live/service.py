"""One home's engine on a broker: messages in, events and state out."""

from __future__ import annotations

import json
import logging
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, Any

from hearthwise.clock import NEVER, SECOND, format_duration, iso
from hearthwise.errors import InputError
from hearthwise.events import ActivityEvent
from hearthwise.inputs.messages import Router
from hearthwise.live.broker import Broker, Message, wall_clock
from hearthwise.live.clocks import TOLERANCE, Clock
from hearthwise.live.complaints import Complaints
from hearthwise.live.home_assistant import HomeAssistant
from hearthwise.live.topics import OFFLINE, ONLINE, Topics
from hearthwise.readings import Reading

if TYPE_CHECKING:
    from hearthwise.pipeline import Pipeline

_log = logging.getLogger(__name__)
_LONGEST_WAIT = SECOND
"""Carried devices time out in the router, and the wall clock may be set, so look at it this often."""
COUNT_EVERY = 200
"""The state's count of messages is published at least this often in a burst. Players pace by it."""


class Service:
    """Serves one home. When it stops, the open episodes end, cut short, and it goes offline.

    `discovery` is Home Assistant's discovery prefix, or `None` to stay out of Home Assistant.
    """

    def __init__(self, pipeline: Pipeline, url: str, *, clock: Clock, discovery: str | None = None) -> None:
        self._pipeline = pipeline
        self._clock = clock
        self._topics = Topics.of(pipeline.home.name)
        self._router = Router(pipeline.home)
        self._broker = Broker(url, will=(self._topics.status, OFFLINE))
        self._assistant = (
            HomeAssistant(pipeline.home, pipeline.activities, self._broker, discovery) if discovery else None
        )
        self._complaints = Complaints()
        self._stopping = False
        self._announced = 0
        self._messages = self._rejected = 0
        self._told: dict[str, Any] = {}
        self._told_messages = self._told_at = 0

    def run(self) -> None:
        """Serve until `stop` is called."""
        with self._broker as broker:
            broker.subscribe(*self._router.topics, *(self._assistant.topics if self._assistant else ()))
            while not self._stopping:
                if self._announced != broker.connections:
                    self._announce()
                delay = self._clock.delay(self._pipeline.next_deadline, wall_clock())
                self._step(broker.receive(min(delay, _LONGEST_WAIT) / SECOND))
            self._finish()

    def stop(self) -> None:
        """Make `run` finish. This is safe in a signal handler and from any thread."""
        self._stopping = True
        self._broker.wake()

    def _announce(self) -> None:
        """Say all that is retained, since a broker that has restarted may have forgotten it."""
        self._announced = self._broker.connections
        if self._assistant:
            self._assistant.announce()
        self._tell_state(always=True)
        self._broker.publish(self._topics.status, ONLINE, retain=True)
        _log.info("%s is online at %s", self._pipeline.home.name, self._broker.address)

    def _step(self, messages: Sequence[Message]) -> None:
        pipeline, wall = self._pipeline, wall_clock()
        readings = [reading for message in messages for reading in self._read(message)]
        readings += self._place(self._router.expire(self._clock.stamp(wall)), wall)
        events = pipeline.process(readings) if readings else []
        # Time passes only as far as a deadline needs, so a reading on its way can still keep its own time.
        while (deadline := pipeline.next_deadline) <= self._clock.now(wall):
            events += pipeline.process([], until=deadline)
        self._tell(events)
        self._tell_state()

    def _read(self, message: Message) -> list[Reading]:
        topic, payload, retained, wall = message
        if self._assistant and topic in self._assistant.topics:
            self._assistant.hear(message)
            if not self._router.knows(topic):  # Home Assistant's status also vouches for its statestream.
                return []
        self._messages += 1
        try:
            readings = self._router.decode(topic, payload, retained=retained, now=self._clock.stamp(wall))
        except InputError as error:
            self._rejected += 1
            self._complaints.add(topic, f"set aside a message: {error}", wall)
            return []
        return self._place(readings, wall)

    def _place(self, readings: Sequence[Reading], wall: int) -> list[Reading]:
        placed: list[Reading] = []
        for reading in readings:
            placed += self._clock.place(reading, wall, partial(self._complain, reading.sensor, wall))
        for reading in placed:
            if (late := self._pipeline.now - reading.time) > TOLERANCE:
                hint = "taken as of now. For a recorded log, start `run` afresh with --clock readings"
                self._complain(reading.sensor, wall, f"is {format_duration(late)} late; {hint}")
        return placed

    def _complain(self, sensor: str, wall: int, problem: str) -> None:
        self._complaints.add(sensor, f"a reading of {sensor} {problem}", wall)

    def _finish(self) -> None:
        self._broker.round_trip()
        self._step(self._broker.receive(0))
        if (now := self._clock.now(wall_clock())) != -NEVER:
            self._tell(self._pipeline.process([], until=now))
            self._tell(self._pipeline.finish())
        self._tell_state(always=True)

    def _tell(self, events: Sequence[ActivityEvent]) -> None:
        for event in events:
            self._broker.publish(self._topics.activity, event.to_json())

    def _tell_state(self, *, always: bool = False) -> None:
        current, rooms = self._pipeline.current(), self._pipeline.rooms()
        room = next((room for room, belief in rooms.items() if belief > 0), None)
        if self._assistant:
            self._assistant.show(current, room)
        state = {
            "home": self._pipeline.home.name,
            "activities": [_summary(event) for event in current],
            "room": room,
            "rooms": rooms,
        }
        untold, wall = self._messages - self._told_messages, wall_clock()
        count_is_due = untold >= COUNT_EVERY or (untold and abs(wall - self._told_at) >= _LONGEST_WAIT)
        if always or count_is_due or state != self._told:
            self._told, self._told_messages, self._told_at = state, self._messages, wall
            counted = {**state, "messages": self._messages, "rejected": self._rejected}
            self._broker.publish(self._topics.state, json.dumps(counted, ensure_ascii=False), retain=True)


def _summary(event: ActivityEvent) -> dict[str, Any]:
    return {
        "id": event.id,
        "activity": event.activity,
        "ancestors": event.ancestors,
        "also": event.also,
        "start": iso(event.start),
        "belief": event.belief,
        "plausibility": event.plausibility,
    }
