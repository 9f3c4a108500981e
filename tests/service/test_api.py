from datetime import datetime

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
