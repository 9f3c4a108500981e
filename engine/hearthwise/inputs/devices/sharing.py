"""Telling apart the devices that report on one topic."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.inputs.devices.dialects.plain import MissingValueError, follow
from hearthwise.inputs.files.names import folded, same_label

_DEVICE_KEYS = ("idx", "device", "deviceid", "devicename", "entityid", "sensor", "sensorid", "mac", "deveui")
_LIKELY_KEYS = (*_DEVICE_KEYS, "id", "name", "node", "nodeid", "address", "serial", "channel")
"""These may also number the messages, so they count only where the home file suggests several devices."""
_MOST_DEVICES = 1000


class SeveralDevicesError(InputError, ValueError):
    """A sensor would get other devices' values. Unlike a bad message, this concerns a whole topic."""


def is_meant(sensor: Sensor, payload: object) -> bool:
    """Say whether a payload has all that the sensor's `where` asks for."""
    try:
        return all(
            same_label(str(follow(payload, path)), text) for path, text in (sensor.where or {}).items()
        )
    except MissingValueError:
        return False


def alike(sensors: Iterable[Sensor]) -> list[list[Sensor]]:
    """Return the groups of sensors that make the same of the same messages."""
    groups: dict[object, list[Sensor]] = defaultdict(list)
    for each in sensors:
        if each.topic:
            rules = (frozenset((pairs or {}).items()) for pairs in (each.where, each.words))
            groups[each.topic, each.path, each.kind, each.above, each.invert, *rules].append(each)
    return [group for group in groups.values() if len(group) > 1]


def alike_warning(group: Sequence[Sensor]) -> str:
    """Say what is wrong with a group of `alike`."""
    return (
        f"{', '.join(each.id for each in group)} have the same topic and path, so they always say the same; "
        "if they are several devices, tell them apart with `where`, such as `where: {idx: 12}`"
    )


class Senders:
    """Watches who speaks on a topic that sensors read without a `where`.

    One change of sender may be a device that was replaced. A sender that comes back shows several.
    """

    def __init__(self, sensors: Sequence[Sensor]) -> None:
        self._sensors = [each for each in sensors if not each.where]
        self._is_suspect = bool(alike(self._sensors))
        self._keys: dict[str, bool] = {}
        self._heard: dict[str, list[str]] = defaultdict(list)
        self._problem = ""

    def check(self, payload: object) -> None:
        """Raise `SeveralDevicesError` if this message, or an earlier one, shows several devices."""
        if not self._problem and isinstance(payload, dict):
            for key, value in payload.items():
                if isinstance(value, str | int) and self._names_device(key):
                    self._hear(key, str(value))
        if self._problem:
            raise SeveralDevicesError(self._problem)

    def _names_device(self, key: str) -> bool:
        if (known := self._keys.get(key)) is None:
            is_value = any(each.path == key for each in self._sensors)
            known = not is_value and folded(key) in (_LIKELY_KEYS if self._is_suspect else _DEVICE_KEYS)
            if len(self._keys) < _MOST_DEVICES:
                self._keys[key] = known
        return known

    def _hear(self, key: str, sender: str) -> None:
        heard = self._heard[key]
        if heard and sender != heard[-1] and (self._is_suspect or sender in heard):
            self._problem = self._problem or (
                f"{key!r} shows several devices on this topic, such as {heard[-1][:60]} and {sender[:60]}; "
                f"give {', '.join(each.id for each in self._sensors)} a `where`, "
                f"such as `where: {{{key}: {sender[:60]}}}`"
            )
        elif sender not in heard and len(heard) < _MOST_DEVICES:
            heard.append(sender)
