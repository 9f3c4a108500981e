"""Whether a sign is taken for a person indoors, given what is believed so far.

A pulse may be the sun, a pet or a draught. It counts once it, with the signs just before it, outweighs what
speaks against it: an absence, a pet, or an urgent silence, which one stray pulse must not clear.
"""

from __future__ import annotations

from typing import Final

from hearthwise.core.presence import outings, rooms, signs
from hearthwise.core.presence.coverage import TAKES_A_PERSON, Coverage
from hearthwise.core.presence.estimate import (
    FIRM_AFTER,
    ON_THE_WAY,
    PRESENT_ABOVE,
    SURE_ABOVE,
    Estimate,
    against,
)
from hearthwise.core.presence.signs import NOTICED_ABOVE, SAME_PASSAGE, Bout, Sign
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.time import MINUTE

UNREACHABLE: Final = 0.5
"""What is left of a weak sign in a room that nobody could have reached without passing a working sensor."""
UNSEEN: Final = 0.6
"""What is left of a strong sign that is in question, if its room's motion sensor has seen nobody."""
LIVELY: Final = 0.6
"""Where pets are about and nothing in everyday use takes a person, signs of this strength must do."""


def weighed(
    bout: Bout,
    sign: Sign,
    estimate: Estimate,
    coverage: Coverage,
    now: int,
    *,
    reached: bool,
    is_overdue: bool,
) -> tuple[Bout, float]:
    """Add a sign to the bout. Also return the mass on a person, or 0 if that is too little to believe."""
    passage, pets, held = estimate.passage, coverage.home.pets, coverage.named.get(estimate.hold)
    if sign.ceiling <= NOTICED_ABOVE:  # It may be a timer.
        return bout, 0.0
    is_overdue = is_overdue and sign.moves and not (held and held.changed > now - ON_THE_WAY)
    if sign.strength < TAKES_A_PERSON:
        if not reached and passage is None:
            sign = sign._replace(strength=sign.strength * UNREACHABLE)
    elif (is_overdue or (passage and now < estimate.passed + FIRM_AFTER)) and rooms.is_unseen(
        coverage, sign.room, now
    ):
        sign = sign._replace(strength=sign.strength * UNSEEN)
    is_in = estimate.inside >= SURE_ABOVE and not (estimate.outside or pets or is_overdue)
    bout = signs.with_sign(bout, sign, now, is_in=is_in)
    if is_in and passage is None and sign.strength > NOTICED_ABOVE:
        return bout, sign.strength  # Nothing is in question, so the signs need not be added up.
    needed = max(NOTICED_ABOVE, against(estimate, coverage, now))
    if is_overdue:
        needed = SURE_ABOVE if len(bout.signs) > 1 else outings.SUREST
    if pets and not (passage and passage.origin == "out" and not estimate.outside):
        needed = max(needed, TAKES_A_PERSON if coverage.has_everyday_signs() else LIVELY)
    mass = min(sign.ceiling, signs.mass_of(bout))
    return bout, mass if mass >= needed else 0.0


def is_going_through(estimate: Estimate, coverage: Coverage, sign: Sign) -> bool:
    """Say whether a sign was made on the way through the door, and so shows nobody indoors."""
    by_door = sign.room in coverage.halls and sign.strength < TAKES_A_PERSON
    return sign.time < estimate.passed + SAME_PASSAGE * by_door


def may_have_stayed(estimate: Estimate, coverage: Coverage, sensor: SensorNode) -> bool:
    """Say whether a mat or radar that stays on shows someone, and is not stuck."""
    passage = estimate.passage
    if passage is None or sensor.triggered > passage.time or coverage.home.residents > 1:
        return True
    return passage.origin == "company" or passage.company_after > PRESENT_ABOVE or coverage.is_steady(sensor)


def is_in_two_places(estimate: Estimate, coverage: Coverage, sign: Sign, *, reached: bool) -> bool:
    """Say whether a sign in another room cannot be that of whoever was just seen, or is on a bed or seat."""
    held = coverage.named.get(estimate.hold)
    is_held = held is not None and bool(held.on) and coverage.is_steady(held)
    return is_held or (not reached and sign.time < estimate.stirred + MINUTE)
