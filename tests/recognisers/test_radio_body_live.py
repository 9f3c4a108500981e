"""Messages over a real broker change an inferred activity."""

import json
import subprocess

import pytest

from hearthwise.domain.time import SECOND
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.fusion.adapter import batches
from hearthwise.recognisers.radio.fingerprints import Fingerprints
from hearthwise.recognisers.radio.model_files import write_fingerprints
from hearthwise.recognisers.radio.tables import read_survey
from hearthwise.recognisers.wearable.model_file import write_model
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise.service.capture.recording import write_samples
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.runtime.clocks import ReadingsClock
from hearthwise_sim import limbs
from hearthwise_sim.body import act
from hearthwise_sim.dozing import Dozer
from support.commands import HEARTHWISE, hearthwise
from support.homes import ROOMS, at, write_home
from support.limbs import model_of
from support.live import serving
from support.radio import heard, survey

START = at("08:00")
TURTLE = """
:Typing a owl:Class ; rdfs:subClassOf hw:PhysicalActivity .
:Working a owl:Class ; rdfs:subClassOf hw:Activity ;
    hw:evidence [ hw:supports 1 ; hw:when :Typing, hw:Sitting ] .
:Resting a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence [ hw:supports 1 ; hw:when hw:Sitting ] ;
    hw:lastsAtLeast "2 min" ; hw:pausesUpTo "0 s" .
:InKitchen a owl:Class ; rdfs:subClassOf hw:Activity ; hw:evidence [ hw:supports 1 ; hw:when hw:Kitchen ] ;
    hw:pausesUpTo "0 s" .
"""
DESK = [
    ("Walking", 8, "hall"),
    ("Standing", 3, "study"),
    ("StandToSit", 2.5, "study"),
    ("Sitting", 4, "study"),
    ("Sitting+Typing", 20, "study"),
]


@pytest.fixture(scope="module")
def home_file(tmp_path_factory):
    folder = tmp_path_factory.mktemp("home")
    write_fingerprints(Fingerprints.train(survey()), folder / "rooms.npz")
    write_model(model_of("body-network"), folder / "suit.npz")
    return write_home(
        folder,
        {"desk": "study presence"},
        TURTLE,
        rooms=ROOMS | {"study": "Office"},
        tags={"watch": {"topic": "espresense/devices/watch", "fingerprints": "rooms.npz"}},
        wearables={"suit": {"model": "suit.npz", "located": True}, "belt": {"sleeps": True}},
    )


@pytest.fixture
def engine(home_file, mosquitto):
    with serving(read_home(home_file), mosquitto.url, clock=ReadingsClock()) as listener:
        yield listener


def expect(engine, kind, activity):
    return engine.until(engine.topics.activity, lambda e: (e["type"], e["activity"]) == (kind, activity))


def send_reports(broker, reports):
    for time, receiver, rssi, _ in reports:
        broker.publish(
            f"espresense/devices/watch/{receiver}", json.dumps({"rssi": rssi, "time": time / SECOND})
        )


def send_samples(engine, wearable, samples):
    for batch in batches(samples):
        for sensor in batch.sensors:
            own = batch.only((sensor,))
            rows = [
                [START / SECOND + time, *row]
                for time, row in zip(own.times, own.values.tolist(), strict=True)
            ]
            payload = json.dumps({"sensor": sensor, "units": "g", "samples": rows})
            engine.broker.publish(f"hearthwise/test/wearable/{wearable}", payload)


def test_signal_strengths_start_and_end_an_activity(engine):
    send_reports(engine.broker, heard("living", START, 20))
    send_reports(
        engine.broker, heard("kitchen", START + 20 * SECOND, 20) + heard("bedroom", START + 40 * SECOND, 20)
    )
    event = expect(engine, "ended", "InKitchen")
    assert (event["start"][11:18], event["end"][11:18]) == ("08:00:2", "08:00:4")
    assert engine.until(engine.topics.state, lambda state: state.get("tags") == {"watch": "bedroom"})


def test_three_worn_devices_and_the_room_start_an_activity(engine):
    engine.send("desk", True, START / SECOND)
    engine.until(engine.topics.state, lambda state: state["room"] == "study")
    send_samples(
        engine,
        "suit",
        limbs.perform(DESK, seed=9, sensors=model_of("body-network").classifier.sensors).samples,
    )
    assert "08:00:15" < expect(engine, "started", "Working")["start"][11:19] < "08:00:25"


def test_an_activity_goes_on_while_the_wearable_sleeps(engine):
    worn = act(
        ("Walking", 12), ("StandToSit", 2.5), ("Sitting", 400), ("SitToStand", 2), ("Walking", 10), rate=25
    )
    send_samples(engine, "belt", Samples.joined(*Dozer(25).filter([worn.samples])))
    event = expect(engine, "ended", "Resting")
    assert (event["start"][11:18], event["end"][11:18]) == ("08:00:1", "08:06:5")


def test_a_replay_tells_the_wearable_the_room_too(home_file, tmp_path):
    samples = limbs.perform(DESK, seed=9, sensors=model_of("body-network").classifier.sensors).samples
    write_samples(
        Samples(samples.times + START / SECOND, samples.values, samples.sensors), tmp_path / "suit.csv"
    )
    (tmp_path / "log.csv").write_text(
        "time,sensor,value\n2026-03-02T08:00:08,desk,on\n2026-03-02T08:01:00,desk,off"
    )
    out = tmp_path / "events.jsonl"
    hearthwise(
        "replay",
        tmp_path / "log.csv",
        "--home",
        home_file,
        "--wearable",
        f"suit={tmp_path / 'suit.csv'}",
        "--out",
        out,
    )
    assert "Working" in {json.loads(line)["activity"] for line in out.read_text().splitlines()}


def test_the_guided_survey(home_file, mosquitto, tmp_path):
    command = [
        HEARTHWISE,
        "radio",
        "survey",
        "--home",
        home_file,
        "--broker",
        mosquitto.url,
        "--tag",
        "watch",
    ]
    command += ["--duration", "9", "--out", tmp_path / "survey.csv"]
    pipes = {"stdin": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with Broker(mosquitto.url) as broker, subprocess.Popen(command, **pipes) as guide:
        guide.stdin.write("y\nn\n\nn\nn\nn\n")
        guide.stdin.close()
        for room in ("kitchen", "living"):
            assert room in next(line for line in guide.stderr if "walk about" in line)
            broker.publish("espresense/devices/watch/hall", "not a strength")
            send_reports(broker, heard(room, START, 10))
        assert "radio train" in guide.stderr.read()
    assert [visit.room for visit in read_survey(tmp_path / "survey.csv")] == ["kitchen", "living"]
