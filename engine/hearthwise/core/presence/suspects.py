"""Sensors that have stopped or stuck without a word, found from what the others see.

Each hour at home in which a sensor was not set off adds its surprise, `-log(1 - p)`, where `p` is the share
of days on which it was. Surprise alone may be a change of habit. So a sensor is suspect only if the person
has also kept vanishing beside it, or if it watches a room and has been quiet for a whole day.
"""

from __future__ import annotations

from math import log
from typing import Final

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import POSSIBLE_ABOVE, Estimate
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.baselines import tallied
from hearthwise.domain.time import DAY, HOUR, MINUTE, NEVER

SURPRISING: Final = 8.0
VANISHED_AFTER: Final = 30 * MINUTE
"""Someone who is unseen for so long, and not where they could rest, has vanished."""
VANISHED_FOR: Final = 4 * HOUR
FADING: Final = 0.95
CONTRADICTED_AFTER: Final = 3
"""A seat or bed is stuck once a lone resident has been seen elsewhere in this many different minutes."""


class Suspects(Node):
    """Sets such sensors aside, until they change again."""

    __slots__ = ("busy_hours", "contradictions", "coverage", "doubts", "hour", "left_on", "used")
    memory = ("busy_hours", "contradictions", "doubts", "hour", "used")

    def __init__(self, graph: Graph, coverage: Coverage) -> None:
        super().__init__(graph)
        self.coverage = coverage
        self.left_on = [
            (name, s)
            for name, s in coverage.named.items()
            if s.profile.needs_resident or s.profile.keeps_resident
        ]
        """The sensors that can be left on by mistake."""
        self.busy_hours = 0
        """Hours with a sign of life. Silence counts against a sensor only in these."""
        self.hour = -NEVER
        """The latest of them, in hours since 1970."""
        self.used: set[str] = set()
        """The sensors that gave its signs."""
        self.doubts: dict[str, tuple[int, float, int]] = {}
        """For each sensor: when it changed, and since then its surprise, and the time vanished beside it."""
        self.contradictions: dict[str, tuple[int, int, int]] = {}
        """For each sensor: when it changed, the latest minute that contradicted it, and how many did."""

    def sighted(self, witness: SensorNode, before: Estimate, after: Estimate, now: int) -> None:
        """Take a sign that is believed, with the estimates before and after it."""
        if self.coverage.home.residents == 1:
            self._find_abandoned(witness, after.company <= POSSIBLE_ABOVE, now)
        if (
            before.passage and before.is_out and not self.coverage.home.pets
        ):  # What has stayed on in an empty home has stuck.
            for sensor in self.coverage.holders:
                if sensor.on and sensor.value and sensor.changed < before.passed:
                    sensor.distrust("stuck", now)
        if now // HOUR != self.hour:
            stayed_in = before.passage is None and before.gap < before.stirred > now - DAY
            is_alone = not after.has_visitor and after.passage is None
            self._find_stopped(before, now // HOUR if stayed_in and is_alone else self.hour + 1, now)
            self.hour, self.used = now // HOUR, set()
        self.used.add(witness.sensor.id)

    def _find_stopped(self, before: Estimate, until: int, now: int) -> None:
        """Weigh the hours from the last busy one, up to `until`."""
        coverage, room = self.coverage, before.room
        self.busy_hours += 1
        hours = range(max(self.hour, until - 24), until) if self.used else range(0)
        could_rest = not room or before.hold or (coverage.rooms[room].rest and not coverage.mats(room))
        gone = now - before.stirred if until == now // HOUR and not could_rest else 0
        for name, sensor in coverage.named.items():
            if sensor.health != "working" and not (sensor.health == "stuck" and sensor.profile.senses_motion):
                continue  # One that stops in the middle of a pulse only seems stuck.
            changed, surprise, vanished = self.doubts.get(name, (0, 0.0, 0))
            if changed != sensor.changed:
                changed, surprise, vanished = sensor.changed, 0.0, 0
            if sensor.profile.watches_room or sensor.profile.usual_silence or sensor.profile.leads_outside:
                surprise += sum((self._surprise(sensor, hour, before.hold) for hour in hours), 0.0)
                if gone >= VANISHED_AFTER and changed < before.stirred and self._could_hide(sensor, room):
                    vanished += gone
                self.doubts[name] = changed, surprise, vanished
            is_quiet = sensor.profile.watches_room and now > changed + DAY
            is_suspect = surprise > SURPRISING and (is_quiet or vanished >= VANISHED_FOR)
            is_dead = (self.busy_hours - sensor.heard) * HOUR > coverage.calibration.dead_after(sensor)
            if sensor.value is None and (is_suspect or is_dead):
                sensor.distrust("dead", now)

    def _surprise(self, sensor: SensorNode, hour: int, hold: str) -> float:
        """Learn whether a sensor was set off in an hour, and return how surprising it is if it was not."""
        name, table = sensor.sensor.id, self.coverage.learned.hours
        key = f"{name}@{self.coverage.day_and_hour(hour * HOUR)[1]}"
        used, (seen, unseen) = (
            name == hold or (hour == self.hour and name in self.used),
            table.get(key, (0.0, 0.0)),
        )
        table[key] = tallied((seen, unseen), used, FADING)
        return 0.0 if used or sensor.changed >= hour * HOUR else -log(1.0 - seen / (seen + unseen + 1.0))

    def _could_hide(self, sensor: SensorNode, room: str) -> bool:
        """Say whether a sensor's failure would explain why someone vanished from a room."""
        own = sensor.sensor.room or ""
        if sensor.profile.leads_outside or not own:
            return own == room
        return bool(self.coverage.rooms[own].rest) and (own == room or own in self.coverage.neighbours[room])

    def _find_abandoned(self, witness: SensorNode, is_alone: bool, now: int) -> None:
        """A lone resident who is seen in one room is not using what has stayed on in another."""
        minute, is_alone = now // MINUTE, is_alone and not self.coverage.home.pets
        for name, sensor in self.left_on:
            if not (sensor.on and sensor.value) or sensor.sensor.room == witness.sensor.room:
                continue
            if sensor.health != "working" or now < sensor.changed + MINUTE:
                continue
            if sensor.profile.needs_resident:
                sensor.distrust("working", now)
            elif is_alone and sensor.profile.keeps_resident and not witness.profile.keeps_resident:
                changed, latest, count = self.contradictions.get(name, (0, 0, 0))
                count = count + (minute != latest) if changed == sensor.changed else 1
                self.contradictions[name] = (sensor.changed, minute, count)
                if count >= CONTRADICTED_AFTER:
                    sensor.distrust("stuck", now)
