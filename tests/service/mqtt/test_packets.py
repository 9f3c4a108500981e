from random import Random

import pytest

from hearthwise.service.mqtt.packets import Publication, read_publish, take_packets

PING = b"\xd0\0"
LONG = b"\x30\x83\x80\x01\0\1t" + bytes(16_384)


@pytest.mark.parametrize(
    ("packet", "has_properties", "expected"),
    [
        (b"\x30\7\0\3a/bon", False, (b"a/b", b"on", False, 0, False)),
        (b"\x3b\7\0\1t\1\2on", False, (b"t", b"on", True, 258, True)),
        (b"\x32\6\0\1t\0\7\0", True, (b"t", b"", False, 7, False)),
        (b"\x32\x0d\0\1t\0\7\5\2\0\0\0\x3con", True, (b"t", b"on", False, 7, False)),
        (LONG, False, (b"t", bytes(16_384), False, 0, False)),
    ],
    ids=["plain", "flags", "empty", "properties", "long"],
)
def test_a_message_is_read(packet, has_properties, expected):
    assert read_publish(packet, has_properties=has_properties) == Publication(*expected)


def test_packets_come_out_whole_wherever_the_stream_is_cut():
    packets = [PING, LONG, b"\x30\7\0\3a/bon", PING]
    stream, taken = bytearray(), []
    for byte in b"".join(packets):
        stream.append(byte)
        taken += take_packets(stream)
    assert taken == packets
    assert not stream
    assert take_packets(bytearray().join(packets)) == packets


def test_no_bytes_can_end_the_networks_thread():
    random = Random(0)
    for _ in range(2000):
        noise = bytes(random.choice(b"\0\1\2\x32\x80\xff") for _ in range(12))
        stream = bytearray(noise)
        packets = take_packets(stream)
        assert b"".join(packets) + stream == noise
        assert all(each.endswith(read_publish(each, has_properties=True).payload) for each in packets)
