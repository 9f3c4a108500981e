"""Radio location on made-up signals: log-distance path loss with noise."""

import math

import numpy as np
import pyds
import pytest

from hearthwise.core.sensing.tags import dempster
from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.fusion.tagged import TagFeed
from hearthwise.recognisers.radio import model_files, payloads, ranging, scoring, tables
from hearthwise.recognisers.radio.fingerprints import Fingerprints, Visit
from hearthwise.recognisers.radio.locator import TagLocator
from hearthwise.recognisers.radio.reports import Scanner, SignalReport, scans_of
from support.commands import hearthwise
from support.homes import at, script, spans, start, write_home
from support.radio import PLACES, heard, survey, write_survey

COOKING = """
:AnnaCooking a owl:Class ; rdfs:subClassOf hw:Activity ;
    hw:evidence [ hw:supports 0.9 ; hw:when hw:Stove, <https://w3id.org/hearthwise/state/watch.kitchen> ] .
:BenInLivingRoom a owl:Class ; rdfs:subClassOf hw:Activity ; owl:equivalentClass
    [ a owl:Restriction ; owl:onProperty hw:hasFluent ; owl:someValuesFrom
      [ a owl:Class ; owl:intersectionOf (
        [ a owl:Restriction ; owl:onProperty hw:stateOf ; owl:hasValue sensor:phone ]
        [ a owl:Restriction ; owl:onProperty hw:showsTagIn ; owl:someValuesFrom hw:LivingRoom ] ) ] ] .
"""
TWICE = """
:InKitchen a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence
    [ rdfs:label "room" ; hw:supports 0.8 ; hw:when hw:Kitchen ] ,
    [ rdfs:label "tag" ; hw:supports 0.8 ; hw:when <https://w3id.org/hearthwise/state/watch.kitchen> ] .
"""


@pytest.fixture(scope="module")
def fingerprints():
    return Fingerprints.train(survey())


@pytest.fixture(scope="module")
def alone(tmp_path_factory):
    tags = {"watch": None, "keys": {"object": "Keys"}}
    return read_home(write_home(tmp_path_factory.mktemp("alone"), {"pir": "hall motion"}, TWICE, tags=tags))


@pytest.fixture(scope="module")
def couple(tmp_path_factory):
    sensors, tags = {"stove": "kitchen power Stove"}, {"watch": None, "phone": None}
    return read_home(write_home(tmp_path_factory.mktemp("couple"), sensors, COOKING, tags=tags, residents=2))


def follow(home, tag, *models, **more):
    return TagFeed(home, TagLocator(home, home.tags[tag], *models, **more))


def seen(time, tag, **masses):
    return Opinion(at(time), tag, masses, at(time))


def in_order(*inputs):
    return sorted(inputs, key=lambda each: each.time)


def test_a_receiver_that_reports_a_little_late_is_not_taken_for_silent():
    reports = [
        SignalReport(0, "a", -60),
        SignalReport(4900, "b", -70),
        SignalReport(6000, "a", -62),
        SignalReport(10_100, "b", -72),
    ]
    assert list(scans_of(reports, 5 * SECOND))[:2] == [{"a": -60, "b": -70}, {"a": -62, "b": -70}]


def test_a_long_silence_costs_no_scans():
    scanner = Scanner(SECOND)
    scanner.hear(SignalReport(0, "a", -60))
    assert [time for time, _ in scanner.scans(10**15)] == [SECOND]


@pytest.mark.parametrize("method", ["density", "signature"])
def test_rooms_are_told_apart_in_blocks_left_out(method):
    assert scoring.accuracy(scoring.cross_validate(survey(), 3, method)) > 0.85


def test_only_density_copes_with_a_room_that_has_two_ends():
    def stay(room, *strengths):
        return [Visit(room, [SignalReport(n * SECOND, "a", each) for n in range(20)]) for each in strengths]

    visits = stay("hall", -50, -90) + stay("study", -60)
    for method, room in (("density", "hall"), ("signature", "study")):
        model = Fingerprints.train(visits, method)
        assert model.rooms[model.probabilities({"a": -51}).argmax()] == room


def test_a_scan_by_strangers_says_nothing(fingerprints):
    assert fingerprints.probabilities({"neighbour": -40}) is None


def test_a_walk_is_followed_with_few_opinions_and_silence_is_ignorance(alone, fingerprints):
    feed = follow(alone, "watch", fingerprints)
    walk = [r for n, room in enumerate(PLACES) for r in heard(room, n * 40 * SECOND, 40, seed=9)]
    opinions = [each for report in walk for each in feed.take([report])]
    for number, room in enumerate(PLACES):
        latest = [each for each in opinions if each.time <= (number * 40 + 12) * SECOND][-1]
        assert latest.masses[room] > 0.5
    assert len(opinions) < 50
    assert all(sum(each.masses.values()) <= 1 for each in opinions)
    assert all(each.masses for each in feed.advance(walk[-1].time + 29 * SECOND))
    assert [(each.masses, each.since) for each in feed.advance(walk[-1].time + 30 * SECOND)] == [
        ({}, walk[-1].time)
    ]


def test_an_unplugged_receiver_does_not_put_the_tag_far_from_it(alone):
    def stay(room, **strengths):
        return Visit(room, [SignalReport(n * SECOND, *each) for n in range(20) for each in strengths.items()])

    model = Fingerprints.train([stay("living", a=-50, b=-80), stay("hall", b=-70), stay("bedroom", b=-95)])
    assert model.rooms[model.probabilities({"b": -80}).argmax()] == "hall"
    assert follow(alone, "watch", model).take(stay("living", b=-80).reports)[-1].masses["living"] > 0.8


def test_without_fingerprints_the_nearest_receiver_names_the_room(alone):
    feed = follow(alone, "watch")
    reports = [("Kitchen", 3.0), ("hall", 2.8), ("hall", 2.0), ("garden", 0.5)]
    opinions = [
        o for n, (name, d) in enumerate(reports) for o in feed.take([SignalReport(n, name, distance=d)])
    ]
    assert [[*each.masses] for each in opinions] == [["kitchen"], ["hall"], []]
    assert "'garden', is not named after a room" in feed.problem


def test_an_outage_does_not_pass_for_a_lost_tag(tmp_path):
    feed = follow(read_home(write_home(tmp_path, {}, tags={"keys": {"leash": 5}})), "keys")
    feed.take([SignalReport(at("08:00"), "hall", distance=1)])
    feed.forget()
    assert feed.advance(at("09:00")) == []
    assert [each.since for each in feed.advance(at("09:01"))] == [at("09:00")]


def test_two_residents_are_told_apart(couple):
    engine = start(couple)
    moves = seen("08:00", "watch", kitchen=0.9), seen("08:00", "phone", living=0.9)
    swap = seen("09:00", "watch", living=0.9), seen("09:00", "phone", kitchen=0.9)
    events = engine.process(
        in_order(*moves, *swap, *script("08:10-08:20 stove; 09:10-09:20 stove")), at("10:00")
    )
    assert spans(events, "AnnaCooking") == ["08:10-08:20"]
    assert spans(events, "BenInLivingRoom") == ["08:00-09:00"]
    assert engine.tags() == {"watch": "living", "phone": "kitchen"}
    assert engine.rooms() == {"kitchen": 0.9, "living": 0.9}


def test_a_repeated_opinion_does_not_add_up_and_an_object_is_nobody(alone):
    engine = start(alone)
    engine.process(
        [seen(f"08:0{n}", "watch", bedroom=0.6) for n in range(9)] + [seen("08:09", "keys", hall=0.9)]
    )
    assert engine.rooms() == {"bedroom": 0.6}


def test_a_tag_and_the_room_that_it_shows_count_once(alone):
    (event,) = start(alone).process([seen("08:00", "watch", kitchen=0.9)], at("08:01"))
    assert event.belief == pytest.approx(0.8 * 0.9)


def test_a_tag_outweighs_one_stray_pulse_but_is_set_aside_once_left_behind(alone):
    engine = start(alone)
    engine.process([seen("08:00", "watch", bedroom=0.95), *script("08:01 pir")])
    assert next(iter(engine.rooms())) == "bedroom"
    engine.process(script("08:02 pir; 08:03 pir"))
    assert [*engine.rooms()] == ["hall"]
    engine.process([seen("08:04", "watch", living=0.95)])
    assert next(iter(engine.rooms())) == "living"


@pytest.mark.parametrize("seed", range(20))
def test_the_closed_form_is_dempsters_rule(seed):
    one, other = (
        dict(zip("abc", row, strict=False)) for row in np.random.default_rng(seed).dirichlet([1] * 4, 2)
    )
    first, second = (pyds.MassFunction({**each, "abc": 1 - sum(each.values())}) for each in (one, other))
    assert dempster(one, other) == pytest.approx({room: (first & second)[room] for room in "abc"})


def test_the_leash_rules_raise_and_clear(tmp_path):
    home = read_home(write_home(tmp_path, {}, tags={"keys": {"object": "Keys", "leash": 5}}))
    feed, opinions = follow(home, "keys"), []
    metres = [2] * 12 + [7, 2] + [2] * 10 + [6] * 12 + [4.5] * 12 + [3] * 12 + [None] * 36 + [3]
    for number, distance in enumerate(metres):
        now = at("08:00") + 5 * SECOND * number
        opinions += (
            feed.take([SignalReport(now, "hall", distance=distance)]) if distance else feed.advance(now)
        )
    alerts = [
        (each.type, each.rule, f"{each.at:%M:%S}") for each in start(home).process(opinions, at("09:00"))
    ]
    assert alerts == [
        ("alert", "TagStrayed", "02:20"),  # One far report raised nothing, and 4.5 m is not yet back.
        ("cleared", "TagStrayed", "04:30"),
        ("alert", "TagLost", "05:55"),
        ("cleared", "TagLost", "08:30"),
    ]


@pytest.mark.parametrize("exponent", [1.8, 2.5, 4.0])
def test_calibration_recovers_the_path_loss(exponent):
    metres = np.arange(1.0, 12)
    curve = ranging.Calibration.fit(metres, -45 - 10 * exponent * np.log10(metres))
    assert curve.distance(-45 - 10 * exponent * math.log10(4.5)) == pytest.approx(4.5, rel=0.01)
    assert not curve.covers(20)


def test_a_calibration_gives_the_leash_its_distances(tmp_path):
    home = read_home(write_home(tmp_path, {}, tags={"keys": {"object": "Keys", "leash": 5}}))
    with pytest.raises(InputError, match="needs a `calibration`"):
        follow(home, "keys").take([SignalReport(0, "hall", -60)])
    feed = follow(home, "keys", calibration=ranging.Calibration(0.001, math.log(10) / 20, 1, 9))
    reports = (SignalReport(n * SECOND, "hall", rssi) for n, rssi in enumerate([-60, -90, -60] + [-80] * 9))
    assert [[*each.masses] for report in reports for each in feed.take([report])] == [["hall"], ["#beyond"]]


@pytest.mark.parametrize("bearing", [0, 3, 123, 357])
def test_an_uneven_turn_either_way_finds_the_bearing(bearing):
    headings = 720 * np.linspace(0, 1, 700) ** 2
    strengths = -70 + 6 * np.cos(np.radians(headings - bearing)) + np.random.default_rng(1).normal(0, 1, 700)
    found = ranging.sweep(headings, strengths)
    assert abs((found.bearing - bearing + 180) % 360 - 180) < 12
    assert found.rssi == pytest.approx(-70, abs=0.3)
    assert ranging.sweep(headings[::-1], strengths[::-1]).bearing == found.bearing


def test_the_compass_ignores_tilt():
    from scipy.spatial.transform import Rotation

    to_phone = Rotation.from_euler("ZXY", [[-130, 35, -20]], degrees=True).inv()
    assert ranging.compass(to_phone.apply([0, 0, 9.8]), to_phone.apply([0, 20, -44])) == pytest.approx([130])


@pytest.mark.parametrize(
    ("receiver", "payload", "expected"),
    [
        ("hall", '{"id":"watch","distance":1.8,"rssi":-67.5}', [SignalReport(7, "hall", -67.5, 1.8)]),
        ("hall", "-60", [SignalReport(7, "hall", -60)]),
        ("", '{"rssi": {"a": -50}, "time": "2026-03-02T08:00:00"}', [SignalReport(at("08:00"), "a", -50)]),
        ("hall", "", []),
    ],
)
def test_payloads(alone, receiver, payload, expected):
    assert payloads.decode(alone, receiver, payload.encode(), 7) == expected


@pytest.mark.parametrize("receiver", ["", "hall"])
@pytest.mark.parametrize(
    "payload",
    ["60", "{}", "[1]", "{", "nan", '{"distance": -1}', '{"rssi": {"a": [1]}}', '{"rssi": -1, "time": []}'],
)
def test_bad_payloads(alone, receiver, payload):
    with pytest.raises(InputError):
        payloads.decode(alone, receiver, payload.encode(), 7)


@pytest.mark.parametrize(
    ("tags", "cause"),
    [
        ({"a": None, "b": None}, "every resident has a tag"),
        ({"near": None}, "id of a sensor"),
        ({"a": {"topic": "espresense/devices/watch"}}, "would count twice"),
        ({"a": {"leesh": 3}}, "did you mean leash"),
        ({"a": {"leash": 0}}, "greater than 0"),
    ],
)
def test_mistakes_in_the_home_file(tmp_path, tags, cause):
    sensors = {"near": {"kind": "presence", "topic": "espresense/devices/watch/hall"}}
    with pytest.raises(InputError, match=rf"line \d+: .*{cause}"):
        read_home(write_home(tmp_path, sensors, tags=tags))


def test_fingerprints_must_be_of_this_home(tmp_path, fingerprints):
    model_files.write_fingerprints(fingerprints, tmp_path / "rooms.npz")
    home = read_home(
        write_home(tmp_path, {}, rooms={"hal": "Hall"}, tags={"a": {"fingerprints": "rooms.npz"}})
    )
    with pytest.raises(InputError, match=r"home.yaml, line \d+: .* a room 'bedroom'"):
        TagLocator.load(home, home.tags["a"])


@pytest.mark.parametrize(
    "header",
    [{"rooms": ["a", "a"]}, {"rooms": ["a", "b"]}, {"receivers": 3}, {"interval": 0}, {"version": 2}],
)
def test_damaged_fingerprints(tmp_path, header):
    arrays = {"silence": np.array(-100.0), "scans0": np.zeros((1, 1))}
    model_files.FINGERPRINTS.write(
        tmp_path / "m", {"rooms": ["a"], "receivers": ["r"], "interval": 5} | header, arrays
    )
    with pytest.raises(InputError, match=r"damaged|version 2"):
        model_files.read_fingerprints(tmp_path / "m")


@pytest.mark.parametrize(
    ("read", "text", "cause"),
    [
        (tables.read_survey, "seconds,room,receiver,rssi\n1,hall,a,-50\n2,hall,a,50", "line 3: .*minus sign"),
        (tables.read_survey, "seconds,room,receiver,rssi\n1,,a,-50", "line 2: the room is missing"),
        (tables.read_survey, "seconds,room,rssi\n1,hall,-50", "no column 'receiver'"),
        (tables.read_distances, "distance,rssi\n0,-50", "line 2: 0 is not a distance"),
        (
            lambda path: ranging.Calibration.fit(*tables.read_distances(path)),
            "distance,rssi\n1,-70\n2,-60\n3,-50",
            "fall",
        ),
        (lambda path: ranging.sweep(*tables.read_sweep(path)), "heading,rssi\n0,-70\n3.1,-60", "full circle"),
    ],
)
def test_bad_tables(tmp_path, read, text, cause):
    (tmp_path / "t.csv").write_text(text)
    with pytest.raises(InputError, match=cause):
        read(tmp_path / "t.csv")


def test_the_commands(tmp_path):
    table, model, curve = (
        write_survey(tmp_path / "survey.csv"),
        tmp_path / "rooms.npz",
        tmp_path / "curve.npz",
    )
    hearthwise("radio", "train", table, "--out", model)
    assert float(hearthwise("radio", "evaluate", table).stdout.split()[-1]) > 0.85
    assert model_files.read_fingerprints(model).rooms == tuple(sorted(PLACES))
    (tmp_path / "d.csv").write_text("distance;rssi\n1;-40\n2;-46,02\n4;-52,04\n8;-58,06\n")
    assert (
        "the error is 0.00 m" in hearthwise("radio", "calibrate", tmp_path / "d.csv", "--out", curve).stdout
    )
    rows = "".join(f"{h},{-52.04 + 5 * math.cos(math.radians(h - 90))}\n" for h in range(360))
    (tmp_path / "s.csv").write_text(f"heading,rssi\n{rows}")
    said = hearthwise("radio", "bearing", tmp_path / "s.csv", "--calibration", curve).stdout
    assert said.startswith("bearing 90 degrees") and said.endswith("distance 4.0 m\n")
    wrong = hearthwise("radio", "bearing", tmp_path / "s.csv", "--calibration", model, status=1)
    assert "not a model from `hearthwise radio calibrate`" in wrong.stderr
