"""Where and when the person was last seen, and how the silence since compares with this home's usual."""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.presence import stays
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.limits import ANYWHERE, OUT_OR_IN, Limits, limits, place_of
from hearthwise.core.presence.states import States
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.presence import SILENCES, PresenceState
from hearthwise.domain.time import HOUR, MINUTE, NEVER, local
from hearthwise.domain.wording import roughly

STILL_AFTER: Final = 5 * MINUTE
SHORTEST_LEARNED: Final = 5 * MINUTE
IN_TURN_WITHIN: Final = MINUTE
"""If a room fires again so soon after the person was seen to enter another, they may be in either."""
AFTER_A_GAP: Final = 30 * MINUTE
"""After a time in which nothing could be seen, the person has this long to show themselves."""
WITHHELD_KEPT: Final = 50


class Stay(NamedTuple):
    """The time that the person has spent in one place."""

    room: str
    furniture: str
    """The sensor of the bed or seat that they are on, if any."""
    start: int
    other: str = ""
    """The room that fired just before, if the person had only just been seen to go there from this one."""
    alerts: tuple[str, ...] = ()
    """The ids of the alerts that a silence in it has raised."""


class SilenceMonitor(Node):
    """Keeps the states of rest and of silence. Only a sign of life or a passage ends an unusual silence."""

    __slots__ = (
        "at_home", "blinded", "coverage", "doubt", "gap", "heard", "last_seen", "learned", "lively", "states",
        "stay", "untold", "verdict", "visited", "witness",
    )  # fmt: skip
    memory = (
        "at_home", "blinded", "doubt", "gap", "heard", "last_seen", "stay", "untold", "verdict", "visited",
        "witness",
    )  # fmt: skip

    def __init__(self, graph: Graph, coverage: Coverage, states: States, learned: Baselines) -> None:
        super().__init__(graph)
        self.coverage = coverage
        self.states = states
        self.learned = learned
        self.lively: list[Node] = []
        """The states of wearables that break a silence."""
        self.stay: Stay | None = None
        """`None` while nobody is thought to be in."""
        self.last_seen = -NEVER
        self.witness = ""
        self.at_home = False
        self.doubt = False
        """Whether the signs leave it open that the person is out."""
        self.untold = False
        """Whether there has been no sign at all since the way out was used."""
        self.visited: dict[str, int] = {}
        """When each room last gave a sign."""
        self.gap = -NEVER
        """The end of the latest time in which the person could have left unseen."""
        self.blinded = -NEVER
        """When a machine last set off a motion sensor."""
        self.heard = True
        self.verdict: tuple[PresenceState, ...] = ()
        """Which of `SILENCES` hold."""

    @property
    def is_following(self) -> bool:
        """Whether someone may be in."""
        return self.stay is not None

    def seen(self, sensor: SensorNode, moment: int, *, sure: bool) -> None:
        """Take a sign of life."""
        if moment >= self.last_seen:
            self._move(room := sensor.sensor.room or "", moment)
            self.witness, self.visited[room] = sensor.sensor.id, moment
            self.stirred(moment)
        self.doubt, self.untold = not sure, False

    def stirred(self, moment: int) -> None:
        """Take it that the person moved at `moment`, wherever they are."""
        if moment > self.last_seen:
            was_still, self.last_seen = moment >= self.last_seen + STILL_AFTER, moment
            if was_still or self.verdict or self.queued > moment + STILL_AFTER:
                self._break_silence(moment)

    def released(self, sensor: SensorNode, now: int) -> None:
        """Take the end of a use of a bed or seat."""
        if self.stay and self.stay.furniture == sensor.sensor.id and not self.coverage.home.pets:
            self._move(self.stay.room, sensor.last)
            if sensor.on is False:
                self.stirred(sensor.last)
            self.graph.touch([self])

    def back_in(self, room: str) -> None:
        """Take it that the person is in a room after all, if a bed or seat there has held them all along."""
        if self.stay and room and room != self.stay.room and self._furniture(room):
            self._move(room, self.last_seen)

    def passed(self, sensor: SensorNode, now: int) -> None:
        """Take a use of the way out, after which nothing shows whether anyone is in."""
        self.seen(sensor, now, sure=False)
        self.untold = True

    def left(self, *, sure: bool) -> None:
        """Take it that everyone is out. Unless that is `sure`, a long silence is still worth a warning."""
        self.doubt = True
        if sure and self.untold and self.stay:
            self.stay = None
            self._break_silence(self.graph.now)

    def blind(self, now: int) -> None:
        """Take a pulse that may be a machine's or the person's."""
        self.blinded = now

    def hear(self, since: int | None) -> None:
        """Take it that the home has been heard again `since` then or, for `None`, that it is not."""
        self.heard = since is not None
        self.gap = self.gap if since is None else since
        self.graph.touch([self])

    def place_at_home(self, at_home: bool, now: int) -> None:
        """Take whether someone is believed to be in."""
        if at_home != self.at_home:
            self.at_home = at_home
            self.graph.touch([self])

    def alerted(self, alert_id: str) -> None:
        """Take an alert about the present silence, which is then not learned as usual."""
        if self.stay:
            self.stay = self.stay._replace(alerts=(*self.stay.alerts, alert_id))
            withheld = self.learned.withheld
            withheld[alert_id] = self._place(self.stay), self.stay.start, self.graph.now
            while len(withheld) > WITHHELD_KEPT:
                del withheld[next(iter(withheld))]

    def mark_normal(self, alert_id: str, now: int) -> None:
        """Learn the stay behind an alert after all. If it goes on, the silence counts from now."""
        withheld = self.learned.withheld
        if (marked := withheld.get(alert_id)) is None:
            return
        place, start, end = marked
        for each in [each for each, stay in withheld.items() if stay[:2] == marked[:2]]:
            del withheld[each]
        if self.stay and alert_id in self.stay.alerts:
            self.stay, end = self.stay._replace(alerts=()), now
            self.stirred(now)
        stays.learn(self.learned, place, start, end, self.coverage.home.timezone)

    def could_be_indoors(self, since: int, now: int) -> bool:
        """Say whether someone could have been in all along, unseen since then."""
        hall = min(self.coverage.halls, default="")
        hideaways = self.coverage.hideaways()
        return now - since < limits(self.coverage, self.learned, since, hall, hideaways=hideaways).unusual

    def words(self) -> dict[str, str]:
        """Return the words for an alert's placeholders."""
        if (stay := self.stay) is None:
            return {}
        home, now = self.coverage.home, self.graph.now
        seen, longest = local(self.last_seen, home.timezone), self._limits(stay).usual
        day = "" if seen.date() == local(now, home.timezone).date() else f" on {seen:%A}"
        if self.learned.days.get("count", 0) < stays.HALF_LEARNED:
            usual = "what is usual there is still being learned"
        else:
            usual = f"up to {roughly(max(longest, SHORTEST_LEARNED))} is usual there at that hour"
        return {
            "{place}": f"{stay.room} ({stay.furniture or self.witness})" if stay.room else self.witness,
            "{lastSeen}": f"{seen:%H:%M}{day}",
            "{silence}": roughly(now - self.last_seen),
            "{usual}": usual,
        }

    def update(self, now: int) -> None:
        stay = self.stay
        if stay is not None and self.heard:
            self._catch_up(now)
            if now < self.last_seen + STILL_AFTER:
                self.wake(self.last_seen + STILL_AFTER)
            else:
                self._judge(stay, now)
        resting = self.at_home and stay is not None and self._is_resting(stay, now)
        support = Support(1.0, (self.witness,), min(max(self.last_seen, self.gap), now) if resting else now)
        self.states.set("at_rest", support if resting else None, now)
        self.states.set("up_and_about", support if self.at_home and not resting else None, now)

    def _catch_up(self, now: int) -> None:
        """A motion sensor that is still on, or a wearer who is still walking, is not silence."""
        coverage, moved = self.coverage, self.last_seen
        if any(node.value for node in self.lively):
            moved = now
        elif self.at_home and not coverage.home.pets and not coverage.is_disturbed() and self.stay:
            for sensor in coverage.sensors.get(self.stay.room, ()):
                if sensor.profile.senses_motion and sensor.on and sensor.value:
                    moved = max(moved, min(now, sensor.missing) - coverage.calibration.hold_time(sensor))
        self.stirred(max([moved, *(node.last for node in self.lively)]))

    def _judge(self, stay: Stay, now: int) -> None:
        unsure, (_, usual_for, overdue_after) = self._is_unsure(stay), self._limits(stay)
        since = max(self.last_seen, self.gap) if self.untold else self.last_seen
        unusual = max(since + usual_for, max(self.gap, self.blinded) + AFTER_A_GAP)
        overdue = unusual + overdue_after - usual_for
        if self.verdict in ((), ("still",)):
            self.verdict = () if unsure else ("still",)
            if now >= unusual:
                self.verdict = ("unexplained_silence",) if unsure else ("still", "unusual_silence")
                self.graph.touch(self.users)
        if now >= overdue and not unsure:
            self.verdict = ("still", "unusual_silence", "overdue_silence")
        elif now < overdue:
            self.wake(unusual if now < unusual else overdue)
        support = Support(1.0, (self.witness,), self.last_seen)
        for state in SILENCES:
            self.states.set(state, support if state in self.verdict else None, now)

    def _break_silence(self, moment: int) -> None:
        self.verdict = ()
        for state in SILENCES:
            self.states.set(state, None, moment)
        self.graph.touch([self])

    def _is_unsure(self, stay: Stay) -> bool:
        """Say whether the silence may as well be an outing."""
        if self.doubt:
            return True
        if stay.furniture and not self.coverage.home.pets and self._furniture(stay.room):
            return False
        coverage = self.coverage
        return (
            self.gap > self.last_seen
            or coverage.is_tracked_out()
            or not coverage.would_see_leaving(stay.room)
        )

    def _is_resting(self, stay: Stay, now: int) -> bool:
        coverage, room = self.coverage, stay.room
        if room and self._furniture(room):
            return True
        if now < self.last_seen + STILL_AFTER:
            return False
        if not coverage.knows_rooms or not room or coverage.unlisted_silence or self._hideaways(stay):
            return True
        return coverage.is_restful(room) and not coverage.has_empty_furniture(room)

    def _furniture(self, room: str) -> str:
        for sensor in self.coverage.sensors[room]:
            if sensor.value and sensor.profile.usual_silence and sensor.profile.keeps_resident:
                return sensor.sensor.id
        return ""

    def _move(self, room: str, moment: int) -> None:
        stay, furniture = self.stay, self._furniture(room) if room else ""
        if stay and (stay.room, stay.furniture) == (room, furniture) and not self._is_cut(stay, moment):
            return
        self._end_stay(moment, indoors=room not in self.coverage.halls)
        # Radios are late, and a cistern refills, so a room may fire once more after it was left.
        in_turn = stay and min(stay.start, self.visited.get(room, -NEVER)) > moment - IN_TURN_WITHIN
        self.stay = Stay(room, furniture, moment, stay.room if stay and in_turn else "")
        if furniture or (stay and stay.furniture):
            self.graph.touch([self])

    def _is_cut(self, stay: Stay, moment: int) -> bool:
        """Where the place is unsure, or no other can be seen, only the silences themselves are learned."""
        if moment < self.last_seen + SHORTEST_LEARNED and moment < stay.start + HOUR:
            return False
        home = self.coverage.home
        return bool(
            stay.alerts or not self.coverage.knows_rooms or len(home.rooms) == 1 or self._is_unsure(stay)
        )

    def _end_stay(self, end: int, *, indoors: bool) -> None:
        """Learn a stay. One that ends `indoors` was no outing, whatever it looked like."""
        stay, learned, zone = self.stay, self.learned, self.coverage.home.timezone
        self.stay = None
        if stay is None:
            return
        for alert_id in stay.alerts:
            if alert_id in learned.withheld:
                learned.withheld[alert_id] = (*learned.withheld[alert_id][:2], end)
        if end - stay.start >= SHORTEST_LEARNED:
            stays.note_day(learned, local(end, zone).toordinal())
            if not stay.alerts and self.gap < stay.start:
                stays.learn(learned, self._place(stay, indoors=indoors), stay.start, end, zone)

    def _place(self, stay: Stay, *, indoors: bool = False) -> str:
        if self.untold or (not indoors and self._is_unsure(stay)):
            return OUT_OR_IN
        return place_of(stay.room, stay.furniture) if self.coverage.knows_rooms else ANYWHERE

    def _hideaways(self, stay: Stay) -> list[str]:
        """Return the other rooms in which the person may have settled."""
        rooms = self.coverage.hideaways(blinded=self.blinded > self.last_seen)
        in_turn = stay.other and self.last_seen < stay.start + IN_TURN_WITHIN
        return [*rooms, stay.other] if in_turn and self.coverage.is_restful(stay.other) else rooms

    def _limits(self, stay: Stay) -> Limits:
        coverage = self.coverage
        room, furniture = (stay.room, stay.furniture) if coverage.knows_rooms else ("", "")
        maybe_out = self.untold or not (furniture or coverage.would_see_leaving(stay.room))
        hideaways = self._hideaways(stay)
        return limits(
            coverage, self.learned, self.last_seen, room, furniture, hideaways=hideaways, maybe_out=maybe_out
        )
