"""Samples from files and payloads, and the index."""

import json

import numpy as np
import pytest

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.signals.index_file import append_to_index, read_index
from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder
from hearthwise.recognisers.wearable.signals.sample_file import read_samples
from hearthwise.recognisers.wearable.signals.samples import STANDARD_GRAVITY as G
from hearthwise.recognisers.wearable.signals.samples import Stretch

TIMES = np.arange(150) / 50
VALUES = np.column_stack([0.9 + 0.1 * np.sin(9 * TIMES), 0.3 + 0.1 * np.cos(7 * TIMES), -0.2 + 0 * TIMES])
EPOCH = 1_772_435_704
PHYPHOX = ["Time (s)", *(f"Acceleration {axis} (m/s^2)" for axis in "xyz"), "Absolute acceleration (m/s^2)"]


def table(path, header, columns, delimiter=",", comma=False):
    rows = [delimiter.join(f"{cell:.15E}" for cell in row) for row in np.column_stack(columns)]
    text = "\n".join(rows).replace(".", "," if comma else ".")
    path.write_text((delimiter.join(header) + "\n" if header else "") + text + "\n")
    return path


@pytest.mark.parametrize(
    ("header", "columns", "layout", "options"),
    [
        (None, [VALUES], {"delimiter": " "}, {"rate": 50, "units": "g"}),
        (None, [VALUES * G, VALUES, VALUES], {}, {"rate": 50, "units": "m/s2"}),
        (None, [TIMES, VALUES], {}, {"units": "g"}),
        (["Z", "Y", "X"], [VALUES[:, ::-1]], {}, {"rate": 50, "units": "g"}),
        (["timestamp", "acc_x", "acc_y", "acc_z"], [(EPOCH + TIMES) * 1e3, VALUES], {}, {"units": "g"}),
        (["time", "x", "y", "z"], [TIMES[::-1], VALUES[::-1]], {}, {"units": "g"}),
        ([f'"{name}"' for name in PHYPHOX], [TIMES, VALUES * G, TIMES], {}, {}),
        (PHYPHOX, [TIMES, VALUES * G, TIMES], {"delimiter": ";", "comma": True}, {}),
        (PHYPHOX, [TIMES, VALUES * G, TIMES], {"delimiter": "\t", "comma": True}, {}),
        (["time", "seconds_elapsed", *"zyx"], [(EPOCH + TIMES) * 1e9, TIMES, VALUES[:, ::-1] * G], {}, {}),
        (
            ["seconds_elapsed", *(f"{kind}{axis}" for kind in ("gravity", "acceleration") for axis in "XYZ")],
            [TIMES, VALUES * 0.9, VALUES * 0.1],
            {},
            {},
        ),
    ],
)
def test_every_layout_gives_the_same_samples(tmp_path, header, columns, layout, options):
    samples = read_samples(table(tmp_path / "s.csv", header, columns, **layout), **options)
    assert samples.values == pytest.approx(VALUES)
    assert samples.times - samples.times[0] == pytest.approx(TIMES, abs=1e-5)


def test_times_may_be_dates(tmp_path):
    rows = [f"2026-03-02T07:15:{time:06.3f}Z,1,0,0" for time in TIMES]
    (path := tmp_path / "s.csv").write_text("\n".join(["time,x,y,z", *rows]))
    assert read_samples(path, units="g").times == pytest.approx(EPOCH - 4 + TIMES, abs=1e-4)


def test_sensor_loggers_gravity_is_added_from_its_own_file(tmp_path):
    header, gravity = ["seconds_elapsed", *"xyz"], np.tile(VALUES.mean(axis=0), (150, 1))
    path = table(tmp_path / "Accelerometer.csv", header, [TIMES, (VALUES - gravity) * G])
    with pytest.raises(InputError, match="gravity is missing"):
        read_samples(path)
    table(tmp_path / "Gravity.csv", header, [TIMES + 0.003, gravity * G])
    assert read_samples(path).values == pytest.approx(VALUES)


def test_a_row_with_an_empty_cell_is_a_lost_sample(tmp_path, caplog):
    (path := tmp_path / "s.csv").write_text("1,0,0\n" * 50 + "1,,0\n" + "1,0,0\n" * 49)
    samples = read_samples(path, rate=50, units="g")
    assert (len(samples), samples.times[-1]) == (99, 1.98)
    assert "1 row(s)" in caplog.text


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("", {}, "empty"),
        ("x,y,z\n", {}, "no samples"),
        ("1,0\n" * 60, {}, "line 1: expected three numbers"),
        ("1,0,0\n" * 60 + "1,oops,0\n", {}, "line 61: 'oops' is not a number"),
        ("1,0,0\n" * 60 + "1,0\n", {}, "line 61: expected 3 cells"),
        ("1,0,0\n" * 60 + "1e300,0,0\n", {}, "line 61: no accelerometer"),
        ("a,b,c\n" + "1,0,0\n" * 60, {}, "line 1: the header has no columns x, y and z"),
        ("1,0,0\n" * 5, {}, "less than half a second"),
        ("1,0,0\n" * 60, {"rate": None}, "--rate"),
        ("1,0,0\n" * 60, {"rate": 5}, "5 samples per second"),
        ("1,0,0\n" * 60, {"units": None}, "--units"),
        ("1,0,0\n" * 60, {"units": "m/s2"}, "seem to be in g"),
        ("9.8,0,0\n" * 60, {}, "seem to be in m/s2"),
        ("0.01,0,0.02\n" * 60, {}, "gravity is missing"),
        ("x (m/s²),y (m/s²),z (m/s²)\n" + "9.8,0,0\n" * 60, {}, "line 1: the header says m/s2"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, options, message):
    (path := tmp_path / "s.csv").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=rf"s\.csv.*{message}"):
        read_samples(path, **{"rate": 50, "units": "g", **options})


def test_an_index_counts_from_each_files_first_sample(tmp_path):
    path = table(tmp_path / "=a.csv", None, [TIMES + 100, VALUES])
    append_to_index(index := tmp_path / "index.csv", path, Stretch(1, 3, "stand_to_lie"), "p, 1")
    append_to_index(index, path, Stretch(0, 1, "Cycling"), "p, 1")
    assert "\n=" not in index.read_text()
    (recording,) = read_index(index, units="g")
    assert recording.person == "p, 1"
    assert recording.stretches == ((100, 101, "Cycling"), (101, 103, "SitToLie"))


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("b.csv,1,2,Lying,p", "no file 'b.csv'"),
        ("a.csv,2,1,Lying,p", "cannot run from 2 s to 1 s"),
        ("a.csv,1,soon,Lying,p", "not a number"),
        ("a.csv,1,150,Lying,p", "lasts 3.0 s"),
        ("a.csv,0.5,2,Lying,p", "overlaps that of line 2"),
        ("a.csv,1,2,Lying,q", "line 2 gives this file to 'p'"),
        ("a.csv,1,2,=1+1,p", "must start with a letter"),
        ("a.csv,1,2,Lying,", "person is missing"),
    ],
)
def test_a_bad_index_is_explained(tmp_path, row, message):
    table(tmp_path / "a.csv", None, [VALUES])
    (index := tmp_path / "index.csv").write_text(f"file,start,end,label,person\na.csv,0,1,Sitting,p\n{row}\n")
    with pytest.raises(InputError, match=rf"index\.csv, line 3: .*{message}"):
        read_index(index, rate=50, units="g")


def decode(message, decoder=None, received=EPOCH):
    return (decoder or PayloadDecoder()).decode(json.dumps(message).encode(), received)


def logged(name, values, keys="xyz"):
    return [
        {"name": name, "time": EPOCH * 10**9 + round(time * 1e9), "values": dict(zip(keys, row, strict=True))}
        for time, row in zip(TIMES, values.tolist(), strict=True)
    ]


WATCH = [f"{kind}{axis}" for kind in ("gravity", "acceleration") for axis in "XYZ"]


@pytest.mark.parametrize(
    "message",
    [
        {"time": EPOCH, "rate": 50, "units": "g", "samples": VALUES.tolist()},
        {"time": "2026-03-02T08:15:04+01:00", "rate": 50, "units": "m/s2", "samples": (VALUES * G).tolist()},
        {"version": 1, "units": "g", "samples": np.column_stack([EPOCH + TIMES, VALUES]).tolist()},
        {"payload": logged("accelerometer", VALUES * 0.1 * G) + logged("gravity", VALUES * 0.9 * G)},
        {"payload": logged("accelerometer", VALUES) + logged("totalacceleration", VALUES * G) + [7]},
        {"payload": logged("wrist motion", np.hstack([VALUES * 0.9, VALUES * 0.1]), WATCH)},
    ],
)
def test_every_payload_gives_the_same_samples(message):
    samples = decode(message)
    assert samples.values == pytest.approx(VALUES, abs=1e-5)
    assert samples.times == pytest.approx(EPOCH + TIMES, abs=1e-5)


def test_batches_without_a_time_follow_on_until_there_is_a_pause():
    decoder, batch = PayloadDecoder(rate=50, units="g"), {"samples": VALUES.tolist()}
    assert [decode(batch, decoder, at).times[0] for at in (103, 106.4, 108.9, 130)] == [100, 103, 106, 127]


def test_a_watch_is_not_mixed_into_a_phones_samples():
    decoder = PayloadDecoder()
    decode({"payload": logged("totalacceleration", VALUES * G)}, decoder)
    assert not len(decode({"payload": logged("wrist motion", np.hstack([VALUES, VALUES]), WATCH)}, decoder))


@pytest.mark.parametrize(
    ("message", "words"),
    [
        ("on", "expected a JSON object"),
        ({"samples": [[1, 0, 0]], "rate": 50}, "units"),
        ({"samples": [[1, 0, 0]], "units": "g"}, "rate"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "version": 2}, "version"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "time": EPOCH * 1000}, "seconds since 1970"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "time": [1]}, "time"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "time": True}, "must be a number"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "time": float("nan")}, "must be a number"),
        ({"samples": [[1, 0, 0]], "units": "g", "rate": 50, "time": 10**400}, "seconds since 1970"),
        *(
            ({"samples": rows, "units": "g", "rate": 50}, "rows of numbers")
            for rows in (
                7,
                [[1, 0]],
                [[1, 0, 0], [1]],
                [["1", 0, 0]],
                [[None, 0, 0]],
                [[10**400, 0, 0]],
                [[np.nan, 0, 0]],
            )
        ),
        ({"payload": logged("accelerometer", VALUES)}, "gravity is missing"),
        ({"payload": [{"name": "gravity", "time": 1, "values": 3}]}, "needs a time and the values"),
    ],
)
def test_a_bad_payload_is_explained(message, words):
    with pytest.raises(InputError, match=words):
        decode(message)


@pytest.mark.parametrize(
    "leading",
    [
        ["1"],
        ["1600"],
        ["anna"],
        ["7", "{time:.2f}"],
        ["{time:.2f}", "7"],
        ["{row}"],
        ["{person}"],
        ["7", "walk"],
    ],
)
def test_columns_before_the_axes_are_not_taken_for_one(tmp_path, leading):
    rows = [
        ",".join([*leading, *map(str, values)]).format(time=time, row=row, person=1 + row // 100)
        for row, (time, values) in enumerate(zip(TIMES, VALUES, strict=True))
    ]
    (path := tmp_path / "s.csv").write_text("\n".join(rows))
    samples = read_samples(path, rate=50, units="g")
    assert samples.values == pytest.approx(VALUES)
    assert samples.times == pytest.approx(TIMES)


def test_a_steady_first_axis_is_still_an_axis(tmp_path):
    values = np.column_stack([np.ones(150), VALUES[:, 1:] / 10, np.full(150, 4)])
    assert read_samples(
        table(tmp_path / "s.csv", None, [values]), rate=50, units="g"
    ).values == pytest.approx(values[:, :3])


def test_an_axis_that_never_changes_beside_one_that_does_is_warned_of(tmp_path, caplog):
    read_samples(
        table(tmp_path / "s.csv", None, [np.ones(150), np.sin(9 * TIMES) / 2, VALUES[:, 1]]),
        rate=50,
        units="g",
    )
    assert "its x never changes" in caplog.text


@pytest.mark.parametrize("rate", [50, None])
@pytest.mark.parametrize(
    "stamp",
    [
        lambda time: f"07:30:{time:06.3f}",
        lambda time: f"23:59:{58 + time:06.3f}" if time < 2 else f"00:00:{time - 2:06.3f}",
        lambda time: f"2026-03-02 07:30:{int(time + 0.4):02}",
        lambda time: f"7:30:{int(time):02}",
        lambda time: f"{EPOCH + int(time)}",
        lambda time: f"{(EPOCH + int(time)) * 1000}",
        lambda time: f"{int(time * 10 + 1e-6) / 10}",
    ],
)
def test_times_of_day_and_coarse_times_lose_no_sample(tmp_path, stamp, rate):
    rows = [",".join([stamp(time), *map(str, values)]) for time, values in zip(TIMES, VALUES, strict=True)]
    (path := tmp_path / "s.csv").write_text("\n".join(["time,x,y,z", *rows]))
    samples = read_samples(path, rate=rate, units="g")
    assert samples.values == pytest.approx(VALUES)
    assert samples.times - samples.times[0] == pytest.approx(TIMES, abs=1e-4)


def test_a_gap_between_whole_seconds_stays_a_gap(tmp_path):
    seconds = np.floor(TIMES) + 60 * (TIMES >= 2)
    samples = read_samples(table(tmp_path / "s.csv", ["time", *"xyz"], [seconds, VALUES]), units="g")
    assert [len(run) for run in samples.runs()] == [100, 50]


@pytest.mark.parametrize("scale", [1, G])
def test_the_units_of_a_watch_show_in_its_gravity(tmp_path, scale):
    names = [f"{kind}{axis}" for kind in ("gravity", "acceleration") for axis in "XYZ"]
    rows = np.hstack([VALUES * 0.9, VALUES * 0.1]) * scale
    path = table(tmp_path / "WristMotion.csv", ["seconds_elapsed", *names], [TIMES, rows])
    assert read_samples(path).values == pytest.approx(VALUES)
    entries = [
        {"name": "wrist motion", "time": (EPOCH + time) * 1e9, "values": dict(zip(names, row, strict=True))}
        for time, row in zip(TIMES, rows.tolist(), strict=True)
    ]
    assert PayloadDecoder().decode(json.dumps({"payload": entries}).encode(), 0).values == pytest.approx(
        VALUES
    )
