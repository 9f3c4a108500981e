"""One invented morning, in each format and form of log."""

import gzip
import json
import sqlite3
from contextlib import closing
from datetime import UTC, datetime

from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, SECOND, local
from support.messages import STAMP, home_of

HOME = home_of(
    Sensor(id="fridge", kind="contact"),
    Sensor(id="hall_motion", kind="motion"),
    Sensor(id="café", kind="power"),
)
READINGS = [
    Reading(STAMP, "hall_motion", True),
    Reading(STAMP + 5 * SECOND, "fridge", True),
    Reading(STAMP + 9 * SECOND, "café", 1850.5),
    Reading(STAMP + 20 * SECOND, "fridge", False),
    Reading(STAMP + 11 * DAY, "hall_motion", False),
]
BINARY = [each for each in READINGS if isinstance(each.value, bool)]


def rows(time="%Y-%m-%dT%H:%M:%S", words=("off", "on"), zone=HOME.timezone):
    spell = time if callable(time) else lambda instant: local(instant, zone).strftime(time)
    return [
        (
            spell(each.time),
            each.sensor,
            words[each.value] if isinstance(each.value, bool) else str(each.value),
        )
        for each in READINGS
    ]


def table(header="time,sensor,value", row="{},{},{}", **spelling):
    return "".join(
        f"{line}\n" for line in [*header.splitlines(), *(row.format(*each) for each in rows(**spelling))]
    )


def serial(instant):
    wall = local(instant, HOME.timezone).replace(tzinfo=None)
    return f"{(wall - datetime(1899, 12, 30)).total_seconds() / 86_400:.6f}"


def zigbee(line):
    properties = {"fridge": "contact", "hall_motion": "occupancy", "café": "power"}
    return "".join(
        line.format(
            time=local(time, HOME.timezone),
            topic=f"zigbee2mqtt/{name.replace('_', ' ').title()}",
            payload=json.dumps({"battery": 9, properties[name]: not value if name == "fridge" else value}),
        )
        for time, name, value, _ in READINGS
    )


def recorder(path, *, journal="wal"):
    """Write the morning as Home Assistant's database, with a row that changes attributes only."""
    names = list(HOME.sensors)
    with closing(sqlite3.connect(path)) as database, database:
        database.executescript(
            f"""PRAGMA journal_mode = {journal};
            CREATE TABLE states_meta (metadata_id INTEGER PRIMARY KEY, entity_id TEXT);
            CREATE TABLE state_attributes (attributes_id INTEGER PRIMARY KEY, shared_attrs TEXT);
            CREATE TABLE states (state_id INTEGER PRIMARY KEY, entity_id TEXT, metadata_id INT, state TEXT,
                last_updated_ts FLOAT, last_changed_ts FLOAT, attributes_id INT);
            INSERT INTO state_attributes
                VALUES (1, '{{"device_class": "power", "friendly_name": "Coffee",
                    "unit_of_measurement": "W"}}');"""
        )
        database.executemany("INSERT INTO states_meta VALUES (?, 'sensor.' || ?)", enumerate(names))
        states = [
            (names.index(name), state, time, None, 1 if name == "café" else None)
            for time, name, state in reversed(rows(lambda instant: instant / 1000))
        ]
        states.append((0, "on", STAMP / 1000 + 7, STAMP / 1000 + 5, None))
        database.executemany("INSERT INTO states VALUES (NULL, NULL, ?, ?, ?, ?, ?)", states)
    return path


CLEAN = table()
_HEADER, *_LINES = CLEAN.splitlines(keepends=True)
_OBJECTS = [json.dumps({"time": time, "sensor": name, "value": value}) for time, name, value, _ in READINGS]
FORMS = {
    "native": CLEAN,
    "gzip": gzip.compress(CLEAN.encode()),
    "byte-order mark": CLEAN.encode("utf-8-sig"),
    "Excel's Unicode text": CLEAN.replace(",", "\t").replace("\n", "\r\n").encode("utf-16"),
    "Windows-1252": CLEAN.encode("cp1252"),
    "decomposed accents": CLEAN.replace("é", "e\N{COMBINING ACUTE ACCENT}"),
    "semicolons and decimal commas": CLEAN.replace(",", ";").replace(".", ","),
    "quoted decimal commas": table(row='"{}","{}","{}"').replace(".", ","),
    "capitals": CLEAN.upper(),
    "padding": table(" time , sensor , value ", " {} , {} , {} "),
    "blank rows": CLEAN.replace("\n", "\n\n , ,\n"),
    "title": f"Export of flat 3, March\nsep=,\n\n{CLEAN}",
    "code fence": f"```csv\n{CLEAN}```\n",
    "other columns": table("value,note,sensor,time,", '{2},"a, b",{1},{0},'),
    "date and time apart": table("Date,Time,Sensor,Value", time="%d.%m.%Y,%H:%M:%S"),
    "changes of state": table("time_stamp,entity,new_status", time=lambda instant: f"{instant / 1000:.6f}"),
    "no header": "".join(_LINES),
    "joined files": "".join([_HEADER, *_LINES[:2], "\ufeff", _HEADER, *_LINES[2:]]),
    "NULs after a power cut": CLEAN.replace("\n2026-03-13", "\n\0\0\0\0\0\0\0\0" + "2026-03-13"),
    "unsorted": "".join([_HEADER, *_LINES[3:], *_LINES[:3]]),
    "newest first": "".join([_HEADER, *_LINES[::-1]]),
    "true and false": table(words=("False", "TRUE")),
    "1 and 0": table(words="01"),
    "open and closed": table(words=("closed", "open")),
    "detected and clear": table(words=("clear", "detected")),
    "offsets": table(time="%Y-%m-%d %H:%M:%S%z", zone=UTC),
    "epoch seconds": table(time=lambda instant: instant // 1000),
    "epoch milliseconds": table(time=str),
    "epoch nanoseconds": table(time=lambda instant: instant * 10**6),
    "day first, shown by the last row": table(time="%d/%m/%Y %H:%M:%S"),
    "month first, shown by the last row": table(time="%m/%d/%y %I:%M:%S %p"),
    "spreadsheet serials": table(time=serial),
    "JSON Lines": "\n".join(_OBJECTS),
    "JSON list": "[\n" + ",\n".join(_OBJECTS) + "\n]",
    "JSON on one line": f"[{','.join(_OBJECTS)}]",
    "indented JSON": json.dumps([{**json.loads(each), "note": {"a": '"}'}} for each in _OBJECTS], indent=2),
    "Home Assistant history": "entity_id,state,last_changed,current_temperature\n"
    + "".join(
        sorted(
            table("", "binary_sensor.{1},{2},{0}", time="%Y-%m-%dT%H:%M:%S.000Z", zone=UTC).splitlines(True)
        )
    ),
    "CASAS": table("", "{}\t{} {}", time="%Y-%m-%d\t%H:%M:%S.0", words=("OFF", "ON")).replace(
        "ON", "ON\tCook begin", 1
    ),
    "CASAS with commas": table("", time="%Y-%m-%d,%H:%M:%S.%f", words=("OFF", "ON")),
    "UCAmI": table(
        "TIMESTAMP;OBJECT;STATE;HABITANT",
        "{};{};{};A",
        time="%Y/%m/%d %H:%M:%S.0",
        words=("No movement", "Open"),
    )
    + ";;;\n",
    "mosquitto_sub -v through ts": zigbee("{time:%Y-%m-%d %H:%M:%S} {topic} {payload}\n"),
    "Zigbee2MQTT 2": "[2026-03-02 08:00:00] info: \tz2m: Starting\n"
    + zigbee("[{time:%F %T}] info: \tz2m:mqtt: MQTT publish: topic '{topic}', payload '{payload}'\n"),
    "Zigbee2MQTT 1": zigbee(
        "\x1b[32mZigbee2MQTT:info \x1b[39m {time:%Y-%m-%d %H:%M:%S}: "
        "MQTT publish: topic '{topic}', payload '{payload}'\n"
    ),
    "Zigbee2MQTT 0.1": zigbee(
        "{time:%Y-%-m-%-d %T} INFO MQTT publish, topic: '{topic}', payload: '{payload}'\n"
    ),
    "Zigbee2MQTT 0.2, American": zigbee(
        "  zigbee2mqtt:info {time:%-m/%-d/%Y, %-I:%M:%S %p} "
        "MQTT publish, topic: '{topic}', payload: '{payload}'\n"
    ),
    "openHAB 2": table(
        "2026-03-02 08:00:00.000 [ome.event.ItemCommandEvent] - Item 'fridge' received command ON",
        "{} [vent.ItemStateChangedEvent] - {} changed from NULL to {}",
        time="%F %T.000",
        words=("CLOSED", "OPEN"),
    ),
    "openHAB 5": table(
        "2026-03-02 08:00:00.000 [INFO ] [ab.event.ThingStatusInfoChangedEvent] - Thing 'mqtt:topic:a' "
        "changed from UNKNOWN to ONLINE\n2026-03-02 08:00:00.000 [INFO ] "
        "[penhab.event.ItemStatePredictedEvent] - Item 'fridge' predicted to become ON",
        "{} [INFO ] [openhab.event.ItemStateChangedEvent ] - "
        "Item '{}' changed from UNDEF to {} (source: a.b$c)",
        time="%F %T.000",
        words=("OFF", "ON"),
    ).replace("1850.5", "1850.5 VA"),
}
INTERVALS = {
    "Ordóñez": """\
Start time          \tEnd time            \tLocation\tType\t\tPlace\r
--------------------\t--------------------\t--------\t--------\t-----\r
2026-03-02 08:15:04\t2026-03-13 08:15:04\t\tMotion\t\tPIR\t\tHall\r
2026-03-02 08:15:09\t\t2026-03-02 08:15:24\tFridge\tMagnetic\tKitchen""",
    "Kasteren, with intervals that overlap": """\
Start time: Time sensor started firing
Sensor IDs are:
    [ 1]    'Hall motion'
    [12]    'Fridge'

Start time          \tEnd time            \tID\tVal
--------------------\t--------------------\t--\t---
02-Mar-2026 08:15:04\t13-Mar-2026 08:15:04\t1\t1
02-Mar-2026 08:15:09\t02-Mar-2026 08:15:20\t12\t1
02-Mar-2026 08:15:12\t02-Mar-2026 08:15:24\t12\t1
Length: 3""",
}
LABELS = {
    "native": "start,end,activity\n2026-03-02T08:15:04,2026-03-02T08:15:24,Making tea\n",
    "spreadsheet": "Diary\n\nActivity;From;To\nMaking tea ;02.03.2026 08:15:04;02.03.2026 08:15:24\n;;\n",
    "JSON Lines": json.dumps({"start": STAMP, "end": "2026-03-02T07:15:24Z", "activity": "Making tea"}),
    "Ordóñez": "Start time   \tEnd time   \tActivity\t\n-----\t-----\t-----\n"
    "2026-03-02 08:15:04\t\t2026-03-02 08:15:24\t\tMaking tea\t\t",
    "Kasteren": "ID: activity id\n10:'Making tea'\n\nStart time  \tEnd time  \tID\n-----\t-----\t--\n"
    "02-Mar-2026 08:15:04\t02-Mar-2026 08:15:24\t10\nLength: 1",
    "UCAmI": "DATE BEGIN;DATE END;ACTIVITY;HABITANT\n"
    "2026/03/02 08:15:04.0;2026/03/02 08:15:24.0;Making tea;A\n",
    "CASAS": "2026-03-02\t08:15:04\tM01\tON\tMaking_tea begin\n2026-03-02 08:15:24 M01 OFF Making_tea end\n",
    "CASAS with commas": '2026-03-02,08:15:04,M01,ON,Making_tea="begin"\n'
    '2026-03-02,08:15:24,M01,OFF,Making_tea="end"',
}


def as_bytes(content):
    return content if isinstance(content, bytes) else content.encode()
