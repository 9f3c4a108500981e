import csv
import json
import signal
import subprocess
from itertools import pairwise

import numpy as np
import pytest

from hearthwise.recognisers.wearable.signals.index_file import read_index
from hearthwise.service.mqtt.broker import Broker
from support.commands import HEARTHWISE, hearthwise
from support.mosquitto import PATIENCE

FORMAT = "--rate", 50, "--units", "m/s2"


def save(recording, path):
    np.savetxt(path, recording.samples.values * 9.81, "%.4f")
    return path


def rows(path):
    with path.open() as file:
        return list(csv.DictReader(file))


def test_classify_works_untrained(routine, tmp_path):
    recording = routine()
    hearthwise(
        "wearable",
        "classify",
        save(recording, tmp_path / "s.txt"),
        *FORMAT,
        "--out",
        out := tmp_path / "o.csv",
    )
    found = rows(out)
    assert list(found[0]) == ["start", "end", "label", "belief"]
    assert [row["label"] for row in found] == [each.label for each in recording.stretches]
    assert all(first["end"] == second["start"] for first, second in pairwise(found))
    assert (found[0]["start"], found[-1]["end"]) == ("0.00", "65.50")


def test_train_classify_and_evaluate_with_ones_own_labels(act, tmp_path):
    lines = ["file,start,end,label"]
    for seed in range(2):
        path = save(act(("Walking", 12), ("Standing", 12), seed=seed), tmp_path / f"{seed}.txt")
        lines += [f"{seed}.txt,0,12,Pacing", f"{seed}.txt,12,24,Waiting"]
    (index := tmp_path / "index.csv").write_text("\n".join(lines))
    done = hearthwise("wearable", "train", index, *FORMAT, "--out", model := tmp_path / "model")
    assert "method activity" in done.stderr
    hearthwise("wearable", "classify", path, *FORMAT, "--model", model, "--out", out := tmp_path / "o.csv")
    assert [row["label"] for row in rows(out)] == ["Pacing", "Waiting"]
    report = hearthwise("wearable", "evaluate", index, *FORMAT, "--method", "adaptive-window").stdout
    assert "0.txt" in report
    assert float(report.split("\naccuracy ")[1][:5]) > 0.9


@pytest.mark.parametrize(
    ("options", "words"),
    [
        (["--units", "g"], "s.txt: gravity measures 9.8 g; the samples seem to be in m/s2"),
        (["--model", "s.txt"], "s.txt: it is not a model"),
        (["--out", "s.txt"], "would overwrite"),
    ],
)
def test_classify_explains_a_mistake(act, tmp_path, options, words):
    save(act(("Standing", 3)), tmp_path / "s.txt")
    done = hearthwise(
        "wearable", "classify", "s.txt", *FORMAT, "--out", "o.csv", *options, status=1, cwd=tmp_path
    )
    assert words in done.stderr
    assert not (tmp_path / "o.csv").exists()


@pytest.mark.parametrize("duration", [3, None])
def test_record_saves_what_train_reads(act, mosquitto, tmp_path, duration):
    values = act(("Walking", 4)).samples.values
    command = [HEARTHWISE, "wearable", "record", "--broker", mosquitto.url, "--topic", "phone"]
    command += ["--label", "Walking", "--person", "p1", "--out", tmp_path / "walk.csv"]
    command += ["--duration", str(duration)] if duration else []
    with (
        subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process,
        Broker(mosquitto.url) as broker,
    ):
        try:
            assert "recording phone" in process.stderr.readline()
            for second in 1, 0, 2, 3:
                batch = values[50 * second : 50 * second + 50].tolist()
                broker.publish(
                    "phone", json.dumps({"time": 1e9 + second, "rate": 50, "units": "g", "samples": batch})
                )
            if not duration:
                broker.publish("phone", "noise")
                assert "skipping messages" in process.stderr.readline()
                process.send_signal(signal.SIGINT)
            assert process.wait(PATIENCE) == 0
        finally:
            process.kill()
    (recording,) = read_index(tmp_path / "index.csv")
    assert recording.samples.values == pytest.approx(values[: 151 if duration else 200], abs=1e-4)
    assert (recording.person, recording.stretches[0].label) == ("p1", "Walking")
