"""Collects one wearable's samples from MQTT into a file."""

from __future__ import annotations

import logging
import math
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.signals.mixer import mixed
from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder
from hearthwise.recognisers.wearable.signals.samples import Samples, is_accelerometer
from hearthwise.service.mqtt.broker import Broker

_PATIENCE = 30.0  # seconds of silence that end a recording
_log = logging.getLogger("hearthwise.live.recording")


def collect(
    broker: Broker,
    decoder: PayloadDecoder,
    sensors: tuple[str, ...],
    duration: float,
    stopped: Callable[[], bool],
) -> Samples:
    """Take samples until they span `duration` seconds, the device falls silent, or `stopped()`."""
    batches: list[Samples] = []
    first, last, heard = np.inf, -np.inf, time.monotonic()
    warnings: set[str] = set()
    while last - first < duration and time.monotonic() - heard < _PATIENCE:
        ending = stopped()
        for message in broker.receive(timeout=0 if ending else 1):
            if message.retained:  # It is from before the recording.
                continue
            try:
                batch = decoder.decode(message.payload, message.received / 1000)
            except InputError as error:
                if error.cause not in warnings:
                    warnings.add(error.cause)
                    _log.warning("skipping messages: %s", error.cause)
                continue
            if len(batch) and batch.sensors[0] in sensors:
                batches.append(batch)
                first, last, heard = (
                    min(first, batch.times.min()),
                    max(last, batch.times.max()),
                    time.monotonic(),
                )
        if ending:
            break
    parts = [Samples.joined(*(batch for batch in batches if batch.sensors == (name,))) for name in sensors]
    for name, part in zip(sensors, parts, strict=True):
        if len(part) < 2:
            raise InputError(f"no samples came from {name}; check the topic, and that the device is sending")
    samples = mixed(*parts)
    return samples[samples.times <= first + duration]


def write_samples(samples: Samples, path: Path) -> None:
    """Write a new file that `read_samples` needs no options for."""
    with path.open("x", encoding="utf-8") as file:
        names = [
            f"{sensor}_{axis}{' (g)' * is_accelerometer(sensor)}"
            for sensor in samples.sensors
            for axis in "xyz"
        ]
        file.write(f"time (s),{','.join(names)}\n")
        for row in np.column_stack([samples.times, samples.values]).tolist():
            file.write(",".join("" if math.isnan(each) else f"{each:.4f}" for each in row) + "\n")
