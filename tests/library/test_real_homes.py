"""The headline figures, on public recordings. `benchmarks/homes.py` has the rest."""

import json
import subprocess
import sys

import pytest

from support.commands import hearthwise
from support.homes import EXAMPLES

TIMERS = {"ordonez-a": 0.855, "kasteren-a": 0.334, "kasteren-c": 0.411, "aras-a": 0.535}


def judged(data, home, events):
    command = [sys.executable, data.parent / "bench" / "score.py", home / "labels.csv", events, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


def test_one_untrained_library_beats_the_timers_in_every_home(data, tmp_path):
    results = []
    for name, timers in TIMERS.items():
        home, out = data / "homes" / name, tmp_path / f"{name}.jsonl"
        hearthwise("replay", home / "events.csv", "--home", home / "home.yaml", "--out", out)
        results.append(judged(data, home, out))
        assert results[-1]["score"] >= timers, name
    assert sum(result["score"] for result in results) / 4 >= 0.70
    assert sum(result["live"] for result in results) / 4 >= 0.55


def test_evaluate_agrees_with_the_independent_scorer(data, tmp_path):
    home, out = data / "homes" / "kasteren-a", tmp_path / "events.jsonl"
    common = (home / "events.csv", "--home", home / "home.yaml")
    hearthwise("replay", *common, "--out", out)
    ours = json.loads(hearthwise("evaluate", *common, "--labels", home / "labels.csv", "--json").stdout)
    theirs = judged(data, home, out)
    for figure in ("score", "time", "episode", "live"):
        assert ours[figure] == pytest.approx(theirs[figure])


def test_the_casas_tasks(data):
    log = data / "logs" / "casas-adlnormal" / "data"
    done = hearthwise("evaluate", log, "--home", EXAMPLES / "casas" / "home.yaml", "--labels", log, "--json")
    rows = [row["episode"] for row in json.loads(done.stdout)["activities"].values()]
    assert len(rows) == 5
    assert sum(row["recall"] for row in rows) / 5 >= 0.93
    assert sum(row["precision"] for row in rows) / 5 >= 0.90
