import json

import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.drafting.draft import draft_home
from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.guessing import Guess
from hearthwise.inputs.drafting.left_out import read_left_out
from hearthwise.inputs.drafting.survey import Survey
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions
from hearthwise.service.mqtt.broker import Broker
from support.commands import hearthwise
from support.logs import FORMS, INTERVALS, READINGS, as_bytes, recorder
from support.messages import CASES, STAMP

STRICT = ReadOptions(strict=True)


def device(name, *exposes):
    exposes = [
        {"type": "binary", "name": each, "property": each} if isinstance(each, str) else each
        for each in exposes
    ]
    return {"friendly_name": name, "type": "EndDevice", "definition": {"exposes": exposes}}


RETAINED = {
    "mesh/bridge/devices": [
        {"friendly_name": "Coordinator", "type": "Coordinator", "definition": None},
        {"friendly_name": "0x00158d0001", "definition": None},
        device("Kitchen/Fridge", "contact", "battery"),
        device("Kettle", {"type": "switch", "features": [{"name": "state", "property": "state"}]}, "power"),
        device("Bathroom", "occupancy", "humidity", "temperature"),
    ],
    "homeassistant/binary_sensor/0x1/contact/config": {
        "device": {"name": "Kitchen/Fridge", "suggested_area": "Scullery"},
        "device_class": "door",
        "payload_on": False,
        "state_topic": "mesh/Kitchen/Fridge",
        "value_template": "{{ value_json.contact }}",
    },
    "homeassistant/binary_sensor/w1/config": {
        "~": "acme/w1",
        "name": "Window",
        "dev": {"sa": "Study"},
        "dev_cla": "window",
        "pl_on": "0",
        "stat_t": "~/data",
        "val_tpl": "{{ value_json['reed'].level | int }}",
    },
    "homeassistant/device/b1/config": {
        "dev": {"name": "Bed"},
        "cmps": {
            "a": {"p": "binary_sensor", "name": "Mat", "stat_t": "bed/binary_sensor/mat/state"},
            "b": {
                "p": "sensor",
                "name": "Signal",
                "stat_t": "bed/sensor/signal/state",
                "ent_cat": "diagnostic",
            },
        },
    },
    "homeassistant/binary_sensor/own/config": {"name": "Showering", "state_topic": "hearthwise/flat/state"},
    "homeassistant/sensor/broken/config": [1],
    "tele/toaster/SENSOR": {"ENERGY": {"Power": 0}},
}


@pytest.fixture
def drafted(tmp_path):
    def drafted(findings):
        draft = draft_home(findings, name=Guess("flat", ""), timezone=Guess("Europe/Amsterdam", ""))
        (tmp_path / "home.yaml").write_text(draft.text, encoding="utf-8")
        return read_home(tmp_path / "home.yaml")

    return drafted


def test_init_from_a_broker(mosquitto, tmp_path):
    with Broker(mosquitto.url) as broker:
        for topic, payload in RETAINED.items():
            broker.publish(topic, json.dumps(payload), retain=True)
    out = tmp_path / "home.yaml"
    hearthwise("init", "--broker", mosquitto.url, "--listen", 0, "--out", out)
    home = read_home(out)
    assert {
        key: (s.room, s.kind, s.object, s.topic, s.path, s.invert) for key, s in home.sensors.items()
    } == {
        "kitchen_fridge": ("scullery", "contact", "Fridge", "mesh/Kitchen/Fridge", "contact", False),
        "kitchen_fridge_battery": (
            "scullery",
            "measurement",
            "Battery",
            "mesh/Kitchen/Fridge",
            "battery",
            False,
        ),
        "kettle": ("scullery", "power", "Kettle", "mesh/Kettle", "power", False),
        "bathroom_occupancy": ("bathroom", "motion", None, "mesh/Bathroom", "occupancy", False),
        "bathroom_humidity": ("bathroom", "measurement", "Humidity", "mesh/Bathroom", "humidity", False),
        "window": ("study", "contact", "Window", "acme/w1/data", "reed.level", True),
        "bed_mat": ("bedroom", "pressure", "Bed", "bed/binary_sensor/mat/state", None, False),
        "toaster": ("scullery", "power", "Toaster", "tele/toaster/SENSOR", "ENERGY.Power", False),
    }
    assert {"topic": "mesh/0x00158d0001"} in [each.keys for each in read_left_out(out.read_text())]
    (opened,) = Router(home).decode("mesh/Kitchen/Fridge", b'{"contact": false}', retained=False, now=STAMP)
    assert opened.value is True
    (charge,) = Router(home).decode("mesh/Kitchen/Fridge", b'{"battery": 9}', retained=False, now=STAMP)
    assert (charge.sensor, charge.value) == ("kitchen_fridge_battery", 9)


def test_init_from_a_log_marks_every_guess_and_never_overwrites(tmp_path):
    done = hearthwise("init", "-", "--name", "flat", input=FORMS["native"] + "noon,fridge,on\n")
    assert "warning: skipped 1 row" in done.stderr
    keys = ("timezone:", "room:", "kind:", "object:")
    guesses = [line for line in done.stdout.splitlines() if line.strip().startswith(keys)]
    assert len(guesses) == 9
    assert all("# guess: " in line or "# to do: " in line for line in guesses)
    (out := tmp_path / "home.yaml").write_text("mine")
    assert "does not overwrite" in hearthwise("init", "-", "--out", out, status=1).stderr
    assert out.read_text() == "mine"


@pytest.mark.parametrize(
    "form", ["native", "Home Assistant history", "CASAS", "Zigbee2MQTT 2", "recorder", *INTERVALS]
)
def test_a_draft_reads_the_log_that_it_came_from(tmp_path, drafted, form):
    path = tmp_path / "log"
    if form == "recorder":
        recorder(path)
    else:
        path.write_bytes(as_bytes({**FORMS, **INTERVALS}[form]).replace("café".encode(), b"coffee"))
    survey = Survey()
    survey.read(path, STRICT, Report())
    home = drafted(survey.findings())
    assert {"Fridge", None} <= {each.object for each in home.sensors.values()}
    expected = [each for each in READINGS if form not in INTERVALS or each.sensor != "café"]
    assert [(each.time, each.value) for each in read_logs([path], home, options=STRICT)] == [
        (each.time, each.value) for each in expected
    ]


@pytest.mark.parametrize(
    "name",
    [
        "value and time",
        "Zigbee2MQTT contact",
        "Zigbee2MQTT plug",
        "Zigbee2MQTT under a base of two levels",
        "statestream",
        "statestream of a vacuum",
        "statestream of a person",
        "statestream of a television",
        "ESPHome",
        "Tasmota relay",
        "Tasmota meter",
        "Shelly status",
        "Shelly Gen1",
        "Z-Wave door",
        "Z-Wave motion",
        "ESPresense",
    ],
)
def test_a_draft_reads_the_traffic_that_it_came_from(drafted, name):
    topic, text = next(CASES[name].messages())
    survey = Survey()
    survey.hear(topic, text.encode())
    readings = Router(drafted(survey.findings())).decode(topic, text.encode(), retained=False, now=STAMP)
    assert [each.value for each in readings] == CASES[name].values()[:1]


def heard(*messages):
    survey = Survey()
    for topic, payload in messages:
        survey.hear(topic, (payload if isinstance(payload, str) else json.dumps(payload)).encode())
    return survey.findings()


def test_each_channel_of_a_meter_is_a_sensor(drafted):
    message = "tele/laundry/SENSOR", '{"ENERGY": {"Power": [700, 3]}}'
    readings = Router(drafted(heard(message))).decode(
        message[0], message[1].encode(), retained=False, now=STAMP
    )
    assert [each[1:3] for each in readings] == [("laundry_1", 700), ("laundry_2", 3)]


def test_a_threshold_is_in_the_unit_that_the_meter_announces(drafted):
    meter = {"type": "numeric", "name": "power", "property": "power", "unit": "kW"}
    findings = heard(
        ("z2m/bridge/devices", [device("Oven", meter)]),
        ("ha/sensor/k/config", {"name": "Kettle", "dev_cla": "power", "unit_of_meas": "kW", "stat_t": "k"}),
        ("ha/sensor/toaster/unit_of_measurement", '"kW"'),
        ("ha/sensor/toaster/state", "0.9"),
    )
    assert {each.object: each.above for each in drafted(findings).sensors.values()} == dict.fromkeys(
        ["Oven", "Kettle", "Toaster"], 0.01
    )


def test_of_a_statestream_only_sensors_are_drafted(drafted):
    findings = heard(
        ("ha/binary_sensor/bed/assumed_state", "false"),
        ("ha/binary_sensor/bed/state", "on"),
        ("ha/binary_sensor/x1/device_class", '"door"'),
        ("ha/binary_sensor/x1/friendly_name", '"Fridge"'),
        ("ha/binary_sensor/x1/state", "off"),
        ("ha/binary_sensor/hall_hearthwise_flat_showering/state", "off"),
        ("ha/script/kettle/state", "on"),
        ("ha/fan/shower/state", "on"),
    )
    assert {key: each.object for key, each in drafted(findings).sensors.items()} == {
        "bed": "Bed",
        "x1": "Fridge",
    }


def test_a_lock_is_offered_and_not_taken_for_its_door():
    lock = {"type": "lock", "features": [{"name": "state", "property": "state"}]}
    findings = heard(
        ("z2m/bridge/devices", [device("Front door", lock, "battery")]), ("z2m/Back door", {"state": "LOCK"})
    )
    draft = draft_home(findings, name=Guess("flat", ""), timezone=Guess("UTC", ""))
    assert draft.sensors == 0
    assert [each.keys for each in read_left_out(draft.text) if each.in_doubt] == [
        {"kind": "contact", "topic": f"z2m/{name}", "path": "state"} for name in ("Front door", "Back door")
    ]


def test_a_real_home_assistant_log(data, drafted):
    survey = Survey()
    survey.read(data / "lived-in/argus-1/raw.csv.gz", ReadOptions(), Report())
    assert {s.entity or s.id: (s.kind, s.object) for s in drafted(survey.findings()).sensors.values()} == {
        "door": ("contact", "Door"),
        "window": ("contact", "Window"),
        "ipCamera.motionActive": ("motion", None),
        "deskLamp": ("switch", "Light"),
        "ceilingLamp": ("switch", "Light"),
        "humidity": ("measurement", "Humidity"),
        "person.home": ("tracker", None),
        "phone.atHome": ("tracker", None),
    }


@pytest.mark.parametrize(
    "name", ["a: b # c", "door\nlibrary: false", "no", "007", "*x", '"\\', "a/b+c", "\u2028\x85é"]
)
def test_names_stay_text(drafted, name):
    home = drafted([Finding(name=name, entity=f"{name}!", area=f"hall {name}", device_class="door")] * 2)
    assert [each.entity for each in home.sensors.values()] == [f"{name}!".strip()] * 2
    assert home.library
    findings = [Finding(name=name, entity=f"{name}!", domain="lock")]
    text = draft_home(findings, name=Guess("flat", ""), timezone=Guess("UTC", "")).text
    assert [each.keys for each in read_left_out(text)] == [{"kind": "contact", "entity": f"{name}!"}]
