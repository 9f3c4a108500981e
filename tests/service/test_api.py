import runpy
from datetime import datetime

import numpy
import pytest

import hearthwise
from hearthwise.domain.readings import Outage
from support.homes import EXAMPLES, at, script
from support.journals import feed

TEA = EXAMPLES / "tea"


def morning(minute):
    return datetime(2026, 3, 2, 7, minute)


@pytest.fixture
def engine():
    return hearthwise.load(TEA / "home.yaml")


def test_the_public_names_all_exist():
    assert all(getattr(hearthwise, name) for name in hearthwise.__all__)
    with pytest.raises(AttributeError):
        hearthwise.nothing  # noqa: B018


def test_feeding_and_letting_time_pass(engine):
    heard = []
    engine.subscribe(heard.append, activity="MakingTea")
    engine.feed("caddy", "open", at=morning(30))
    returned = engine.feed("kettle", 2000, at=morning(31))
    assert [event.type for event in heard] == ["started"]
    assert heard[0] in returned
    assert heard[0] in engine.current
    engine.feed("kettle", 0, at=morning(33))
    engine.advance(morning(59))
    assert (heard[-1].type, heard[-1].end.isoformat()) == ("ended", "2026-03-02T07:33:00+00:00")
    assert engine.current == []


def test_a_failing_subscriber_harms_no_other_and_one_can_leave(engine, caplog):
    heard, gone = [], []
    engine.subscribe(lambda event: 1 / 0)
    engine.subscribe(heard.append)
    engine.subscribe(gone.append)()
    assert engine.replay(TEA / "log.csv") == heard != gone == []
    assert "ZeroDivisionError" in caplog.text


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda engine: engine.feed("kettel", True, at=morning(0)), "did you mean kettle"),
        (lambda engine: engine.feed("kettle", "hot", at=morning(0)), "not a sensor's value"),
        (lambda engine: engine.feed("kettle", float("nan"), at=morning(0)), "finite"),
        (lambda engine: engine.feed("kettle", True, at="07:00"), "not a datetime"),
        (lambda engine: engine.subscribe(print, activity="MakingTee"), "did you mean MakingTea"),
        (lambda engine: engine.replay("no-such-log.csv"), "no-such-log.csv"),
        (lambda engine: [engine.finish(), engine.advance(morning(0))], "finished"),
        (lambda _: hearthwise.load(TEA / "home.yaml", reasoner="pellet"), "matcher or hermit"),
    ],
)
def test_misuse_is_explained(engine, call, words):
    with pytest.raises(hearthwise.HearthwiseError, match=words):
        call(engine)


def test_replaying_a_journal_keeps_its_outages(flat, tmp_path):
    outage = Outage(at("12:05"), at("15:00"))
    _, live = feed(tmp_path, flat, [*script("12:00 stove 1500"), outage, *script("15:01 fridge off")])
    assert hearthwise.load(flat.file).replay(tmp_path / "journal.sqlite") == live
    assert live


@pytest.mark.parametrize("value", [numpy.True_, numpy.float32(2000), numpy.int64(2000), numpy.str_("on")])
def test_numpy_scalars_are_values_and_times(engine, value):
    events = engine.feed("kettle", value, at=numpy.datetime64("2026-03-02T07:30:00.000000001"))
    assert [(e.activity, e.start.isoformat()) for e in events] == [("Drinking", "2026-03-02T07:30:00+00:00")]


def test_a_late_reading_is_moved_with_a_warning(engine, caplog):
    engine.feed("kettle", 0, at=morning(30))
    engine.feed("kettle", 0, at=morning(29))
    assert not caplog.records
    engine.feed("kettle", 2000, at=morning(0))
    (record,) = caplog.records
    assert record.name == "hearthwise.api"
    assert all(word in record.getMessage() for word in ("kettle", "T07:00:00", "T07:30:00"))


def test_a_dataframe_in_either_shape_gives_the_events_of_its_file(engine):
    pandas = pytest.importorskip("pandas")
    long = pandas.read_csv(TEA / "log.csv")
    timed = long.assign(time=pandas.to_datetime(long["time"]))
    wide = timed.pivot(index="time", columns="sensor", values="value")
    events = engine.replay(TEA / "log.csv")
    for frame in (long, timed.set_index("time"), wide):
        assert hearthwise.load(TEA / "home.yaml").replay(frame) == events
    episodes = hearthwise.to_dataframe(events)
    assert episodes["activity"].tolist() == ["MakingTea", "Drinking"]
    assert episodes["duration"][0].total_seconds() == 320
    assert engine.evaluate(events, episodes)["activities"]["MakingTea"]["time"]["f1"] == 1.0
    assert hearthwise.to_dataframe([]).empty
    for frame, words in (
        (long.assign(value="hot"), "row 0 of the DataFrame: .*not a sensor's value"),
        (long.drop(columns="value"), "no column 'value'"),
        (long.assign(sensor="kettel"), "did you mean kettle"),
        (long.drop(columns="time"), "row 0 .*not a datetime"),
    ):
        with pytest.raises(hearthwise.InputError, match=words):
            hearthwise.load(TEA / "home.yaml").replay(frame)


def test_explaining_and_plotting(engine):
    assert "MakingTea: recognised since 07:30:00" in engine.explain(TEA / "log.csv", at=morning(31))
    (axes,) = engine.plot(engine.replay(TEA / "log.csv")).axes
    assert [label.get_text() for label in axes.get_yticklabels()] == ["Meal"]


def test_the_example_goes_from_a_public_log_to_a_score_and_a_plot(data, tmp_path, monkeypatch, capsys):
    pytest.importorskip("pandas")
    monkeypatch.setattr("sys.argv", ["score.py", str(data / "logs" / "ordonez"), str(tmp_path / "days.png")])
    runpy.run_path(str(EXAMPLES / "ordonez" / "score.py"))
    printed = capsys.readouterr().out
    assert float(printed.split()[1]) > 0.88
    assert "Showering: recognised" in printed
    assert (tmp_path / "days.png").read_bytes().startswith(b"\x89PNG")
