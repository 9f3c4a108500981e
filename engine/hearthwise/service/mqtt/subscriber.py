"""Listening to the events that engines publish."""

from __future__ import annotations

from collections.abc import Generator, Iterable, Iterator

from hearthwise.domain.errors import InputError
from hearthwise.domain.events import Event, event_from_json
from hearthwise.service.mqtt.broker import Broker, Message
from hearthwise.service.mqtt.topics import Topics
from hearthwise.service.mqtt.warnings import ThrottledWarnings


def watch(
    broker: str, *, home: str | None = None, activity: str | None = None
) -> Generator[Event, None, None]:
    """Yield the activities and alerts on `broker` (`mqtt://HOST:PORT`) as they happen, for ever.

    `home` is the name of one home, or `None` for all. `activity` follows one class, as `Engine.subscribe`
    does. It connects when the first event is asked for, and raises `BrokerError` if it cannot. A connection
    that is lost later comes back by itself, without the events in between. Closing the generator disconnects.
    """
    topics = Topics.of(home).wanted(activity)
    with Broker(broker) as connection:
        connection.subscribe(*topics)
        yield from read_events(connection.messages())


def read_events(messages: Iterable[Message]) -> Iterator[Event]:
    """Yield the event in each message. A message that holds none is logged and skipped."""
    warnings = ThrottledWarnings()
    for message in messages:
        try:
            event = event_from_json(message.payload)
        except InputError as error:
            warnings.add(message.topic, f"{message.topic}: {error}", message.received)
        else:
            yield event
