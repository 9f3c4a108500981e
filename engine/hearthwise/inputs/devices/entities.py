"""Which of the home's sensors a name in a log means."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from hearthwise.domain.home import Home, Sensor
from hearthwise.inputs.files.names import folded

_ONLY_FOR = {
    "person": ("tracker",),
    "device_tracker": ("tracker",),
    "vacuum": ("switch", "power"),
    "event": ("button",),
}
"""Such an entity often shares its name with a sensor of another kind, and is not taken for that."""
DOMAINS = (
    "binary_sensor",
    "sensor",
    "switch",
    "light",
    "cover",
    "lock",
    "fan",
    "media_player",
    "input_boolean",
    *_ONLY_FOR,
)
"""The kinds of Home Assistant entity whose state says something about the home."""


def without_domain(name: str) -> str | None:
    """Return the part of a Home Assistant entity id that its owner chose.

    >>> without_domain("binary_sensor.fridge"), without_domain("automation.fridge")
    ('fridge', None)
    """
    domain, dot, rest = name.partition(".")
    return rest if dot and domain.lower() in DOMAINS else None


class Matcher:
    """Tries a sensor's `entity` and id, then the same in any spelling, then the id behind a domain."""

    def __init__(self, home: Home) -> None:
        self._home = home
        self._exact: dict[str, list[Sensor]] = defaultdict(list)
        self._loose: dict[str, list[Sensor]] = defaultdict(list)
        self._entities: dict[str, str] = {}  # By sensor, the entity that it was matched to by its id alone.
        for sensor in home.sensors.values():
            for name in dict.fromkeys([sensor.id, sensor.entity or sensor.id]):
                self._exact[name].append(sensor)
        for sensor in home.sensors.values():
            for name in {folded(sensor.id), folded(sensor.entity or sensor.id)} - {""}:
                self._loose[name].append(sensor)

    def match(self, name: str, aliases: Sequence[str] = ()) -> Sequence[Sensor]:
        """Return the sensors that read `name`: several, if they share an `entity`."""
        for each in (name, *aliases):
            if sensors := self._exact.get(each) or self._spelt_otherwise(each):
                return sensors
        if not (rest := without_domain(name)):
            return ()
        sensors = [each for each in self._exact.get(rest) or self._spelt_otherwise(rest) if not each.entity]
        if kinds := _ONLY_FOR.get(name.partition(".")[0].lower()):
            sensors = [each for each in sensors if each.kind in kinds]
        for sensor in sensors:
            if (other := self._entities.setdefault(sensor.id, name)).lower() != name.lower():
                cause = f"both {other} and {name} could be the sensor {sensor.id}; give it an `entity`"
                raise self._home.error(cause, "sensors", sensor.id)
        return sensors

    def watching(self, place: str) -> Sequence[Sensor]:
        """Return the one motion sensor that watches the room with this name or class."""
        rooms = [
            key for key, kind in self._home.rooms.items() if folded(place) in (folded(key), folded(kind))
        ]
        sensors = [
            each
            for each in self._home.sensors.values()
            if each.room in rooms and each.kind == "motion" and not each.object
        ]
        return sensors if len(sensors) == 1 else ()

    def _spelt_otherwise(self, name: str) -> Sequence[Sensor]:
        sensors = self._loose.get(folded(name), [])
        return sensors if len({each.entity or each.id for each in sensors}) == 1 else ()
