"""Messages of wearables, without a broker."""

import json
from dataclasses import replace
from datetime import datetime

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hearthwise
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Wearable
from hearthwise.domain.readings import Opinion
from hearthwise.recognisers.fusion.feeds import Feeds
from hearthwise.recognisers.fusion.labels import LABEL_LASTS
from support.homes import at, spans, start, write_home

TOPIC, NOON = "hearthwise/test/wearable/belt", at("12:00")


@pytest.fixture(scope="module")
def engine(home):
    return start(home)


@pytest.fixture
def feeds(engine):
    return Feeds(engine.home, engine.model)


def hear(feeds, payload, time=NOON, topic=TOPIC, retained=False):
    return feeds.hear(
        topic, payload.encode(), retained=retained, received=time, place=lambda claimed: claimed
    )


@pytest.mark.parametrize(
    ("payload", "time", "masses"),
    [
        ("Sitting", NOON, {"Sitting": 0.9}),
        ('"sit_to_lie"', NOON, {"SitToLie": 0.9}),
        ('{"label": "Lying", "belief": 0.7, "time": "2026-03-02 11:59"}', at("11:59"), {"Lying": 0.7}),
        ("unavailable", NOON, {}),
        ('{"label": null}', NOON, {}),
    ],
)
def test_forms_of_a_label(feeds, payload, time, masses):
    assert hear(feeds, payload) == [Opinion(time, "belt", masses, time)]


@pytest.mark.parametrize(
    ("payload", "cause"),
    [
        ("Siting", "did you mean Sitting"),
        ('{"label": "Lying", "belief": 70}', "from 0 to 1"),
        ('{"label": "Lying", "belief": NaN}', "from 0 to 1"),
        ('{"label": "Lying", "time": "noon"}', "not a time"),
        ('{"label": 3}', "must be text"),
        ("[1, 2, 3]", "expected a label"),
        ('{"samples": [[0, 0, 1]], "rate": 50}', "units"),
    ],
)
def test_a_bad_message_names_its_topic_and_cause(feeds, payload, cause):
    with pytest.raises(InputError, match=f"{TOPIC}: .*{cause}"):
        hear(feeds, payload)


SCALARS = st.none() | st.booleans() | st.floats() | st.integers() | st.sampled_from(["g", "Lying", ""])
ANYTHING = SCALARS | st.lists(st.lists(SCALARS, max_size=4), max_size=2)


@settings(max_examples=100, deadline=None, derandomize=True)
@given(st.dictionaries(st.sampled_from(["label", "belief", "time", "samples", "units", "payload"]), ANYTHING))
def test_any_json_is_taken_or_refused(engine, content):
    try:
        opinions = hear(Feeds(engine.home, engine.model), json.dumps(content))
    except InputError:
        return
    assert all(0 < mass <= 1 for each in opinions for mass in each.masses.values())


def test_a_repeat_is_no_news_but_keeps_a_label_from_lapsing(feeds):
    later = NOON + LABEL_LASTS - 1
    assert hear(feeds, "Lying") and not hear(feeds, "Lying", later)
    assert feeds.advance(later + LABEL_LASTS - 1) == []
    assert [(each.time, each.masses) for each in feeds.advance(at("18:00"))] == [(later + LABEL_LASTS, {})]


def test_what_an_engine_may_hold_from_before_a_restart_lapses(feeds):
    assert feeds.advance(NOON) == []
    assert [each.masses for each in feeds.advance(NOON + LABEL_LASTS)] == [{}]


def test_after_an_outage_the_same_label_is_news(feeds):
    hear(feeds, "Lying")
    feeds.forget()
    assert hear(feeds, "Lying")


def test_a_retained_fall_is_not_believed(feeds):
    assert hear(feeds, "Falling", retained=True) == []


def test_an_unknown_wearable(feeds):
    with pytest.raises(InputError, match="no wearable 'bolt'; did you mean belt"):
        hear(feeds, "Lying", topic="hearthwise/test/wearable/bolt")


def test_two_recognisers_share_a_device(engine):
    home = replace(
        engine.home, wearables={name: Wearable(id=name, topic="phone") for name in ("belt", "arm")}
    )
    feeds = Feeds(home, engine.model)
    assert feeds.topics == ("hearthwise/test/wearable/+", "phone")
    assert [each.source for each in hear(feeds, "unknown", topic="phone")] == ["belt", "arm"]


def test_the_api_takes_a_label_of_the_users_own(tmp_path):
    turtle = """:Pedalling rdfs:subClassOf hw:PhysicalActivity .
        :Exercising rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when :Pedalling ; hw:supports 1 ] ."""
    engine = hearthwise.load(write_home(tmp_path, {"pir": "hall motion"}, turtle, wearables={"band": {}}))
    assert engine.feed_label("band", "Pedalling", 0.4, at=datetime(2026, 3, 2, 8)) == []
    [started] = engine.feed_label("band", "Pedalling", 0.8, at=datetime(2026, 3, 2, 9))
    assert started.belief == 0.8
    with pytest.raises(InputError, match="did you mean Pedalling"):
        engine.feed_label("band", "Pedaling", at=datetime(2026, 3, 2, 9, 5))
    with pytest.raises(InputError, match="no wearable 'pir'"):
        engine.feed_label("pir", "Pedalling", at=datetime(2026, 3, 2, 9, 5))
    events = engine.feed_label("band", None, at=datetime(2026, 3, 2, 9, 30)) + engine.finish()
    assert spans(events, "Exercising") == ["09:00-09:30"]
