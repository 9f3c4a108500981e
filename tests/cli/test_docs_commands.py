"""Each page's `sh` blocks, typed in order in a folder that has what the page takes for granted."""

import json
import shutil
from contextlib import contextmanager, nullcontext
from itertools import count
from pathlib import Path

import numpy as np
import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise_sim.body import act
from support import journals, wrists
from support.live import listening
from support.manual import PAGES, ROOT, Terminal, blocks
from support.web import eventually
from support.worn import write_worn_home

FLAT = ROOT / "examples" / "flat"
NOT_RUN = (
    "sudo ",  # It changes the machine.
    "scripts/test",
    "scripts/run demo",  # The tests of the service and of the page run it.
)


def lines_of(page):
    lines = "".join(text for _, text in blocks(page, "sh")).splitlines()
    return [line for line in lines if not line.startswith(NOT_RUN)]


def add_to_home(page):
    with Path("home.yaml").open("a") as file:
        file.write(blocks(page, "yaml")[0][1])


def home_assistant(terminal):
    Path("home.yaml").unlink()
    yield
    eventually(lambda: "homeassistant/device/hearthwise_flat/config" in terminal.retained())
    eventually(lambda: "subscribe_entities" in terminal.home_assistant.asked)


def carer(terminal):
    Path("home.yaml").unlink()
    terminal.publish("zigbee2mqtt/Kitchen fridge", '{"contact": true, "linkquality": 90}')
    yield
    assert terminal.receiver.of("me")
    assert [each.object for each in read_home(Path("home.yaml")).sensors.values()] == ["Fridge"]


def recorded(_terminal):
    home = read_home(Path("home.yaml"))
    journals.feed(Path("hearthwise/flat"), home, read_logs([Path("log.csv")], home))
    yield


def played(terminal):
    with listening(terminal.broker, "flat") as listener:
        yield
        listener.until(listener.topics.activity)


def many_homes(terminal):
    Path("homes").mkdir()
    shutil.copy("home.yaml", "homes/flat.yaml")
    yield
    eventually(lambda: terminal.retained().get("hearthwise/flat/status") == "online")


def erased(terminal):
    for topic in (
        "hearthwise/flat/state",
        "homeassistant/device/hearthwise_flat/config",
        "hearthwise/b/state",
    ):
        terminal.publish(topic, "{}")
    yield
    assert [*terminal.retained()] == ["hearthwise/b/state"]


def samples(_terminal):
    np.savetxt("samples.csv", act(("Walking", 20), rate=50).samples.values, delimiter=",")
    yield


def segments(_terminal):
    write_worn_home(Path.cwd())
    Path("segments.csv").write_text("start,end,label\n0,60,Walking\n")
    yield


def wearers(terminal):
    wrists.write_index(Path.cwd(), *(act(("Walking", 15), ("Sitting", 15), seed=seed) for seed in (1, 2)))
    walk = {"rate": 50, "units": "g", "samples": act(("Walking", 5), rate=50).samples.values.tolist()}
    terminal.device("sensor-logger", (json.dumps({"time": at, **walk}) for at in count(1_772_435_700, 5)))
    yield
    assert Path("index.csv").read_text().endswith(",Walking,ann\n")


def tags(terminal):
    add_to_home("docs/radio.md")
    scans = ({"time": at, "rssi": {"hall": -50 - at % 7}} for at in count(1_772_435_700, 4))
    terminal.device("espresense/devices/watch", map(json.dumps, scans))
    Path("distances.csv").write_text("distance,rssi\n1,-50\n2,-59\n4,-68\n")
    turn = (f"{heading},{-50 - abs(heading - 180) // 20}\n" for heading in range(0, 360, 10))
    Path("sweep.csv").write_text("heading,rssi\n" + "".join(turn))
    yield


AROUND = {
    "docs/start/home-assistant.md": home_assistant,
    "docs/start/carer.md": carer,
    "docs/routine.md": recorded,
    "docs/service.md": recorded,
    "docs/web.md": recorded,
    "docs/mqtt.md": played,
    "docs/many-homes.md": many_homes,
    "docs/privacy.md": erased,
    "docs/wearable.md": samples,
    "docs/fusion.md": segments,
    "docs/recognisers.md": wearers,
    "docs/radio.md": tags,
}
"""What a page needs beyond the example flat, and what must be so afterwards."""


# The results' commands are benchmarks, which take minutes and need the public recordings.
@pytest.mark.parametrize("page", [p for p in PAGES if lines_of(p) and not p.startswith("docs/results")])
def test_the_commands_of_a_page_succeed(page, mosquitto, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    shutil.copytree(FLAT, "examples/flat")
    shutil.copy(FLAT / "home.yaml", ".")
    shutil.copy(FLAT / "labels.csv", ".")
    Path("log.csv").write_text("".join((FLAT / "log.csv").read_text().splitlines(keepends=True)[:200]))
    around = contextmanager(AROUND[page]) if page in AROUND else nullcontext
    with Terminal(mosquitto, monkeypatch) as terminal, around(terminal):
        for line in lines_of(page):
            if page == "docs/start/carer.md" and " notify " in line:
                add_to_home(page)
            terminal.type(line)
