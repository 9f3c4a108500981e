"""Where someone would be noticed now, given which sensors are working and how many walks they miss."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.sensing.calibration import Calibration
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.domain.time import DAY, MINUTE, local, minute_of_day

TAKES_A_PERSON: Final = 0.8
"""A sign of this strength has no other likely explanation."""
STEADY_ABOVE: Final = 0.72
PROVED_AFTER: Final = 5
"""A sensor is in everyday use once it has changed in so many different hours."""
_QUARTER: Final = 15 * MINUTE


class Coverage(Node):
    """Answers from the sensors' health. It remembers only what is asked at every sign."""

    memory = ("moving", "sees_door", "unwatched", "watched")

    def __init__(
        self,
        graph: Graph,
        home: Home,
        model: CompiledModel,
        sensors: Sequence[SensorNode],
        calibration: Calibration,
    ) -> None:
        super().__init__(graph)
        self.home, self.rooms, self.profile = home, model.rooms, model.home
        self.calibration, self.learned = calibration, graph.learned
        self.named = {s.sensor.id: s for s in sensors}
        self.sensors = {room: [s for s in sensors if s.sensor.room == room] for room in home.rooms}
        self._room_motion = {
            room: [s for s in own if s.profile.watches_room and s.profile.senses_motion]
            for room, own in self.sensors.items()
        }
        self.neighbours = {
            room: [each for pair in home.adjacent if room in pair for each in pair if each != room]
            if home.adjacent
            else [each for each in home.rooms if each != room]
            for room in home.rooms
        }
        """With no layout, any room may adjoin any other."""
        self.exits = [s for s in sensors if s.profile.leads_outside]
        self.trackers = [s for s in sensors if s.sensor.kind == "tracker"]
        self.machines = [s for s in sensors if s.profile.roams]
        self.bodily = [s for s in sensors if s.profile.senses_motion or s.profile.keeps_resident]
        """Those that sense a body."""
        self.holders = [s for s in sensors if s.profile.keeps_resident and s.sensor.room]
        """The mats and radars."""
        self.strong = [
            s for s in sensors if (s.profile.shows_person or 0) >= TAKES_A_PERSON and s not in self.exits
        ]
        self.lamps = [s for s in sensors if s.sensor.kind == "switch" and s.profile.shows_person_at_most < 1]
        """The switches that may be on a timer."""
        self.halls = {s.sensor.room for s in self.exits if s.sensor.room} or {
            room for room, profile in model.rooms.items() if profile.leads_outside
        }
        """The rooms that have the way out."""
        self.watched: tuple[str, ...] = ()
        self.moving: tuple[str, ...] = ()
        """The rooms in which someone is seen, and those of them in which each movement is."""
        self.unwatched: tuple[str, ...] = ()
        """The kinds of rest that someone could settle to unseen: `sit`, `sleep`, both or neither."""
        self.sees_door = False
        """Whether a sensor on the way out can be heard. One that seems dead may be a door in disuse."""
        self._clock = (-1, 0, 0)
        self.review()

    def review(self) -> None:
        """Take a change in a sensor's health."""
        self.watched = tuple(r for r in self.rooms if any(s.profile.watches_room for s in self.working(r)))
        self.moving = tuple(room for room in self.rooms if self.motion_sensors(room))
        self.sees_door = any(s.health in ("working", "dead") for s in self.exits)
        hidden = [room for room in self.rooms if room not in self.watched and not self.furniture(room)]
        self.unwatched = tuple(sorted({*self.profile.unlisted, *(self.rooms[r].rest for r in hidden)} - {""}))

    def working(self, room: str) -> list[SensorNode]:
        """Return a room's working sensors."""
        return [s for s in self.sensors[room] if s.health == "working"]

    def motion_sensors(self, room: str) -> list[SensorNode]:
        """Return the working motion sensors that watch the whole of a room."""
        return [s for s in self._room_motion[room] if s.health == "working"]

    def furniture(self, room: str) -> list[SensorNode]:
        """Return the working sensors of a room's beds and seats."""
        return [s for s in self.working(room) if s.profile.usual_silence]

    def mats(self, room: str) -> list[SensorNode]:
        """Return those of them that stay on while someone is there."""
        return [s for s in self.furniture(room) if s.profile.keeps_resident]

    def is_steady(self, sensor: SensorNode) -> bool:
        """Say whether a mat or radar has proved that it does not stick."""
        return self.calibration.steadiness(sensor) > STEADY_ABOVE

    def has_empty_furniture(self, room: str) -> bool:
        """Say whether steady mats show that nobody is on a room's beds and seats."""
        mats = self.mats(room)
        return bool(mats) and all(map(self.calibration.is_vacant, mats))

    def day_and_hour(self, time: int) -> tuple[int, int]:
        """Return the ordinal of the home's day at a time, and its hour."""
        if (quarter := time // _QUARTER) != self._clock[0]:  # Every zone is whole quarters from UTC.
            moment = local(time, self.home.timezone)
            self._clock = quarter, moment.toordinal(), moment.hour
        return self._clock[1], self._clock[2]

    def quiet_for(self, room: str, time: int) -> int:
        """Return how long a room's quiet hours go on from a time in them, and 0 from any other."""
        start, end = self.rooms[room].quiet_hours
        left = (end - minute_of_day(time, self.home.timezone)) * MINUTE % DAY if start != end else 0
        return left if left <= (end - start) * MINUTE % DAY else 0

    def is_blind(self) -> bool:
        """Say whether someone could be in for hours, and set off nothing but the way out."""
        working = [s for s in (*self.bodily, *self.strong) if s.health == "working"]
        return len(working) < 2 and not any(s in self.bodily for s in working)

    def would_see_leaving(self, room: str) -> bool:
        """Say whether someone who was last seen in `room` cannot have left unnoticed."""
        if self.exits and all(s.health in ("working", "dead") for s in self.exits):
            return True
        # A hall may be a landing, unless a door sensor, the layout or a phone bears it out.
        known = self.exits or self.home.adjacent or self.trackers
        return bool(known and self.halls) and room not in self.halls and self.halls <= {*self.watched}

    def has_everyday_signs(self) -> bool:
        """Say whether something that takes a person is in everyday use."""
        usage = self.learned.usage
        return any(
            s.health == "working" and usage.get(s.sensor.id, (0, 0))[0] >= PROVED_AFTER for s in self.strong
        )

    def is_tracked_out(self) -> bool:
        """Say whether every resident has a tracker, and all of them are away."""
        return len(self.trackers) >= self.home.residents and all(s.on is False for s in self.trackers)

    def left_on(self) -> float:
        """Return the mass that the lamps which are on lend to someone being in."""
        return max((s.profile.shows_person or 0.0 for s in self.lamps if s.on), default=0.0)

    def is_disturbed(self) -> bool:
        """Say whether a machine is moving about."""
        return bool(self.machines) and any(s.value is not None for s in self.machines)
