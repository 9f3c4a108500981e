"""From MQTT messages to readings, live or from a capture."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace

from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading, Value
from hearthwise.inputs.devices.dialects import DIALECTS, PLAIN, is_online, recognise
from hearthwise.inputs.devices.dialects.espresense import EsPresense
from hearthwise.inputs.devices.dialects.plain import Dialect, MissingValueError, follow
from hearthwise.inputs.devices.nearest_room import NearestRoom
from hearthwise.inputs.devices.presses import NO_PRESS, PRESS, Presses
from hearthwise.inputs.devices.routes import any_parent
from hearthwise.inputs.devices.sharing import Senders, is_meant
from hearthwise.inputs.files.values import parse_json, parse_number, scalar_text

MAX_PAYLOAD = 256 * 1024
"""In bytes. A device's whole state is a few hundred."""
_MOST_GATEWAYS = 100


class Router:
    """Knows which topics carry the sensors of one home, and what their payloads mean.

    It remembers which devices are offline, so give it the messages in the order of their arrival.
    With `arrival_is_true`, the time of arrival is believed over a device's time of uncertain zone.
    """

    def __init__(self, home: Home, *, arrival_is_true: bool = False) -> None:
        self._home = home
        self._arrival_is_true = arrival_is_true
        self._prefix = f"hearthwise/{home.name}/sensor/"
        self._routes: dict[str, list[tuple[Sensor, Dialect]]] = defaultdict(list)
        self._dependants: dict[str, list[str]] = defaultdict(list)  # Sensors by availability topic.
        self._nearest_rooms: dict[str, NearestRoom] = defaultdict(
            NearestRoom
        )  # By the device's parent topic.
        self._offline: dict[str, set[str]] = defaultdict(set)  # By sensor, the topics that say so.
        self._gateways: dict[str, dict[str, bool]] = defaultdict(dict)  # Who is online, under each filter.
        self._senders: dict[str, Senders] = {}
        self._presses = Presses()
        self._latest: dict[str, Value] = {}
        self._interrupted: set[str] = set()
        for sensor in home.sensors.values():
            # Hearthwise's own topic is always open, so that a log can be played to any home.
            own = replace(
                sensor, topic=None, path=None, where=None, words=None if sensor.topic else sensor.words
            )
            self._routes[self._prefix + sensor.id].append((own, PLAIN))
        for sensor in home.sensors.values():
            if sensor.topic:
                self.add(sensor, sensor.topic)
            elif sensor.path:
                self.add(replace(sensor, where=None), self._prefix + sensor.id)

    @property
    def topics(self) -> tuple[str, ...]:
        """The filters to subscribe to. No two overlap, so no message arrives twice."""
        parents = [self._prefix[:-1], *self._nearest_rooms]
        # Availability comes first, so that the retained state of a dead device is seen for what it is.
        exact = (
            each for each in (*self._dependants, *self._routes) if each.rpartition("/")[0] not in parents
        )
        return (*dict.fromkeys(exact), *(f"{parent}/+" for parent in parents))

    @property
    def tracks(self) -> bool:
        """Whether `expire` can ever have anything to say."""
        return bool(self._nearest_rooms)

    def add(self, sensor: Sensor, topic: str) -> None:
        """Read `sensor` from `topic`."""
        dialect = DIALECTS[sensor.dialect] if sensor.dialect else recognise(topic)
        for availability in dialect.availability(sensor, topic):
            self._dependants[availability].append(sensor.id)
        if isinstance(dialect, EsPresense) and sensor.kind == "presence" and not sensor.path:
            device, _, node = topic.rpartition("/")
            self._nearest_rooms[device].sensors.setdefault(node, []).append(sensor.id)
        else:
            others = [route for route in self._routes[topic] if route[0].id != sensor.id]
            self._routes[topic] = [*others, (replace(sensor, topic=topic), dialect)]
            self._senders[topic] = Senders([each for each, _ in self._routes[topic]])

    def knows(self, topic: str) -> bool:
        """Say whether messages on `topic` bear on any sensor."""
        return (
            topic in self._routes
            or topic in self._dependants
            or topic.rpartition("/")[0] in self._nearest_rooms
            or any_parent(topic) in self._dependants
        )

    def decode(
        self,
        topic: str,
        payload: bytes,
        *,
        retained: bool,
        now: int,
        report: Callable[[InputError], None] | None = None,
    ) -> list[Reading]:
        """Return the readings in a message that arrived at `now`. A malformed one raises `InputError`.

        There may be none: many messages are about a battery, or about somebody else's sensor.
        If only some of its values cannot be read, `report` gets the error, and the others are returned.
        """
        if not self.knows(topic):
            if topic.startswith(self._prefix):
                name = topic.removeprefix(self._prefix)[:100]
                hint = did_you_mean(name, self._home.sensors)
                raise InputError(f"{self._prefix}{name}: the home has no sensor {name!r}{hint}")
            return []
        if not payload:  # This is how a retained message is deleted.
            return []
        try:
            content = parse_payload(payload)
            if topic not in self._routes:
                if topic in self._dependants:
                    return self._availability(topic, is_online(content), retained, now)
                if (gateways := any_parent(topic)) in self._dependants:
                    return self._gateway(gateways, topic, is_online(content), retained, now)
            readings, problems = self._states(topic, content, retained, now)
            # A field that is absent is no fault in a message that is meant for another sensor.
            problems = [each for each in problems if not (readings and isinstance(each, MissingValueError))]
            if problems and not (readings and report):
                raise problems[0]
            device, _, node = topic.rpartition("/")
            if device in self._nearest_rooms and not retained:
                distance = parse_number(scalar_text(follow(content, "distance")))
                readings += self._changes(self._nearest_rooms[device].hear(node, distance, now))
        except ValueError as error:
            raise _on_topic(topic, error) from None
        if problems and report:
            report(_on_topic(topic, problems[0]))
        return self.expire(now) + readings

    def expire(self, now: int) -> list[Reading]:
        """Return the readings that silence implies: a carried device that no node hears has left.

        `decode` does this too. Call it every few seconds while no messages come.
        """
        if not self._nearest_rooms:
            return []
        return self._changes(
            [each for tracker in self._nearest_rooms.values() for each in tracker.expire(now)]
        )

    def _states(
        self, topic: str, content: object, retained: bool, now: int
    ) -> tuple[list[Reading], list[ValueError]]:
        readings: list[Reading] = []
        problems = []
        for sensor, dialect in self._routes.get(topic, ()):
            if retained and self._offline.get(sensor.id):
                continue  # The last words of a device that has since gone.
            if sensor.where and not is_meant(sensor, content):
                continue
            try:
                if sensor.topic and not sensor.where:
                    self._senders[topic].check(content)
                values = self._values(sensor, dialect, content, retained, now)
                on_arrival = dialect.zoneless and self._arrival_is_true
                time = now if on_arrival else dialect.time(sensor, content, self._home.timezone, now)
            except ValueError as error:
                problems.append(error)
                continue
            for value in values:
                readings.append(Reading(time, sensor.id, value, retained))
                self._interrupted.discard(sensor.id)
                self._latest[sensor.id] = value
        return readings, problems

    def _values(
        self, sensor: Sensor, dialect: Dialect, content: object, retained: bool, now: int
    ) -> Sequence[Value]:
        """Return a sensor's values in a message, but for a press that is not new."""
        state = content.get("value") if isinstance(content, dict) else content
        if (
            isinstance(state, str)
            and not sensor.path
            and (read := self._presses.of_event(sensor, state, now))
        ):
            return NO_PRESS if retained else read
        values = dialect.values(sensor, content)
        if tuple(values) != PRESS:
            return values
        is_resent = self._presses.is_resent(sensor.id, content, dialect.press_count(content), now)
        return NO_PRESS if retained or is_resent else values

    def _gateway(self, gateways: str, topic: str, online: bool, retained: bool, now: int) -> list[Reading]:
        """Nothing says which gateway serves a sensor, and a renamed one leaves its will. So any will do."""
        known = self._gateways[gateways]
        if topic in known or len(known) < _MOST_GATEWAYS:
            known[topic] = online
        return self._availability(gateways, any(known.values()), retained, now)

    def _availability(self, topic: str, online: bool, retained: bool, now: int) -> list[Reading]:
        sensors = self._dependants[topic]
        if online:
            for sensor in sensors:
                self._offline[sensor].discard(topic)
                if not retained and sensor in self._interrupted:
                    self._presses.reconnected(sensor, now)
            # A bridge that comes back may resend nothing, so the last values hold again.
            back = [s for s in dict.fromkeys(sensors) if s in self._interrupted and not self._offline[s]]
            self._interrupted.difference_update(back)
            return [Reading(now, s, last, True) for s in back if (last := self._latest.get(s)) is not None]
        for sensor in sensors:
            self._offline[sensor].add(topic)
        self._interrupted.update(sensors)
        return [Reading(now, sensor, None, retained) for sensor in sensors]

    def _changes(self, states: list[Reading]) -> list[Reading]:
        """Keep those of a tracker's states that are news, of nodes that are online."""
        changes = [
            each
            for each in states
            if not self._offline.get(each.sensor)
            and (each.sensor in self._interrupted or self._latest.get(each.sensor) != each.value)
        ]
        for each in changes:
            self._interrupted.discard(each.sensor)
            self._latest[each.sensor] = each.value
        return changes


def _on_topic(topic: str, error: ValueError) -> InputError:
    return (type(error) if isinstance(error, InputError) else InputError)(f"{topic}: {error}")


def parse_payload(payload: bytes, *, limit: int = MAX_PAYLOAD) -> object:
    """Return a payload's JSON or, if it is a bare value, its text. Raise `ValueError` if it is neither."""
    if len(payload) > limit:
        raise ValueError(f"the payload has {len(payload):,} bytes, and the limit is {limit:,}")
    try:
        text = payload.decode().removeprefix("\N{BYTE ORDER MARK}").strip()
    except UnicodeDecodeError:
        raise ValueError("the payload is not UTF-8 text") from None
    return parse_json(text) if text.startswith(("{", "[", '"')) else text
