"""Plays a log to the real `run` while killing it or restarting its broker. The benchmark uses this too."""

import json
import subprocess
import time
from random import Random

from hearthwise.domain.time import iso, local
from hearthwise.service.mqtt.broker import Broker
from hearthwise_sim.simulation import spell
from support.commands import HEARTHWISE
from support.live import Listener
from support.mosquitto import PATIENCE

BURST = 200
"""The most readings that are sent at once. Mosquitto keeps 1,000 messages for a client."""


def persistent(folder):
    """Return the settings of a Mosquitto that keeps its sessions across a restart."""
    return "allow_anonymous true", "persistence true", f"persistence_location {folder}/"


def play_disturbed(home, readings, mosquitto, state, *, kills=0, restarts=0, seed=0, version="5"):
    """Return every event that a subscriber gets, as JSON text, with any repeats.

    Each disturbance comes up to 30 ms after a burst of readings is sent to an engine that is online.
    """
    random = Random(seed)
    moments = random.sample(range(1, len(readings)), kills + restarts)
    plan = dict(zip(moments, ["kill"] * kills + ["restart"] * restarts, strict=True))
    ends = sorted({*plan, *range(BURST, len(readings), BURST), len(readings)})
    command = [HEARTHWISE, "run", "--home", home.file, "--state", state, "--clock", "readings"]
    command += ["--broker", f"{mosquitto.url}?version={version}", "--discovery", ""]

    def launch():
        with (mosquitto.folder / "run.log").open("a") as log:
            return subprocess.Popen(command, stderr=log)

    with Subscriber(mosquitto.url, session="subscriber") as broker:
        listener, process = Listener(broker, home.name), launch()
        try:
            listener.status("online")
            for first, end in zip([0, *ends], ends, strict=False):
                for each in readings[first:end]:
                    listener.send(each.sensor, spell(each.value), iso(local(each.time, home.timezone)))
                if end in plan:
                    time.sleep(random.uniform(0, 0.03))
                if plan.get(end) == "kill":
                    process.kill()
                    process.wait()
                    listener.status("offline")
                    process = launch()
                    listener.status("online")
                elif end in plan:
                    mosquitto.stop()
                    mosquitto.start()
                broker.flush()
                listener.until(listener.topics.state, lambda state, end=end: state["messages"] >= end)
            process.terminate()
            assert process.wait(PATIENCE) == 0
            broker.drain(listener)
        finally:
            process.kill()
            process.wait()
    return [json.dumps(event, ensure_ascii=False) for event in listener.events + listener.alerts]


class Subscriber(Broker):
    """A subscriber for whom the broker keeps events while it is away."""

    def messages(self, timeout=None):
        for message in super().messages(timeout):
            self.acknowledge([message])
            yield message

    def drain(self, listener):
        self.publish(listener.topics.homeassistant, "the end")
        listener.until(listener.topics.homeassistant, lambda text: text == "the end")
