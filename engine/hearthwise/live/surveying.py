"""Listens to one tag on a broker while someone carries it round a room."""

from __future__ import annotations

import logging
import time

from hearthwise.clock import SECOND
from hearthwise.errors import InputError
from hearthwise.home import Home
from hearthwise.inputs.nearest_room import TIMEOUT
from hearthwise.live.broker import Broker
from hearthwise.radio.payloads import decode
from hearthwise.radio.reports import Report

_log = logging.getLogger(__name__)


def listen(broker: Broker, home: Home, topic: str, duration: int) -> list[Report]:
    """Collect the strengths that are reported on `topic` until they span `duration`, in order of time."""
    reports: list[Report] = []
    complaints: set[str] = set()
    heard = time.monotonic()
    while not reports or reports[-1].time - reports[0].time < duration:
        if time.monotonic() - heard > TIMEOUT / SECOND:
            raise InputError(f"no strength has come on {topic} for {TIMEOUT // SECOND} s; is the tag heard?")
        for message in broker.receive(timeout=1):
            try:
                found = decode(home, message.topic[len(topic) + 1 :], message.payload, message.received)
            except InputError as error:
                if error.cause not in complaints:
                    complaints.add(error.cause)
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
