"""Times that are spread over columns, written year first, in a named zone, or far from all the others."""

import json
from datetime import UTC, date, datetime
from zoneinfo import ZoneInfo

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import Outage
from hearthwise.domain.time import HOUR, MINUTE, local
from hearthwise.inputs.config.home_schema import check_zone
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.values import parse_time
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions
from support.logs import CLEAN, HOME, READINGS, rows, table
from support.messages import STAMP


def read(*paths, **options):
    return read_logs(paths, HOME, options=ReadOptions(**options), report=Report())


def log_of(*times):
    return "".join(["time,sensor,value\n", *(f"{each},fridge,on\n" for each in times)])


@pytest.mark.parametrize(
    ("header", "time", "zone"),
    [
        ("Date,Time of day", "%F,%T", HOME.timezone),
        ("Date,Hour", "%F,%I:%M:%S %p", HOME.timezone),
        ("Uhrzeit,Date", "%T,%d.%m.%Y", HOME.timezone),
        ("Datum,Time", "%d.%m.%Y,%T", HOME.timezone),
        ("Date,Duration,Clock", "%F 00:00:00,00:00:05,%T", HOME.timezone),
        ("Date,Hour,Minute,Second", "%Y%m%d,%-H,%-M,%-S", HOME.timezone),
        ("Date,Time,AM/PM", "%F,%I:%M:%S,%p", HOME.timezone),
        ("Lux,Date,Time", "45000,%d.%m.%y,%H.%M.%S", HOME.timezone),
        ("Time,Shift,TZ", "%FT%T%z,AM,60", HOME.timezone),
        ("Date,Time (UTC)", "%F,%T", UTC),
        ("Timestamp [UTC-5]", "%F %T", ZoneInfo("Etc/GMT+5")),
        ("time_utc", "%F %T", UTC),
        ("Local time", "%F %T", HOME.timezone),
        ("Time (America/Chicago)", "%F %T", ZoneInfo("America/Chicago")),
        ("Time,Time zone", "%F %T,%Z", ZoneInfo("America/New_York")),
        ("time", "%F %T %Z", ZoneInfo("Asia/Tokyo")),
        ("time", "%y-%m-%d %T", HOME.timezone),
        ("time", "%y/%m/%d %T", HOME.timezone),
        ("date,time", "%y.%m.%d,%T", HOME.timezone),
        ("time", "%d-%m-%y %T", HOME.timezone),
    ],
)
def test_times_however_they_are_laid_out(saved, header, time, zone):
    names = [*header.split(","), "sensor", "value"]
    objects = (
        dict(zip(names, [*when.split(","), *rest], strict=True)) for when, *rest in rows(time, zone=zone)
    )
    for text in (table(",".join(names), time=time, zone=zone), "\n".join(map(json.dumps, objects))):
        log = read(saved(text), strict=True)
        assert (list(log), log.report.notes) == (READINGS, [])


def test_a_heading_with_the_winter_time_of_the_home_holds_in_summer_too(saved):
    (reading,) = read(saved("Time (CET),sensor,value\n2026-07-01 12:00,fridge,on"))
    assert local(reading.time, UTC).hour == 10


def test_dates_alone_are_refused_where_they_lose_the_order(saved):
    with pytest.raises(InputError, match="line 2: the times under 'Date' have no time of day"):
        read(saved(table("Date,Sensor,Value", time="%F")))
    (note,) = read(saved(log_of("2026-03-02", "2026-03-03"))).report.notes
    assert "placed at midnight" in note


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02 08:15:04 CET",
        "02.03.2026 08:15:04 MEZ",
        "2026-03-02 09:15:04 CEST",
        "2026-03-02 08:15:04 +0100 CET",
        "2026-03-02 2:15:04 AM EST",
        "2026-03-02 08:15:04 UTC+1",
        "2026-03-02 09:15:04 Europe/Athens",
        "2026-03-02T08:15:04+01:00[Europe/Amsterdam]",
        "Mon Mar  2 08:15:04 CET 2026",
        "Mon Mar 02 2026 08:15:04 GMT+0100 (Central European Standard Time)",
    ],
)
def test_named_zones(text):
    assert parse_time(text, ZoneInfo("Asia/Tokyo")) == STAMP


def test_an_abbreviation_of_several_zones_is_the_home_s_or_else_pointed_out(saved):
    for zone, hour in (("America/Chicago", 18), ("Asia/Shanghai", 4)):
        assert local(parse_time("2026-03-02 12:00 CST", ZoneInfo(zone)), UTC).hour == hour
    assert "CST names several time zones" in read(saved(log_of("2026-03-02 12:00 CST"))).report.notes[0]
    with pytest.raises(ValueError, match="is not a time"):
        parse_time("2026-03-02 12:00 XYZ", UTC)


@pytest.mark.parametrize(
    ("name", "place"),
    [
        ("GMT+1", "Europe/Amsterdam"),
        ("UTC+01:00", "Europe/Amsterdam"),
        ("utc-5", "America/New_York"),
        ("+5:30", "Asia/Kolkata"),
        ("CEST", "Europe/Amsterdam"),
        ("PST", "America/Los_Angeles"),
        ("BST", "Europe/London"),
        ("UTC+9:30", "Australia/Adelaide"),
    ],
)
def test_the_hint_for_an_offset_is_a_place_that_has_it(name, place):
    with pytest.raises(ValueError, match=f"is not a time zone; name a place, such as {place}"):
        check_zone(name)


@pytest.mark.parametrize(
    ("written", "assumed", "order", "meant"),
    [
        ("26-03-02", date(2026, 3, 2), "dmy", date(2002, 3, 26)),
        ("26-03-14", date(2014, 3, 26), "ymd", date(2026, 3, 14)),
        ("14/03/26", date(2026, 3, 14), "ymd", date(2014, 3, 26)),
    ],
)
def test_one_date_that_may_begin_with_the_year_is_pointed_out(saved, written, assumed, order, meant):
    path = saved(log_of(f"{written} 12:00", f"{written} 13:00"))
    log = read(path)
    assert (local(log.first, UTC).date(), order in log.report.notes[0]) == (assumed, True)
    log = read(path, date_order=order)
    assert (local(log.first, UTC).date(), log.report.notes) == (meant, [])


def test_year_first_dates_across_the_new_year(saved):
    log = read(saved(log_of("25-12-31 23:00", "26-01-01 01:00")))
    assert (local(log.first, UTC).year, log.last - log.first) == (2025, 2 * HOUR)


@pytest.mark.parametrize(("year", "gap"), [(2062, "36 years after"), (2025, "365 days before")])
@pytest.mark.parametrize("line", [2, 4, 7])
def test_a_mistyped_year_is_left_out(saved, year, gap, line):
    lines = CLEAN.splitlines()
    lines.insert(line - 1, f"{year}-03-02T08:15:04,fridge,on")
    log = read(path := saved("\n".join(lines)))
    assert (log.count, log.first, log.last) == (len(READINGS), STAMP, READINGS[-1].time)
    assert list(log.inputs()) == READINGS
    assert f"line {line}: {year}-03-02 is {gap} the other readings, so 1 reading" in log.report.notes[0]
    with pytest.raises(InputError, match=f"line {line}: .*is the year right"):
        read(path, strict=True)


def test_the_readings_of_a_clock_that_was_reset_are_left_out(saved):
    log = read(saved(log_of(*["2000-01-01 00:05"] * 30, *["2026-03-02 12:00"] * 100)))
    assert (log.count, "so 30 readings" in log.report.notes[0]) == (100, True)


@pytest.mark.parametrize(("later", "outages"), [("2026-04-12", 0), ("2026-09-02", 1), ("2062-03-02", 1)])
def test_two_recordings_far_apart_are_both_kept(saved, later, outages):
    log = read(saved(log_of(*["2026-03-02 12:00"] * 3, *[f"{later} 12:00"] * 2)), strict=True)
    assert "line 5: there is no reading for" in log.report.notes[0]
    found = [each for each in log.inputs() if isinstance(each, Outage)]
    assert (log.count, found) == (5, [Outage(log.first, log.last)] * outages)


@pytest.mark.parametrize(
    "diary",
    [
        "date,start,end,activity\n2026-03-02,23:30:00,07:00:00,Sleeping",
        "Activity;Day;From;To\nSleeping;02.03.2026;11:30 pm;7 am",
        "End date,End time,Start date,Start time,Label\n2026-03-03,07:00,2026-03-02,23:30,Sleeping",
        "Date begin,Time begin,Date end,Time end,Label\n2026-03-02,23:30,2026-03-03,07:00,Sleeping",
        "date,start (UTC),end (UTC),activity\n2026-03-02,22:30,06:00,Sleeping",
        '{"date": "2026-03-02", "start": "23:30", "end": "07:00", "activity": "Sleeping"}',
    ],
)
def test_a_diary_with_the_date_in_a_column_of_its_own(saved, diary):
    start = round(datetime(2026, 3, 2, 23, 30, tzinfo=HOME.timezone).timestamp() * 1000)
    labels = read_labels(saved(diary), HOME.timezone, options=ReadOptions(strict=True))
    assert labels == [(start, start + 450 * MINUTE, "Sleeping")]


def test_slips_in_a_diary_are_reported(saved):
    days = ["2026-03-02,22:00,24:00", "2026-03-03,08:00,07:50", "2062-03-04,08:00,09:00"]
    days += [f"2026-03-0{day},08:00,09:00" for day in (5, 6)]
    path, report = saved("\n".join(["date,start,end,activity", *(f"{each},Away" for each in days)])), Report()
    labels = read_labels(path, HOME.timezone, report=report)
    assert [(each.end - each.start) / HOUR for each in labels] == [2, 1, 1]
    assert ([each.line for each in report.problems], "36 years after" in report.notes[0]) == ([3], True)
    with pytest.raises(InputError, match=r"line 2: it lasts 13,149 days"):
        read_labels(saved("start,end,activity\n2026-03-02 08:00,2062-03-02 09:00,Away"), HOME.timezone)
