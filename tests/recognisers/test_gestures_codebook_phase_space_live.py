"""Samples over a real broker change an inferred activity."""

import json

import pytest

from hearthwise.domain.time import SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.wearable.model_file import write_model
from hearthwise.service.runtime.clocks import ReadingsClock
from hearthwise_sim.body import act
from support.homes import at, write_home
from support.live import serving
from support.wrists import chores, gesturing, payloads, trained, without

WEARABLES = {"belt": "phase-space", "pair": "codebook", "ring": "gestures"}
TURTLE = """
:Brushing a owl:Class ; rdfs:subClassOf hw:PhysicalActivity .
:Circle a owl:Class ; rdfs:subClassOf hw:PhysicalActivity .
:Strolling a owl:Class ; rdfs:subClassOf hw:Activity ;
    hw:evidence [ hw:supports 1 ; hw:when hw:Walking ] ; hw:pausesUpTo "0 s" .
:CleaningTeeth a owl:Class ; rdfs:subClassOf hw:Activity ;
    hw:evidence [ hw:supports 1 ; hw:when :Brushing ] ; hw:pausesUpTo "0 s" .
:Wave a owl:Class ; rdfs:subClassOf hw:PhysicalActivity .
:Calling a owl:Class ; rdfs:subClassOf hw:Activity ; hw:when :Circle ; hw:pausesUpTo "0 s" .
:DimmingLights a owl:Class ; rdfs:subClassOf hw:Activity ; hw:when :Wave, hw:Sofa ; hw:pausesUpTo "0 s" .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    for name, method in WEARABLES.items():
        write_model(trained(method), folder / f"{name}.npz")
    wearables = {name: {"model": f"{name}.npz"} for name in WEARABLES}
    return read_home(write_home(folder, {"sofa": "living pressure Sofa"}, TURTLE, wearables=wearables))


@pytest.fixture
def engine(home, mosquitto):
    with serving(home, mosquitto.url, clock=ReadingsClock()) as listener:
        yield listener


def send(engine, wearable, samples):
    for payload in payloads(samples, at("08:00") / SECOND):
        engine.broker.publish(f"hearthwise/test/wearable/{wearable}", payload)


def episode(engine, activity):
    """The seconds after eight o'clock at which the next episode started and ended."""
    event = engine.until(engine.topics.activity, lambda e: (e["type"], e["activity"]) == ("ended", activity))
    return [60 * int(event[key][14:16]) + int(event[key][17:19]) for key in ("start", "end")]


def test_a_phase_space_starts_and_ends_an_activity(engine):
    send(engine, "belt", act(("Standing", 12), ("Walking", 15), ("Standing", 15), seed=7).samples)
    assert episode(engine, "Strolling") == pytest.approx([12, 27], abs=3)


def test_a_codebook_goes_on_when_the_watch_falls_silent(engine):
    day = chores(("Standing", 10), ("Brushing", 15), ("Walking", 25), ("Lying", 20), seed=7)
    send(engine, "pair", without(day.samples, "watch", 33))
    assert episode(engine, "CleaningTeeth") == pytest.approx([10, 25], abs=3)
    assert episode(engine, "Strolling") == pytest.approx([25, 50], abs=3)


def test_each_gesture_is_an_event(engine):
    script = [("Rest", 4), ("Circle", 2), ("Rest", 4), ("Wave", 2), ("Rest", 4), ("Circle", 2), ("Rest", 6)]
    hand = gesturing(*script, seed=7)
    send(engine, "ring", hand.samples)
    for stretch in hand.stretches[::2]:
        assert episode(engine, "Calling") == pytest.approx(stretch[:2], abs=1.5)


def test_a_gesture_is_a_context_beside_the_sensors(engine):
    hand = gesturing(("Rest", 4), ("Wave", 2), ("Rest", 14), ("Wave", 2), ("Rest", 6), seed=7)
    send(engine, "ring", hand.samples[hand.samples.times < 13])
    engine.broker.publish(
        "hearthwise/test/sensor/sofa", json.dumps({"value": "on", "time": at("08:00") / SECOND + 13})
    )
    send(engine, "ring", hand.samples[hand.samples.times >= 13])
    assert episode(engine, "DimmingLights") == pytest.approx(hand.stretches[1][:2], abs=1.5)
