"""A wearable's file beside a log."""

import json

import numpy as np
import pytest
from click.testing import CliRunner

from hearthwise.cli.evaluate import evaluate
from hearthwise.cli.explain import explain
from hearthwise.cli.export import export
from hearthwise.cli.replay import replay
from hearthwise.domain.errors import InputError
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.source import ReadOptions
from hearthwise.recognisers.fusion.files import WornFile, read_opinions
from hearthwise_sim.body import act
from support.homes import at, start

LOG = "time,sensor,value\n2026-03-02 14:00,living_pir,on\n2026-03-02 14:00:05,living_pir,off\n"
START = ("--wearable-start", "2026-03-02 14:00")


@pytest.fixture
def read(home, tmp_path):
    def read(text, strict=False, **fields):
        (path := tmp_path / "belt.csv").write_text(text, encoding="utf-8")
        engine, file = start(home), WornFile(wearable="belt", path=path, **fields)
        options, read.report = ReadOptions(strict=strict), Report()
        opinions = read_opinions(file, engine.home, engine.model, options=options, report=read.report)
        return [((each.time - at("14:00")) / 1000, each.masses) for each in opinions]

    return read


@pytest.fixture
def run(home, tmp_path):
    def run(command, *arguments, status=0):
        (tmp_path / "log.csv").write_text(LOG, encoding="utf-8")
        words = [tmp_path / "log.csv", "--home", home, *arguments]
        result = CliRunner().invoke(command, [*map(str, words)], catch_exceptions=False)
        assert result.exit_code == status, result.output
        return result

    return run


def test_segments_are_told_at_their_starts_and_gaps_are_ignorance(read):
    text = "start,end,label,belief\n5,9,Walking,0.8\n0,5,Walking,0.82\n20,30.5,sitting,\n"
    expected = [(0, {"Walking": 0.82}), (9, {}), (20, {"Sitting": 0.9}), (30.5, {})]
    assert read(text, start=at("14:00")) == expected
    assert read(text.replace(",", ";").replace(".", ","), start=at("14:00")) == expected


def test_dated_labels_need_no_start(read):
    text = "start,end,label\n2026-03-02 14:01,2026-03-02T15:02+01:00,Lying\n"
    assert read(text) == [(60, {"Lying": 0.9}), (120, {})]
    assert read("start,end,label\n46083.625,46083.75,Lying\n") == [(3600, {"Lying": 0.9}), (4 * 3600, {})]


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("5,2,Lying", "ends before it starts"),
        ("5,9,Lyng", "did you mean Lying"),
        ("5,9,Lying,80", "from 0 to 1"),
        ("5,1e300,Lying", "too large"),
        ("5,9", "expected 3 cells"),
    ],
)
def test_a_bad_row_is_counted_or_with_strict_refused(read, row, cause):
    text = f"start,end,label,belief\n0,1,Walking,1\n{row}\n"
    assert len(read(text, start=at("14:00"))) == 2 and read.report.skipped == 1
    with pytest.raises(InputError, match=f"belt.csv, line 3: .*{cause}"):
        read(text, strict=True, start=at("14:00"))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("start,end,label\n0,5,Walking\n", "line 2: .*--wearable-start"),
        ("1,0,0\n" * 100, "--wearable-start"),
        ("start,end,posture\n0,5,Walking\n", "no column 'label'"),
    ],
)
def test_a_file_that_cannot_be_used(read, text, cause):
    with pytest.raises(InputError, match=cause):
        read(text, rate=50, units="g")


def test_replay_takes_bare_samples(run, tmp_path):
    samples = act(("Walking", 8), ("StandToSit", 2.5), ("Sitting", 200), rate=20).samples
    np.savetxt(path := tmp_path / "belt.txt", samples.values)
    output = run(replay, "--wearable", path, *START, "--rate", 20, "--units", "g", "--out", "-").stdout
    [relaxing] = [each for each in map(json.loads, output.splitlines()) if each["type"] == "ended"]
    assert relaxing["activity"] == "Relaxing" and "14:00:08" < relaxing["start"][11:] < "14:00:13"
    assert any("belt" in each["sensors"] for each in relaxing["evidence"])


def test_explain_export_and_evaluate_see_the_wearable(run, tmp_path):
    (path := tmp_path / "belt.csv").write_text("start,end,label\n0,600,Sitting\n", encoding="utf-8")
    worn = ("--wearable", f"belt={path}", *START)
    assert "belt" in run(explain, *worn, "--at", "2026-03-02 14:05", "--activity", "Relaxing").output
    run(export, *worn, "--out", tmp_path / "out.nt")
    assert "belt.Sitting" in (tmp_path / "out.nt").read_text(encoding="utf-8")
    labels = tmp_path / "labels.csv"
    labels.write_text("start,end,activity\n2026-03-02 14:00,2026-03-02 14:10,Relaxing\n", encoding="utf-8")
    assert json.loads(run(evaluate, *worn, "--labels", labels, "--json").stdout)["score"] == 1
    assert json.loads(run(evaluate, "--labels", labels, "--json").stdout)["score"] == 0


def test_mistakes_in_the_options(run, tmp_path):
    (path := tmp_path / "belt.csv").write_text("start,end,label\n0,600,Sitting\n", encoding="utf-8")
    assert "did you mean belt" in run(replay, "--wearable", f"bolt={path}", status=2).output
    assert "need --wearable" in run(replay, *START, status=2).output
    assert (
        "no time in common" in run(replay, "--wearable", path, "--wearable-start", "2026-04-02 14:00").output
    )
