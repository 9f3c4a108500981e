"""What a home says on the broker: the events in its outbox, and its retained state."""

from __future__ import annotations

import json
from collections import deque

from hearthwise.domain.events import ActivityEvent, event_from_json
from hearthwise.domain.following import Told, by_class
from hearthwise.domain.presence import Whereabouts
from hearthwise.domain.time import SECOND
from hearthwise.service.integrations.home_assistant.discovery import HomeAssistant
from hearthwise.service.mqtt.broker import Broker, wall_clock
from hearthwise.service.runtime.processor import HomeProcessor
from hearthwise.service.runtime.state import HomeState

COUNT_EVERY = 200
"""The state's count of messages is published at least this often in a burst. Players pace by it."""
MOST_IN_FLIGHT = 500
"""No more than this waits in memory for the broker. The rest waits in the journal."""


class Publisher:
    """Publishes for one processor, on a connection that others share if it has a `shared` status topic."""

    def __init__(
        self, processor: HomeProcessor, broker: Broker, assistant: HomeAssistant | None, shared: str | None
    ) -> None:
        self.assistant = assistant
        self.behind = True
        """The outbox may hold events that have not been handed to the broker. Set it when it gets more."""
        self.counts_every = SECOND
        """How long a change of nothing but the counts may wait."""
        self._more = {"service": shared} if shared else {}
        self._processor = processor
        self._broker = broker
        self._handed = 0
        self._followed = processor.followed
        self._in_flight: deque[tuple[int, int, Told]] = deque()
        """For each event on its way: its place among all that the connection published, its number, and
        what the followers of each class know once it has arrived."""
        self._told: HomeState | None = None
        self._told_messages = self._told_at = 0

    def announce(self) -> None:
        """Say again what is retained, since a broker that has restarted may have forgotten it."""
        if self.assistant:
            self.assistant.announce()
        self.tell_state(always=True)

    def settle(self) -> None:
        """Let the processor know which events the broker has confirmed, so that it empties its outbox."""
        while self._in_flight and self._in_flight[0][0] <= self._broker.confirmed:
            _, self._processor.sent, self._processor.followed = self._in_flight.popleft()

    def tell(self) -> None:
        """Publish what is new, as far as the connection has room."""
        processor, broker = self._processor, self._broker
        room = MOST_IN_FLIGHT - (broker.published - broker.confirmed)
        if not broker.connected or room <= 0:
            self.behind = True
            return
        if self.behind:
            unsent = processor.journal.unsent(after=self._handed, most=room)
            self.behind = len(unsent) == room
            for number, kind, event in unsent:
                if broker.published - broker.confirmed >= MOST_IN_FLIGHT:
                    self.behind = True
                    break
                broker.publish(
                    processor.topics.alert if kind == "alert" else processor.topics.activity, event
                )
                if kind != "alert" and isinstance(parsed := event_from_json(event), ActivityEvent):
                    self._tell_classes(parsed)
                self._in_flight.append((broker.published, number, self._followed))
                self._handed = number
        if self._told and not self.behind:  # The state runs ahead of neither `announce` nor the events.
            self.tell_state()

    def _tell_classes(self, event: ActivityEvent) -> None:
        self._followed, news = by_class(self._followed, event)
        for name, each in news:
            self._broker.publish(self._processor.topics.of_class(name), each.to_json())
            if self.assistant and each.type == "started" and event.type == "ended":
                self.assistant.show_briefly(name, each)

    def tell_state(self, *, always: bool = False) -> None:
        """Publish the state if it has changed, or if its counts are due."""
        processor, wall = self._processor, wall_clock()
        present = processor.present._replace(health={}, whereabouts=Whereabouts())  # These are not published.
        messages, rejected = processor.counts
        if self.assistant:
            self.assistant.show(present.activities, present.alerts, present.room)
        untold = messages - self._told_messages
        count_is_due = untold >= COUNT_EVERY or (untold and abs(wall - self._told_at) >= self.counts_every)
        if always or count_is_due or present != self._told:
            self._told, self._told_messages, self._told_at = present, messages, wall
            state = {**present.state(), "messages": messages, "rejected": rejected, **self._more}
            self._broker.publish(processor.topics.state, json.dumps(state, ensure_ascii=False), retain=True)
