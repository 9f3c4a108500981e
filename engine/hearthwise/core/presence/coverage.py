"""Where someone would be noticed now, given which sensors are working."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Final

from hearthwise.core.sensing.calibration import Calibration
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.domain.time import DAY, MINUTE, NEVER, minute_of_day

TAKES_A_PERSON: Final = 0.8
"""A sign of this strength has no other likely explanation."""
PROVED_AFTER: Final = 5
"""A sensor is in everyday use once it has changed in so many different hours."""


class Coverage:
    """It has no state of its own."""

    def __init__(
        self, home: Home, model: CompiledModel, sensors: Sequence[SensorNode], calibration: Calibration
    ) -> None:
        self.home = home
        self.rooms = model.rooms
        self.unlisted_silence = model.home.unlisted_silence
        self.patience = model.home.patience
        self.calibration = calibration
        self.sensors = {room: [s for s in sensors if s.sensor.room == room] for room in home.rooms}
        self.exits = [s for s in sensors if s.profile.leads_outside]
        self.trackers = [s for s in sensors if s.sensor.kind == "tracker"]
        self.machines = [s for s in sensors if s.profile.roams]
        self.bodily = [s for s in sensors if s.profile.senses_motion or s.profile.keeps_resident]
        """Those that sense a body."""
        self.strong = [
            s for s in sensors if (s.profile.shows_person or 0) >= TAKES_A_PERSON and s not in self.exits
        ]
        self.switches = [
            s for s in sensors if s.sensor.kind == "switch" and s.profile.shows_person_at_most < 1
        ]
        """Those that may be on a timer."""
        self.halls = {s.sensor.room for s in self.exits if s.sensor.room} or {
            room for room, profile in model.rooms.items() if profile.leads_outside
        }
        """The rooms that have the way out."""
        self.knows_rooms = home.residents == 1 and not home.pets
        """Whether the latest sign shows where the person is."""

    def senses_motion(self, room: str) -> bool:
        """Say whether a motion sensor works anywhere in a room."""
        return any(s.profile.senses_motion and s.health == "working" for s in self.sensors[room])

    def is_blind(self) -> bool:
        """Say whether someone could be in for hours, and set off nothing but the way out."""
        working = [s for s in (*self.bodily, *self.strong) if s.health == "working"]
        return len(working) < 2 and not any(s in self.bodily for s in working)

    def is_watched(self, room: str) -> bool:
        """Say whether someone who moves in a room is seen."""
        return any(s.profile.watches_room and s.health == "working" for s in self.sensors[room])

    def furniture(self, room: str) -> list[SensorNode]:
        """Return the working sensors of a room's beds and seats."""
        return [s for s in self.sensors[room] if s.profile.usual_silence and s.health == "working"]

    def has_empty_furniture(self, room: str) -> bool:
        """Say whether steady mats show that nobody is on a room's beds and seats."""
        mats = [s for s in self.furniture(room) if s.profile.keeps_resident]
        return bool(mats) and all(map(self.calibration.is_vacant, mats))

    def is_restful(self, room: str) -> bool:
        """Say whether people rest in a room."""
        return self.rooms[room].unseen_stay == NEVER

    def quiet_for(self, room: str, time: int) -> int:
        """Return how long a room's quiet hours go on from a time in them, and 0 from any other."""
        start, end = self.rooms[room].quiet_hours
        left = (end - minute_of_day(time, self.home.timezone)) * MINUTE % DAY
        return left if left <= (end - start) * MINUTE % DAY else 0

    def hideaways(self, *, blinded: bool = False) -> list[str]:
        """Return the rooms in which someone could settle unseen. If `blinded`, motion sensors are no help."""
        return [
            room
            for room in filter(self.is_restful, self.rooms)
            if not any(s.profile.keeps_resident or not blinded for s in self.furniture(room))
            and (blinded or not self.is_watched(room))
        ]

    def is_complete(self) -> bool:
        """Say whether someone who stays in is seen to settle, wherever they do."""
        return not self.unlisted_silence and not self.hideaways()

    def has_door_sensor(self) -> bool:
        """Say whether a sensor on the way out is working."""
        return any(s.health == "working" for s in self.exits)

    def would_see_leaving(self, room: str) -> bool:
        """Say whether someone who was last seen in `room` cannot have left unnoticed."""
        if self.exits and all(s.health == "working" for s in self.exits):
            return True
        # A hall may be a landing, unless a door sensor, the layout or a phone bears it out.
        known = self.exits or self.home.adjacent or any(s.on for s in self.trackers)
        return bool(known and self.halls) and room not in self.halls and all(map(self.is_watched, self.halls))

    def has_everyday_signs(self) -> bool:
        """Say whether something that takes a person is in everyday use."""
        usage = self.calibration.learned.usage
        return any(
            s.health == "working" and usage.get(s.sensor.id, (0, 0))[0] >= PROVED_AFTER for s in self.strong
        )

    def is_tracked_out(self) -> bool:
        """Say whether every resident has a tracker, and all of them are away."""
        return len(self.trackers) >= self.home.residents and all(s.on is False for s in self.trackers)

    def left_on(self) -> float:
        """Return the mass that the lamps which are on lend to someone being in."""
        return max((s.profile.shows_person or 0.0 for s in self.switches if s.on), default=0.0)

    def is_disturbed(self) -> bool:
        """Say whether a machine is moving about."""
        return any(s.value is not None for s in self.machines)
