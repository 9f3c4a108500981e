"""Which room: for each, the mass on a resident being there, by the fixed sensors.

A sign narrows the mass to its room. Silence leaves it there, since a still person is where they were last
seen, until the stay outlasts what is usual for the room. It then spreads to the rooms nearby that no sensor
watches.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.baselines import tallied
from hearthwise.domain.time import MINUTE, NEVER

OCCUPIED_ABOVE: Final = 0.5
FORGOTTEN_BELOW: Final = 0.02
LINGERS: Final = 0.25
"""The share of its mass that a room keeps when the stay there has grown unlikely."""
LEFT_WITHIN: Final = 2 * MINUTE
"""A room's motion sensor saw the resident leave if it was on so shortly before they were seen elsewhere."""
PROVED_AFTER: Final = 10
MISSES_AT_MOST: Final = 0.05
"""After so many walks, a sensor that missed no more than this share is relied on to see the next."""
FADING: Final = 0.98


class Place(NamedTuple):
    """A room that a resident may be in."""

    mass: float
    witness: str
    seen: int
    """When it last showed a sign of life, or `NEVER` once its mass has spread."""


Rooms = dict[str, Place]
"""It is replaced, never changed. The room of the latest sign comes last."""


def after_sign(rooms: Rooms, coverage: Coverage, sensor: SensorNode, strength: float, now: int) -> Rooms:
    """Narrow the masses to a sensor's room. Another resident may stay with what is in use elsewhere."""
    room, residents, after = sensor.sensor.room or "", coverage.home.residents, {}
    for other, place in rooms.items():
        if other != room:
            kept = 1.0 if residents > 1 and is_in_use(coverage, other) else 1.0 - strength / residents
            if place.mass * kept >= FORGOTTEN_BELOW:
                after[other] = Place(place.mass * kept, place.witness, place.seen)
    before = rooms[room].mass if room in rooms else 0.0
    after[room] = Place(strength + (1.0 - strength) * before, sensor.sensor.id, now)
    return after


def after_release(rooms: Rooms, coverage: Coverage, sensor: SensorNode, now: int) -> Rooms:
    """Take the end of a sensor's use. The resident is back with any mat or radar that still holds them."""
    room = sensor.sensor.room or ""
    if (place := rooms.get(room)) and place.seen < sensor.last:
        rooms = rooms | {room: Place(place.mass, place.witness, sensor.last)}
    if not rooms or is_in_use(coverage, room):
        return rooms
    if place and sensor.profile.watches_room:
        radars = [s for s in coverage.sensors[room] if s.profile.watches_room and s.profile.keeps_resident]
        if radars and all(map(coverage.calibration.is_vacant, radars)):
            rooms = spread(rooms, coverage, room)
    for holder in coverage.holders:
        if holder.value and holder.on and holder.health == "working":
            held = rooms.get(holder.sensor.room or "")
            if held is None or held.mass <= OCCUPIED_ABOVE:
                return after_sign(rooms, coverage, holder, holder.profile.reliability, now)
    return rooms


def unlikely_from(rooms: Rooms, coverage: Coverage, room: str) -> int:
    """Return when the stay in a room will have outlasted what is usual there."""
    return NEVER if is_in_use(coverage, room) else rooms[room].seen + coverage.rooms[room].unseen_stay


def spread(rooms: Rooms, coverage: Coverage, room: str) -> Rooms:
    """Share a room's mass among the unwatched rooms to rest in that adjoin it."""
    mass, witness, seen = rooms[room]
    others = [r for r in coverage.neighbours[room] if coverage.rooms[r].rest and r not in coverage.watched]
    shares = len(others) + (not coverage.home.adjacent)  # With no layout, rooms may be missing from the file.
    after = rooms | {room: Place(mass * LINGERS, witness, NEVER)}
    for other in others if seen != NEVER else ():
        before = rooms[other].mass if other in rooms else 0.0
        after[other] = Place(min(1.0, before + mass / shares), witness, seen)
    return after


def is_in_use(coverage: Coverage, room: str) -> bool:
    """Say whether a sensor that takes a person is in use in a room."""
    for sensor in coverage.sensors[room]:  # noqa: SIM110 - `any` costs thrice as much, at every sign
        if sensor.value is not None and sensor.profile.locates:
            return True
    return False


def learn_walk(coverage: Coverage, start: str, end: str, now: int) -> None:
    """Count whether the motion sensors on the way saw a walk that has just shown at its `end`."""
    counts, neighbours = coverage.learned.departures_seen, coverage.neighbours
    between = (
        [] if end in neighbours[start] else [each for each in neighbours[start] if end in neighbours[each]]
    )
    for room in (start, *between) if len(between) == 1 else (start,):
        if room in coverage.moving:
            counts[room] = tallied(counts.get(room), not is_unseen(coverage, room, now), FADING)


def is_reachable(rooms: Rooms, coverage: Coverage, last: str, room: str, now: int) -> bool:
    """Say whether someone who was `last` seen in one room could have walked to another, unseen."""
    home = coverage.home
    if not last or home.residents > 1 or (room in rooms and rooms[room].seen != NEVER):
        return True
    # A sleeper seldom moves, so a stray pulse would be believed for hours. That needs no record.
    if is_unseen(coverage, last, now) and (
        home.pets or _sees_walks(coverage, last, 0 if coverage.quiet_for(last, now) else PROVED_AFTER)
    ):
        return False
    if room in coverage.neighbours[last]:
        return True
    origins = {last, *(each for each, place in rooms.items() if place.seen != NEVER)}
    frontier, visited = [room], {room}
    while frontier:
        here = frontier.pop()
        if here in origins:
            return True
        if (
            here == room
            or here not in coverage.watched
            or is_in_use(coverage, here)
            or not _sees_walks(coverage, here, 0)
        ):
            frontier += [each for each in coverage.neighbours[here] if each not in visited]
            visited.update(frontier)
    return False


def _sees_walks(coverage: Coverage, room: str, least: int) -> bool:
    seen, missed = coverage.learned.departures_seen.get(room, (0.0, 0.0))
    return seen >= least and missed <= MISSES_AT_MOST * (seen + missed)


def is_unseen(coverage: Coverage, room: str, now: int) -> bool:
    """Say whether a room has motion sensors, and they have just now seen no movement."""
    sensors = coverage.motion_sensors(room) if room else []
    return bool(sensors) and not any(
        s.value or s.last > now - LEFT_WITHIN or s.missing != NEVER for s in sensors
    )
