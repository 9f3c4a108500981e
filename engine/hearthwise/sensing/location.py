"""Where the residents are: a belief for each room.

Silence leaves the belief alone, since a still person is where they were last seen. Only when a stay
outlasts what is usual for the room does it pass to the neighbouring rooms that no sensor watches.
That much is what the fixed sensors say, and `tags` combines it with what radio says.
"""

from __future__ import annotations

from hearthwise.clock import NEVER
from hearthwise.home import Home
from hearthwise.matching.graph import Graph, Node, Support
from hearthwise.sensing.sensor import SensorNode
from hearthwise.sensing.tags import Tags

OCCUPIED_ABOVE = 0.5
FORGOTTEN_BELOW = 0.02
JUMP_DISCOUNT = 0.5
"""What is left of a sighting that nobody could have reached without passing a working sensor."""


class Location(Node):
    """Keeps the `Occupied` state of each room."""

    __slots__ = (
        "beliefs", "home", "keepers", "neighbours", "rooms", "seen", "sensors", "tags", "unseen_stays",
        "witness",
    )  # fmt: skip
    memory = ("beliefs", "seen", "witness")

    def __init__(
        self, graph: Graph, home: Home, sensors: list[SensorNode], stays: dict[str, int], tags: Tags
    ) -> None:
        super().__init__(graph)
        self.home = home
        self.tags = tags
        self.unseen_stays = stays
        self.sensors = {room: [s for s in sensors if s.sensor.room == room] for room in home.rooms}
        self.keepers = [(r, s) for r, own in self.sensors.items() for s in own if s.profile.keeps_resident]
        """The beds and seats, with their rooms."""
        self.neighbours: dict[str, list[str]] = {room: [] for room in home.rooms}
        for one, other in home.adjacent:
            self.neighbours[one].append(other)
            self.neighbours[other].append(one)
        self.rooms: dict[str, Node] = {}
        self.beliefs: dict[str, float] = {}
        """By the fixed sensors alone."""
        self.seen: dict[str, int] = {}
        """When each believed room last showed a sign of life."""
        self.witness: dict[str, str] = {}

    def sighted(self, room: str, strength: float, witness: str, now: int, *, leaving: bool = False) -> None:
        """Take a sign of life in `room`. With `leaving`, the resident may have gone outside from there."""
        if not self._reachable(room):
            strength *= JUMP_DISCOUNT
        residents = self.home.residents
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
            for other, keeper in self.keepers:
                holds = keeper.value and keeper.on and keeper.health == "working"
                if holds and self.beliefs.get(other, 0.0) <= OCCUPIED_ABOVE:
                    self.sighted(other, keeper.profile.reliability, keeper.sensor.id, now)
                    break
        if self.tags.masses and self.tags.carried():
            self.publish(now)
        self.update(now)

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
                self.beliefs.clear()
                self.publish(now)
            elif now >= (due := self.seen[room] + self.unseen_stays[room]):
                self._drift(room, now)
            else:
                self.wake(due)

    def _drift(self, room: str, now: int) -> None:
        belief, seen = self.beliefs.pop(room), self.seen[room]
        nearby = self.neighbours[room] if self.home.adjacent else list(self.home.rooms)
        places = [each for each in nearby if self.unseen_stays[each] == NEVER and not self._watched(each)]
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

    def _watched(self, room: str) -> bool:
        return any(s.profile.watches_room and s.health == "working" for s in self.sensors[room])

    def _reachable(self, room: str) -> bool:
        """Say whether someone could have walked to `room` from a believed room, unseen."""
        if not self.home.adjacent or not self.beliefs or self.home.residents > 1:
            return True
        frontier, visited = [room], {room}
        while frontier:
            here = frontier.pop()
            if here in self.beliefs:
                return True
            if here == room or not self._watched(here) or self._in_use(here):
                frontier += [each for each in self.neighbours[here] if each not in visited]
                visited.update(frontier)
        return False
