"""Decodes MQTT payloads into samples: Hearthwise's own batches, and those of Sensor Logger."""

from __future__ import annotations

import math
from collections import defaultdict
from datetime import UTC
from typing import Any

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.domain.errors import InputError
from hearthwise.inputs.devices.router import parse_payload
from hearthwise.inputs.files.values import parse_time
from hearthwise.recognisers.wearable.signals.samples import (
    ACCELEROMETER,
    FASTEST,
    SLOWEST,
    UNITS,
    Samples,
    check_sensors,
    is_accelerometer,
)
from hearthwise.recognisers.wearable.signals.wear import NO_GRAVITY, units_of

VERSION = 1
_LARGEST = 2_000_000  # bytes, as in Mosquitto
_FOLLOWS_ON = 2.0  # seconds by which a batch without a time may arrive late, and still continue the last
_TOTAL, _LINEAR, _GRAVITY, _WRIST = "totalacceleration", "accelerometer", "gravity", "wrist motion"
_MOST_SENSORS = 64
_LATEST = 1e11  # seconds; an epoch time beyond this is in some smaller unit
_NOT_SECONDS = "a time must be in seconds since 1970, not in milliseconds or less"


class PayloadDecoder:
    """Decodes the messages of one wearable into samples timed in seconds since 1970.

    `rate` and `units` stand in for those that a native batch leaves out.
    """

    def __init__(
        self, *, rate: float | None = None, units: str | None = None, slowest: float = SLOWEST
    ) -> None:
        self._rate = rate
        self._units = units
        self._slowest = slowest
        self._next: dict[str, float] = {}
        self._source: str | None = None
        self._gravity = Samples.joined()

    def decode(self, payload: bytes, received: float) -> Samples:
        """Return a message's samples, perhaps none, or raise `InputError`. `received` is when it came."""
        try:
            return self.read(parse_payload(payload, limit=_LARGEST), received)
        except ValueError as error:
            raise InputError(str(error)) from None

    def read(self, message: object, received: float) -> Samples:
        """Do as `decode` does, for a payload whose JSON has been parsed."""
        try:
            if isinstance(message, dict) and "samples" in message:
                return self._native(message, received)
            if isinstance(message, dict) and isinstance(message.get("payload"), list):
                return self._sensor_logger(message["payload"])
        except ValueError as error:
            raise InputError(str(error)) from None
        raise InputError('expected a JSON object with "samples", or a message of Sensor Logger')

    def _native(self, batch: dict[str, Any], received: float) -> Samples:
        if batch.get("version", VERSION) != VERSION:
            raise ValueError(f"only version {VERSION} of a batch is known")
        if not isinstance(sensor := batch.get("sensor", ACCELEROMETER[0]), str):
            raise ValueError('"sensor" must be a name, such as "gyro" or "watch_acc"')
        sensors = check_sensors([sensor])
        units = (
            batch.get("units", self._units) if is_accelerometer(sensor) else "g"
        )  # others stay as they are
        if not isinstance(units, str) or units not in UNITS:
            raise ValueError('"units" must be "g" or "m/s2"')
        if batch["samples"] == []:
            return Samples.joined()
        rows = _numbers(batch["samples"], '"samples" must be rows of numbers: x, y, z or time, x, y, z', 3, 4)
        values = rows[:, -3:] / UNITS[units]
        if rows.shape[1] == 4:
            return Samples(_epoch(rows[:, 0]), values, sensors)
        rate = batch.get("rate", self._rate)
        if not isinstance(rate, int | float) or not self._slowest <= rate <= FASTEST:
            raise ValueError(f'"rate" must be {self._slowest:g} to {FASTEST} samples per second')
        if isinstance(time := batch.get("time"), str):
            start = parse_time(time, UTC) / 1000
        elif time is not None:
            start = _start(time)
        else:
            start = received - len(rows) / rate
            if sensor in self._next and start < self._next[sensor] + _FOLLOWS_ON:
                start = self._next[sensor]
        if sensor in self._next or len(self._next) < _MOST_SENSORS:
            self._next[sensor] = start + len(rows) / rate
        return Samples.at_rate(values, rate, start, sensors)

    def _sensor_logger(self, entries: list[Any]) -> Samples:
        by_name = defaultdict(list)
        for entry in entries:
            if isinstance(entry, dict) and isinstance(entry.get("name"), str):
                by_name[entry["name"]].append(entry)
        if _GRAVITY in by_name:
            gravity = _series(by_name[_GRAVITY], "{}")
            self._gravity = Samples.joined(gravity, self._gravity[-1:])
        # One source is kept to, since a phone and a watch that report together are two different devices.
        if self._source is None:
            usable = (_TOTAL, _LINEAR, _WRIST) if len(self._gravity) else (_TOTAL, _WRIST)
            self._source = next((name for name in usable if name in by_name), None)
            if self._source is None and _LINEAR in by_name:
                raise ValueError(NO_GRAVITY)
        if self._source is None or not (own := by_name[self._source]):
            return Samples.joined()
        if self._source == _WRIST:
            gravity = _series(own, "gravity{}")
            samples, units = _series(own, "acceleration{}").plus(gravity), units_of(gravity.values)
        else:
            samples, units = _series(own, "{}"), "m/s2"
            samples = samples if self._source == _TOTAL else samples.plus(self._gravity)
        return Samples(samples.times, samples.values / UNITS[units])


def _series(entries: list[dict[str, Any]], pattern: str) -> Samples:
    keys = [pattern.format(axis) for axis in ("xyz" if pattern == "{}" else "XYZ")]
    cause = f"each {entries[0]['name']!r} needs a time and the values {', '.join(keys)}"
    try:
        rows = _numbers(
            [[entry["time"], *(entry["values"][key] for key in keys)] for entry in entries], cause, 4
        )
    except (KeyError, TypeError):
        raise ValueError(cause) from None
    return Samples.joined(Samples(_epoch(rows[:, 0] / 1e9), rows[:, 1:]))


def _numbers(rows: object, cause: str, *widths: int) -> Floats:
    try:
        array = np.array(rows)
    except ValueError:
        raise ValueError(cause) from None
    if (
        array.dtype.kind not in "fiu"
        or array.ndim != 2
        or array.shape[1] not in widths
        or np.count_nonzero(np.isfinite(array)) < array.size
    ):
        raise ValueError(cause)
    return array.astype(np.float64, copy=False)


def _start(time: object) -> float:
    if isinstance(time, bool) or not isinstance(time, int | float) or not abs(time) < math.inf:
        raise ValueError('"time" must be a number or an ISO 8601 time')
    if abs(time) > _LATEST:
        raise ValueError(_NOT_SECONDS)
    return float(time)


def _epoch(seconds: Floats) -> Floats:
    if np.abs(seconds).max() > _LATEST:
        raise ValueError(_NOT_SECONDS)
    return seconds
