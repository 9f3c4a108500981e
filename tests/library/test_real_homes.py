"""The headline figures, on public recordings. `benchmarks/activities/homes.py` has the rest."""

import json
import subprocess
import sys

import pytest

from hearthwise.analysis.evaluation.scores import Output
from hearthwise.domain.events import event_from_json
from support.commands import hearthwise
from support.homes import EXAMPLES, stated_figures

TIMERS = {"ordonez-a": 0.855, "kasteren-a": 0.334, "kasteren-c": 0.411, "aras-a": 0.535}


def judged(data, home, events):
    command = [sys.executable, data.parent / "bench" / "score.py", home / "labels.csv", events, "--json"]
    return json.loads(subprocess.run(command, capture_output=True, check=True).stdout)


@pytest.mark.parametrize("name", TIMERS)
def test_each_home_has_the_figures_of_the_manual(data, tmp_path, name):
    home, out = data / "homes" / name, tmp_path / "events.jsonl"
    hearthwise("replay", home / "events.csv", "--home", home / "home.yaml", "--out", out)
    result, stated = judged(data, home, out), stated_figures(name)
    assert {kind: result[kind] for kind in stated} == pytest.approx(stated, abs=0.01)
    assert result["score"] >= TIMERS[name]
    output = Output.of(map(event_from_json, out.read_text().splitlines()))
    assert all(output.retracted[each] <= len(output.announced[each]) / 5 for each in result["activities"])


def test_evaluate_agrees_with_the_independent_scorer(data, tmp_path):
    home, out = data / "homes" / "kasteren-a", tmp_path / "events.jsonl"
    common = (home / "events.csv", "--home", home / "home.yaml")
    hearthwise("replay", *common, "--out", out)
    ours = json.loads(hearthwise("evaluate", *common, "--labels", home / "labels.csv", "--json").stdout)
    theirs = judged(data, home, out)
    for figure in ("score", "time", "episode", "live", "trigger"):
        assert ours[figure] == pytest.approx(theirs[figure])


def test_the_casas_tasks(data):
    log = data / "logs" / "casas-adlnormal" / "data"
    done = hearthwise("evaluate", log, "--home", EXAMPLES / "casas" / "home.yaml", "--labels", log, "--json")
    rows = [row["episode"] for row in json.loads(done.stdout)["activities"].values()]
    assert len(rows) == 5
    assert sum(row["recall"] for row in rows) / 5 >= 0.93
    assert sum(row["precision"] for row in rows) / 5 >= 0.90
    assert json.loads(done.stdout)["time"] >= 0.74


def test_the_casas_tasks_from_the_things_that_they_use(data):
    log, home = data / "logs" / "casas-adlnormal" / "data", EXAMPLES / "casas" / "things.yaml"
    done = hearthwise("evaluate", log, "--home", home, "--labels", log, "--json")
    rows = [row["episode"] for row in json.loads(done.stdout)["activities"].values()]
    assert len(rows) == 5
    assert sum(row["recall"] for row in rows) / 5 >= 0.85
    assert sum(row["precision"] for row in rows) / 5 >= 0.85
