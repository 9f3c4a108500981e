import subprocess

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND
from hearthwise.inputs.devices.entities import Matcher
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.devices.routes import Routes
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.service.mqtt.broker import Broker
from support.messages import CASES, NATIVE, STAMP, home_of
from support.mosquitto import PATIENCE, find_program

NOW = STAMP + 99 * SECOND
DOOR = Sensor(id="door", kind="contact", topic="zigbee2mqtt/door")


def typed(values):
    """In Python `True == 1.0`, but a threshold tells them apart."""
    return [(type(value), value) for value in values]


def send(router, topic, text, *, retained=False, now=NOW):
    return router.decode(topic, text.encode(), retained=retained, now=now)


@pytest.mark.parametrize("name", CASES)
def test_dialects_through_mosquitto(mosquitto, name):
    case = CASES[name]
    router = Router(case.home())
    with Broker(mosquitto.url) as broker:
        broker.subscribe(*router.topics)
        for topic, text in case.messages():
            broker.publish(topic, text)
        broker.flush()
        broker.round_trip()
        received = broker.receive(0)
    readings = [r for each in received for r in router.decode(*each[:2], retained=each.retained, now=NOW)]
    assert typed(each.value for each in readings) == typed(case.values())
    assert {(each.time, each.sensor) for each in readings} == {(case.time or NOW, "s")}
    # Only the last value, which holds again when its device is back, is of unknown age.
    assert sum(each.retained for each in readings) == sum(text == "online" for _, text in case.messages())


@pytest.mark.parametrize("layout", ["%I %t %p", "%U %t %p", "%j"])
def test_captures_made_by_mosquitto_sub(mosquitto, tmp_path, layout):
    if not (program := find_program("mosquitto_sub")):
        pytest.skip("mosquitto_sub is not installed")
    names = ["bare values", "Zigbee2MQTT contact", "statestream", "Tasmota meter", "Z-Wave motion"]
    messages = [message for name in names for message in CASES[name].messages()]
    command = [program, "-h", "127.0.0.1", "-p", str(mosquitto.port), "-t", "#", "-F", layout]
    with Broker(mosquitto.url) as broker:
        broker.publish("ready/status", "online", retain=True)
        broker.flush()
        with subprocess.Popen([*command, "-C", str(len(messages) + 1)], stdout=subprocess.PIPE) as capture:
            try:
                first = capture.stdout.readline()  # It has subscribed.
                for message in messages:
                    broker.publish(*message)
                (tmp_path / "capture").write_bytes(first + capture.communicate(timeout=PATIENCE)[0])
            finally:
                capture.kill()
    for name in names:
        log = read_logs([tmp_path / "capture"], CASES[name].home(), report=Report())
        assert (log.report.skipped, log.first > STAMP) == (0, True)
        # The home's own topic is open to every sensor, so the bare values come first.
        assert typed(each.value for each in log)[-len(CASES[name].values()) :] == typed(CASES[name].values())


def test_the_retained_state_of_a_dead_device_is_not_believed(mosquitto):
    alive = Sensor(id="alive", kind="contact", topic="zigbee2mqtt/alive")
    router = Router(home_of(DOOR, alive))
    with Broker(mosquitto.url) as broker:
        broker.publish("zigbee2mqtt/door", '{"contact": false}', retain=True)
        broker.publish("zigbee2mqtt/alive", '{"contact": false}', retain=True)
        broker.publish("zigbee2mqtt/door/availability", "offline", retain=True)
        broker.flush()
        broker.subscribe(*router.topics)
        broker.round_trip()
        received = broker.receive(0)
    readings = [r for each in received for r in router.decode(*each[:2], retained=each.retained, now=NOW)]
    assert readings == [Reading(NOW, "door", None, True), Reading(NOW, "alive", True, True)]


def test_the_last_value_holds_again_once_the_bridge_and_the_device_are_both_back():
    router = Router(home_of(DOOR))
    send(router, "zigbee2mqtt/door", '{"contact": false}')
    send(router, "zigbee2mqtt/door/availability", "offline")
    send(router, "zigbee2mqtt/bridge/state", "offline")
    assert send(router, "zigbee2mqtt/bridge/state", "online") == []
    [back] = send(router, "zigbee2mqtt/door/availability", "online")
    assert (back.value, back.retained) == (True, True)
    assert send(router, "zigbee2mqtt/bridge/state", "online") == []


def test_sensors_may_share_a_topic_and_one_may_be_absent():
    sensors = [Sensor(id=name, kind="measurement", topic="t", path=name) for name in ("a", "b")]
    router = Router(home_of(*sensors))
    assert [each[1:3] for each in send(router, "t", '{"a": 1, "b": 2}')] == [("a", 1), ("b", 2)]
    assert [each[1:3] for each in send(router, "t", '{"b": 3}')] == [("b", 3)]


def test_a_value_that_cannot_be_read_is_reported_and_costs_the_others_nothing():
    sensors = [Sensor(id=name, kind="measurement", topic="t", path=name) for name in ("a", "b")]
    router, problems, payload = Router(home_of(*sensors)), [], b'{"a": "ajar", "b": 2}'
    readings = router.decode("t", payload, retained=False, now=NOW, report=problems.append)
    assert [each[1:3] for each in readings] == [("b", 2)]
    assert ["t: 'ajar' is not a sensor's value" in str(each) for each in problems] == [True]
    with pytest.raises(InputError, match="ajar"):
        router.decode("t", payload, retained=False, now=NOW)


def test_the_will_that_a_renamed_gateway_left_does_not_silence_its_successor():
    topic, will = "zwave/door/113/0/Access_Control/Door_state", "zwave/_CLIENTS/ZWAVE_GATEWAY-{}/status"
    router = Router(home_of(Sensor(id="door", kind="contact", topic=topic)))
    assert Routes({"home": router.topics}).of(will.format("new")) == ["home"]
    send(router, will.format("new"), '{"value": true}', retained=True)
    assert send(router, will.format("old"), '{"value": false}', retained=True) == []
    assert [each.value for each in send(router, topic, "22", retained=True)] == [True]
    assert [each.value for each in send(router, will.format("new"), '{"value": false}')] == [None]
    assert [each.value for each in send(router, will.format("new"), '{"value": true}')] == [True]


def test_a_meter_with_several_channels_asks_for_a_path():
    router = Router(home_of(Sensor(id="s", kind="power", topic="tele/two/SENSOR")))
    with pytest.raises(InputError, match=r"2 channels.*ENERGY.Power\[0]"):
        send(router, "tele/two/SENSOR", '{"ENERGY": {"Power": [1, 2]}}')


def test_a_person_or_a_vacuum_is_matched_by_name_only_to_a_sensor_that_it_can_be():
    kinds = {"resident": "tracker", "robbie": "switch", "bed": "pressure"}
    matcher = Matcher(home_of(*(Sensor(id=name, kind=kind) for name, kind in kinds.items())))
    names = ["person.resident", "vacuum.robbie", "device_tracker.bed", "binary_sensor.bed"]
    assert [len(matcher.match(name)) for name in names] == [1, 1, 0, 1]


def test_a_carried_device_moves_between_rooms_and_times_out():
    base = "espresense/devices/watch"
    router = Router(home_of(*(Sensor(id=room, kind="presence", topic=f"{base}/{room}") for room in "ab")))
    assert [each[1:3] for each in send(router, f"{base}/a", '{"distance": 3}')] == [("b", False), ("a", True)]
    moved = send(router, f"{base}/b", '{"distance": 1}', now=NOW + SECOND)
    assert [each[1:3] for each in moved] == [("a", False), ("b", True)]
    assert router.expire(NOW + 30 * SECOND) == []
    assert router.expire(NOW + 31 * SECOND) == [Reading(NOW + 31 * SECOND, "b", False)]


def test_other_topics_and_deletions_give_nothing():
    router = Router(home_of(DOOR))
    assert send(router, "zigbee2mqtt/other", "{") == send(router, "zigbee2mqtt/door", "") == []


@pytest.mark.parametrize(
    ("topic", "payload", "cause"),
    [
        (NATIVE, b"maybe", "'maybe' is not a sensor's value"),
        (NATIVE, b"1e999", "too large"),
        (NATIVE, b"\xff\xfe", "not UTF-8"),
        (NATIVE, b'{"value": ', "not valid JSON"),
        (NATIVE, b'{"state": 1}', 'has no "value"'),
        (NATIVE, b'{"value": [1]}', "not a list"),
        (NATIVE, b'{"value": 1, "time": "noon"}', "'noon' is not a time"),
        (NATIVE, b'{"value": 1, "time": 45000}', "is not a time"),
        (NATIVE, b"[" * 100_000, "nested too deeply"),
        (NATIVE, b"1" * 300_000, "the limit is"),
        ("hearthwise/flat/sensor/dor", b"on", "did you mean door?"),
        ("zigbee2mqtt/door/availability", b"asleep", "neither online nor offline"),
        ("zigbee2mqtt/typo", b'{"occupancy": true}', "did you mean occupancy?"),
    ],
    ids=lambda value: str(value)[:24],
)
def test_malformed_messages_name_their_topic_and_cause(topic, payload, cause):
    typo = Sensor(id="typo", kind="motion", topic="zigbee2mqtt/typo", path="ocupancy")
    router = Router(home_of(Sensor(id="s", kind="power"), DOOR, typo))
    with pytest.raises(InputError) as caught:
        router.decode(topic, payload, retained=False, now=NOW)
    assert str(caught.value).startswith(topic)
    assert cause in str(caught.value)
