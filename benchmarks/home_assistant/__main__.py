"""Tries `init`, `run` and the blueprint against a real Home Assistant, and times them.

    python -m benchmarks.home_assistant PYTHON [--record FILE]

PYTHON has Home Assistant installed; docs/results/setup.md says how. Any failure ends with an assertion.
"""

import argparse
import os
import socket
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager
from pathlib import Path
from subprocess import Popen

sys.path.insert(0, str(Path(__file__).parents[2] / "tests"))

from benchmarks.home_assistant import flat
from benchmarks.home_assistant.instance import Instance, Phone, until
from benchmarks.home_assistant.recording import record
from hearthwise.domain.readings import Reading
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.journal.history import History
from support.commands import HEARTHWISE, hearthwise
from support.mosquitto import Mosquitto

ATTENTION = "binary_sensor.hearthwise_flat_needs_attention"
QUICK_RULE = """
@prefix : <https://example.org/trial#> .
@prefix hw: <https://w3id.org/hearthwise#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
@prefix owl: <http://www.w3.org/2002/07/owl#> .
:Hob a owl:Class ; rdfs:subClassOf hw:Alert ; hw:severity "urgent" ;
    hw:message "The hob is on. {{ 7 * 7 }}" ;
    hw:when hw:StoveOn ; hw:lastsAtLeast "15 s" ; hw:pausesUpTo "0 s" .
"""


@contextmanager
def running(folder, ha, broker):
    options = {"home": folder / "home.yaml", "state": folder / "state", "broker": broker.url, "web": "off"}
    words = [f"--{name}={value}" for name, value in {**options, "home-assistant": ha.url}.items()]
    with (folder / "run.log").open("a") as log, Popen([HEARTHWISE, "run", *words], stderr=log) as process:
        try:
            until("the device", lambda: process.poll() or ha.state(ATTENTION) in ("on", "off"), 300)
            assert process.poll() is None
            yield
        finally:
            process.terminate()
    assert process.returncode == 0


def compare_draft(file):
    drafted = {each.entity: each for each in read_home(file).sensors.values()}
    rooms, true = read_home(file).rooms, flat.true_home()
    right = 0
    for sensor in true.sensors.values():
        each = drafted.pop(sensor.entity, None)
        found = each and (rooms.get(each.room), each.object)
        if found == (true.rooms[sensor.room], sensor.object):
            right += 1
        else:
            print(f"  {sensor.entity} is drafted as {found}")
    print(f"drafted with the right room and object: {right} of {len(true.sensors)}")
    print("also drafted:", dict(Counter(each.object or each.entity for each in drafted.values())))


def first_automation(ha, phone, began):
    meal = "binary_sensor.hearthwise_flat_meal"
    print(f"the device is in Home Assistant after {time.monotonic() - began:.1f} s")
    tell = {"action": "notify.notify", "data": {"message": "A meal"}}
    ha.automate(
        "meal", {"triggers": [{"trigger": "state", "entity_id": meal, "to": "on"}], "actions": [tell]}
    )
    assert not phone.shown
    walked = time.monotonic()
    steps = "kitchen_motion on, fridge on, fridge off, cupboard on, cupboard off, microwave 900"
    for step in steps.split(","):
        ha.set(*step.split())
        time.sleep(0 if phone.shown else 1)
    until("the automation", lambda: phone.shown)
    now = time.monotonic()
    print(f"the automation fired after {now - began:.1f} s, {now - walked:.1f} s of them in the kitchen")
    ha.call("services/automation/turn_off", {"entity_id": "automation.meal"})


def warm_up(folder):
    history = History(folder / "state")
    habits = until("the warm-up", lambda: (habits := history.habits()) and habits["days"] and habits)
    print(f"habits of {len(habits['counts'])} activities are known from {habits['days']} days of history")
    began = history.period()[0]
    assert not [*history.alerts()] and not [*history.episodes(until=began - 3_600_000)]


def restarts(folder, ha, broker, phone):
    """An alert is raised as Home Assistant stops, and the fridge is opened while it is down."""
    with (folder / "home.yaml").open("a") as file:
        file.write("ontologies: [quick.ttl]\n")
    (folder / "quick.ttl").write_text(QUICK_RULE)
    given = {"attention": ATTENTION, "phone": phone.device, "unwatched_after": {"seconds": 20}}
    ha.automate("alerts", {"use_blueprint": {"path": "hearthwise/alerts_on_the_phone.yaml", "input": given}})
    phone.shown.clear()

    def shown(message):
        until(repr(message), lambda: phone.shown)
        time.sleep(2)
        (only,) = phone.shown
        phone.shown.clear()
        assert only["message"].startswith(message), only
        return only

    with running(folder, ha, broker):
        phone.shown.clear()  # Compiling the rule may have taken long enough to be reported.
        ha.set("stove", "2000")
        alert = shown("The hob is on. {{ 7 * 7 }}")
        assert alert["data"]["channel"] == "alarm_stream"
        phone.tap(alert["data"]["actions"][0]["action"])
        assert shown("Seen: The hob")["data"]["tag"] == alert["data"]["tag"]
        ha.set("stove", "0")
        until("the alert to clear", lambda: not ha.call(f"states/{ATTENTION}")["attributes"]["alerts"])
        print("an alert reached the phone, and was acknowledged from it")

        history = History(folder / "state")
        ha.set("stove", "2000")
        since = history.period()[1]
        ha.stop()
        ha.set("fridge", "on")
        until("the alert", lambda: len([*history.alerts()]) == 2)
        ha.start(slowly=8)
        shown("The hob is on.")
        print("an alert that was raised while Home Assistant was down reached the phone, once")
        home = read_home(folder / "home.yaml")
        (fridge,) = (name for name, each in home.sensors.items() if each.entity == flat.ENTITY_OF["fridge"])
        heard = [r[2:] for r in history.inputs(since) if isinstance(r, Reading) and r.sensor == fridge]
        assert heard[-2:] == [(None, True), (True, True)], heard
        print("the fridge was unavailable meanwhile, and then open as a report")
        ha.set("stove", "0")
        shown("Over: The hob")
    shown("Hearthwise is offline")
    ha.stop()
    ha.start()
    shown("Hearthwise is offline")
    with running(folder, ha, broker):
        shown("Hearthwise is back")
    print("the phone was told that Hearthwise was offline, also after a restart of Home Assistant")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("python")
    parser.add_argument("--record", type=Path, help="write the replies that the tests use to this file")
    arguments = parser.parse_args()
    if [name for _, name in socket.if_nameindex()] != ["lo"]:
        sys.exit("Home Assistant looks for its network, so run this under `unshare -n` with loopback up")
    with tempfile.TemporaryDirectory() as name, Mosquitto(folder := Path(name)) as broker:
        with Instance(arguments.python, folder / "ha", broker.port) as ha:
            os.environ.update(HEARTHWISE_HA_TOKEN=ha.tokens["user"], HEARTHWISE_CACHE=str(folder / "cache"))
            if arguments.record:
                return record(ha, arguments.record)
            phone = Phone(ha, "phone")
            print(f"Home Assistant {ha.call('config')['version']} holds {len(ha.call('states'))} entities")
            began = time.monotonic()
            hearthwise("init", "--home-assistant", ha.url, "--out", folder / "home.yaml")
            print(f"`init` took {time.monotonic() - began:.1f} s")
            try:
                with running(folder, ha, broker):
                    first_automation(ha, phone, began)
                    warm_up(folder)
                compare_draft(folder / "home.yaml")
                restarts(folder, ha, broker, phone)
            except BaseException:
                print((folder / "run.log").read_text(), (ha.folder / "errors.log").read_text())
                raise
        written = [path for path in folder.rglob("*") if path.is_file() and ha.folder not in path.parents]
        assert not any(ha.tokens["user"].encode() in path.read_bytes() for path in written)
    return None


if __name__ == "__main__":
    main()
