import json
import subprocess
from contextlib import contextmanager
from threading import Thread

from hearthwise.knowledge.pipeline import build
from hearthwise.service.mqtt.broker import Broker
from hearthwise.service.mqtt.topics import Topics
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.service import Service
from support.commands import HEARTHWISE
from support.mosquitto import PATIENCE


class Listener:
    """Hears all that an engine publishes, and keeps the payloads by topic."""

    def __init__(self, broker, home):
        self.broker = broker
        self.topics = Topics.of(home)
        self.heard = {}
        self._read = {}
        topics = self.topics
        broker.subscribe(*topics.events, topics.state, topics.status, topics.homeassistant, "+/device/#")

    def until(self, topic, condition=lambda _: True):
        """Return the next payload on `topic` that meets the condition."""
        heard, messages = self.heard.setdefault(topic, []), self.broker.messages(PATIENCE)
        while True:
            while (place := self._read.get(topic, 0)) < len(heard):
                self._read[topic] = place + 1
                if condition(heard[place]):
                    return heard[place]
            message = next(messages, None)
            assert message, f"nothing suitable came on {topic}; the last were {heard[-3:]}"
            text = message.payload.decode()
            self.heard.setdefault(message.topic, []).append(json.loads(text) if text[:1] == "{" else text)

    def forget(self):
        """Drop what `until` has passed over, to follow a long run in constant memory."""
        self.heard = {topic: self.heard[topic][place:] for topic, place in self._read.items()}
        self._read = dict.fromkeys(self._read, 0)

    def status(self, wanted):
        self.until(self.topics.status, lambda status: status == wanted)

    def status_becomes(self, wanted):
        """Wait until the latest status is this one, whatever came before."""
        heard = self.heard.setdefault(self.topics.status, [])
        if heard[-1:] != [wanted]:
            self.until(self.topics.status, lambda _: heard[-1] == wanted)

    def send(self, sensor, value, time=None):
        payload = value if time is None else json.dumps({"value": value, "time": time})
        self.broker.publish(f"{self.topics.sensor}/{sensor}", payload)

    @property
    def events(self):
        return self.heard.get(self.topics.activity, [])

    @property
    def alerts(self):
        return self.heard.get(self.topics.alert, [])


@contextmanager
def listening(url, home):
    with Broker(url) as broker:
        yield Listener(broker, home)


@contextmanager
def serving(home, url, *, discovery=None, **options):
    """Run a service in a thread, and yield a listener once it is online. Afterwards it has heard all."""
    with ServedHome(build(home), **options) as served:
        service = Service.of_one(served, url, discovery=discovery)
        with running(service, served, url) as listener:
            yield listener


@contextmanager
def running(service, served, url):
    thread = Thread(target=service.run)
    with listening(url, served.name) as listener:
        thread.start()
        try:
            listener.status("online")
            listener.served = served
            yield listener
        finally:
            listener.broker.flush()
            service.stop()
            thread.join(PATIENCE)
        listener.status("offline")


@contextmanager
def started(*arguments):
    """Start the real command, and see to it that it ends."""
    command = [HEARTHWISE, *map(str, arguments)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            yield process
        finally:
            process.kill()
