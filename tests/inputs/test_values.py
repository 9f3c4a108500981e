from datetime import UTC, datetime, timedelta
from zoneinfo import ZoneInfo

import pytest

from hearthwise.domain.time import HOUR, MINUTE, local
from hearthwise.inputs.files.times import TimeReader
from hearthwise.inputs.files.values import parse_number, parse_time, parse_value
from support.messages import STAMP

AMSTERDAM = ZoneInfo("Europe/Amsterdam")


@pytest.mark.parametrize(
    "text",
    [
        "2026-03-02T08:15:04",
        " 2026-03-02 08:15:04.000 ",
        "2026-03-02T07:15:04Z",
        "2026-03-02t07:15:04z",
        "2026-03-02T02:15:04-0500",
        "2026-03-02 07:15:04 UTC",
        "2026-03-02 09:15:04 +02:00",
        "2026/03/02 08:15:04.0",
        "2026-3-2 8:15:04",
        "20260302T081504",
        "20260302081504",
        "02.03.2026 08:15:04",
        "2.3.26, 08.15.04",
        "02-Mar-2026 08:15:04",
        "Mon, 2 March 2026 07:15:04 GMT",
        "March 2, 2026 at 8:15:04\N{NARROW NO-BREAK SPACE}AM",
        "1772435704",
        "1772435704,000",
        "1.772435704E9",
        "1772435704000",
        "1772435704000000",
        "1772435704000000000",
    ],
)
def test_spellings_of_one_instant(text):
    assert parse_time(text, AMSTERDAM) == STAMP


def test_an_epoch_time_is_not_mistaken_for_a_compact_date():
    assert parse_time("1701011200000", UTC) == 1_701_011_200_000


@pytest.mark.parametrize(("text", "hour"), [("12:00 am", 0), ("12:00 PM", 12), ("1:00 p.m.", 13)])
def test_twelve_hour_clock(text, hour):
    assert local(parse_time(f"3/13/2026 {text}", UTC), UTC) == datetime(2026, 3, 13, hour, tzinfo=UTC)


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("03/04/2026 07:00", "--date-order"),
        ("2026-02-30T00:00:00", "is not a time"),
        ("1970-01-01T00:00:09", "not between 1973 and 2200"),
        ("0001-01-01T00:00:00+23:00", "not between 1973 and 2200"),
        ("1.77244E+12", "is not a time"),
        ("07:15:04", "is not a time"),
        ("", "is not a time"),
    ],
)
def test_what_is_not_a_time(text, cause):
    with pytest.raises(ValueError, match=cause):
        parse_time(text, UTC)


@pytest.mark.parametrize(
    "zone", ["Europe/Amsterdam", "America/New_York", "Australia/Lord_Howe", "Europe/Dublin"]
)
@pytest.mark.parametrize("step", [7 * MINUTE, -7 * MINUTE], ids=["oldest first", "newest first"])
def test_wall_clock_times_survive_both_changes_of_the_clock(zone, step):
    zone = ZoneInfo(zone)
    days = [datetime(2026, 1, 1, tzinfo=UTC) + timedelta(days=day) for day in range(365)]
    changes = [
        day
        for day in days
        if len({each.astimezone(zone).utcoffset() for each in (day, day + timedelta(1))}) > 1
    ]
    assert len(changes) == 2
    for day in changes:
        start = round(day.timestamp() * 1000)
        times = list(range(start - 3 * HOUR, start + 27 * HOUR, abs(step)))[:: step // abs(step)]
        reader = TimeReader(zone)
        assert [reader.read(f"{local(time, zone):%Y-%m-%d %H:%M:%S}") for time in times] == times


def test_a_span_across_the_repeated_hour_ends_after_it_starts():
    start, end = TimeReader(AMSTERDAM).read_span("2026-10-25 02:50", "2026-10-25 02:10")
    assert end - start == 20 * MINUTE


@pytest.mark.parametrize(
    ("texts", "value"),
    [
        (["on", "ON", " True ", "open", "Detected", "Movement", "Present", "on.", "\uff2f\uff2e"], True),
        (["off", "FALSE", "closed", "Close", "clear", "No movement", "not_home"], False),
        (["unavailable", "Unknown", "nan", "null"], None),
        (["1", "1.0", "+1", "1e0", "1,0", "1 W", "1%"], 1.0),
    ],
)
def test_values(texts, value):
    assert {(type(each), each) for each in map(parse_value, texts)} == {(type(value), value)}


@pytest.mark.parametrize(
    ("text", "kind", "value"),
    [
        ("presence", "presence", True),
        ("None", "presence", False),
        ("null", "presence", None),
        ("none", "motion", False),
        ("None", "motion", None),
        ("none", "contact", None),
        ("motionless", "presence", True),
        ("motionless", "motion", False),
        ("Run", "switch", True),
        ("ready", "switch", False),
        ("finished", "power", False),
    ],
)
def test_what_a_word_means_depends_on_the_kind(text, kind, value):
    assert parse_value(text, kind=kind) is value


@pytest.mark.parametrize("text", ["1234.5", "1234,5", "1.234,5", "1,234.5", "1 234,5", "1'234.5", "1,2345E3"])
def test_regional_numbers(text):
    assert parse_number(text) == 1234.5


@pytest.mark.parametrize("text", ["1,234", "1,2,3", "1_000", "inf", "1e999", "0x10", "1.5 kW", "-", ""])
def test_what_is_not_a_value(text):
    with pytest.raises(ValueError, match=r"number|value|thousands"):
        parse_value(text)
