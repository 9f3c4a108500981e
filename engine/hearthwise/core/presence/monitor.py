"""The one node that holds the state of presence. It passes each input through the parts, in order."""

from __future__ import annotations

from collections.abc import Callable
from typing import Final

from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.presence import credibility, limits, outings, rooms, signs, silence
from hearthwise.core.presence import estimate as estimating
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import ON_THE_WAY, SURE_ABOVE, Estimate
from hearthwise.core.presence.publisher import Publisher
from hearthwise.core.presence.signs import NOTICED_ABOVE, Bout, Sign
from hearthwise.core.presence.silence import Silence
from hearthwise.core.sensing.sensor import TRIGGER_LASTS, SensorNode
from hearthwise.domain.time import MINUTE, NEVER, SECOND

MOVED_AGAIN: Final = 10 * SECOND
"""A pulse that outlasts the hold time by this much shows a second movement."""
TURNS_UP_WITHIN: Final = 90 * MINUTE
"""One of several residents who shows indoors later than this after the door was out."""
WITHHELD_KEPT: Final = 50
_BEGUN = Silence()


class Presence(Node):
    """Keeps the latest signs, the estimate, the rooms and the silence."""

    __slots__ = (
        "blinded", "bout", "coverage", "estimate", "lively", "marked", "on_sign", "publisher", "rooms",
        "silence", "stopped", "turned_up",
    )  # fmt: skip
    memory = ("blinded", "bout", "estimate", "marked", "rooms", "silence", "stopped", "turned_up")

    def __init__(self, graph: Graph, coverage: Coverage, publisher: Publisher) -> None:
        super().__init__(graph)
        self.coverage, self.publisher = coverage, publisher
        self.on_sign: Callable[[SensorNode, Estimate, int], None] = lambda _sensor, _before, _now: None
        """Told of each sign that is believed, with the estimate before it."""
        self.lively: list[Node] = []
        """The states of wearables that break a silence."""
        self.bout, self.estimate, self.silence = Bout(), Estimate(), Silence()
        self.rooms: rooms.Rooms = {}
        self.blinded = -NEVER
        """When a machine last set off a motion sensor."""
        self.marked: dict[str, tuple[str, int, int]] = {}
        """The silences that were marked as normal, by their alert."""
        self.turned_up = -NEVER
        self.stopped = NEVER
        """Since when the home has not been heard."""

    def fired(self, sensor: SensorNode, now: int) -> None:
        """Take the start of a sensor's use."""
        before, was, profile = self.estimate, self.silence, sensor.profile
        if profile.leads_outside:
            if before.passage is not None:
                outings.learn(self.coverage, before.passage, now, was_outing=True)
            self.bout = Bout()
            after = estimating.after_door(before, self.coverage, sensor, now, is_still=self.silence.is_still)
            self._believe(after, sensor, now)
        elif profile.shows_person:
            is_quiet = before.stirred != -NEVER and now > before.stirred + ON_THE_WAY
            if not (profile.ghosts_for and is_quiet):  # What may be a ghost must first stay on.
                self.weigh(sensor, signs.sign_of(sensor, now), now)
        self._follow_up(before, was, is_believed=self.estimate.stirred == now)

    def released(self, sensor: SensorNode, now: int) -> None:
        """Take the end of a sensor's use."""
        before, was, coverage = self.estimate, self.silence, self.coverage
        profile, room = sensor.profile, sensor.sensor.room
        if profile.senses_motion and profile.shows_person and sensor.on is False:
            calibration = coverage.calibration
            moved = calibration.last_movement(sensor, sensor.last, calibration.hold_time(sensor))
            if moved >= max(sensor.triggered + MOVED_AGAIN, self.estimate.passed + signs.SAME_PASSAGE):
                self._weigh_lasting(sensor, signs.sign_of(sensor, moved), now)
        elif sensor.sensor.id == self.estimate.hold:
            self._let_go(sensor, now)
        if room and profile.locates:
            after = rooms.after_release(self.rooms, coverage, sensor, now)
            self._move(after, sensor.last if room in after and after[room].seen == NEVER else now)
            if coverage.holders and self.rooms:
                self.estimate = estimating.after_release(self.estimate, coverage, next(reversed(self.rooms)))
            if room in self.rooms:
                self.wake(max(now + 1, rooms.unlikely_from(self.rooms, coverage, room)))
        self._follow_up(before, was, is_believed=True)

    def weigh(self, sensor: SensorNode, sign: Sign, now: int) -> None:
        """Believe a sign, if with those just before it outweighs what else could explain it."""
        coverage, before = self.coverage, self.estimate
        if sensor.profile.senses_motion and coverage.is_disturbed():
            self.blinded = now
            return
        if before.passage is not None and credibility.is_going_through(before, coverage, sign):
            self.estimate = estimating.after_doorway(before, sign)
            return
        is_elsewhere = sign.room not in ("", before.room)
        is_overdue = "overdue_silence" in self.silence.verdict
        reached = not is_elsewhere or rooms.is_reachable(self.rooms, coverage, before.room, sign.room, now)
        self.bout, mass = credibility.weighed(
            self.bout, sign, before, coverage, now, reached=reached, is_overdue=is_overdue
        )
        if not mass:
            self.estimate = estimating.after_doubt(before, now)
            if coverage.home.pets and before.is_in and reached and sign.ceiling > NOTICED_ABOVE:
                self._locate(sensor, before, now)  # It will do for activities, if not for a sign of life.
            return
        after = estimating.after_sign(before, coverage, sign, mass, now)
        if (passage := before.passage) is not None:
            at_exit = passage.origin == "hall" and sign.room in coverage.halls
            outings.learn(coverage, passage, now, was_outing=at_exit)
            if before.outside and not at_exit and self._could_have_stayed(before, now):
                self.turned_up = now
        elif is_elsewhere and before.room and coverage.home.residents == 1:
            rooms.learn_walk(coverage, before.room, sign.room, now)
            if after.company and credibility.is_in_two_places(before, coverage, sign, reached=reached):
                after = estimating.after_two_places(after)
        if after.room in coverage.halls and not coverage.sees_door:
            after = estimating.by_the_way_out(after, after.witness, now)
        self._believe(after, sensor, now)

    def tracked(self, sensor: SensorNode, now: int) -> None:
        """Take a tracker's change."""
        self.estimate = estimating.after_tracker(self.estimate, self.coverage, sensor, now)
        self.graph.touch([self])

    def hear(self, stopped: int, now: int) -> None:
        """Take it that nothing has been heard since `stopped` or, for `NEVER`, that the home is back."""
        if stopped == NEVER:
            self.estimate = estimating.after_gap(self.estimate, self.stopped, now)
        else:
            self._move({}, stopped)
        self.stopped = stopped
        self.publisher.set("unheard", float(stopped != NEVER), "", stopped, now)
        self.publisher.publish(self.estimate, self.silence, stopped == NEVER, min(stopped, now))
        self.graph.touch([self])

    def alerted(self, alert_id: str) -> None:
        """Take an alert about the present silence, which someone may then mark as normal."""
        self.silence = self.silence._replace(alerts=(*self.silence.alerts, alert_id))
        withheld, name = self.graph.learned.withheld, limits.context_of(self.coverage, self.estimate).name
        withheld[alert_id] = name, self.estimate.stirred, self.graph.now
        while len(withheld) > WITHHELD_KEPT:
            del withheld[next(iter(withheld))]

    def mark_normal(self, alert_id: str, now: int) -> None:
        """Learn the silence behind an alert once more. If it goes on, it gets one more limit from now."""
        withheld = self.graph.learned.withheld
        if (known := withheld.get(alert_id)) is None:
            return
        for each in [each for each, other in withheld.items() if other[:2] == known[:2]]:
            del withheld[each]
        if alert_id in self.silence.alerts:
            self.silence, known = Silence(self.silence.context, excused=now), (known[0], known[1], now)
            self.graph.touch([self])
        self.marked = dict([*self.marked.items(), (alert_id, known)][-WITHHELD_KEPT:])
        limits.learn(self.coverage, *known)

    def unmark_normal(self, alert_id: str) -> None:
        """Undo `mark_normal`."""
        if (known := self.marked.pop(alert_id, None)) is not None:
            limits.learn(self.coverage, *known, weight=-1.0)
            self.graph.learned.withheld[alert_id] = known
            if self.silence.excused == known[2]:
                self.silence = Silence(self.silence.context, alerts=(alert_id,))
                self.graph.touch([self])

    def update(self, now: int) -> None:
        coverage, heard = self.coverage, self.stopped == NEVER
        if heard:
            self._catch_up(now)
            passage = self.estimate.passage
            if passage is not None and not (self.silence.is_still and passage.origin == "company"):
                self.estimate, again = estimating.after_silence(self.estimate, coverage, passage, now)
                self.wake(again)
            if self.estimate.stirred != -NEVER:
                self.silence, again = silence.judged(self.silence, coverage, self.estimate, self.blinded, now)
                self.wake(again)
            if self.silence.verdict == ("unexplained_silence",) and self.estimate.is_doubtful:
                self.estimate = estimating.not_borne_out(self.estimate)
            self._widen(now)
        self.publisher.publish(self.estimate, self.silence, heard, now)
        lasting = now < self.turned_up + TRIGGER_LASTS
        self.publisher.set("turned_up", float(lasting), self.estimate.witness, self.turned_up, now)
        if lasting:
            self.wake(self.turned_up + TRIGGER_LASTS)

    def _follow_up(self, before: Estimate, was: Silence, *, is_believed: bool) -> None:
        """Most signs only show that someone who was up and about still is, which changes no state."""
        after = self.estimate
        if is_believed and not was.verdict and self._is_plain(before) and after.passage is None:
            is_same = before.inside == after.inside and abs(before.company - after.company) < 0.05
            if is_same and before.has_visitor == after.has_visitor:
                if before.hold != after.hold or self.graph.now >= before.stirred + silence.STILL_AFTER:
                    self.publisher.publish_rest(after, True, self.graph.now)
                self.wake(max(self.graph.now + 1, after.stirred + silence.STILL_AFTER))
                return
        self.graph.touch([self])

    def _is_plain(self, estimate: Estimate) -> bool:
        """Say whether someone is surely in, and every sign is a person's."""
        return estimate.is_surely_in and not self.coverage.home.pets

    def _catch_up(self, now: int) -> None:
        """Take the signs of sensors that stay on, and of a wearer who is walking."""
        coverage = self.coverage
        for sensor in coverage.bodily:
            if sensor.value is None or not sensor.profile.shows_person:
                continue
            estimate, is_motion = self.estimate, sensor.profile.senses_motion
            is_doubted = estimate.passage is None and sensor.triggered > estimate.stirred
            hold = signs.hold_time(coverage, sensor, is_doubted=is_doubted) if is_motion else 0
            is_in_question = is_doubted or not self._is_plain(estimate)
            if is_in_question or not is_motion:
                due = signs.next_sign(sensor, hold, estimate.passed, now)
            else:  # It is enough to look now and then.
                due = now if sensor.on and now > sensor.triggered + hold + signs.SAME_PASSAGE else NEVER
            if due == now and is_motion:
                moved = coverage.calibration.last_movement(sensor, min(now, sensor.missing), hold)
                self._weigh_lasting(sensor, signs.sign_of(sensor, moved), now)
            elif due == now and (estimate.inside < SURE_ABOVE or is_doubted):
                is_new = sensor.triggered > estimate.stirred
                self._weigh_lasting(sensor, signs.sign_of(sensor, now, moves=is_new), now)
            if is_in_question:
                self.wake(now + MINUTE if due == now else due)
        passage = self.estimate.passage
        if passage and passage.glimpsed and not any(each.on and each.value for each in coverage.exits):
            if now >= passage.time + signs.SAME_PASSAGE:
                self._believe(self.estimate._replace(passage=None), coverage.named[passage.glimpsed], now)
            self.wake(passage.time + signs.SAME_PASSAGE if self.estimate.passage else NEVER)
        if self.lively and self.estimate.passage is None:
            self._stir(max(now if node.value else node.last for node in self.lively))

    def _weigh_lasting(self, sensor: SensorNode, sign: Sign, now: int) -> None:
        """A sign that is known only afterwards may be out of date, and in the same room it moves nobody."""
        estimate = self.estimate
        if sign.time <= estimate.stirred:
            return
        is_plain = self._is_plain(estimate)
        if is_plain and sign.room == estimate.room and not self.coverage.is_disturbed():
            if sign.moves and sensor.sensor.id != estimate.hold:
                self._stir(sign.time, estimating.holder(self.coverage, sign.room), since=sensor.triggered)
        elif sign.moves or (not is_plain and credibility.may_have_stayed(estimate, self.coverage, sensor)):
            self.weigh(sensor, sign, now)

    def _let_go(self, sensor: SensorNode, now: int) -> None:
        """A mat or radar says "nobody". If the room's motion sensor saw nothing, it has lost the person."""
        coverage, room = self.coverage, sensor.sensor.room or ""
        if sensor.on is False and not coverage.home.pets and self.estimate.passage is None:
            if sensor.profile.ghosts_for and now > self.estimate.stirred + ON_THE_WAY:
                return
            if rooms.is_unseen(coverage, room, now):
                return
            self._stir(sensor.last)
        self.estimate = self.estimate._replace(hold=estimating.holder(coverage, self.estimate.room))

    def _stir(self, time: int, hold: str | None = None, since: int = NEVER) -> None:
        before = self.estimate
        if time > before.stirred:
            seen = before.seen if before.has_visitor else time
            self._advance(
                before._replace(stirred=time, seen=seen, hold=hold or before.hold),
                is_unbroken=since <= before.stirred,
            )

    def _believe(self, after: Estimate, sensor: SensorNode, now: int) -> None:
        before = self.estimate
        self._advance(after)
        self._locate(sensor, before, now)

    def _advance(self, after: Estimate, *, is_unbroken: bool = False) -> None:
        """Go on to the next estimate. If anyone has stirred, a silence has ended, and is learned."""
        before, ended = self.estimate, self.silence
        self.estimate = after
        if after.stirred // MINUTE == before.stirred // MINUTE and not ended.verdict and not ended.context:
            return
        if (after.seen > before.seen or before.passage) and before.gap < before.stirred:
            context = ended.context or limits.context_of(self.coverage, before)
            if is_unbroken:  # Each minute of movement begins a silence, which ends at once.
                minutes = after.stirred // MINUTE - before.stirred // MINUTE
                limits.learn(self.coverage, context.name, before.stirred, before.stirred, float(minutes))
            else:
                limits.learn(self.coverage, context.name, before.stirred, after.stirred)
        if after.seen == before.seen and ended.is_unusual:
            self.silence = ended._replace(context=None)
            return
        withheld = self.graph.learned.withheld
        for each in withheld.keys() & ended.alerts if ended.alerts else ():
            withheld[each] = (*withheld[each][:2], after.stirred)
        self.silence = _BEGUN

    def _locate(self, sensor: SensorNode, before: Estimate, now: int) -> None:
        if room := sensor.sensor.room:
            if strength := sensor.profile.locates * sensor.profile.reliability:
                if self.publisher.tags.masses:
                    self.publisher.tags.sighted(room, now)
                is_late = sensor.profile.keeps_resident and sensor.triggered > before.stirred
                since = sensor.triggered if is_late else now
                self._move(rooms.after_sign(self.rooms, self.coverage, sensor, strength, now), since)
            self.on_sign(sensor, before, now)

    def _widen(self, now: int) -> None:
        """Spread the mass of each room whose stay has grown unlikely. After the door, no room is known."""
        coverage, estimate = self.coverage, self.estimate
        is_at_door = estimate.passage is not None and not estimate.is_in
        if self.rooms and is_at_door and not rooms.is_in_use(coverage, estimate.room):
            self._move({}, now)
        for room in list(self.rooms):
            if now >= (due := rooms.unlikely_from(self.rooms, coverage, room)):
                self._move(rooms.spread(self.rooms, coverage, room), self.rooms[room].seen)
            else:
                self.wake(due)

    def _move(self, after: rooms.Rooms, moved: int) -> None:
        if after is not self.rooms or self.publisher.tags.masses:
            self.rooms = after
            self.publisher.publish_rooms(after, moved)

    def _could_have_stayed(self, before: Estimate, now: int) -> bool:
        """Say whether someone could have been in all along, unseen since the passage."""
        passage, coverage = before.passage, self.coverage
        assert passage is not None
        if passage.origin == "company":
            return True
        if coverage.home.residents > 1:
            return now - passage.time < TURNS_UP_WITHIN
        context = limits.context_of(coverage, before._replace(passage=None))
        return now - passage.time < silence.waits(coverage, context, passage.time)[0]
