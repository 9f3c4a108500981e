"""Labels that name an alert."""

import json

import pytest

from support.commands import hearthwise
from support.homes import write_home

TURTLE = """
:Boiling rdfs:subClassOf hw:Activity ; hw:when hw:Kettle .
:Searching rdfs:subClassOf hw:Alert ; rdfs:label "looking for something" ; hw:when hw:Cupboard .
"""
LOG = [("08:00", "kettle,on"), ("08:04", "kettle,off"), ("09:00", "shelf,on"), ("09:01", "shelf,off")]
LOG += [("10:00", "kettle,off")]
SEARCHES = [("09:00", "09:02", "Searching"), ("09:30", "09:32", "looking for something")]


@pytest.fixture
def arguments(tmp_path):
    home = write_home(
        tmp_path, {"kettle": "kitchen switch Kettle", "shelf": "kitchen contact Cupboard"}, TURTLE
    )
    log, labels = tmp_path / "log.csv", tmp_path / "labels.csv"
    log.write_text("time,sensor,value\n" + "".join(f"2026-03-02T{t}:00,{rest}\n" for t, rest in LOG))

    def with_labels(*rows):
        lines = (f"2026-03-02T{first}:00,2026-03-02T{last}:00,{name}\n" for first, last, name in rows)
        labels.write_text("start,end,activity\n" + "".join(lines))
        return log, "--home", home, "--labels", labels

    return with_labels


def test_evaluate_scores_them(arguments):
    done = hearthwise("evaluate", *arguments(("08:00", "08:04", "Boiling"), *SEARCHES), "--json")
    episodes = json.loads(done.stdout)["activities"]["Searching"]["episode"]
    assert (episodes["precision"], episodes["recall"], done.stderr) == (1.0, 0.5, "")


def test_learn_sets_them_aside(arguments, tmp_path):
    out = tmp_path / "learned.ttl"
    done = hearthwise("learn", *arguments(("08:00", "08:04", "Boiling"), *SEARCHES), "--out", out)
    assert "Searching is an alert" in done.stderr
    assert "Searching" not in out.read_text()
    refused = hearthwise("learn", *arguments(*SEARCHES), "--out", out, status=1)
    assert "no label can be learned from; Searching is an alert" in refused.stderr
