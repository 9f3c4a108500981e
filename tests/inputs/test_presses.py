"""Buttons, alarms and batteries in each dialect. The payloads are invented, after the devices' formats."""

import json

import pytest

from hearthwise.domain.home import Sensor
from hearthwise.domain.time import HOUR, SECOND, iso, local
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.service.arguments import value_of
from support.messages import STAMP, home_of


def heard(topic, payloads, *, retained=False, **keys):
    """Return what each payload says of one sensor, an hour apart."""
    router = Router(home_of(Sensor(id="it", topic=topic, **{"kind": "button", **keys})))
    texts = [(each if isinstance(each, str) else json.dumps(each)).encode() for each in payloads]
    return [
        [each.value for each in router.decode(topic, text, retained=retained, now=STAMP + n * HOUR)]
        for n, text in enumerate(texts)
    ]


def stamp(hours):
    return iso(local(STAMP + hours * HOUR, home_of().timezone))


def pushed(event, component="input:0"):
    return {"method": "NotifyEvent", "params": {"events": [{"component": component, "event": event}]}}


BUTTONS = {
    "zigbee2mqtt/it": [
        ({"action": "single"}, 1), ({"action": ""}, 0), ({"battery": 9}, 0), ({"action": "sos"}, 1),
    ],
    "zwave/it/91/0/scene/001": [({"value": 0}, 1), ({}, 0), ({"value": 2}, 1), ({"value": 1}, 0), ("0", 1)],
    "it/events/rpc": [
        (pushed("single_push"), 1), (pushed("btn_up"), 0), (pushed("long_push"), 1),
        ({"method": "NotifyStatus", "params": {"input:0": {"state": None}}}, 0),
    ],
    "shellies/it/input_event/0": [
        ({"event": "S", "event_cnt": 4}, 1), ({"event": "S", "event_cnt": 4}, 0),
        ({"event": "", "event_cnt": 4}, 0), ({"event": "S", "event_cnt": 5}, 1),
    ],
    "stat/it/RESULT": [
        ({"Button1": {"Action": "SINGLE"}}, 1), ({"POWER": "ON"}, 0), ({"Button1": {"Action": "CLEAR"}}, 0),
    ],
    "ha/event/it/state": [
        (stamp(-9), 0), (stamp(1), 1), (stamp(1), 0), ("unavailable", 0), (stamp(3), 0), (stamp(5), 1),
    ],
}  # fmt: skip


@pytest.mark.parametrize("topic", BUTTONS)
def test_each_new_press_counts_once_and_a_retained_one_never(topic):
    payloads, presses = zip(*BUTTONS[topic], strict=True)
    assert tuple(each.count(True) for each in heard(topic, payloads)) == presses
    assert not any(True in each for each in heard(topic, payloads, retained=True))


def test_a_path_picks_one_of_several_buttons():
    assert heard(
        "it/events/rpc", [pushed("single_push"), pushed("single_push", "input:1")], path="input:1"
    ) == [
        [],
        [True, False],
    ]


def test_a_button_that_was_never_pressed_is_working_and_its_first_press_counts_whatever_the_clocks_say():
    assert heard("ha/event/it/state", ["unknown", stamp(-3)]) == [[False], [True, False]]


@pytest.mark.parametrize(
    ("action", "after", "is_press"), [("single", 1, False), ("double", 1, True), ("single", 60, True)]
)
def test_only_the_same_message_straight_after_the_bridge_is_back_is_old(action, after, is_press):
    router = Router(home_of(Sensor(id="it", kind="button", topic="zigbee2mqtt/it")))

    def send(topic, fields, seconds):
        payload, now = json.dumps(fields).encode(), STAMP + seconds * SECOND
        return [
            each.value for each in router.decode(f"zigbee2mqtt/{topic}", payload, retained=False, now=now)
        ]

    send("it", {"action": "single"}, 0)
    send("bridge/state", {"state": "offline"}, 100)
    assert True not in send("bridge/state", {"state": "online"}, 200)
    assert (True in send("it", {"action": action}, 200 + after)) == is_press
    assert True in send("it", {"action": action}, 201 + after)


def test_an_event_entity_in_a_log(tmp_path):
    states = [stamp(0), "unavailable", stamp(0), stamp(3)]
    (log := tmp_path / "log.csv").write_text(
        "time,sensor,value\n" + "".join(f"{stamp(n)},event.pills,{each}\n" for n, each in enumerate(states))
    )
    readings = read_logs([log], home_of(Sensor(id="pills", kind="button")))
    assert [(each.time - STAMP) // HOUR for each in readings if each.value] == [0, 3]


@pytest.mark.parametrize(
    ("kind", "thing", "state", "expected"),
    [
        ("measurement", "Battery", {"battery": 100, "illuminance": 0}, [100.0]),
        ("measurement", "Battery", {"illuminance": 0}, []),
        ("measurement", "Battery", {"battery_low": True}, [True]),
        ("measurement", "Temperature", {"humidity": 9, "temperature": 21}, [21.0]),
        ("alarm", "CarbonMonoxideAlarm", {"smoke": False, "carbon_monoxide": True}, [True]),
        ("alarm", "LeakAlarm", {"water_leak": True, "battery_low": False}, [True]),
        ("alarm", "Battery", {"smoke": True, "battery_low": False}, [False]),
    ],
)
def test_a_zigbee_sensor_reads_what_its_object_is_named_after(kind, thing, state, expected):
    assert heard("zigbee2mqtt/it", [state], kind=kind, object=thing) == [expected]


def test_the_python_api_knows_a_sensors_own_words():
    home = home_of(Sensor(id="hob", kind="power", words={"keep warm": "off", "22": "off"}))
    assert [value_of(home, "hob", each) for each in ("Keep warm", 22, 23)] == [False, False, 23.0]
