"""Folders of small homes, and hearing all that their service says."""

import json
import re
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, contextmanager

from hearthwise.service.hosting.fleet import Fleet
from hearthwise.service.hosting.settings import Settings
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.topics import Topics
from support.live import Listener
from support.mosquitto import PATIENCE
from support.web import write_small_home


def write_homes(folder, *names):
    """Write homes that share one ontology, and so one model. Return the first's file."""
    if not (shared := folder / ".shared").exists():
        shared.mkdir(parents=True)
        write_small_home(shared, name="pattern")
    text = (shared / "home.yaml").read_text().replace("mine.ttl", ".shared/mine.ttl")
    for name in names:
        (folder / file_of(name)).write_text(text.replace('"pattern"', json.dumps(name)))
    return folder / file_of(names[0])


def file_of(name):
    return re.sub(r"\W", "_", name) + ".yaml"


class Hearing(Listener):
    """Hears every home."""

    def status_of(self, home, wanted):
        self.until(Topics.of(home).status, lambda status: status == wanted)

    def send_to(self, home, sensor, value, time):
        self.broker.publish(f"{Topics.of(home).sensor}/{sensor}", json.dumps({"value": value, "time": time}))

    def taken(self, home, count):
        """Wait until a home has stored this many messages, and return its state."""
        return self.until(Topics.of(home).state, lambda state: state["messages"] >= count)

    def events_of(self, home):
        return [event for topic in Topics.of(home).events for event in self.heard.get(topic, [])]


@contextmanager
def hearing(url):
    with Broker(url) as broker:
        broker.subscribe("hearthwise/service/+/status")
        yield Hearing(broker, None)


@contextmanager
def fleet_of(folder, url, state, **options):
    with (
        closing(Fleet(folder, Settings(url, "readings", state, **options))) as fleet,
        ThreadPoolExecutor() as pool,
    ):
        running = pool.submit(fleet.run)
        try:
            yield fleet
        finally:
            fleet.stop()
            running.result(PATIENCE)
