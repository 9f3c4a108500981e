"""Reading MQTT's PUBLISH packets, for which paho takes a quarter of a busy service's time."""

from __future__ import annotations

from typing import NamedTuple

PUBLISH = 3
_LONGEST_NUMBER = 4


class Publication(NamedTuple):
    """What a PUBLISH packet holds. `packet` is its number, or 0 if it needs no acknowledgement."""

    topic: bytes
    payload: bytes
    retained: bool
    packet: int
    repeated: bool


def take_packets(stream: bytearray) -> list[bytes]:
    """Remove the whole packets from the front of a stream, and return them."""
    packets, start = [], 0
    while start < len(stream):
        length, body = _number(stream, start + 1)
        if body + length > len(stream):
            break
        packets.append(bytes(stream[start : (start := body + length)]))
    del stream[:start]
    return packets


def read_publish(packet: bytes, *, has_properties: bool) -> Publication:
    """Read a whole PUBLISH packet. The properties, which MQTT 5 has, are of no use here."""
    flags, (_, place) = packet[0], _number(packet, 1)
    end = place + 2 + int.from_bytes(packet[place : place + 2])
    topic, place = packet[place + 2 : end], end + (2 if flags & 0b0110 else 0)
    number = int.from_bytes(packet[end:place])
    if has_properties:
        place = sum(_number(packet, place))
    return Publication(topic, packet[place:], bool(flags & 0b0001), number, bool(flags & 0b1000))


def _number(content: bytes | bytearray, place: int) -> tuple[int, int]:
    """Return a variable byte integer and where it ends, which is beyond the content if it is cut off."""
    number = 0
    for count, byte in enumerate(content[place : place + _LONGEST_NUMBER], 1):
        number |= (byte & 0x7F) << 7 * (count - 1)
        if byte < 0x80 or count == _LONGEST_NUMBER:
            return number, place + count
    return 0, len(content) + 1
