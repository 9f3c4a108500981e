import gzip
import io
import sqlite3
import sys
import tracemalloc
from contextlib import closing
from dataclasses import replace
from datetime import date
from pathlib import Path
from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.domain.time import DAY, HOUR, SECOND
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs import ordering
from hearthwise.inputs.logs.labels import Label, read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions
from support.logs import BINARY, CLEAN, FORMS, HOME, INTERVALS, LABELS, READINGS, recorder
from support.messages import STAMP, home_of

STRICT = ReadOptions(strict=True)


def read(*paths, home=HOME, **options):
    return read_logs(paths, home, options=ReadOptions(**options), report=Report())


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_readings(saved, form):
    assert list(read(saved(FORMS[form]), strict=True)) == READINGS


@pytest.mark.parametrize("form", INTERVALS)
def test_intervals_become_on_and_off(saved, form):
    assert list(read(saved(INTERVALS[form]), strict=True)) == BINARY


@pytest.mark.parametrize("form", LABELS)
def test_every_form_gives_the_clean_labels(saved, form):
    name = "Making_tea" if "CASAS" in form else "Making tea"
    assert read_labels(saved(LABELS[form]), HOME.timezone, options=STRICT) == [
        Label(STAMP, STAMP + 20_000, name)
    ]


@pytest.mark.parametrize("journal", ["wal", "delete"])
def test_the_recorder_is_read_and_left_untouched(tmp_path, saved, journal):
    path = recorder(tmp_path / "home assistant?.db", journal=journal)
    before = path.read_bytes()
    assert list(read(path, strict=True)) == READINGS
    assert (list(tmp_path.iterdir()), path.read_bytes()) == ([path], before)
    assert list(read(saved(gzip.compress(before)))) == READINGS


def test_the_recorder_may_be_in_use(tmp_path):
    with closing(sqlite3.connect(path := recorder(tmp_path / "db"))) as writer:
        with writer:
            writer.execute("INSERT INTO states (metadata_id, last_updated_ts) VALUES (0, 1800000000)")
        assert list(read(path))[-1][:3] == (1_800_000_000_000, "fridge", None)


def test_another_database_is_refused(tmp_path):
    with closing(sqlite3.connect(tmp_path / "db")) as database:
        database.execute("CREATE TABLE states (entity_id, state, last_updated)")
    with pytest.raises(InputError, match="not a recorder database"):
        read(tmp_path / "db")


def test_days_of_aras_join_up_in_any_order(saved):
    def second(first_sensor, activity):
        return f"{first_sensor} {'0 ' * 19}{activity} 2\r\n"

    days = saved(second(0, 11) * 3, "DAY_2.txt"), saved(second(0, 11) + second(1, 12) * 2, "DAY_1.txt")
    home, midnight = home_of(Sensor(id="a", kind="contact", entity="1"), zone="UTC"), STAMP // DAY * DAY
    log = read(*days, home=home, start_date=date(2026, 3, 2))
    assert [(each.time - midnight, each.value) for each in log] == [(SECOND, True), (DAY, False)]
    assert "--start-date" in read(*days, home=home).report.notes[0]
    labels = read_labels(days[1], home.timezone, options=ReadOptions(start_date=date(2026, 3, 2)))
    assert [(start - midnight, end - midnight, name) for start, end, name in labels] == [
        (0, 1000, "Sleeping"),
        (0, 3000, "Going Out"),
        (1000, 3000, "Watching TV"),
    ]


def test_standard_input_and_files_are_merged(saved, monkeypatch):
    header, *lines = CLEAN.splitlines(keepends=True)
    monkeypatch.setattr(sys, "stdin", io.TextIOWrapper(io.BytesIO("".join([header, *lines[::2]]).encode())))
    log = read(saved("".join([header, *lines[1::2]])), Path("-"))
    assert (log.count, log.first, log.last, log.progress) == (5, STAMP, READINGS[-1].time, 0)
    assert (next(log), log.progress) == (READINGS[0], 0.2)
    assert (list(log), log.progress) == (READINGS[1:], 1)


def test_an_ambiguous_date_stops_everything_until_it_is_settled(saved):
    path = saved("time,sensor,value\n03/03/2026 07:00,fridge,on\n03/04/2026 07:00,fridge,off\n")
    with pytest.raises(InputError, match=r"line 3: .*--date-order"):
        read(path)
    for order, days in (("mdy", 1), ("dmy", 31)):
        log = read(path, date_order=order)
        assert round((log.last - log.first) / DAY) == days


def test_the_repeated_hour_is_placed_sensor_by_sensor_in_a_grouped_file(saved):
    times = ["01:50", "02:40", "02:20", "03:10", "23:00"]
    lines = [f"2026-10-25 {time},{name},on\n" for name in ("fridge", "café") for time in times]
    log = read(saved("".join(["time,sensor,value\n", *lines])))
    assert [round((each.time - log.first) / HOUR * 60) for each in log][:8] == [
        0,
        0,
        50,
        50,
        90,
        90,
        140,
        140,
    ]


@pytest.mark.parametrize(
    ("delimiter", "doubtful", "other", "value"),
    [
        (";", "2.400", "0,5", 2400),
        (";", "2.400", "0.5", 2.4),
        (";", "2,400", "on", 2.4),
        ("\t", "2,400", "1,850.25", 2400),
        (",", '"2,400"', "0.5", 2400),
        (",", "2.400", "on", 2.4),
    ],
)
def test_the_other_numbers_settle_a_doubtful_one(saved, delimiter, doubtful, other, value):
    rows = [("time", "sensor", "value"), ("2026-03-02", "café", doubtful), ("2026-03-03", "café", other)]
    assert next(read(saved("\n".join(map(delimiter.join, rows))), strict=True)).value == value


@pytest.mark.parametrize(
    ("time", "note"), [("03-29 02:30", "do not exist in Europe"), ("10-25 02:30", "repeated")]
)
def test_times_at_a_change_of_the_clock_are_pointed_out(saved, time, note):
    (message,) = read(saved(f"time,sensor,value\n2026-{time},fridge,on")).report.messages()
    assert note in message


BAD_ROWS = {
    "noon,fridge,on": "'noon' is not a time",
    "2026-03-02T09:00,fridge,ajar": "fridge: 'ajar' is not a sensor's value",
    "2026-03-02T09:00,fridge,": "the value is empty",
    "2026-03-02T09:00,,on": "the sensor's name is empty",
    "2026-03-02T09:00,fri": "expected 3 cells",
    "2026-03-02T09:00,café,0,5": "too many cells",
    '2026-03-02T09:00,café,"1,850"': "decimals or thousands",
    '2026-03-02T09:00,"fridge,on': "expected 3 cells",
}


@pytest.mark.parametrize("row", BAD_ROWS)
def test_a_bad_row_is_counted_or_is_fatal(saved, row):
    path = saved(CLEAN.replace("\n", f"\n{row}\n", 1).replace("1850.5", "1850"))
    log = read(path)
    assert (log.count, log.report.skipped) == (len(READINGS), 1)
    assert BAD_ROWS[row] in "".join(log.report.messages())
    with pytest.raises(InputError, match=f"line 2: .*{BAD_ROWS[row]}"):
        read(path, strict=True)
    with pytest.raises(InputError, match=r"line 2: .*1 bad row and no usable reading"):
        read(saved(f"time,sensor,value\n{row}\n"))


def test_unknown_sensors_are_counted_or_are_fatal(saved, caplog):
    path = saved(CLEAN + "2026-03-02T09:00,frige,on\n" + "2026-03-02T09:00,weather.home,sunny\n" * 2)
    assert list(read_logs([path], HOME)) == READINGS
    assert caplog.messages == ["ignored 3 rows of 2 unknown sensors: 'weather.home' (2), 'frige' (1)"]
    with pytest.raises(InputError, match=r"line 7: the home has no sensor 'frige'; did you mean fridge\?"):
        read(path, strict=True)
    with pytest.raises(InputError, match="line 2: no name in the log"):
        read(path, home=home_of(Sensor(id="bed", kind="pressure")))


def test_a_name_that_was_guarded_against_spreadsheets_means_its_sensor(saved):
    home = home_of(*(Sensor(id=name, kind="contact") for name in ("=door", "@door", "'@door")))
    path = saved("time,sensor,value\n2026-03-02 08:00,'=door,on\n2026-03-02 09:00,'@door,on")
    assert [each.sensor for each in read(path, home=home, strict=True)] == ["=door", "'@door"]


def test_two_entities_with_one_name_need_settling(saved):
    path = saved("entity_id,state,last_changed\nswitch.tv,on,2026-03-02\nsensor.tv,80,2026-03-02\n")
    television = Sensor(id="tv", kind="power")
    with pytest.raises(InputError, match=r"both switch\.tv and sensor\.tv .* give it an `entity`"):
        read(path, home=home_of(television))
    assert [each.value for each in read(path, home=home_of(replace(television, entity="sensor.tv")))] == [80]


def test_a_capture_of_a_busy_broker_gives_only_this_home(saved):
    messages = [
        "hearthwise/other/sensor/fridge on",
        "zigbee2mqtt/bridge/state online",
        "stat/café/POWER ON",
        'tele/café/SENSOR {"Time": "2026-03-02T13:15:04", "ENERGY": {"Power": 7}}',
    ]
    log = read(saved("".join(f"{STAMP / 1000} {message}\n" for message in messages)))
    assert [each[:3] for each in log] == [(STAMP, "café", 7)]
    assert set(log.report.unknown) == {"hearthwise/other/sensor/fridge", "stat/café/POWER"}


def test_one_unreadable_value_in_a_message_is_counted_and_costs_the_others_nothing(saved):
    home = home_of(*(Sensor(id=name, kind="power", topic="t/x", path=name) for name in "ab"))
    log = read(saved(f'{STAMP} t/x {{"a": 1, "b": "lots"}}'), home=home)
    assert ([each.sensor for each in log], log.report.skipped) == (["a"], 1)


def test_a_carried_device_in_a_capture_leaves_when_it_falls_silent(saved):
    topic = "espresense/devices/watch/hall"
    home = home_of(Sensor(id="hall", kind="presence", topic=topic), Sensor(id="bed", kind="pressure"))
    heard = [f'{STAMP // 1000 + second} {topic} {{"distance": 2}}\n' for second in (0, 20, 600)]
    capture = saved("".join(heard), "capture")

    def changes(*paths):
        log = read(*paths, home=home)
        return [((each.time - STAMP) // SECOND, each.value) for each in log if each.sensor == "hall"]

    assert changes(capture) == [(0, True), (50, False), (600, True)]
    assert changes(capture, saved(f"time,sensor,value\n{STAMP + HOUR},bed,on"))[3:] == [(630, False)]


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("", "it is empty"),
        ("Dear diary,\nnothing happened.\n", "expected a table with the header time,sensor,value"),
        ("time,value\n2026-03-02,on\n", "line 1: the header has no column 'sensor'"),
        ('zigbee2mqtt/fridge {"contact":true,"battery":9}\n', "this capture has no times"),
        ("[2026-03-02 08:00:00] info: \tz2m: Starting\n", "no `MQTT publish` lines"),
        ('{"time": 1772435704, "value": 1}\n', 'line 1: the object has no "sensor"'),
    ],
)
def test_files_that_are_no_logs(saved, content, cause):
    with pytest.raises(InputError, match=cause):
        read(saved(content))


def test_bad_labels_are_counted(saved):
    marks = ["Cook begin", "Eat end", "Cook end", "Wash begin"]
    report = Report()
    path = saved("".join(f"2026-03-02 08:15:0{second} M01 ON {mark}\n" for second, mark in enumerate(marks)))
    assert [each.activity for each in read_labels(path, HOME.timezone, report=report)] == ["Cook"]
    assert [each.line for each in report.problems] == [2, 4]
    with pytest.raises(InputError, match=r"line 2: it ends .* before it starts .* no usable label"):
        read_labels(saved("start,end,activity\n2026-03-02,2026-03-01,Away\n"), HOME.timezone)


@pytest.mark.parametrize("seed", range(30))
def test_sorting_in_runs_equals_a_stable_sort(monkeypatch, seed):
    monkeypatch.setattr(ordering, "CHUNK", 16)
    random, sorter, expected = Random(seed), ordering.Sorter(), []
    for _ in range(3):
        readings = [
            (random.randrange(40), "a", random.random(), False) for _ in range(random.randrange(30, 120))
        ]
        order = random.choice(["shuffled", "oldest first", "newest first"])
        if order != "shuffled":
            readings.sort(key=lambda each: each[0])
        expected += readings
        sorter.add(readings[::-1] if order == "newest first" else readings)
    assert list(sorter) == sorted(expected, key=lambda each: each[0])


def test_memory_does_not_grow_with_the_log(saved, monkeypatch):
    monkeypatch.setattr(ordering, "CHUNK", 1000)
    monkeypatch.setattr(ordering, "_IN_MEMORY", 1000)

    def peak(rows):
        path = saved("time,sensor,value\n" + "2026-03-02T07:15:04,fridge,on\n" * rows)
        tracemalloc.start()
        try:
            assert sum(1 for _ in read(path)) == rows
            return tracemalloc.get_traced_memory()[1]
        finally:
            tracemalloc.stop()

    assert peak(50_000) < 1.5 * peak(5_000)
