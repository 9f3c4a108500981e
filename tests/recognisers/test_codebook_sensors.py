"""Several sensors in files, in payloads and in a stream."""

import json

import numpy as np
import pytest

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable.signals.mixer import PATIENCE, Mixer, mixed
from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder
from hearthwise.recognisers.wearable.signals.sample_file import read_samples
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.service.capture.recording import write_samples
from support.wrists import chores, without

SENSORS = "acc", "watch_gyro"


def noise(sensor, rate, seconds, start=0.0):
    return Samples.at_rate(np.random.default_rng(rate).random((rate * seconds, 3)), rate, start, (sensor,))


@pytest.mark.parametrize("seed", range(8))
def test_batches_that_are_late_or_repeated_mix_as_a_whole_recording_does(seed):
    random = np.random.default_rng(seed)
    parts = noise("acc", 20, 30), noise("watch_gyro", 25, 30, 0.013)
    batches = [part[first : first + 20] for part in parts for first in range(0, len(part), 20)]
    batches = sorted(batches + batches[::7], key=lambda batch: batch.times[-1] + random.uniform(0, 3))
    mixer = Mixer(SENSORS)
    found = Samples.joined(*map(mixer.push, batches), mixer.close(np.inf))
    np.testing.assert_allclose(found.values, mixed(*parts).values)


def test_a_silent_sensor_holds_the_others_up_only_for_a_while():
    rows = Mixer(SENSORS).push(noise("acc", 20, 8))
    assert rows.times[-1] == pytest.approx(8 - PATIENCE, abs=0.11)
    assert np.isnan(rows.values[:, 3:]).all()


def test_one_wild_time_does_not_end_the_waiting_for_good():
    mixer = Mixer(SENSORS)
    mixer.push(noise("acc", 20, 1, 1e6)[:1])
    mixer.push(noise("acc", 20, 4))
    rows = mixer.push(noise("watch_gyro", 20, 8))
    assert len(rows) == 80
    assert np.isfinite(rows.values).all()


def test_a_file_keeps_the_time_in_which_a_device_is_absent(tmp_path):
    samples = without(chores(("Walking", 9)).samples, "watch", 3, 6)
    write_samples(samples, tmp_path / "s.csv")
    found = read_samples(tmp_path / "s.csv", sensors=SENSORS[::-1])
    np.testing.assert_allclose(found.values, samples.only(SENSORS[::-1]).values, atol=1e-4)


def test_only_accelerometers_have_units_and_a_missing_axis_is_zero(tmp_path, caplog):
    (path := tmp_path / "s.csv").write_text("x,y,z,Gyro X,Gyro Y\n" + "0,0,9.80665,3,4\n" * 40)
    samples = read_samples(path, rate=20, units="m/s2", sensors=("acc", "gyro", "mag"))
    np.testing.assert_allclose(samples.values[0], [0, 0, 1, 3, 4, 0, *[np.nan] * 3])
    assert "no samples in columns named mag_x" in caplog.text


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("0,0,1\n" * 40, "no samples in columns named watch_acc_x"),
        ("watch_acc_x,watch_acc_y,watch_acc_z\n" + "0,0,9.8\n" * 40, "watch_acc: gravity measures 9.8 g"),
        ("watch_acc_x,watch_acc_y,watch_acc_z\n0,0,1\n0,0,1e9\n", "line 3: no watch_acc measures"),
        ("watch_acc_x,watch_acc_y,watch_acc_z\n0,0,1\n", "watch_acc has less than half a second"),
    ],
)
def test_a_bad_file_is_explained(tmp_path, text, words):
    (path := tmp_path / "s.csv").write_text(text)
    with pytest.raises(InputError, match=words):
        read_samples(path, rate=20, units="g", sensors=("watch_acc",))


def test_each_sensor_of_a_topic_follows_on_from_its_own_batches():
    decoder = PayloadDecoder(rate=20, units="m/s2")
    batches = [
        decoder.decode(json.dumps({"sensor": sensor, "samples": [[0, 0, 9.80665]] * 20}).encode(), 100)
        for sensor in SENSORS * 2
    ]
    assert [(each.times[0], each.values[0, 2]) for each in batches] == [
        *[(99, 1), (99, 9.80665), (100, 1), (100, 9.80665)]
    ]
    with pytest.raises(InputError, match="a sensor is named like"):
        decoder.decode(b'{"sensor": "My Watch", "samples": [[0, 0, 1]]}', 100)
