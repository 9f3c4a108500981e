"""Where the residents are: a belief for each room.

Silence leaves the belief alone, since a still person is where they were last seen. Only when a stay
outlasts what is usual for the room does it pass to the neighbouring rooms that no sensor watches.
That much is what the fixed sensors say, and `tags` combines it with what radio says.
"""

from __future__ import annotations

from typing import Final

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.core.sensing.tags import Tags
from hearthwise.domain.baselines import tallied
from hearthwise.domain.time import MINUTE, NEVER

OCCUPIED_ABOVE: Final = 0.5
FORGOTTEN_BELOW: Final = 0.02
LEFT_WITHIN: Final = 2 * MINUTE
"""A room's motion sensor saw the resident leave if it was on so shortly before they were seen elsewhere."""
SEES_LEAVING = (10, 0.95)
"""After so many departures, a sensor that saw this share of them is relied on to see the next."""
FADING: Final = 0.98


class Location(Node):
    """Keeps the `Occupied` state of each room. It takes only the signs that are believed to be a person's."""

    __slots__ = (
        "beliefs", "coverage", "home", "keepers", "neighbours", "room", "rooms", "seen", "sensors", "tags",
        "witness",
    )  # fmt: skip
    memory = ("beliefs", "room", "seen", "witness")

    def __init__(self, graph: Graph, coverage: Coverage, tags: Tags) -> None:
        super().__init__(graph)
        self.home = home = coverage.home
        self.coverage = coverage
        self.tags = tags
        self.sensors = coverage.sensors
        self.keepers = [(r, s) for r, own in self.sensors.items() for s in own if s.profile.keeps_resident]
        """The beds and seats, with their rooms."""
        self.neighbours: dict[str, list[str]] = {room: [] for room in home.rooms}
        for one, other in home.adjacent:
            self.neighbours[one].append(other)
            self.neighbours[other].append(one)
        self.rooms: dict[str, Node] = {}
        self.beliefs: dict[str, float] = {}
        """By the fixed sensors alone."""
        self.room = ""
        """That of the latest sign, unless the resident is known to have left it."""
        self.seen: dict[str, int] = {}
        """When each believed room last showed a sign of life."""
        self.witness: dict[str, str] = {}

    def sighted(self, room: str, strength: float, witness: str, now: int, *, leaving: bool = False) -> None:
        """Take a sign of life in `room`. With `leaving`, the resident may have gone outside from there."""
        residents = self.home.residents
        if room != self.room:
            if residents == 1 and self.room in self.beliefs and self._motion_sensors(self.room):
                counts = self.coverage.calibration.learned.departures_seen
                counts[self.room] = tallied(counts.get(self.room), self._stirred(self.room, now), FADING)
            self.room = room
        for other, belief in list(self.beliefs.items()):
            if other != room and not (residents > 1 and self._in_use(other)):
                self._believe(other, belief * (1.0 - strength / residents))
        self.beliefs[room] = strength + (1.0 - strength) * self.beliefs.get(room, 0.0)
        self.seen[room] = NEVER if leaving else now
        self.witness[room] = witness
        if self.tags.masses:
            self.tags.sighted(room, now)
        self.publish(now)
        self.update(now)

    def released(self, sensor: SensorNode, now: int) -> None:
        """Take the end of a sensor's use: the resident is back with any sensor that still holds them."""
        room = sensor.sensor.room
        if room in self.beliefs and self.seen[room] != NEVER:
            self.seen[room] = max(self.seen[room], sensor.last)
        if room is not None and not self._in_use(room):
            if room in self.beliefs and sensor.profile.watches_room and self._is_vacant(room):
                self._drift(room, now)
                self.room = "" if self.room == room else self.room
            for other, keeper in self.keepers:
                holds = keeper.value and keeper.on and keeper.health == "working"
                if holds and self.beliefs and self.beliefs.get(other, 0.0) <= OCCUPIED_ABOVE:
                    self.sighted(other, keeper.profile.reliability, keeper.sensor.id, now)
                    break
        if self.tags.masses and self.tags.carried():
            self.publish(now)
        self.update(now)

    def forget(self, since: int) -> None:
        """Know nothing of where anyone has been since then."""
        self.beliefs.clear()
        self.room = ""
        self.publish(since)

    def occupancy(self) -> dict[str, float]:
        """Return the belief that a resident is in each room, by sensors and tags together."""
        return self.tags.combined(self.beliefs, self._in_use) if self.tags.masses else self.beliefs

    def publish(self, moved: int) -> None:
        """Bring the states up to date with a move that was made at `moved`."""
        occupancy = self.occupancy()
        for room, node in self.rooms.items():
            belief = occupancy.get(room, 0.0)
            if belief <= OCCUPIED_ABOVE:
                if node.value is not None:
                    node.drop(moved)
                continue
            held, tags = node.value, self.tags.witnesses(room) if self.tags.masses else []
            if held is None or belief > held.mass + 0.05 or (tags and not set(tags) <= set(held.sensors)):
                since = held.since if held else max(moved, node.last) if tags else moved
                sensor = (self.witness[room],) if room in self.beliefs else ()
                node.hold(Support(round(belief, 2), (*sensor, *tags), since))

    def update(self, now: int) -> None:
        for room in list(self.beliefs):
            if room not in self.beliefs or self._in_use(room):
                continue
            if self.seen[room] == NEVER:  # Last seen at the way out.
                self.forget(now)
            elif now >= (due := self.seen[room] + self.coverage.rooms[room].unseen_stay):
                self._drift(room, now)
            else:
                self.wake(due)

    def _drift(self, room: str, now: int) -> None:
        belief, seen = self.beliefs.pop(room), self.seen[room]
        nearby = self.neighbours[room] if self.home.adjacent else list(self.home.rooms)
        places = [each for each in nearby if each != room and self._is_hideaway(each)]
        shares = len(places) + (
            not self.home.adjacent
        )  # Without a layout, rooms may be missing from the file.
        for place in places:
            self.beliefs[place] = min(1.0, self.beliefs.get(place, 0.0) + belief / shares)
            self.seen[place], self.witness[place] = seen, self.witness[room]
        self.publish(seen)

    def _believe(self, room: str, belief: float) -> None:
        if belief < FORGOTTEN_BELOW:
            del self.beliefs[room]
        else:
            self.beliefs[room] = belief

    def _in_use(self, room: str) -> bool:
        for sensor in self.sensors[room]:  # noqa: SIM110 - `any` costs thrice as much, at every sighting
            if sensor.value is not None and sensor.profile.locates:
                return True
        return False

    def _is_hideaway(self, room: str) -> bool:
        return self.coverage.is_restful(room) and not self.coverage.is_watched(room)

    def _is_vacant(self, room: str) -> bool:
        """Say whether a radar that watches the whole room says that nobody is there."""
        radars = [s for s in self.sensors[room] if s.profile.watches_room and s.profile.keeps_resident]
        return bool(radars) and all(map(self.coverage.calibration.is_vacant, radars))

    def _motion_sensors(self, room: str) -> list[SensorNode]:
        return [
            s
            for s in self.sensors[room]
            if s.profile.watches_room and s.profile.senses_motion and s.health == "working"
        ]

    def _stirred(self, room: str, now: int) -> bool:
        return any(
            s.value or s.last > now - LEFT_WITHIN or s.missing != NEVER for s in self._motion_sensors(room)
        )

    def is_reachable(self, room: str, now: int) -> bool:
        """Say whether someone could have walked to `room` from a believed room, unseen."""
        home, counts = self.home, self.coverage.calibration.learned.departures_seen
        origins = {*self.beliefs, self.room} - {""}
        if room in origins or not origins or home.residents > 1:
            return True
        if self.room and self._motion_sensors(self.room) and not self._stirred(self.room, now):
            (seen, missed), (departures, share) = counts.get(self.room, (0.0, 0.0)), SEES_LEAVING
            # A sleeper seldom moves, so a stray pulse would be believed for hours. That needs no record.
            least = 0 if self.coverage.quiet_for(self.room, now) else departures
            if home.pets or seen >= max(least, share * (seen + missed)):
                return False
        frontier, visited = [room], {room}
        while frontier and home.adjacent:
            here = frontier.pop()
            if here in origins:
                return True
            if here == room or not self.coverage.is_watched(here) or self._in_use(here):
                frontier += [each for each in self.neighbours[here] if each not in visited]
                visited.update(frontier)
        return not home.adjacent
