"""The layouts in which hubs and dashboards export a log, and files that mix streams or homes."""

import csv
import io
import json
from dataclasses import replace
from datetime import UTC
from random import Random

import pytest
from click.testing import CliRunner

from hearthwise.cli import hearthwise
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, MINUTE, local
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions
from support.messages import STAMP, home_of

HOME = home_of(
    Sensor(id="fridge", kind="contact"),
    Sensor(id="hall_pir", kind="motion", room="hall"),
    Sensor(id="kettle", kind="power", above=500),
)
NAMES = [*HOME.sensors]
ATTRIBUTES = {"fridge": "contact", "hall_pir": "motion", "kettle": "power"}
WORDS = {"fridge": ("closed", "open"), "hall_pir": ("inactive", "active"), "kettle": ("0", "1850")}
# The 13th of March shows the order of a date. Each sensor goes off and on in turn.
DAY_LOG = [(STAMP + 11 * DAY + step * MINUTE, NAMES[step % 3], step // 3 % 2) for step in range(24)]
EXPECTED = [Reading(time, name, 1850 * on if name == "kettle" else bool(on)) for time, name, on in DAY_LOG]


def read(path, home=HOME, **options):
    return read_logs([path], home, options=ReadOptions(**options), report=Report())


def iso(time):
    return local(time, UTC).isoformat()


def text(header, rows, delimiter=","):
    out = io.StringIO()
    csv.writer(out, delimiter=delimiter).writerows([header, *rows])
    return out.getvalue()


def beside(heading, own, other, value="87"):
    """Each row is labelled `own`, and has a twin labelled `other`."""
    return lambda at: (
        ["time", "device", heading, "value"],
        [
            row
            for time, name, on in DAY_LOG
            for row in (
                [at(time), name, own or ATTRIBUTES[name], WORDS[name][on]],
                [at(time + 1000), name, other, value],
            )
        ],
    )


def sparse(gap):
    return lambda at: (
        ["Time", *NAMES],
        [[at(t), *(WORDS[name][on] if each == name else gap for each in NAMES)] for t, name, on in DAY_LOG],
    )


def filled_in(at):
    latest, rows = dict.fromkeys(NAMES, ""), []
    for time, name, on in DAY_LOG:
        latest[name] = WORDS[name][on]
        rows += [[at(time + later), *latest.values()] for later in (0, 30_000)]
    return ["timestamp", *NAMES], rows


def influx(at):
    fields = [("sensor", "battery", "0"), ("sensor", "friendly_name_str", "Hall"), ("switch", "value", "1")]
    rows = []
    for time, name, on in DAY_LOG:
        domain, value = ("sensor", WORDS[name][on]) if name == "kettle" else ("binary_sensor", str(on))
        for each, field, cell in [(domain, "value", value), (domain, "state", "on"), *fields]:
            rows.append(["", "_result", at(time), cell, field, "state", each, name])
    return ["", "result", "_time", "_value", "_field", "_measurement", "domain", "entity_id"], rows


LAYOUTS = {
    "a column for each sensor": sparse(""),
    "nulls between the readings": sparse("null"),
    "every cell filled in": filled_in,
    "series": lambda at: (
        ["Series", "Time", "Value"],
        [
            row
            for t, name, on in DAY_LOG
            for row in ([name, at(t), WORDS[name][on]], [name, at(t + 9000), "null"])
        ],
    ),
    "a hub's sheet": lambda at: (
        ["Date/Time", "Device", "Event Name", "Event Value"],
        beside("", "", "temperature", "20.5")(at)[1],
    ),
    "InfluxDB": influx,
    "attributes": beside("attribute", "", "battery", "1"),
    "attributes under an unknown heading": beside("Merkmal", "", "linkquality"),
    "the attribute under `name`": lambda at: (
        ["date", "displayName", "name", "value"],
        beside("", "", "battery")(at)[1],
    ),
}
TIMES = [
    iso,
    str,
    lambda time: f"{local(time, HOME.timezone):%d.%m.%Y %H:%M:%S}",
    lambda time: f"{local(time, HOME.timezone):%m/%d/%Y %I:%M:%S %p}",
]


@pytest.mark.parametrize("layout", LAYOUTS)
def test_a_layout_gives_the_clean_readings_however_it_is_saved(saved, layout):
    for seed in range(16):
        random = Random(seed)
        header, rows = LAYOUTS[layout](TIMES[seed % 4])
        rows = random.choice([rows, rows[::-1], random.sample(rows, len(rows))])
        order = random.sample(range(len(header)), len(header))
        header, *rows = ([row[at] for at in order] for row in [header, *rows])
        content = text(header, rows, random.choice(",;\t|"))
        if seed % 3 == 0:  # As a spreadsheet saves what it has opened as one column.
            content = "".join('"{}";;\n'.format(line.replace('"', '""')) for line in content.splitlines())
        assert (
            list(read(saved(random.choice(["", "Date,2026-03-14\n\n"]) + content), strict=True)) == EXPECTED
        )


def test_streams_in_json(saved):
    header, rows = beside("attribute", "", "battery")(iso)
    objects = [dict(zip(header, row, strict=True)) for row in rows]
    assert list(read(saved(json.dumps(objects)))) == EXPECTED
    for each in objects[::2]:
        del each["attribute"]
    assert list(read(saved("\n".join(map(json.dumps, objects))))) == EXPECTED


@pytest.mark.parametrize("indent", [None, 0, 2])
def test_the_minimal_history_names_each_entity_once(saved, indent):
    lists = [
        [{"state": WORDS[name][on], "last_changed": iso(time)} for time, each, on in DAY_LOG if each == name]
        for name in NAMES
    ]
    for name, own in zip(NAMES, lists, strict=True):
        own[0] = {"entity_id": f"sensor.{name}", "attributes": {"a": "]"}, **own[0]}
    assert (
        list(read(saved(json.dumps([[], *lists], indent=indent).replace("[]", "[ ]")), strict=True))
        == EXPECTED
    )
    del lists[1][0]["entity_id"]
    log = read(saved(json.dumps(lists, indent=indent)))
    assert (list(log), log.report.skipped) == ([each for each in EXPECTED if each.sensor != "hall_pir"], 8)


def test_what_is_left_out_is_said_and_can_be_a_sensor_of_its_own(saved):
    path = saved(text(*beside("_field", "value", "battery")(iso)))
    assert read(path).report.notes == [f"{path}: left out the rows whose '_field' is 'battery'"]
    gauges = [
        Sensor(id="fridge_battery", kind="measurement"),
        Sensor(id="a", kind="measurement", entity="kettle", where={"_field": "Battery"}),
        Sensor(id="b", kind="measurement", entity="hall_pir", object="Battery"),
    ]
    readings = list(read(path, home_of(*HOME.sensors.values(), *gauges)))
    assert [each for each in readings if each.sensor in NAMES] == EXPECTED
    assert {each[1:3] for each in readings if each.sensor not in NAMES} == {(each.id, 87) for each in gauges}


def test_a_door_that_has_only_reported_its_battery_is_not_open(saved):
    rows = [
        [STAMP, "fridge", "battery", 87],
        [STAMP, "kettle", "energy", 900],
        [STAMP, "hall_pir", "motion", 1],
    ]
    assert list(read(saved(text(["time", "device", "type", "value"], rows)))) == [
        (STAMP, "hall_pir", 1, False)
    ]


@pytest.mark.parametrize(("heading", "value"), [("channel", "on"), ("Device ID", "on"), ("Merkmal", "20.5")])
def test_a_choice_in_doubt_is_refused_until_it_is_made(saved, heading, value):
    path = saved(text(*beside(heading, "eins", "zwei", value)(iso)))
    with pytest.raises(
        InputError, match=f"line 3: the column '{heading}' splits .* fridge into 'eins', 'zwei'"
    ):
        read(path)
    assert list(read(path, where=((heading, "eins"),))) == EXPECTED
    home = home_of(*(replace(each, where={heading: "eins"}) for each in HOME.sensors.values()))
    assert list(read(path, home)) == EXPECTED


def test_a_room_tells_sensors_of_one_name_apart(saved):
    rows = [[STAMP, "Hall", "PIR", "on"], [STAMP + 1000, "Loft", "PIR", "off"]]
    log = read(saved(text(["time", "room", "sensor", "value"], rows)))
    assert (list(log), log.report.unknown) == ([(STAMP, "hall_pir", True, False)], {"PIR": 1})


def test_an_outage_has_no_unit(saved):
    rows = [
        [STAMP, "kettle", 9, "W"],
        [STAMP + 1, "kettle", 230, "V"],
        [STAMP + 2, "kettle", "unavailable", ""],
    ]
    assert [each.value for each in read(saved(text(["time", "sensor", "value", "unit"], rows)))] == [9, None]


@pytest.mark.parametrize(
    ("heading", "cells", "noted"),
    [
        ("activity", ["Cooking", "Sleeping"], False),
        ("old_state", ["on", "off"], False),
        ("battery", ["87", "86"], False),
        ("Wohnung", ["Nord", "Ost"], True),
    ],
)
def test_other_columns_change_no_reading(saved, heading, cells, noted):
    rows = [[t, name, WORDS[name][on], cells[row // 12]] for row, (t, name, on) in enumerate(DAY_LOG)]
    log = read(saved(text(["time", "sensor", "value", heading], rows)))
    assert (list(log), [heading in each for each in log.report.notes]) == (EXPECTED, [True] * noted)


def test_a_column_of_identifiers_is_not_kept_in_memory(saved):
    rows = [[STAMP + row, "fridge", "on", f"k{row}", "value"] for row in range(500)]
    log = read(saved(text(["time", "sensor", "value", "trace", "field"], rows)))
    assert (log.count, log.report.notes) == (500, [])


@pytest.mark.parametrize(
    ("content", "note"),
    [
        (f"time,sensor,value\n{STAMP},fridge,87", "fridge has other numbers than 0 and 1"),
        (
            f"time,sensor,field,value\n{STAMP},fridge,contact,true",
            "`contact` is read as open when it is true",
        ),
        (f"time,sensor\n{STAMP},fridge", "fridge never goes off; give it `off_after"),
    ],
)
def test_what_may_mislead_is_noted(saved, content, note):
    (message,) = read(saved(content)).report.messages()
    assert note in message


@pytest.mark.parametrize(
    ("header", "row", "cause"),
    [
        ("", "{},hall_pir,motion,inactive", "no header says which column is which"),
        ("Zeit,Gerät,Ereignis,Wert", "{},hall_pir,motion,inactive", "line 2: .*no header says"),
        ("time,fridge,fridge", "{},1,0", "line 1: 2 columns are headed 'fridge'"),
        ("sensor,time,Wert", "fridge,{},off", "the header has no column 'value'"),
        ("time,sensor,Wert", "{},8,1", "the header has no column 'value'"),
    ],
)
def test_what_cannot_be_told_is_refused(saved, header, row, cause):
    with pytest.raises(InputError, match=cause):
        read(saved("\n".join([header, *(row.format(iso(time)) for time, _, _ in DAY_LOG)])))


def test_a_column_for_each_sensor_with_the_date_apart(saved):
    path = saved(
        "Date;Time;home;kettle;fridge\n02.03.2026;08:15:04;7;46083,5;\n02.03.2026;08:15:05;7;;open\n"
    )
    assert list(read(path, strict=True)) == [
        Reading(STAMP, "kettle", 46083.5),
        Reading(STAMP + 1000, "fridge", True),
    ]


def test_a_bare_decimal_comma_shifts_no_column(saved):
    log = read(saved(f"time,kettle,fridge\n{STAMP},,0,\n{STAMP + 1},0,5,1\n"))
    assert (list(log), [each.line for each in log.report.problems]) == ([Reading(STAMP, "fridge", 0)], [3])


@pytest.mark.parametrize("seed", range(8))
def test_pulses_are_read_for_one_chosen_home(saved, seed):
    home = replace(HOME, rooms={"hall": "Hall"})
    pulses = [each for each in EXPECTED if each.value is True]
    places = {"fridge": "Fridge", "hall_pir": "Hall"}
    rows = [[who, places[each.sensor], TIMES[seed % 4](each.time)] for each in pulses for who in ("a1", "b2")]
    order = (random := Random(seed)).sample(range(3), 3)
    table = [["patient_id", "location_name", "date"], *random.sample(rows, len(rows))]
    header, *rows = ([row[at] for at in order] for row in table)
    path = saved(text(header, rows, random.choice(",;\t")))
    with pytest.raises(InputError, match=r"'patient_id' shows several homes.* --where 'patient_id="):
        read(path, home)
    assert list(read(path, home, where=(("Patient ID", "a1"),))) == pulses
    assert read(path, home, where=(("patient_id", "a1"), ("patient_id", "b2"))).count == 2 * len(pulses)
    with pytest.raises(InputError, match="no usable reading with patient_id=c3"):
        read(path, home, where=(("patient_id", "c3"),))


def test_several_homes_are_refused_in_every_table(saved):
    for header, row in (
        ("house,time,sensor,value", "{},2026-03-02 08:00,fridge,on"),
        ("house,time,fridge,kettle", "{},2026-03-02 08:00,1,0"),
        ("house,start,end,name", "{},2026-03-02 08:00,2026-03-02 09:00,fridge"),
    ):
        path = saved("\n".join([header, row.format(1), row.format(2)]))
        with pytest.raises(InputError, match="line 3: the column 'house' shows several homes"):
            read(path)
    assert len(read_labels(path, UTC, options=ReadOptions(where=(("house", "2"),)))) == 1
    with pytest.raises(InputError, match="no column 'flat' for --where"):
        read(saved(f"time,sensor,value\n{STAMP},fridge,on"), where=(("flat", "2"),))


def test_a_colour_is_read_as_its_brightness(saved):
    line = "2026-03-02 08:15:04.000 [vent.ItemStateChangedEvent] - Item 'kettle' changed from 0 to "
    assert [each.value for each in read(saved(f"{line}120,100,100\n{line}30,80,0\n"))] == [100, 0]


def capture(*payloads, topic="bridge/out"):
    return "".join(f"{STAMP // 1000 + n} {topic} {json.dumps(each)}\n" for n, each in enumerate(payloads))


def test_devices_on_one_topic_need_telling_apart(saved, caplog):
    sensors = "".join(
        f"  {name}: {{kind: motion, topic: bridge/out, path: v, {name.upper()}}}\n" for name in "ab"
    )
    content = f"name: flat\nrooms: {{}}\nsensors:\n{sensors}"
    path = saved(capture({"id": 1, "v": 1}, {"id": 2, "v": 0}), "capture")
    home = read_home(saved(content.replace(", A", "").replace(", B", "")))
    assert "line 5: a, b have the same topic and path" in caplog.text
    with pytest.raises(
        InputError, match=r"line 2: bridge/out: 'id' shows several devices.*give a, b a `where`"
    ):
        read(path, home)
    caplog.clear()
    home = read_home(saved(content.replace("A", "where: {id: 1}").replace("B", "where: {id: 2}")))
    assert ([each[1:3] for each in read(path, home, strict=True)], caplog.text) == ([("a", 1), ("b", 0)], "")


def test_a_lone_sensor_may_be_replaced_but_not_share_its_topic(saved):
    home = home_of(Sensor(id="a", kind="motion", topic="bridge/out", path="v"))
    messages = [{"id": number % 2, "mac": mac, "v": 1} for number, mac in enumerate("xxyyx")]
    assert read(saved(capture(*messages[:4])), home, strict=True).count == 4
    with pytest.raises(InputError, match=r"line 5: .*'mac' shows several devices"):
        read(saved(capture(*messages)), home)


@pytest.mark.parametrize("keys", [{"topic": "bridge/out", "words": {"on": "off"}}, {"path": "value"}])
def test_a_log_can_be_played_to_a_sensor_that_picks_its_messages(saved, keys):
    home = home_of(Sensor(id="a", kind="motion", where={"id": "1"}, **keys))
    path = saved(capture({"value": "on"}, topic="hearthwise/flat/sensor/a"))
    assert [each.value for each in read(path, home)] == [True]


def test_words_go_from_the_device_s_to_the_usual(saved):
    content = "name: flat\nrooms: {}\nsensors:\n  hob: {kind: switch, words: {%s}}"
    path = saved(f"time,sensor,value\n{STAMP},hob,Kocht\n{STAMP + 1},hob,2", "log")
    assert [each.value for each in read(path, read_home(saved(content % "kocht: on, 2: off")))] == [
        True,
        False,
    ]
    with pytest.raises(InputError, match=r"line 4: .*'kocht' is not on, off.*the device's word comes first"):
        read_home(saved(content % "on: kocht"))


DOMOTICZ = capture(
    *(
        {"idx": NAMES.index(name), "name": name, "nvalue": on, "svalue1": WORDS["kettle"][on]}
        | ({"dtype": "Usage"} if name == "kettle" else {"dtype": "Light/Switch", "switchType": "x"})
        for _, name, on in DAY_LOG
    ),
    topic="domoticz/out",
)


@pytest.mark.parametrize(
    "content", [DOMOTICZ, text(*beside("attribute", "", "battery")(iso))], ids=["topic", "table"]
)
def test_init_drafts_what_tells_streams_apart(saved, tmp_path, content):
    path, draft = saved(content), tmp_path / "home.yaml"
    assert CliRunner().invoke(hearthwise, ["init", str(path), "--out", str(draft)]).exit_code == 0
    home = read_home(draft)
    readings = [each for each in read(path, home) if home.sensors[each.sensor].kind != "measurement"]
    assert [(home.sensors[each.sensor].kind, each.value) for each in readings] == [
        (HOME.sensors[each.sensor].kind, each.value) for each in EXPECTED
    ]
