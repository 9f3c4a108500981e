"""Listens to one tag on a broker while someone carries it round a room."""

from __future__ import annotations

import logging
import time

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home
from hearthwise.domain.time import SECOND
from hearthwise.inputs.devices.nearest_room import TIMEOUT
from hearthwise.recognisers.radio.payloads import decode
from hearthwise.recognisers.radio.reports import SignalReport
from hearthwise.service.mqtt.broker import Broker

_log = logging.getLogger("hearthwise.live.surveying")


def listen(broker: Broker, home: Home, topic: str, duration: int) -> list[SignalReport]:
    """Collect the strengths that are reported on `topic` until they span `duration`, in order of time."""
    reports: list[SignalReport] = []
    warnings: set[str] = set()
    heard = time.monotonic()
    while not reports or reports[-1].time - reports[0].time < duration:
        if time.monotonic() - heard > TIMEOUT / SECOND:
            raise InputError(f"no strength has come on {topic} for {TIMEOUT // SECOND} s; is the tag heard?")
        for message in broker.receive(timeout=1):
            try:
                found = decode(home, message.topic[len(topic) + 1 :], message.payload, message.received)
            except InputError as error:
                if error.cause not in warnings:
                    warnings.add(error.cause)
                    _log.warning("skipping messages: %s", error.cause)
                continue
            # The names go into a table that a spreadsheet may open.
            usable = [
                r
                for r in found
                if r.rssi is not None and r.receiver[:1].isalnum() and r.receiver.isprintable()
            ]
            if usable and not message.retained:
                reports, heard = reports + usable, time.monotonic()
    return sorted(reports, key=lambda report: report.time)
