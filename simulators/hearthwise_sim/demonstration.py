"""A broker, an engine and a simulated home in one process. They talk to each other only over MQTT."""

from __future__ import annotations

from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import date, datetime, time
from heapq import merge
from importlib.resources import as_file, files
from operator import itemgetter
from threading import Event

from hearthwise.domain.time import DAY, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.labels import Label
from hearthwise.knowledge.pipeline import build
from hearthwise.recognisers.fusion.adapter import batches
from hearthwise.service.mqtt.broker import Broker, Message
from hearthwise.service.mqtt.embedded import embedded_broker
from hearthwise.service.mqtt.topics import OFFLINE, ONLINE, Topics
from hearthwise.service.runtime.clocks import ReadingsClock
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.service import Service
from hearthwise_sim.broadcasts import Broadcast, of_samples
from hearthwise_sim.player import play
from hearthwise_sim.simulation import simulate
from hearthwise_sim.wearable import daily, wear

SPEED = 400
_LONGEST_PAUSE_S = 0.25
"""Nights and outings pass faster still."""
SHORTEST_DAY_S = 45
"""No simulated day plays in less than this."""
WORN = (time(8), time(10))
"""When the resident wears the belt. Samples never pause, so these hours cannot be hurried."""
_BATCH_S = 5.0
_DAWN = time(6)
_LOOK_EVERY_S = 0.1


class Demonstration:
    """Lives `days` days in the shipped home, from this morning on."""

    served: ServedHome
    """There is one once it is `running`."""

    def __init__(self, days: int) -> None:
        with as_file(files("hearthwise_sim") / "cottage.yaml") as path:
            self.home = read_home(path)
        self.topics = Topics.of(self.home.name)
        self._pipeline = build(self.home)
        start = instant(datetime.combine(date.today(), _DAWN), self.home.timezone)
        self._period = (start, start + days * DAY)
        self._lived = simulate(self.home, *self._period)
        self._stop = Event()

    def truth(self, now: int) -> list[Label]:
        """Return what the resident is really doing. The engine is not told."""
        return [each for each in self._lived.labels if each.start <= now < each.end]

    def stop(self) -> None:
        """Make the messages end early."""
        self._stop.set()

    @contextmanager
    def running(self) -> Iterator[tuple[str, Iterator[Message]]]:
        """Yield the broker's address, and the home's messages up to the engine's last."""
        with (
            embedded_broker() as url,
            Broker(url) as listener,
            ServedHome(self._pipeline, clock=ReadingsClock()) as self.served,
            ThreadPoolExecutor(2) as threads,
        ):
            topics = self.topics
            listener.subscribe(f"{topics.sensor}/+", *topics.events, topics.state, topics.status)
            service = Service.of_one(self.served, url)
            try:
                yield url, self._messages(url, listener, service, threads)
            finally:
                self.stop()
                service.stop()

    def _messages(
        self, url: str, listener: Broker, service: Service, threads: ThreadPoolExecutor
    ) -> Iterator[Message]:
        jobs = [threads.submit(service.run)]
        online = True
        while online:
            for message in listener.receive(_LOOK_EVERY_S):
                if message.topic != self.topics.status:
                    yield message
                elif message.payload == OFFLINE.encode():
                    online = False
                elif message.payload == ONLINE.encode() and len(jobs) == 1:
                    jobs.append(threads.submit(self._play, url, service))
            if jobs[0].done() and jobs[0].exception():
                break
        self.stop()
        for job in jobs:
            job.result()  # Raises what went wrong in its thread.

    def _broadcasts(self) -> Iterator[Broadcast]:
        [wearable], [timeline] = self.home.wearables, self._lived.timelines
        for samples in wear(timeline, daily(WORN, self._period, self.home.timezone)):
            yield from of_samples(wearable, batches(samples, _BATCH_S))

    def _play(self, url: str, service: Service) -> None:
        try:
            play(
                merge(self._lived.readings, self._broadcasts(), key=itemgetter(0)),
                self.home,
                url,
                speed=SPEED,
                longest_pause=_LONGEST_PAUSE_S,
                stop=self._stop,
            )
        finally:
            service.stop()
