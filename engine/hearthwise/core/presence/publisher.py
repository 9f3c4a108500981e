"""Everything that is told of who is in, derived from the one estimate: states, rooms, and words."""

from __future__ import annotations

from typing import Final

from hearthwise.core.matching.graph import Node, Support
from hearthwise.core.presence import limits
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import PRESENT_ABOVE, SURE_ABOVE, Estimate
from hearthwise.core.presence.rooms import OCCUPIED_ABOVE, Rooms, is_in_use
from hearthwise.core.presence.silence import STILL_AFTER, Silence
from hearthwise.core.sensing.tags import Tags
from hearthwise.domain.presence import SILENCES, PresenceState, Whereabouts
from hearthwise.domain.survival import LENGTHS
from hearthwise.domain.time import local
from hearthwise.domain.wording import roughly

FEW_MISSED: Final = 0.1
"""The ratio to other homes' missed walks under which the last room seen is trusted."""
USUAL: Final = 0.01
"""In a message, what is usual is the length that only this share of silences outlast."""


class Publisher:
    """Keeps the node of each state that some definition uses."""

    def __init__(self, coverage: Coverage, tags: Tags) -> None:
        self.coverage, self.tags = coverage, tags
        self.states: dict[str, Node] = {}
        self.rooms: dict[str, Node] = {}
        """The `Occupied` state of each room."""

    def set(self, state: PresenceState, mass: float, witness: str, since: int, last: int) -> None:
        """Make a state hold or, with no mass, end at `last`. While it holds, its start stays."""
        if (node := self.states.get(state)) is None:
            return
        if not mass:
            node.drop(last)
        elif node.value is None:
            node.hold(Support(round(mass, 2), (witness,) if witness else (), since))
        elif abs(mass - node.value.mass) >= 0.05:
            node.hold(node.value.with_mass(round(mass, 2)))

    def publish(self, estimate: Estimate, silence: Silence, heard: bool, now: int) -> None:
        """Bring the states of who is in up to date."""
        passage, door, witness, gap = estimate.passage, estimate.door, estimate.witness, estimate.gap
        is_in, is_out, since = heard and estimate.is_in, heard and estimate.is_out, max(estimate.stirred, gap)
        at_door = heard and passage is not None and not is_in
        passed, way = (max(passage.time, gap), passage.sensor) if passage else (now, "")
        self.set("at_door", float(at_door), way, passed, now)
        self.set("out", estimate.outside * is_out, way, passed, now)
        self.set("at_home", estimate.inside * is_in, witness, since, passed if heard else now)
        self.set(
            "unobserved", float(not is_out and (not is_in or estimate.inside < SURE_ABOVE)), "", now, now
        )
        self.publish_rest(estimate, is_in, now)
        if door is not None:
            visited = estimate.has_visitor and (passage is None or passage.company_after > PRESENT_ABOVE)
            self.set("company", estimate.company * (visited and heard), door.sensor, door.time, passed)
            self.set("departed", float(not door.inward), door.sensor, door.time, now)
        if silence.context is not None:
            misses_few = limits.miss_ratio(self.coverage, estimate.stirred) < FEW_MISSED
            self.set("walks_seen", float(misses_few), "", now, now)
        began = max(estimate.stirred, silence.excused)
        for state in SILENCES if heard else ():
            self.set(state, float(state in silence.verdict), witness, began, began)

    def publish_rest(self, estimate: Estimate, is_in: bool, now: int) -> None:
        """Say whether someone who is in is resting, or up."""
        resting, since = is_in and self._is_resting(estimate, now), max(estimate.stirred, estimate.gap)
        self.set("at_rest", float(resting), estimate.witness, min(since, now), now)
        self.set("up_and_about", float(is_in and not resting), estimate.witness, now, now)

    def occupancy(self, rooms: Rooms) -> dict[str, float]:
        """Return the belief that a resident is in each room, by sensors and tags together."""
        sensed = {room: place.mass for room, place in rooms.items()}
        return (
            self.tags.combined(sensed, lambda room: is_in_use(self.coverage, room))
            if self.tags.masses
            else sensed
        )

    def publish_rooms(self, rooms: Rooms, moved: int) -> None:
        """Bring the `Occupied` states up to date with a move that was made at `moved`."""
        combined = self.occupancy(rooms) if self.tags.masses else None
        for room, node in self.rooms.items():
            belief = (
                combined.get(room, 0.0)
                if combined is not None
                else rooms[room].mass
                if room in rooms
                else 0.0
            )
            if belief <= OCCUPIED_ABOVE:
                if node.value is not None:
                    node.drop(moved)
                continue
            held, tags = node.value, self.tags.witnesses(room) if self.tags.masses else []
            if held is None or belief > held.mass + 0.05 or (tags and not set(tags) <= set(held.sensors)):
                since = held.since if held else max(moved, node.last) if tags else moved
                sensor = (rooms[room].witness,) if room in rooms else ()
                node.hold(Support(round(belief, 2), (*sensor, *tags), since))

    def whereabouts(self, estimate: Estimate, rooms: Rooms, silence: Silence, heard: bool) -> Whereabouts:
        """Sum the estimate up for a person to read."""
        seen, last = estimate.stirred, estimate.room or None
        if not heard:
            return Whereabouts("unheard", last, seen, last)
        if estimate.passage and estimate.is_out:
            return Whereabouts("out", None, estimate.passage.time, None, not silence.is_unusual)
        if not estimate.is_in or estimate.inside < SURE_ABOVE:
            return Whereabouts("unsure", last, seen, last)
        occupancy = self.occupancy(rooms)
        room = max(occupancy, key=lambda each: occupancy[each], default=None)
        return Whereabouts("in", room, seen, last, not silence.is_unusual and estimate.gap <= seen)

    def words(self, estimate: Estimate, now: int) -> dict[str, str]:
        """Return the words for an alert's placeholders."""
        coverage, zone = self.coverage, self.coverage.home.timezone
        context, seen = limits.context_of(coverage, estimate), local(estimate.stirred, zone)
        day = "" if seen.date() == local(now, zone).date() else f" on {seen:%A}"
        if coverage.learned.days.get("count", 0) < limits.HALF_LEARNED:
            usual = "what is usual there is still being learned"
        else:
            curve = limits.survival(coverage, context, estimate.stirred)
            rare = USUAL * (10 if context.name == limits.OUT else 1)
            length = next(
                (each for each, share in zip(LENGTHS, curve, strict=True) if share < rare), LENGTHS[-1]
            )
            usual = f"up to {roughly(length)} is usual there at that hour"
        sensor = estimate.hold if estimate.hold and estimate.passage is None else estimate.witness
        return {
            "{place}": f"{estimate.room} ({sensor})" if estimate.room else sensor or "no room",
            "{lastSeen}": f"{seen:%H:%M}{day}",
            "{silence}": roughly(now - estimate.stirred),
            "{usual}": usual,
        }

    def _is_resting(self, estimate: Estimate, now: int) -> bool:
        """Say whether the person is on a bed or seat, or quiet where they could be resting."""
        coverage, room = self.coverage, estimate.room
        if estimate.hold and coverage.named[estimate.hold].profile.usual_silence:
            return True
        if now < estimate.stirred + STILL_AFTER:
            return False
        if coverage.home.residents > 1 or coverage.home.pets or not room or coverage.unwatched:
            return True
        return bool(coverage.rooms[room].rest) and not coverage.has_empty_furniture(room)
