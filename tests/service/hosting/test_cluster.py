"""A folder of homes on a Ray cluster of two nodes, both on loopback."""

import json
import os
import signal
import sys
from pathlib import Path

import pytest
from ray.cluster_utils import Cluster

from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.journal.history import History
from hearthwise.knowledge.pipeline import build
from hearthwise.service.mqtt.topics import Topics
from support.commands import hearthwise
from support.fleets import hearing, write_homes
from support.homes import script
from support.live import started
from support.mosquitto import PATIENCE, free_port
from support.web import call, eventually, teatimes

NAMES = [f"h{number}" for number in range(6)]
READINGS = script(teatimes(10))

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="it finds a worker through /proc")


@pytest.fixture(scope="module")
def cluster():
    node = {"num_cpus": 1, "num_gpus": 0, "object_store_memory": 100 * 2**20}
    nodes = Cluster(initialize_head=True, head_node_args={**node, "include_dashboard": False})
    try:
        nodes.add_node(**node)
        assert nodes.address.startswith("127.0.0.1:")
        yield nodes
    finally:
        nodes.shutdown()


def holder_of(state):
    """Return the process that has claimed a state folder."""
    inode = (state / "lock").stat().st_ino
    locks = map(str.split, Path("/proc/locks").read_text().splitlines())
    return next(int(lock[4]) for lock in locks if lock[5].endswith(f":{inode}"))


def test_the_events_are_those_of_one_process_even_if_a_worker_and_a_node_die(cluster, mosquitto, tmp_path):
    homes, state, port = write_homes(tmp_path / "homes", *NAMES).parent, tmp_path / "state", free_port()
    for name in NAMES:
        rows = "".join(f"{each.time},{each.sensor},{each.value}\n" for each in READINGS)
        (homes / f"{name}.csv").write_text(f"time,sensor,value\n{rows}")
    replay = ("replay", "{home}.csv", "--homes", homes, "--out", "-")
    alone = hearthwise(*replay).stdout
    assert alone.count('"started"') + alone.count('"ended"') == len(READINGS) * len(NAMES)
    assert hearthwise(*replay, "--ray", cluster.address).stdout == alone

    run = (
        "--homes",
        homes,
        "--broker",
        mosquitto.url,
        "--state",
        state,
        "--clock",
        "readings",
        "--web",
        port,
    )
    with hearing(mosquitto.url) as heard, started("run", *run, "--ray", cluster.address) as process:

        def send(readings):
            for reading in readings:
                for name in NAMES:
                    heard.send_to(name, reading.sensor, reading.value, reading.time)

        def settle(count):
            for name in NAMES:
                heard.taken(name, count)

        for name in NAMES:
            heard.status_of(name, "online")
        assert len({holder_of(state / name) for name in NAMES}) == 2
        send(READINGS[:5])
        heard.taken(NAMES[0], 1)
        os.kill(killed := holder_of(state / NAMES[0]), signal.SIGKILL)
        send(READINGS[5:11])
        settle(11)
        assert holder_of(state / NAMES[0]) != killed
        cluster.remove_node(next(iter(cluster.worker_nodes)), allow_graceful=False)
        send(READINGS[11:])
        settle(len(READINGS))

        url = f"http://127.0.0.1:{port}"
        eventually(lambda: [each["name"] for each in call(url, "/api/v1/homes").json["homes"]] == NAMES)
        assert call(url, "/homes/h3/api/v1/days/2026-03-02").json["episodes"][0]["activity"] == "Tea"
        assert call(url, "/homes/nobody/api/v1/now").status == 404
        assert call(url, "/homes/h3/api/v1/corrections", "POST", {"activity": "Te"}).status == 400
        process.terminate()
        assert process.wait(PATIENCE) == 0
    for name in NAMES:
        wanted = {each.to_json() for each in build(read_home(homes / f"{name}.yaml")).process(READINGS)}
        assert {json.dumps(each) for each in heard.heard[Topics.of(name).activity]} == wanted
        assert list(History(state / name).inputs()) == READINGS
