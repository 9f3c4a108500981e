"""Who is in: masses on "in" and on "out", with the rest on either, and a mass on company.

A passage through the way out puts everything on "either". The silence after it is evidence for "out", and a
sign of life counts once it outweighs that. A door that opens while the resident is in brings company, and
then one exit may not empty the home. Each function takes the estimate and returns the next.
"""

from __future__ import annotations

from functools import lru_cache
from typing import Final, NamedTuple

from hearthwise.core.presence import outings
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.outings import MARKS, Passage
from hearthwise.core.presence.signs import NOTICED_ABOVE, SAME_PASSAGE, SETTLED_AFTER, Sign
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.masses import Mass, active, combine
from hearthwise.domain.time import HOUR, MINUTE, NEVER

SURE_ABOVE: Final = 0.72
"""Below this mass on "in", a silence may as well be an outing."""
OUT_ABOVE: Final = 0.7
AT_FIRST: Final = 0.4
ON_ARRIVAL: Final = 0.6
"""The mass on "in" before anything is seen, and after a passage that someone has probably stayed behind."""
FIRM_AFTER: Final = 15 * MINUTE
"""Sooner after a door than this, a sign is the less likely to be a stray one."""
DOOR_SHUT_WITHIN: Final = 5 * MINUTE
"""A door that moves again so soon, with nobody seen between, is still the same coming or going."""
ON_THE_WAY: Final = 2 * MINUTE
"""Someone who was seen somewhere so shortly before may be on their way from there, or back."""
STUCK_AFTER: Final = 4 * HOUR
"""For so long after a passage, a sensor that has stayed on holds back the belief that everyone is out."""
TRACKER: Final = 0.8
TRACKER_LAG: Final = 30 * MINUTE
FORGOTTEN_AFTER: Final = 2 * HOUR
"""An absence must be shown again if the home has not been heard for so long."""

CAME_IN: Final = 0.9
LET_IN: Final = 0.5
"""The mass on company after the door was opened from outside, and from inside."""
PRESENT_ABOVE: Final = 0.6
POSSIBLE_ABOVE: Final = 0.25
TWO_PLACES: Final = 0.4
"""What a sign in one room lends to company, while someone is known to be in another."""
ONE_PERSON: Final = 0.995
"""What is left of company after a minute with signs that one person could have made."""
HALF_AS_LIKELY: Final = 12 * HOUR
"""Where such signs are further apart, each weighs for the time since the last. They halve it in this."""
NOBODY_STIRS: Final = 2 * HOUR
"""Company is half as likely after a silence of this length."""


class Estimate(NamedTuple):
    """What is believed of who is in."""

    inside: float = AT_FIRST
    outside: float = 0.0
    company: float = 0.0
    """The mass on someone being in beside a lone resident."""
    room: str = ""
    witness: str = ""
    stirred: int = -NEVER
    """Where, by what and when anyone was last seen."""
    seen: int = -NEVER
    """When the resident was last seen. A sign in company may be a visitor's."""
    hold: str = ""
    """The mat or radar that has them."""
    rested: tuple[int, int] = (-NEVER, -NEVER)
    """When a room to sleep in, and one to sit in, last showed a sign."""
    passage: Passage | None = None
    """The latest use of the way out, until someone is seen indoors."""
    door: Passage | None = None
    """The latest one, whatever followed."""
    gap: int = -NEVER
    """The end of the latest time in which the home was not heard."""

    @property
    def is_out(self) -> bool:
        """Whether everyone is believed to be out."""
        return self.outside > OUT_ABOVE

    @property
    def is_in(self) -> bool:
        """Whether someone is believed to be in, surely or not."""
        passage = self.passage
        return self.stirred != -NEVER if passage is None else passage.origin == "hall" and not self.is_out

    @property
    def is_surely_in(self) -> bool:
        """Whether someone has been seen indoors since the way out was used, beyond doubt."""
        return self.passage is None and self.inside >= SURE_ABOVE

    @property
    def has_visitor(self) -> bool:
        """Whether company is present, and not merely possible."""
        return self.company > PRESENT_ABOVE

    @property
    def is_doubtful(self) -> bool:
        """Whether only a weak sign has shown someone indoors since the door."""
        return self.passage is None and self.inside < SURE_ABOVE and not self.has_visitor

    @property
    def passed(self) -> int:
        """When the way out was last used."""
        return self.door.time if self.door else -NEVER


def after_doorway(estimate: Estimate, sign: Sign) -> Estimate:
    """Take a sign made on the way through the door. In an empty home, it is probably someone coming in."""
    passage = estimate.passage
    if passage and passage.origin == "out" and sign.time >= passage.time and sign.strength > NOTICED_ABOVE:
        passage = passage._replace(glimpsed=sign.sensor)
        return estimate._replace(passage=passage, door=passage)
    return estimate


def after_sign(estimate: Estimate, coverage: Coverage, sign: Sign, mass: float, now: int) -> Estimate:
    """Take a sign that is believed. `mass` is that of the bout which it is part of."""
    passage, company, time = estimate.passage, estimate.company, max(sign.time, estimate.stirred)
    if passage is not None:
        stayed = passage.origin == "hall" or now < passage.time + DOOR_SHUT_WITHIN or passage.inward
        company = passage.company_after if stayed else 0.0
    elif company and time // MINUTE != estimate.stirred // MINUTE:
        quiet = time - estimate.stirred
        company *= min(ONE_PERSON, 0.5 ** (quiet / HALF_AS_LIKELY)) if quiet < NOBODY_STIRS else 0.5
        company = company if company > POSSIBLE_ABOVE else 0.0
    inside = _with_sign(estimate.inside, against(estimate, coverage, now) if passage else 0.0, mass)
    if passage is None and sign.sensor == estimate.witness and time > estimate.stirred + FIRM_AFTER:
        inside = max(estimate.inside, mass)  # Whatever fooled a sensor once can do so again.
    elif (
        passage
        and passage.origin == "company"
        and sign.room in coverage.halls
        and time < passage.time + MINUTE
    ):
        inside = mass  # It may be the last of them leaving.
    room, witness, seen, rested = sign.room, sign.sensor, estimate.seen, estimate.rested
    if company <= PRESENT_ABOVE:
        seen = time if sign.moves else max(seen, _held_since(coverage, sign.sensor))
    if rest := room and coverage.rooms[room].rest:
        rested = (time, rested[1]) if rest == "sleep" else (rested[0], time)
    stirred = time if sign.moves or passage is None else passage.time
    hold = holder(coverage, room)
    return Estimate(
        inside, 0.0, company, room, witness, stirred, seen, hold, rested, None, estimate.door, estimate.gap
    )


def after_two_places(estimate: Estimate) -> Estimate:
    """Take signs in two places at once. They confirm a visitor only if one may have come in."""
    return estimate._replace(company=min(CAME_IN, estimate.company + (1.0 - estimate.company) * TWO_PLACES))


def after_doubt(estimate: Estimate, now: int) -> Estimate:
    """Take a sign that is not believed. An absence that was not yet certain must be waited for again."""
    if estimate.passage is None or estimate.is_out:
        return estimate
    return estimate._replace(passage=estimate.passage._replace(quiet=now, mark=0))


def after_release(estimate: Estimate, coverage: Coverage, room: str) -> Estimate:
    """Take the end of a sensor's use. A bed or seat in the likeliest `room` may have had them all along."""
    if estimate.passage is None and room != estimate.room and (hold := holder(coverage, room)):
        return estimate._replace(room=room, hold=hold, witness=hold)
    return estimate


def after_door(
    estimate: Estimate, coverage: Coverage, sensor: SensorNode, now: int, *, is_still: bool
) -> Estimate:
    """Take the opening or shutting of the way out. `is_still`: the resident is in, and unusually still."""
    passage, door, room = estimate.passage, estimate.door, sensor.sensor.room or ""
    is_open = passage is not None and passage.origin != "hall" and now < passage.time + DOOR_SHUT_WITHIN
    if door and (is_open or now < door.time + (MINUTE if sensor.on else ON_THE_WAY)):
        came = door.origin == "out" and not is_open  # They have been seen indoors since, and may yet leave.
        door = door._replace(
            time=now,
            quiet=now,
            mark=0,
            origin="in" if came else door.origin,
            glimpsed=door.glimpsed if is_open else "",
        )
    elif estimate.is_out or estimate.stirred == -NEVER:
        door = Passage(now, sensor.sensor.id, "out" if estimate.is_out else "in", now, inward=True)
    else:
        door = _passage(estimate, coverage, sensor, now, is_still=is_still)
    is_visitors = door.company_after > PRESENT_ABOVE or door.origin == "company"
    return estimate._replace(
        inside=ON_ARRIVAL if door.origin in ("out", "company") else 0.0,
        outside=0.0,
        room=room,
        witness=sensor.sensor.id,
        stirred=now,
        hold="",
        seen=estimate.seen if is_visitors else now,
        passage=door,
        door=door,
    )


def by_the_way_out(estimate: Estimate, sensor: str, now: int) -> Estimate:
    """Take it that whoever was last seen may have left by a door with no sensor."""
    time = now if estimate.stirred == -NEVER else estimate.stirred
    passage = Passage(time, sensor, "hall", now, company_after=estimate.company)
    return estimate._replace(passage=passage, stirred=time, seen=max(estimate.seen, time))


def after_tracker(estimate: Estimate, coverage: Coverage, sensor: SensorNode, now: int) -> Estimate:
    """Take a tracker's change. It may lag or drift, so it takes nobody out by a way that is watched."""
    passage, room = estimate.passage, estimate.room
    if sensor.on and passage and passage.origin == "hall" and estimate.outside:
        arrival = Passage(now, passage.sensor, "out", now, inward=True)
        return estimate._replace(inside=ON_ARRIVAL, outside=0.0, passage=arrival)
    if passage is None and coverage.is_tracked_out():
        could_have_left = now < estimate.stirred + TRACKER_LAG and not coverage.would_see_leaving(room)
        if estimate.stirred == -NEVER or could_have_left:
            return by_the_way_out(estimate, sensor.sensor.id, now)
    return estimate


def after_gap(estimate: Estimate, stopped: int, now: int) -> Estimate:
    """Take it that nothing was heard from `stopped` until `now`. That time is no silence."""
    unwatched = now - stopped > FORGOTTEN_AFTER
    passage = estimate.passage and estimate.passage._replace(quiet=now, mark=0, unwatched=unwatched)
    return estimate._replace(gap=now, passage=passage, outside=estimate.outside * (not unwatched))


def after_silence(estimate: Estimate, coverage: Coverage, passage: Passage, now: int) -> tuple[Estimate, int]:
    """Weigh the silence since a passage. Also return when to weigh it again."""
    pets, lately = coverage.home.pets, passage.time + SAME_PASSAGE
    stuck = passage.time + (SETTLED_AFTER if pets else STUCK_AFTER)
    if (
        now < stuck
        and not estimate.outside
        and any(s.on and s.value and s.value.since <= lately for s in coverage.bodily)
    ):
        return estimate, stuck  # Whoever set it off may still be there.
    mark, outside = passage.mark, estimate.outside
    while mark < len(MARKS) and now >= passage.quiet + MARKS[mark]:
        outside, mark = max(outside, outings.chance(coverage, passage, mark)), mark + 1
    if passage.origin == "hall" and coverage.unwatched:
        outside = min(outside, OUT_ABOVE)  # They may as well be in a room with no sensor.
    if pets and not coverage.has_everyday_signs():
        outside = min(outside, (OUT_ABOVE + SURE_ABOVE) / 2)
    if mark and coverage.is_tracked_out():
        outside = max(outside, TRACKER + (1.0 - TRACKER) * min(outside, 0.5))
    if mark != passage.mark or outside != estimate.outside:
        estimate = estimate._replace(passage=passage._replace(mark=mark), outside=outside)
    return estimate, passage.quiet + MARKS[mark] if mark < len(MARKS) else NEVER


def not_borne_out(estimate: Estimate) -> Estimate:
    """Take it that the weak sign which was believed after the door was a stray one."""
    passage = Passage(estimate.stirred, estimate.witness, "in", estimate.stirred, len(MARKS))
    return estimate._replace(inside=0.0, outside=outings.SUREST, passage=passage)


def holder(coverage: Coverage, room: str) -> str:
    """Return the mat or radar that is in use in a room, and of those a bed's or seat's."""
    found = ""
    for sensor in coverage.holders:
        if sensor.value is not None and sensor.sensor.room == room:
            if sensor.profile.usual_silence:
                return sensor.sensor.id
            found = sensor.sensor.id
    return found


def _passage(
    estimate: Estimate, coverage: Coverage, sensor: SensorNode, now: int, *, is_still: bool
) -> Passage:
    """Judge which way a door was opened while someone was in, and what that says of company."""
    room, company, name = sensor.sensor.room or "", estimate.company, sensor.sensor.id
    holding = coverage.named.get(estimate.hold)
    is_held = False
    if holding and holding.on and holding.changed < now - SETTLED_AFTER:  # Unless it has stuck.
        is_held = holding.triggered > estimate.stirred - ON_THE_WAY or coverage.is_steady(holding)
    approached = now < max(estimate.stirred, holding.changed if holding else -NEVER) + ON_THE_WAY
    if room in coverage.watched:
        sensors = [s for s in coverage.working(room) if s.profile.watches_room]
        inward = not any(s.last > now - ON_THE_WAY or (s.value and s.value.since < now) for s in sensors)
    else:
        inward = not approached
    if coverage.home.residents > 1:
        return Passage(now, name, "in", now, inward=inward)
    is_sure = estimate.is_surely_in and (room in coverage.watched or is_held)
    after = CAME_IN if inward and (is_sure or is_still) else LET_IN if inward or not company else 0.0
    origin: outings.Origin = "company" if estimate.has_visitor else "in"
    return Passage(now, name, origin, now, inward=inward, company_before=company, company_after=after)


def against(estimate: Estimate, coverage: Coverage, now: int) -> float:
    """Return the mass on "out" that a sign contradicts. It contradicts none if one of two may have stayed."""
    passage, home = estimate.passage, coverage.home
    if passage is None or passage.origin == "hall" or home.residents > 1 or home.pets:
        return estimate.outside
    return (
        0.0 if passage.origin == "company" else estimate.outside * min(1.0, (now - passage.time) / FIRM_AFTER)
    )


def _held_since(coverage: Coverage, name: str) -> int:
    held = coverage.named[name].value
    return held.since if held else -NEVER


@lru_cache(1024)
def _with_sign(inside: float, outside: float, sign: float) -> float:
    inside *= 1.0 - outside
    return min(0.99, combine([Mass(inside, outside, 1.0 - inside - outside), active(sign)], "dempster").true)
