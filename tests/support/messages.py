"""Invented messages in each device's dialect, and the readings that they stand for."""

import json
from typing import NamedTuple
from zoneinfo import ZoneInfo

from hearthwise.domain.home import Home, Sensor

STAMP = 1_772_435_704_000
"""2026-03-02T07:15:04Z."""


class Case(NamedTuple):
    sensor: dict
    """What the home file says of the sensor, besides its topic."""
    topic: str
    steps: list
    """Each a payload and the values that it gives; and first, if it is not the sensor's own, a topic."""
    time: int | None = None
    """The time that the payloads carry."""

    def messages(self):
        for *topic, payload, _ in self.steps:
            text = payload if isinstance(payload, str) else json.dumps(payload)
            yield topic[0] if topic else self.topic, text

    def values(self):
        return [value for *_, values in self.steps for value in values]

    def home(self):
        topic = None if self.topic.startswith("hearthwise/") else self.topic
        return home_of(Sensor(id="s", topic=topic, **self.sensor))


def home_of(*sensors, zone="Europe/Amsterdam"):
    return Home(name="flat", timezone=ZoneInfo(zone), rooms={}, sensors={each.id: each for each in sensors})


def notification(**changes):
    return {"method": "NotifyStatus", "params": {"ts": STAMP / 1000, **changes}}


CONTACT, MOTION, POWER, SWITCH = ({"kind": kind} for kind in ("contact", "motion", "power", "switch"))
NATIVE = "hearthwise/flat/sensor/s"
CASES = {
    "bare values": Case(
        POWER, NATIVE, [("ON", [True]), ('"off"', [False]), (" 12.5", [12.5]), ("unavailable", [None])]
    ),
    "value and time": Case(
        CONTACT,
        NATIVE,
        [
            ({"value": True, "time": "2026-03-02T08:15:04"}, [True]),
            ({"value": "closed", "time": "2026-03-02T07:15:04Z"}, [False]),
            ({"value": None, "time": STAMP}, [None]),
        ],
        STAMP,
    ),
    "any JSON by path": Case(
        {**POWER, "path": "meters[1].w"}, "acme/x", [({"time": 17, "meters": [{}, {"w": 7}]}, [7.0])]
    ),
    "Zigbee2MQTT contact": Case(
        CONTACT,
        "zigbee2mqtt/Kitchen/Fridge door",
        [
            ({"contact": False, "battery": 88}, [True]),
            ({"contact": True, "last_seen": "2020-01-01T00:00:00Z"}, [False]),
            ({"battery": 87}, []),
            ("zigbee2mqtt/Kitchen/Fridge door/set", {"contact": False}, []),
            ("zigbee2mqtt/Kitchen/Fridge door/availability", {"state": "offline"}, [None]),
            ("zigbee2mqtt/Kitchen/Fridge door/availability", "online", [False]),
            ("zigbee2mqtt/bridge/state", "offline", [None]),
        ],
    ),
    "Zigbee2MQTT under another base": Case(
        {**CONTACT, "dialect": "zigbee2mqtt", "path": "contact"},
        "mesh/door",
        [({"contact": True}, [False]), ("mesh/bridge/state", {"state": "offline"}, [None])],
    ),
    "Zigbee2MQTT under a base of two levels": Case(
        {**CONTACT, "dialect": "zigbee2mqtt"},
        "home/mesh/Hall/door",
        [({"contact": True, "linkquality": 80}, [False]), ("home/mesh/bridge/state", "offline", [None])],
    ),
    "Zigbee2MQTT lock": Case(
        {**CONTACT, "path": "state"},
        "zigbee2mqtt/lock",
        [({"state": "UNLOCK"}, [True]), ({"state": "LOCK"}, [False])],
    ),
    "Zigbee2MQTT attribute": Case(
        CONTACT,
        "zigbee2mqtt/door/contact",
        [("false", [True]), ("zigbee2mqtt/door/availability", "offline", [None])],
    ),
    "Zigbee2MQTT occupancy": Case(
        MOTION, "zigbee2mqtt/hall", [({"occupancy": True}, [True]), ({"presence": False}, [False])]
    ),
    "Zigbee2MQTT mat": Case({"kind": "pressure"}, "zigbee2mqtt/bed", [({"contact": True}, [True])]),
    "Zigbee2MQTT plug": Case(POWER, "zigbee2mqtt/plug", [({"state": "ON", "power": 1850}, [1850.0])]),
    "Zigbee2MQTT action": Case(
        SWITCH,
        "zigbee2mqtt/button",
        [({"action": "single"}, [True, False]), ({"action": ""}, []), ({"action": "single"}, [True, False])],
    ),
    "Zigbee2MQTT plug that keeps its last power": Case(
        POWER,
        "zigbee2mqtt/plug",
        [({"state": "OFF", "power": 1180}, [0.0]), ({"state": "ON", "power": 900}, [900.0])],
    ),
    "Zigbee2MQTT plug with two sockets": Case(
        {**POWER, "path": "power_l2"},
        "zigbee2mqtt/plug",
        [
            ({"state_l1": "OFF", "state_l2": "ON", "power_l2": 60}, [60.0]),
            ({"state_l1": "ON", "state_l2": "OFF", "power_l2": 60}, [0.0]),
        ],
    ),
    "any plug that keeps its last power": Case(
        {**POWER, "path": "plug.power"}, "acme/x", [({"plug": {"switch": False, "power": 7}}, [0.0])]
    ),
    "Shelly that is switched off": Case(
        POWER, "shellyplus-1/events/rpc", [(notification(**{"switch:0": {"output": False}}), [0.0])], STAMP
    ),
    "Zigbee2MQTT tilt": Case(
        {"kind": "vibration", "path": "vibration", "words": {"static": "off"}},
        "zigbee2mqtt/box",
        [
            ({"action": "tilt", "vibration": False}, [True, False]),
            ({"action": "drop"}, [True, False]),
            ({"action": "vibration", "vibration": True}, [True]),
            ({"action": "static", "vibration": False}, [False]),
            ({"action": "", "vibration": False}, [False]),
        ],
    ),
    "Zigbee2MQTT press beside a relay": Case(
        SWITCH,
        "zigbee2mqtt/wall",
        [
            ({"action": "single", "state": "OFF"}, [True, False]),
            ({"action": "single", "state": "ON"}, [True]),
        ],
    ),
    "Zigbee2MQTT radar": Case(
        {"kind": "presence", "path": "presence_state"},
        "zigbee2mqtt/radar",
        [
            ({"presence_state": each}, [on])
            for each, on in (("presence", True), ("none", False), (None, None))
        ],
    ),
    "a device's own words": Case(
        {**SWITCH, "words": {"Keep warm": "off", "7": "on", "run": "unavailable"}},
        NATIVE,
        [("keep_warm", [False]), ("7.0", [True]), ("Run", [None]), ("on", [True])],
    ),
    "Domoticz": Case(
        {**CONTACT, "where": {"idx": "12"}},
        "domoticz/out",
        [({"idx": 12, "nvalue": 1}, [1.0]), ({"idx": 13, "nvalue": 0}, []), ({"nvalue": 0}, [])],
    ),
    "Domoticz meter": Case(
        {**POWER, "where": {"name": "kettle"}},
        "domoticz/out",
        [({"idx": 3, "name": "Kettle", "nvalue": 0, "svalue1": "1850.0"}, [1850.0])],
    ),
    "statestream": Case(
        MOTION,
        "homeassistant/binary_sensor/hall/state",
        [
            ("on", [True]),
            ('"off"', [False]),
            ("unknown", [None]),
            ("homeassistant/status", "offline", [None]),
        ],
    ),
    "statestream of a vacuum": Case(
        SWITCH,
        "homeassistant/vacuum/robbie/state",
        [
            ("cleaning", [True]),
            ("returning", [True]),
            ("error", [None]),
            ("docked", [False]),
            ("homeassistant/status", "offline", [None]),
        ],
    ),
    "statestream of a person": Case(
        {"kind": "tracker"}, "homeassistant/person/resident/state", [("home", [True]), ("Work", [False])]
    ),
    "statestream of a television": Case(
        POWER,
        "homeassistant/media_player/tv/state",
        [("buffering", [True]), ("playing", [True]), ("standby", [False])],
    ),
    "ESPHome": Case(
        {"kind": "measurement"},
        "bathroom/sensor/humidity/state",
        [("61.5", [61.5]), ("nan", [None]), ("bathroom/status", "offline", [None])],
    ),
    "ESPHome light": Case(SWITCH, "node/light/lamp/state", [({"state": "ON", "brightness": 9}, [True])]),
    "Tasmota relay": Case(
        SWITCH, "stat/lamp/POWER1", [("ON", [True]), ("OFF", [False]), ("tele/lamp/LWT", "Offline", [None])]
    ),
    "Tasmota meter": Case(
        POWER,
        "tele/kettle/SENSOR",
        [({"Time": "2026-03-02T08:15:04", "ENERGY": {"Power": 1850}}, [1850.0])],
        STAMP,
    ),
    "Tasmota with no clock": Case(
        {**POWER, "path": "ENERGY.Power"},
        "tele/kettle/SENSOR",
        [({"Time": "1970-01-01T00:00:09", "ENERGY": {"Power": 0}}, [0.0])],
    ),
    "Shelly notifications": Case(
        {**POWER, "path": "switch:0.apower"},
        "shellyplus-1/events/rpc",
        [
            (notification(**{"switch:0": {"apower": 900.5}}), [900.5]),
            (notification(**{"switch:0": {"output": True}}), []),
            (notification(**{"switch:0": {"apower": None}}), [None]),
        ],
        STAMP,
    ),
    "Shelly status": Case(
        SWITCH,
        "shellyplus-1/status/switch:0",
        [({"id": 0, "output": True}, [True]), ("shellyplus-1/online", "false", [None])],
    ),
    "Shelly Gen1": Case(
        SWITCH, "shellies/one/relay/0", [("on", [True]), ("shellies/one/online", "false", [None])]
    ),
    "Shelly Gen1 that sleeps": Case(
        CONTACT, "shellies/shed/sensor/state", [("open", [True]), ("shellies/shed/online", "false", [])]
    ),
    "Shelly that sleeps": Case(
        {"kind": "measurement", "path": "humidity:0.rh"},
        "damp/events/rpc",
        [(notification(**{"humidity:0": {"rh": 71}}), [71.0]), ("damp/online", "false", [])],
        STAMP,
    ),
    "Z-Wave gateway": Case(
        CONTACT,
        "zwave/Hall/door/113/0/Access_Control/Door_state",
        [("22", [True]), ("zwave/_CLIENTS/ZWAVE_GATEWAY-attic/status", {"value": False}, [None])],
    ),
    "Z-Wave door": Case(
        CONTACT,
        "zwave/Hall/door/113/0/Access_Control/Door_state",
        [({"time": STAMP, "value": 22}, [True]), ({"time": STAMP, "value": 23}, [False])],
        STAMP,
    ),
    "Z-Wave motion": Case(
        MOTION,
        "zwave/nodeID_5/notification/endpoint_0/Home_Security/Motion_sensor_status",
        [
            ("8", [True]),
            ("0", [False]),
            ("zwave/nodeID_5/status", {"value": False, "status": "Dead"}, [None]),
        ],
    ),
    "Z-Wave meter": Case(POWER, "zwave/7/50/0/value/66049", [({"id": "7-50-0", "value": 23}, [23.0])]),
    "ESPresense": Case(
        {"kind": "presence"},
        "espresense/devices/watch/kitchen",
        [
            ({"id": "watch", "distance": 1.8}, [True]),
            ("espresense/devices/watch/hall", {"distance": 1.6}, []),
            ("espresense/devices/watch/hall", {"distance": 0.9}, [False]),
            ("espresense/rooms/kitchen/status", "offline", [None]),
        ],
    ),
}
