"""A folder of homes in one process, on a real Mosquitto."""

import json
import os
import resource
import shutil
import sqlite3
from contextlib import ExitStack, closing
from random import Random
from threading import Event

import pytest

from hearthwise.domain.time import MINUTE, NEVER
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.journal.history import History
from hearthwise.knowledge.hermit import population
from hearthwise.knowledge.pipeline import build
from hearthwise.service.journal.spool import Spool
from hearthwise.service.mqtt.acks import PendingAcks
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.mqtt.topics import Topics
from hearthwise.service.runtime.clocks import WallClock
from hearthwise.service.runtime.served_home import ServedHome
from support.commands import hearthwise
from support.fleets import fleet_of, hearing, write_homes
from support.homes import at, both, script, some, write_home
from support.live import started
from support.mosquitto import PATIENCE, Mosquitto
from support.web import eventually, teatimes


@pytest.fixture(scope="module")
def pattern(tmp_path_factory):
    """Models are cached by the path of their ontology, so all tests use one folder."""
    return write_homes(tmp_path_factory.mktemp("homes"), "a").parent


@pytest.fixture
def homes(pattern, monkeypatch):
    monkeypatch.setattr("hearthwise.service.runtime.reloading.LOOK_EVERY_S", 0.05)
    for file in pattern.glob("*.yaml"):
        file.unlink()
    return pattern


def tea(heard, home, hour, count):
    heard.send_to(home, "kettle", "on", at(f"{hour}:00"))
    assert [each["activity"] for each in heard.taken(home, count)["activities"]] == ["Tea"]


def statuses(mosquitto):
    """Return what a subscriber who comes now is told."""
    with Broker(mosquitto.url) as broker:
        broker.subscribe(Topics.of(None).status)
        broker.round_trip()
        return {each.topic.split("/")[1]: each.payload for each in broker.receive(0)}


def test_homes_share_a_model_and_a_connection_and_hear_only_their_own(homes, mosquitto, tmp_path):
    write_homes(homes, "a", "b")
    assert build(read_home(homes / "a.yaml")).model is build(read_home(homes / "b.yaml")).model
    with hearing(mosquitto.url) as heard, fleet_of(homes, mosquitto.url, tmp_path, discovery="homeassistant"):
        heard.status_of("a", "online")
        heard.status_of("b", "online")
        tea(heard, "a", 8, 1)
        states = [heard.heard[Topics.of(home).state][-1] for home in "ab"]
        assert states[1]["activities"] == []
        assert states[0]["service"] == states[1]["service"]
        [config] = heard.heard["homeassistant/device/hearthwise_a/config"]
        assert [each["topic"] for each in config["availability"]] == [
            "hearthwise/a/status",
            states[0]["service"],
        ]
    assert [len(list(History(tmp_path / home).inputs())) for home in "ab"] == [1, 0]


def test_homes_come_and_go_and_a_broken_one_harms_no_other(homes, mosquitto, tmp_path, caplog):
    write_homes(homes, "a", "damaged")
    (homes / "typo.yaml").write_text("name: typo\nrooms: [")
    (tmp_path / "damaged").mkdir()
    (tmp_path / "damaged" / "journal.sqlite").write_bytes(b"no database" * 100)
    with hearing(mosquitto.url) as heard, fleet_of(homes, mosquitto.url, tmp_path) as fleet:
        heard.status_of("a", "online")
        problems = fleet.registry.status().problems
        assert "the journal is damaged" in problems["damaged.yaml"]
        assert "typo.yaml" in problems["typo.yaml"]

        write_homes(homes, "typo", "b")
        (homes / "twin.yaml").write_text((homes / "a.yaml").read_text())
        for home in ("typo", "b"):
            heard.status_of(home, "online")
            tea(heard, home, 8, 1)
        assert "is called 'a' too" in eventually(lambda: fleet.registry.status().problems.get("twin.yaml"))

        (homes / "b.yaml").write_text("name: b\nrooms: [")
        [refusal] = eventually(
            lambda: [each.refusal for each in fleet.registry.status().homes if each.refusal]
        )
        assert "b.yaml" in refusal

        (homes / "b.yaml").unlink()
        heard.status_of("b", "offline")
        eventually(lambda: "b" not in [each.present.home for each in fleet.registry.status().homes])
        write_homes(homes, "b")
        heard.status_of("b", "online")
        assert [each["activity"] for each in heard.heard[Topics.of("b").state][-1]["activities"]] == ["Tea"]

        with closing(sqlite3.connect(tmp_path / "typo" / "journal.sqlite")) as database:
            database.execute("DROP TABLE marks")
        heard.send_to("typo", "kettle", "off", at("8:05"))
        heard.status_of("typo", "offline")
        assert "marks" in eventually(lambda: fleet.registry.status().problems.get("typo.yaml"))
        tea(heard, "a", 9, 1)
    assert "typo.yaml is not being served" in caplog.text


def test_no_home_waits_for_anothers_hermit(homes, mosquitto, tmp_path, monkeypatch):
    on = some("hw:hasFluent", both("hw:On", some("hw:stateOf", some("hw:attachedTo", "hw:Fridge"))))
    turtle = f""":A owl:equivalentClass {on} ; owl:disjointWith :B . :B rdfs:subClassOf hw:Interval .
    :NotB rdfs:subClassOf hw:Activity ;
        owl:equivalentClass {both("hw:Interval", "[ owl:complementOf :B ]")} ."""
    (tmp_path / "slow").mkdir()
    slow = write_home(tmp_path / "slow", {"fridge": "kitchen contact Fridge"}, turtle, name="slow")
    write_homes(homes, "a")
    (homes / "slow.yaml").write_text(slow.read_text().replace("mine.ttl", str(slow.with_name("mine.ttl"))))
    asked, answered, classify = Event(), Event(), population.classify_situations

    def classify_when_let(*arguments):
        asked.set()
        assert answered.wait(PATIENCE)
        return classify(*arguments)

    monkeypatch.setattr(population, "classify_situations", classify_when_let)
    with hearing(mosquitto.url) as heard, fleet_of(homes, mosquitto.url, tmp_path / "state"):
        heard.status_of("a", "online")
        heard.send_to("slow", "fridge", "on", at("7:00"))
        assert asked.wait(PATIENCE)
        heard.send_to("slow", "fridge", "on", at("7:01"))
        tea(heard, "a", 8, 1)
        answered.set()
        assert [each["activity"] for each in heard.taken("slow", 2)["activities"]] == ["NotB"]


def test_killed_in_mid_stream_it_loses_nothing(homes, mosquitto, tmp_path):
    names, readings, random = [f"h{number}" for number in range(8)], script(teatimes(12)), Random(1)
    write_homes(homes, "gone", *names)
    run = ("run", "--homes", homes, "--broker", mosquitto.url, "--state", tmp_path, "--clock", "readings")
    with hearing(mosquitto.url) as heard:
        for part in (readings[:7], readings[7:15], readings[15:]):
            with started(*run, "--web", "off"):
                heard.status_of(names[-1], "online")
                for reading in part:
                    for name in names:
                        heard.send_to(name, reading.sensor, reading.value, reading.time)
                heard.taken(random.choice(names), readings.index(part[2]))
            service = heard.heard[Topics.of("h0").state][-1]["service"]
            heard.until(service, lambda status: status == "offline")
            heard.status_of(names[-1], "offline")
        (homes / "gone.yaml").unlink()
        with started(*run, "--web", "off") as process:
            heard.status_of(names[-1], "online")
            process.terminate()
            assert process.wait(PATIENCE) == 0
            heard.status_of(names[-1], "offline")
    assert set(statuses(mosquitto).values()) == {b"offline"}
    for name in names:
        wanted = {each.to_json() for each in build(read_home(homes / f"{name}.yaml")).process(readings)}
        assert wanted
        assert {json.dumps(each, ensure_ascii=False) for each in heard.events_of(name)} == wanted
        assert list(History(tmp_path / name).inputs()) == readings


def test_a_connection_works_in_a_process_with_many_files_open(mosquitto):
    _, most = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (min(most, 4096), most))
    with ExitStack() as stack:
        for _ in range(1100):
            stack.callback(os.close, os.open(os.devnull, os.O_RDONLY))
        with Broker(mosquitto.url) as broker:
            broker.subscribe("echo")
            broker.publish("echo", big := bytes(300_000))
            assert next(broker.messages(PATIENCE)).payload == big


@pytest.mark.parametrize("seed", range(20))
def test_messages_are_acknowledged_in_order_and_only_once_stored(seed):
    random, acks, unstored, acknowledged = Random(seed), PendingAcks(), {}, []
    for number in range(300):
        homes = random.sample("abcd", random.randrange(3))
        acks.owe(Message("t", b"", False, 0, number), homes)
        unstored[number] = set(homes)
        if random.random() < 0.5:
            acks.stored(home := random.choice("abcd"))
            unstored = {each: waiting - {home} for each, waiting in unstored.items()}
        acknowledged += [each.packet for each in acks.due()]
        first = next((each for each, waiting in unstored.items() if waiting), number + 1)
        assert acknowledged == list(range(first))


def test_replay_takes_a_folder_and_goes_on_past_a_broken_home(homes, tmp_path):
    write_homes(homes, "a", "b", "c")
    for name in "ac":
        (homes / f"{name}.csv").write_text(
            "time,sensor,value\n2026-03-02T08:00,kettle,on\n2026-03-02T08:04,kettle,off"
        )
    result = hearthwise(
        "replay", "{home}.csv", "--homes", homes, "--out", out := tmp_path / "all.jsonl", status=1
    )
    assert "b.csv" in result.stderr
    assert "1 of 3 homes could not be replayed" in result.stderr
    alone = [
        hearthwise("replay", homes / f"{n}.csv", "--home", homes / f"{n}.yaml", "--out", "-") for n in "ac"
    ]
    assert out.read_text() == "".join(each.stdout for each in alone) != ""
    refused = hearthwise("replay", "{home}.csv", "--homes", homes, "--out", homes / "c.csv", status=1)
    assert "would overwrite" in refused.stderr


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ((), "either --home FILE or --homes FOLDER"),
        (("--home", "."), "give --homes"),
        (("--home", "home.yaml", "--ray", "auto"), "--ray is for --homes"),
        (("--homes", ".", "--learned", "learned.ttl"), "under its `ontologies`"),
    ],
)
def test_options_that_do_not_go_together(arguments, words):
    assert words in hearthwise("run", *arguments, status=2).stderr


@pytest.mark.parametrize("content", ["", '{"version": 1, "client": "x", "topics": 3, "homes": []}'])
def test_a_damaged_session_file_stops_no_home(homes, mosquitto, tmp_path, caplog, content):
    write_homes(homes, "a")
    (tmp_path / "service.0").mkdir()
    (tmp_path / "service.0" / "session.json").write_text(content)
    with hearing(mosquitto.url) as heard, fleet_of(homes, mosquitto.url, tmp_path):
        heard.status_of("a", "online")
        tea(heard, "a", 8, 1)
    assert "session.json was damaged" in caplog.text


def test_after_a_crash_no_home_stays_online_also_when_the_broker_had_restarted(homes, mosquitto, tmp_path):
    write_homes(homes, "a", "b", "c")
    with started("run", "--homes", homes, "--broker", mosquitto.url, "--state", tmp_path, "--web", "off"):
        eventually(lambda: statuses(mosquitto) == dict.fromkeys("abc", b"online"))
        mosquitto.stop()
        mosquitto.start()
        eventually(lambda: statuses(mosquitto) == dict.fromkeys("abc", b"online"))
    eventually(lambda: statuses(mosquitto) == dict.fromkeys("abc", b"offline"))


def test_a_broker_with_no_room_for_wills_still_gets_its_homes(homes, tmp_path, caplog):
    write_homes(homes, "a", "b")
    with (
        Mosquitto(tmp_path, "allow_anonymous true", "max_connections 2") as broker,
        hearing(broker.url) as heard,
        fleet_of(homes, broker.url, tmp_path / "state"),
    ):
        heard.status_of("b", "online")
        tea(heard, "b", 8, 1)
    assert "a crash would leave it `online`" in caplog.text


@pytest.mark.parametrize("broken", ["file", "journal"])
def test_a_broken_home_gets_its_messages_once_it_is_mended(homes, mosquitto, tmp_path, monkeypatch, broken):
    monkeypatch.setattr("hearthwise.service.hosting.fleet.RETRY_S", 0.2)
    write_homes(homes, "a", "b")
    readings = script(teatimes(3))
    wanted = [each.to_json() for each in build(read_home(homes / "b.yaml")).process(readings)]

    def send(part):
        for each in part:
            heard.send_to("b", each.sensor, each.value, each.time)

    def rename_table(old, new):
        with closing(sqlite3.connect(tmp_path / "b" / "journal.sqlite")) as database:
            database.execute(f"ALTER TABLE {old} RENAME TO {new}")

    with hearing(mosquitto.url) as heard:
        with fleet_of(homes, mosquitto.url, tmp_path):
            heard.status_of("b", "online")
            if broken == "journal":
                rename_table("marks", "gone")
                send(readings[:2])
                heard.status_of("b", "offline")
        if broken == "file":
            (homes / "b.yaml").write_text("name: b\nrooms: [")
            send(readings[:2])
        for hour, part in enumerate((readings[2:4], readings[4:]), 1):
            with fleet_of(homes, mosquitto.url, tmp_path):
                heard.status_of("a", "online")
                send(part)
                tea(heard, "a", hour, hour)
                if hour == 2:
                    write_homes(homes, "b") if broken == "file" else rename_table("gone", "marks")
                    heard.taken("b", len(readings))
        heard.until(Topics.of("b").activity, lambda _: len(heard.events_of("b")) >= len(wanted))
    assert list(History(tmp_path / "b").inputs()) == readings
    assert [json.dumps(each, ensure_ascii=False) for each in heard.events_of("b")] == wanted


def test_time_in_which_a_broken_home_was_heard_is_no_outage(homes, tmp_path):
    """Readings with no time of their own keep that of their arrival."""
    home, topic = read_home(write_homes(homes, "a")), f"{Topics.of('a').sensor}/kettle"
    with closing(Spool(tmp_path / "spool.sqlite")) as spool:
        for time in range(at("7:00"), at("9:00"), MINUTE):
            said = {at("7:00"): b"off", at("8:00"): b"on", at("8:04"): b"off"}.get(time)
            spool.add([("a", Message(topic, said, False, time))] if said else [], ["a"], time)
        with ServedHome(build(home), clock=WallClock(), state=tmp_path / "a") as served:
            served.catch_up(spool.take("a"))
            assert [(each.activity, each.start.hour) for each in served.history.episodes()] == [("Tea", 8)]
            assert served.history.outages(0, NEVER) == []
        assert list(spool.take("a")) == []


def test_an_engine_on_a_copy_of_the_state_leaves_the_original_alone(homes, mosquitto, tmp_path, caplog):
    write_homes(homes, "a")
    with hearing(mosquitto.url) as heard, fleet_of(homes, mosquitto.url, tmp_path / "first"):
        heard.status_of("a", "online")
        shutil.copytree(tmp_path / "first", tmp_path / "copy")
        with fleet_of(homes, mosquitto.url, tmp_path / "copy"):
            heard.status_of("a", "online")
            tea(heard, "a", 8, 1)
            eventually(lambda: all(History(tmp_path / each / "a").period() for each in ("first", "copy")))
        heard.status_of("a", "offline")
        heard.status_of("a", "online")
    assert "running on a copy of this state folder" in caplog.text
    assert "lost the connection" not in caplog.text
