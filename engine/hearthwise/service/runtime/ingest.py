"""From a home's messages to its engine's inputs: decoded, counted once, placed in time and rationed."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable
from functools import partial

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input, Opinion, Outage, Reading
from hearthwise.domain.time import MINUTE, NEVER, format_duration
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.files.times import EARLIEST
from hearthwise.recognisers.fusion.feeds import Feeds
from hearthwise.service.mqtt.inbox import Message
from hearthwise.service.mqtt.warnings import ThrottledWarnings
from hearthwise.service.runtime.clocks import TOLERANCE, Clock
from hearthwise.service.runtime.deduplication import Deduplicator

FLOOD = 3000
"""The most readings that one sensor may have in one minute of the home's time."""


class Ingest:
    """No message makes it raise. In each method, `now` is the engine's time."""

    def __init__(self, home: Home, model: CompiledModel, clock: Clock, repeats: Deduplicator) -> None:
        self.router = Router(home)
        self.feeds = Feeds(home, model)
        self.messages = 0
        self.rejected = 0
        self._clock = clock
        self._repeats = repeats
        self._warnings = ThrottledWarnings()
        self._minute = -NEVER
        self._counts: Counter[str] = Counter()
        self._flooding: dict[str, Reading | Opinion] = {}
        """The last word of each sensor that has had its share of this minute."""

    @property
    def follows_devices(self) -> bool:
        """Whether anything that is worn or carried could time out in `heard`."""
        return self.feeds.any or self.router.tracks

    def knows(self, topic: str) -> bool:
        """Say whether a topic is one of the home's devices'."""
        return self.router.knows(topic) or self.feeds.knows(topic)

    def change_home(self, home: Home) -> None:
        """Go on with an edited home."""
        self.router = Router(home)
        self._flooding = {name: each for name, each in self._flooding.items() if name in home.sensors}

    def read(self, message: Message, now: int) -> list[Input]:
        """Return the inputs in a message."""
        topic, wall = message.topic, message.received
        self.messages += 1
        try:
            stamp = self._clock.stamp(wall)
            if self.feeds.knows(topic):
                return self._opinions(message, stamp, now)
            readings = self.router.decode(
                topic,
                message.payload,
                retained=message.retained,
                now=stamp,
                report=lambda error: self._warnings.add(topic, f"set aside a value: {error}", wall),
            )
        except InputError as error:
            self.rejected += 1
            self._warnings.add(topic, f"set aside a message: {error}", wall)
            return []
        return self._place([r for r in readings if not self._repeats.is_repeated(r)], wall, now)

    def warn(self, message: Message, problem: str) -> None:
        """Log what is wrong with a message, unless its topic has been warned of just now."""
        self._warnings.add(message.topic, problem, message.received)

    def heard(self, wall: int, now: int) -> list[Input]:
        """Return the inputs that follow from there being no more messages up to `wall`."""
        outages = self._clock.heard(wall)
        if outages:
            self.feeds.forget()
        expired = self._place(self.router.expire(self._clock.stamp(wall)), wall, now)
        time = self._clock.now(wall)
        return [*outages, *self._turn(time), *expired, *self._silences(time)]

    def _opinions(self, message: Message, stamp: int, now: int) -> list[Input]:
        """Give a message to the recognisers. Its time moves the clock as a reading's does."""
        topic, wall = message.topic, message.received
        inputs: list[Input] = []
        warn = partial(self._warn, topic, wall)

        def place(claimed: int) -> int:
            if stamp == -NEVER and claimed < EARLIEST:
                return -NEVER
            if not (placed := self._clock.place(Reading(claimed, topic, None), wall, warn)):
                return -NEVER
            *before, own = placed
            inputs.extend(before)
            if any(isinstance(each, Outage) for each in before):
                self.feeds.forget()
            # It is known only as it arrives, unless it is part of what the broker kept through an outage.
            present = self._clock.now(wall)
            time = own.time if now <= own.time < present - TOLERANCE else present
            inputs.extend(self._silences(time))
            return time

        opinions = self.feeds.hear(
            topic, message.payload, retained=message.retained, received=stamp, place=place
        )
        for source, problem in self.feeds.problems().items():
            self._warnings.add(f"{source}: {problem[:16]}", f"{source} is ignored: {problem}", wall)
        for opinion in opinions:
            inputs += self._ration(opinion.source, opinion, wall)
        return inputs

    def _silences(self, time: int) -> list[Opinion]:
        return [] if time == -NEVER else self.feeds.advance(time)

    def _place(self, readings: Iterable[Reading], wall: int, now: int) -> list[Input]:
        inputs: list[Input] = []
        for reading in readings:
            warn = partial(self._warn, reading.sensor, wall)
            for each in self._clock.place(reading, wall, warn):
                if isinstance(each, Outage):
                    inputs.append(each)
                    self.feeds.forget()
                    now = each.until
                    continue
                if (late := now - each.time) > TOLERANCE:
                    hint = "taken as of now. For a recorded log, start `run` afresh with --clock readings"
                    warn(f"is {format_duration(late)} late; {hint}")
                inputs += [*self._silences(each.time), *self._ration(each.sensor, each, wall)]
        return inputs

    def _ration(self, source: str, word: Reading | Opinion, wall: int) -> list[Reading | Opinion]:
        last_words = self._turn(self._clock.now(wall))
        self._counts[source] += 1
        if self._counts[source] <= FLOOD:
            return [*last_words, word]
        self.rejected += 1
        self._flooding[source] = word
        self._warn(source, wall, f"is one of over {FLOOD:,} in a minute; set aside")
        return last_words

    def _turn(self, time: int) -> list[Reading | Opinion]:
        """If a new minute has begun, return the state in which each flood left its sensor."""
        if time // MINUTE == self._minute:
            return []
        last_words = list(self._flooding.values())
        self._minute, self._counts, self._flooding = time // MINUTE, Counter(), {}
        return last_words

    def _warn(self, sensor: str, wall: int, problem: str) -> None:
        self._warnings.add(sensor, f"a reading of {sensor} {problem}", wall)
