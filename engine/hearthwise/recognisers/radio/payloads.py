"""Decodes MQTT messages about a tag: one receiver's, as ESPresense sends them, or a whole scan."""

from __future__ import annotations

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home, Tag
from hearthwise.inputs.devices.router import parse_payload
from hearthwise.inputs.files.values import parse_number, parse_time, scalar_text
from hearthwise.recognisers.radio.reports import SignalReport, check_rssi

_MOST_RECEIVERS = 200


def topic_of(home: Home, tag: Tag) -> str:
    """Return the topic of a tag's whole scans. Each receiver's own is one level below."""
    return tag.topic or f"hearthwise/{home.name}/tag/{tag.id}"


def decode(home: Home, receiver: str, payload: bytes, now: int) -> list[SignalReport]:
    """Return the reports in a message that arrived at `now`. For a whole scan, `receiver` is empty."""
    if not payload:  # This is how a retained message is deleted.
        return []
    try:
        content = parse_payload(payload)
        fields = content if isinstance(content, dict) else {"rssi": content}
        rssi, distance, time = (fields.get(key) for key in ("rssi", "distance", "time"))
        at = now if time is None else parse_time(scalar_text(time), home.timezone)
        if not receiver:
            if not isinstance(rssi, dict) or len(rssi) > _MOST_RECEIVERS:
                raise ValueError(f'a scan is {{"rssi": {{"receiver": -60}}}}, with up to {_MOST_RECEIVERS}')
            return [SignalReport(at, name, check_rssi(_number(each))) for name, each in rssi.items()]
        if rssi is None and distance is None:
            raise ValueError('expected "rssi" or "distance"')
        if (metres := None if distance is None else _number(distance)) and metres < 0:
            raise ValueError("a distance cannot be negative")
        return [SignalReport(at, receiver, None if rssi is None else check_rssi(_number(rssi)), metres)]
    except ValueError as error:
        raise InputError(str(error)) from None


def _number(value: object) -> float:
    return parse_number(scalar_text(value))
