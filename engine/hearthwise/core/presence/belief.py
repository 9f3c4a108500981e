"""Whether anyone is in: a mass on "in", one on "out", and the rest, which is "unobserved".

A passage through the way out puts the belief in doubt, and the silence after it is evidence for "out".
Signs of life are evidence for "in". They count once they outweigh that, by Dempster's rule.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache
from typing import Final, NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.presence import outings
from hearthwise.core.presence.coverage import TAKES_A_PERSON, Coverage
from hearthwise.core.presence.outings import MARKS, Origin
from hearthwise.core.presence.signs import Bout
from hearthwise.core.presence.silence import SilenceMonitor
from hearthwise.core.presence.states import States
from hearthwise.core.sensing.sensor import TRIGGER_LASTS, SensorNode
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.masses import Mass, active, combine
from hearthwise.domain.presence import Whereabouts
from hearthwise.domain.time import HOUR, MINUTE, NEVER, SECOND, local

NOTICED_ABOVE: Final = 0.3
"""Weaker signs are no sign of life at all."""
SURE_ABOVE: Final = 0.72
"""Below this, a silence may as well be an outing."""
OUT_ABOVE: Final = 0.7
AT_FIRST: Final = 0.4
ON_ARRIVAL: Final = 0.6
"""The mass on "in" before anything is seen, and when the door of an empty home opens."""
LIVELY: Final = 0.6
"""Where pets are about and nothing in everyday use takes a person, signs of this strength must do."""
TRACKER: Final = 0.8
TRACKER_LAG: Final = 30 * MINUTE
SAME_PASSAGE: Final = 20 * SECOND
"""Movement by the door for so long after it is part of going through it."""
DOOR_SHUT_WITHIN: Final = 5 * MINUTE
"""A door that moves again so soon is still the same coming or going."""
MOVED_AGAIN: Final = 10 * SECOND
"""A pulse that outlasts the hold time by this much shows a second movement."""
SETTLED_AFTER: Final = 3 * MINUTE
"""A mat or radar that is still on so long after a passage shows that someone has stayed."""
FIRM_AFTER: Final = 15 * MINUTE
FORGOTTEN_AFTER: Final = 2 * HOUR
"""An absence must be shown again if the home has not been heard for so long."""
COMPANY_STAYS: Final = 3 * HOUR
HALF_SURE = {
    "complete": 15 * SECOND, "sparse": MINUTE, "pets": 150 * SECOND, "blind": 30 * MINUTE,
    "blind at night": 4 * HOUR,
}  # fmt: skip
"""Before anything is learned, the silence after a door at which an outing is half as likely as it gets."""
SLOWER_UNLESS_IN: Final = 8


class Passage(NamedTuple):
    """The latest use of the way out, until someone is seen indoors."""

    time: int
    sensor: str
    origin: Origin
    quiet: int
    """Since when nothing at all has stirred."""
    mark: int = 0
    """How many of `MARKS` the silence has passed."""
    glimpsed: str = ""
    """The sensor that saw something move in the doorway of the empty home."""
    unwatched: bool = False
    """Whether the home has since gone unheard for so long that anyone may have come back."""


@lru_cache(1024)
def _with_sign(inside: float, outside: float, sign: float) -> float:
    """Return the mass on "in" after a sign of life."""
    inside *= 1.0 - outside
    return min(0.99, combine([Mass(inside, outside, 1.0 - inside - outside), active(sign)], "dempster").true)


class Presence(Node):
    """Keeps the states `AtHome`, `LastSeenAtDoor`, `NobodyIn`, `TurnedUpIndoors` and `Unobserved`."""

    __slots__ = (
        "bout", "company_until", "coverage", "heard", "inside", "learned", "outside", "passage", "passed",
        "questioned", "sighted", "silence", "states", "stopped", "turned_up",
    )  # fmt: skip
    memory = (
        "bout", "company_until", "heard", "inside", "outside", "passage", "passed", "questioned", "stopped",
        "turned_up",
    )  # fmt: skip

    def __init__(
        self, graph: Graph, coverage: Coverage, silence: SilenceMonitor, states: States, learned: Baselines
    ) -> None:
        super().__init__(graph)
        self.coverage = coverage
        self.silence = silence
        self.states = states
        self.learned = learned
        self.sighted: Callable[[SensorNode, int], None] = lambda _sensor, _now: None
        """Told of a sign that a sensor has given by staying on."""
        silence.users.append(self)
        self.inside, self.outside = AT_FIRST, 0.0
        self.bout = Bout()
        self.passage: Passage | None = None
        self.questioned = False
        """Whether the latest sign was not believed."""
        self.passed = -NEVER
        """When the way out was last used."""
        self.company_until = -NEVER
        """Until when a visitor may be in."""
        self.turned_up = -NEVER
        self.stopped = -NEVER
        """When the home last stopped being heard."""
        self.heard: int | None = -NEVER
        """Since when the home has been heard without a break, or `None` while it is not."""

    def whereabouts(self) -> Whereabouts:
        """Sum up the belief for a person to read."""
        passage, silence = self.passage, self.silence
        unsure = Whereabouts("unsure", (silence.stay and silence.stay.room) or None, silence.last_seen)
        if self.heard is None:
            return unsure._replace(state="unheard")
        if passage and self.outside > OUT_ABOVE:
            return Whereabouts("out", None, passage.time)
        is_in = (
            (not passage or passage.origin == "hall") and silence.is_following and self.inside >= SURE_ABOVE
        )
        return unsure._replace(state="in") if is_in else unsure

    def sign(self, sensor: SensorNode, now: int, strength: float, moment: int) -> bool:
        """Weigh a sign of what happened at `moment`, and say whether it is taken for a person."""
        coverage, passage, profile, room = self.coverage, self.passage, sensor.profile, sensor.sensor.room
        if coverage.machines and profile.senses_motion and coverage.is_disturbed():
            self.silence.blind(now)
            return False
        if passage and passage.origin != "hall":
            by_door = room in coverage.halls and strength < TAKES_A_PERSON
            if moment < passage.time + SAME_PASSAGE * by_door:
                if passage.origin == "out" and moment >= passage.time and strength > NOTICED_ABOVE:
                    self.passage = passage._replace(glimpsed=sensor.sensor.id)
                    self.graph.touch([self])
                return False
        if profile.shows_person_at_most <= NOTICED_ABOVE:  # It may be a timer, so it only delays an absence.
            self._wait_again(now)
            return False
        self.bout = self.bout.with_sign(sensor.sensor.id, now, strength, profile.shows_person_at_most)
        if passage is None and self.inside >= SURE_ABOVE and strength > NOTICED_ABOVE:
            mass = strength  # Nothing is in question, so the signs need not be added up.
        else:
            mass = self.bout.mass
        pets = coverage.home.pets > 0
        human = mass >= (self._human() if pets else NOTICED_ABOVE)
        if passage is None and pets and not human:
            self.graph.touch([self])
            return self.silence.is_following
        if passage is not None and passage.origin == "out" and not self.outside:
            human = mass >= NOTICED_ABOVE
        self.questioned = not human or mass <= self._absence(now)
        if self.questioned:
            self._wait_again(now)
            self.graph.touch([self])  # It may stay on, and so give further signs.
            return False
        self._believe(sensor, now, mass)
        self.silence.seen(sensor, moment, sure=self.inside >= SURE_ABOVE)
        if passage is not None or self.inside < SURE_ABOVE or pets or not self._is_published():
            self.update(now)
        stay = self.silence.stay
        if stay and stay.room in coverage.halls and not coverage.has_door_sensor():
            self._pass(Passage(self.silence.last_seen, self.silence.witness, "hall", now), now)
        return True

    def faded(self, sensor: SensorNode, now: int) -> None:
        """Take the end of a motion sensor's pulse, which shows when the last movement was."""
        coverage, silence, strength = self.coverage, self.silence, sensor.profile.shows_person
        moment = sensor.last - coverage.calibration.hold_time(sensor)
        if sensor.on is not False or not strength or moment < sensor.triggered + MOVED_AGAIN:
            return
        if self._is_in_question():
            was_believed = self.passage is None and not self.questioned
            believed = moment > self.passed + SAME_PASSAGE and self.sign(sensor, now, strength, moment)
            if believed and not was_believed and silence.last_seen == moment:
                self.sighted(sensor, now)
        elif silence.stay and silence.stay.room == sensor.sensor.room and not coverage.is_disturbed():
            silence.stirred(moment)

    def door(self, sensor: SensorNode, now: int) -> None:
        """Take the opening or shutting of the way out."""
        passage, glimpsed = self.passage, ""
        origin: Origin = "in"
        if passage is not None:
            lasted = now - passage.time
            if passage.origin != "hall" and lasted < DOOR_SHUT_WITHIN:
                origin, glimpsed = passage.origin, passage.glimpsed
            elif self.outside > OUT_ABOVE:
                origin = "out"
            self._learn(passage, now, was_outing=True)
        self.inside, self.outside, self.bout = ON_ARRIVAL * (origin == "out"), 0.0, Bout()
        if origin == "in" and any(self._holds_someone(each, now) for each in self.coverage.bodily):
            self.company_until = now + COMPANY_STAYS
        self.silence.passed(sensor, now)
        self.passed = now
        self._pass(Passage(now, sensor.sensor.id, origin, now, glimpsed=glimpsed), now)

    def tracked(self, sensor: SensorNode, now: int) -> None:
        """Take a tracker's change. It may lag, drift or be left at home, so it never overrules a sign."""
        coverage, passage, silence = self.coverage, self.passage, self.silence
        room, seen = silence.stay.room if silence.stay else "", silence.last_seen
        if sensor.on and passage and self.outside and passage.origin == "hall":
            self.door(sensor, now)
        elif passage is None and coverage.is_tracked_out():
            resting = room and coverage.is_restful(room) and coverage.would_see_leaving(room)
            if not silence.is_following or (seen > now - TRACKER_LAG and not resting):
                self._pass(Passage(seen if silence.is_following else now, sensor.sensor.id, "hall", now), now)
        self.graph.touch([self, silence])

    def hear(self, unheard_since: int, now: int) -> None:
        """Take it that nothing has been heard since then or, for `NEVER`, that the home is heard again."""
        self.heard = now if unheard_since == NEVER else None
        if unheard_since != NEVER:
            self.stopped = unheard_since
        elif self.passage:
            unwatched = now - self.stopped > FORGOTTEN_AFTER
            self.passage = self.passage._replace(quiet=now, mark=0, unwatched=unwatched)
            self.outside *= not unwatched
        self.states.set("unheard", Support(1.0, (), unheard_since) if self.heard is None else None, now)
        self.silence.hear(self.heard)
        self._publish(min(unheard_since, now))
        self.update(now)

    def update(self, now: int) -> None:
        if self.heard is not None:
            if self._is_in_question():
                self._weigh_lasting_signs(now)
            if self.passage is not None and self.passage.glimpsed:
                self._weigh_arrival(self.passage, now)
            elif self.passage is not None:
                self._weigh_silence(self.passage, now)
            elif self.inside < SURE_ABOVE and "unexplained_silence" in self.silence.verdict:
                # The weak sign that was believed has not been borne out. The warning stands all the same.
                seen = self.silence.last_seen
                self.inside, self.outside = 0.0, SURE_ABOVE
                self.passage = Passage(seen, self.silence.witness, "in", seen, len(MARKS))
        self._publish(now)

    def _wait_again(self, now: int) -> None:
        if self.passage is not None and self.outside <= OUT_ABOVE:
            self.passage = self.passage._replace(quiet=now, mark=0)

    def _is_in_question(self) -> bool:
        """Say whether further signs from a sensor that stays on could change anything."""
        unsure = self.passage is not None or self.inside < SURE_ABOVE
        return unsure or self.questioned or self.coverage.home.pets > 0

    def _absence(self, now: int) -> float:
        """Return the mass that signs must outweigh. Soon after a door, a stray one is the less likely."""
        if self.passage is None or self.passage.origin == "hall" or not self.coverage.knows_rooms:
            return self.outside
        return self.outside * min(1.0, (now - self.passage.time) / FIRM_AFTER)

    def _human(self) -> float:
        return TAKES_A_PERSON if self.coverage.has_everyday_signs() else LIVELY

    def _believe(self, sensor: SensorNode, now: int, mass: float) -> None:
        """Combine a sign that wins with the belief so far."""
        outside = self._absence(now)
        if (passage := self.passage) is not None:
            at_exit = passage.origin == "hall" and sensor.sensor.room in self.coverage.halls
            self._learn(passage, now, was_outing=at_exit)
            if not at_exit and self.outside and self.silence.could_be_indoors(passage.time, now):
                self.turned_up = now
            if passage.origin == "in" and now < passage.time + DOOR_SHUT_WITHIN:
                self.company_until = now + COMPANY_STAYS
        self.inside = _with_sign(self.inside, outside, mass)
        self.outside, self.passage = 0.0, None

    def _pass(self, passage: Passage, now: int) -> None:
        self.passage = passage
        self.update(now)

    def _learn(self, passage: Passage, now: int, *, was_outing: bool) -> None:
        if passage.mark and not passage.unwatched:
            outings.count(self.learned)
            if not self._is_blind():
                quarter, silence = self._quarter(passage), now - passage.quiet
                outings.learn(self.learned, passage.origin, quarter, silence, was_outing=was_outing)

    def _is_blind(self) -> bool:
        """Say whether silence from door to door says little, as in one room of a shared flat."""
        coverage = self.coverage
        shared = any(map(coverage.is_restful, coverage.halls)) and outings.are_too_many(self.learned)
        return shared or coverage.is_blind()

    def _quarter(self, passage: Passage) -> int:
        """The night, from 23:00 to 05:00, is 0."""
        return (local(passage.quiet, self.coverage.home.timezone).hour + 1) % 24 // 6

    def _holds_someone(self, sensor: SensorNode, now: int) -> bool:
        """Say whether a bed or seat has been occupied for a while."""
        return bool(
            sensor.profile.usual_silence and sensor.value and sensor.value.since < now - SETTLED_AFTER
        )

    def _weigh_lasting_signs(self, now: int) -> None:
        """A sensor that stays on for longer than it holds by itself gives a further sign each minute."""
        calibration = self.coverage.calibration
        for sensor in self.coverage.bodily:
            if not (sensor.on and sensor.value and (strength := sensor.profile.shows_person)):
                continue
            since, start = sensor.value.since, self.passed
            if sensor.profile.senses_motion:
                hold = calibration.hold_time(sensor) * 11 // 10
                due, moment = max(since, start) + hold + SAME_PASSAGE + SECOND, now - hold
            else:
                due, moment = max(since + MINUTE, start + SETTLED_AFTER), now
                if since < start and now < self.company_until and calibration.steadiness(sensor) > SURE_ABOVE:
                    strength = max(strength, TAKES_A_PERSON)
                elif now >= due + (MINUTE if since < start else SETTLED_AFTER + MINUTE):
                    continue  # It may be stuck.
            is_due = now >= due and (now - due) % MINUTE == 0 and self.bout.latest != now
            if is_due and self.sign(sensor, now, strength, moment) and self.silence.last_seen == moment:
                self.sighted(sensor, now)
                self.graph.touch([self])
                return
            self.wake(due if now < due else now + MINUTE - (now - due) % MINUTE)

    def _weigh_arrival(self, passage: Passage, now: int) -> None:
        """Someone who was seen in the doorway, and no further, has probably come in."""
        if now < passage.time + SAME_PASSAGE:
            self.wake(passage.time + SAME_PASSAGE)
        elif not any(each.on and each.value for each in self.coverage.exits):
            witness = next(
                s
                for room in self.coverage.halls
                for s in self.coverage.sensors[room]
                if s.sensor.id == passage.glimpsed
            )
            self.passage = None
            self.silence.seen(witness, passage.time, sure=False)
            self.sighted(witness, now)

    def _weigh_silence(self, passage: Passage, now: int) -> None:
        coverage, pets = self.coverage, self.coverage.home.pets
        lately = passage.time + SAME_PASSAGE
        if not self.outside and any(s.on and s.value and s.value.since <= lately for s in coverage.bodily):
            if not pets:
                return  # Whoever set it off may still be there.
            if now < passage.time + SETTLED_AFTER:
                self.wake(passage.time + SETTLED_AFTER)
                return
        mark, outside = passage.mark, self.outside
        while mark < len(MARKS) and now >= passage.quiet + MARKS[mark]:
            outside, mark = max(outside, self._chance_of_outing(passage, mark)), mark + 1
        if mark < len(MARKS):
            self.wake(passage.quiet + MARKS[mark])
        if passage.origin == "hall" and not coverage.is_complete():
            outside = min(outside, OUT_ABOVE)  # They may as well be in a room with no sensor.
        if pets and not coverage.has_everyday_signs():
            outside = min(outside, (OUT_ABOVE + SURE_ABOVE) / 2)
        if mark and coverage.is_tracked_out():
            outside = max(outside, TRACKER + (1.0 - TRACKER) * min(outside, 0.5))
        self.passage, self.outside = passage._replace(mark=mark), outside
        if outside > OUT_ABOVE:
            if coverage.is_tracked_out():
                self.silence.untold = True
            self.silence.left(sure=not any(each.on for each in coverage.trackers))

    def _chance_of_outing(self, passage: Passage, mark: int) -> float:
        coverage, quarter = self.coverage, self._quarter(passage)
        if passage.unwatched or self._is_blind():
            belief = outings.prior(mark, HALF_SURE["blind" if quarter else "blind at night"])
        else:
            kind = "pets" if coverage.home.pets else "complete" if coverage.is_complete() else "sparse"
            half_sure = HALF_SURE[kind] * (1 if passage.origin == "in" else SLOWER_UNLESS_IN)
            belief = outings.belief(self.learned, passage.origin, quarter, mark, half_sure)
        return combine([Mass(0.0, belief, 1.0 - belief), active(coverage.left_on())], "dempster").false

    def _is_published(self) -> bool:
        node = self.states.nodes.get("at_home")
        return node is None or node.value is not None

    def _publish(self, now: int) -> None:
        passage, states, heard, silence = self.passage, self.states, self.heard, self.silence
        at_door = out = at_home = None
        if heard is not None and passage is not None:
            since = max(passage.time, heard)
            out = (
                Support(round(self.outside, 2), (passage.sensor,), since)
                if self.outside > OUT_ABOVE
                else None
            )
            at_door = Support(1.0, (passage.sensor,), since) if out or passage.origin != "hall" else None
        if heard is not None and at_door is None and silence.is_following:
            at_home = Support(round(self.inside, 2), (silence.witness,), max(silence.last_seen, heard))
        states.set("at_door", at_door, now)
        states.set("out", out, now)
        states.set("at_home", at_home, passage.time if passage and heard is not None else now)
        unsure = not out and (not at_home or self.inside < SURE_ABOVE)
        states.set("unobserved", Support(1.0, (), now) if unsure else None, now)
        lasting = now < self.turned_up + TRIGGER_LASTS
        states.set("turned_up", Support(1.0, (silence.witness,), self.turned_up) if lasting else None, now)
        if lasting:
            self.wake(self.turned_up + TRIGGER_LASTS)
        silence.place_at_home(at_home is not None, now)
