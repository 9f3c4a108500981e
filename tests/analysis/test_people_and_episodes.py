"""`evaluate` with a column of people, and on another recogniser's episodes."""

import json

import pytest

from support.commands import hearthwise
from support.homes import EXAMPLES

HOME = EXAMPLES / "flat" / "home.yaml"


def table(path, *rows, heading="person"):
    cells = (row.split() for row in rows)
    lines = [f"2026-03-02T{a},2026-03-02T{b},{name},{''.join(who)}\n" for a, b, name, *who in cells]
    path.write_text(f"start,end,activity,{heading}\n" + "".join(lines))
    return path


@pytest.fixture
def files(tmp_path):
    truth = (
        "08:00 08:10 Meal ann",
        "08:05 08:10 Meal bob",
        "09:00 09:10 Showering bob",
        "10:00 10:10 Toileting ann",
    )
    found = ("08:00 08:05 Cooking Ann", "09:00 09:10 showering ann", "10:00 10:10 Toileting")
    labels = table(tmp_path / "labels.csv", *truth, heading="Resident")
    return "--home", HOME, "--labels", labels, "--episodes", table(tmp_path / "other.csv", *found)


def test_another_recognisers_episodes_are_scored_with_their_people(files):
    result = json.loads(hearthwise("evaluate", *files, "--json").stdout)
    assert result["activities"]["Meal"]["time"] == {"precision": 1, "recall": 0.5, "f1": pytest.approx(2 / 3)}
    assert (result["episode"], result["live"], result["trigger"]) == (1, None, None)
    third = pytest.approx(1 / 3)
    assert result["who"] == {"episodes": 3, "right": third, "complete": 0, "wrong": third, "unknown": third}


def test_the_text_leaves_out_what_a_table_cannot_tell(files):
    printed = hearthwise("evaluate", *files, "--by-day").stdout
    assert "trigger" not in printed.splitlines()[2]
    assert "who, of 3 episodes: right 0.333" in printed


def test_it_takes_a_log_or_episodes_and_not_both(files):
    assert "either a LOG or --episodes" in hearthwise("evaluate", *files[:4], status=2).stderr
    assert (
        "either a LOG or --episodes"
        in hearthwise("evaluate", HOME.with_name("log.csv"), *files, status=2).stderr
    )
