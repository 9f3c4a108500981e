"""The authors' original files, against the copies that were converted to the native format."""

from collections import Counter
from dataclasses import replace
from datetime import UTC, date

import pytest

from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.time import DAY
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions

STRICT = ReadOptions(strict=True, start_date=date(2013, 1, 7))


def by_sensor(readings):
    """Simultaneous readings of different sensors have no order, but each sensor's own have."""
    return sorted(readings, key=lambda reading: reading.sensor)


@pytest.mark.parametrize(
    ("name", "original", "entities"),
    [
        (
            "ordonez-a",
            "ordonez/OrdonezA_Sensors.txt",
            {"sofa": "Seat", "flush": "Toilet", "front_door": "Maindoor"},
        ),
        (
            "kasteren-a",
            "kasteren/kasterenSenseData.txt",
            {
                "toilet_door": "Hall-Toilet door",
                "bathroom_door": "6",
                "cups": "7",
                "plates": "9",
                "flush": "14",
                "pans": "18",
                "groceries": "23",
                "bedroom_door": "24",
            },
        ),
    ],
)
def test_interval_logs_equal_their_copies(data, name, original, entities):
    home = read_home(data / "homes" / name / "home.yaml")
    home = replace(
        home, sensors={key: replace(each, entity=entities.get(key)) for key, each in home.sensors.items()}
    )
    copy = read_logs([data / "homes" / name / "events.csv"], home, options=STRICT)
    assert by_sensor(read_logs([data / "logs" / original], home, report=Report())) == by_sensor(copy)


def test_a_day_of_aras_equals_its_copy(data):
    home = read_home(data / "homes/aras-a/home.yaml")
    copy = read_logs([data / "homes/aras-a/events.csv"], home)
    first_day = [each for each in copy if each.time < copy.first // DAY * DAY + DAY]
    assert by_sensor(read_logs([data / "logs/aras/DAY_1.txt.gz"], home, options=STRICT)) == by_sensor(
        first_day
    )


def test_casas_has_analogue_values_and_items(data):
    kinds = {"AD1-A": "flow", "I08": "item", "asterisk": "switch"}
    sensors = {name: Sensor(id=name, kind=kind) for name, kind in kinds.items()}
    log = read_logs(
        [data / "logs/casas-adlnormal/data"],
        Home(name="a", timezone=UTC, rooms={}, sensors=sensors),
        report=Report(),
    )
    readings = list(log)
    assert (log.report.skipped, log.count + log.report.unknown.total()) == (0, 6425)
    assert Counter(type(each.value) for each in readings if each.sensor == "AD1-A") == {float: 577}
    assert readings[0][1:3] == ("I08", True)  # The file says ABSENT.


@pytest.mark.parametrize(
    ("file", "count", "skipped", "first"),
    [
        ("ordonez/OrdonezA_ADLs.txt", 245, 3, "Sleeping"),
        ("kasteren/kasterenActData.txt", 245, 0, "go to bed"),
        ("casas-adlnormal/data", 120, 0, "Phone_Call"),
    ],
)
def test_original_labels(data, file, count, skipped, first):
    report = Report()
    labels = read_labels(data / "logs" / file, UTC, report=report)
    assert (len(labels), report.skipped) == (count, skipped)
    assert first in {each.activity for each in labels[:5]}


def test_aras_labels_cover_the_day_of_both_residents(data):
    labels = read_labels(data / "logs/aras/DAY_1.txt.gz", UTC, options=STRICT)
    assert sum(each.end - each.start for each in labels) == 2 * DAY
    copy = read_labels(data / "homes/aras-a/labels.csv", UTC)
    showers = [each[:2] for each in labels if each.activity == "Having Shower"]
    assert showers
    assert showers == [each[:2] for each in copy if each.activity == "Showering"][: len(showers)]
