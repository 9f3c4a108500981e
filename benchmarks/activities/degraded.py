"""Real homes with fewer or poorer sensors, made from their full logs."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import replace

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND

PULSE = 10 * SECOND


def without(home: Home, readings: Iterable[Reading], objects: set[str]) -> tuple[Home, list[Reading]]:
    """Remove the sensors on some kinds of object."""
    sensors = {name: sensor for name, sensor in home.sensors.items() if sensor.object not in objects}
    return replace(home, sensors=sensors), [each for each in readings if each.sensor in sensors]


def motion_only(home: Home, readings: Iterable[Reading]) -> tuple[Home, list[Reading]]:
    """Keep the front door, and turn every other change into a pulse of one motion sensor in its room.

    A real motion sensor would also see the movements between those changes, so this is on the hard side.
    """
    doors = {name: sensor for name, sensor in home.sensors.items() if sensor.object == "FrontDoor"}
    rooms = {s.room: f"{s.room}_motion" for s in home.sensors.values() if s.id not in doors}
    kept: list[Reading] = []
    falls: dict[str, int] = {}
    for reading in readings:
        if reading.sensor in doors:
            kept.append(reading)
            continue
        name = rooms[home.sensors[reading.sensor].room]
        if falls.get(name, -1) < reading.time:
            kept += [Reading(falls[name], name, False)] if name in falls else []
            kept.append(Reading(reading.time, name, True))
        falls[name] = reading.time + PULSE
    kept += [Reading(time, name, False) for name, time in falls.items()]
    motion = {name: Sensor(id=name, kind="motion", room=room) for room, name in rooms.items()}
    return replace(home, sensors=doors | motion), sorted(kept, key=lambda reading: reading.time)
