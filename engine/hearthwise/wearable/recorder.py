"""Collects one device's samples from MQTT into a file."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np

from hearthwise.errors import InputError
from hearthwise.live.broker import Broker
from hearthwise.wearable.payloads import PayloadDecoder
from hearthwise.wearable.samples import Samples

_PATIENCE = 30.0  # seconds of silence that end a recording
_log = logging.getLogger(__name__)


def collect(broker: Broker, decoder: PayloadDecoder, duration: float, stopped: Callable[[], bool]) -> Samples:
    """Take samples until they span `duration` seconds, the device falls silent, or `stopped()`."""
    batches: list[Samples] = []
    first, last, heard = np.inf, -np.inf, time.monotonic()
    complaints: set[str] = set()
    while last - first < duration and time.monotonic() - heard < _PATIENCE:
        ending = stopped()
        for message in broker.receive(timeout=0 if ending else 1):
            if message.retained:  # It is from before the recording.
                continue
            try:
                batch = decoder.decode(message.payload, message.received / 1000)
            except InputError as error:
                if error.cause not in complaints:
                    complaints.add(error.cause)
                    _log.warning("skipping messages: %s", error.cause)
                continue
            if len(batch):
                batches.append(batch)
                first, last, heard = (
                    min(first, batch.times.min()),
                    max(last, batch.times.max()),
                    time.monotonic(),
                )
        if ending:
            break
    samples = Samples.joined(*batches)
    if len(samples) < 2:
        raise InputError("no samples came; check the topic, and that the device is sending")
    return samples[samples.times <= first + duration]


def write_samples(samples: Samples, path: Path) -> None:
    """Write a new file that `read_samples` needs no options for."""
    with path.open("x", encoding="utf-8") as file:
        table = np.column_stack([samples.times, samples.values])
        np.savetxt(file, table, "%.4f", ",", header="time (s),x (g),y (g),z (g)", comments="")
