"""What a sensor's firing shows of a person, and how strongly the latest signs show one together.

A firing is an instant, whatever the sensor says afterwards. A sensor that stays on gives further signs: a
motion sensor for as long as it outlasts its hold time, and a mat or radar for a few minutes.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.time import MINUTE, NEVER, SECOND

NOTICED_ABOVE: Final = 0.3
"""Weaker signs are no sign of life at all."""
LINKED_WITHIN: Final = 3 * MINUTE
"""Signs that are further apart than this do not back each other up."""
FORGOTTEN_AFTER: Final = 10 * MINUTE
SEATED_WITHIN: Final = 45 * MINUTE
REPEATS_APART: Final = 40 * SECOND
MOST_REPEATS: Final = 4
"""One sensor counts so often at most, since whatever fooled it once can do so again."""
LIKELY_HOLD: Final = 90 * SECOND
KNOWN_AFTER: Final = 10
"""Until a sensor has given so many pulses, a doubted one that outlasts `LIKELY_HOLD` is taken for real."""
SAME_PASSAGE: Final = 20 * SECOND
"""Movement by the door for so long after it is part of going through it."""
SETTLED_AFTER: Final = 3 * MINUTE
"""A mat or radar that is still on so long after a passage shows that someone has stayed."""


class Sign(NamedTuple):
    """Evidence that a person was at a sensor."""

    sensor: str
    room: str
    time: int
    strength: float
    ceiling: float
    """The most that it and its like can show, however many there are."""
    moves: bool = True
    """False for a mat or radar that merely stays on: someone is there, alive or not."""


def sign_of(sensor: SensorNode, time: int, *, moves: bool = True) -> Sign:
    """Return what a sensor shows at a time."""
    profile, name, room = sensor.profile, sensor.sensor.id, sensor.sensor.room or ""
    return Sign(name, room, time, profile.shows_person or 0.0, profile.shows_person_at_most, moves)


def hold_time(coverage: Coverage, sensor: SensorNode, *, is_doubted: bool) -> int:
    """Return how long a motion sensor may stay on with no further movement."""
    hold = coverage.calibration.hold_time(sensor)
    is_guess = is_doubted and len(coverage.learned.pulses.get(sensor.sensor.id, ())) < KNOWN_AFTER
    return min(hold, LIKELY_HOLD) if is_guess and sensor.off_after == NEVER else hold


def next_sign(sensor: SensorNode, hold: int, passed: int, now: int) -> int:
    """Return when, from `now` on, a sensor that stays on next gives a sign. The door was used at `passed`."""
    if not (sensor.on and sensor.value):
        return NEVER
    since, last = sensor.value.since, NEVER
    if sensor.profile.senses_motion:
        first = max(since, passed) + hold * 11 // 10 + SAME_PASSAGE + SECOND
    elif since < passed:
        first = passed + SETTLED_AFTER
        last = first + MINUTE
    else:
        first = max(since + (sensor.profile.ghosts_for or MINUTE), passed + SETTLED_AFTER)
        last = first + MOST_REPEATS * MINUTE  # After that it may be stuck.
    due = first if now <= first else now + (first - now) % MINUTE
    return due if due <= last else NEVER


class Bout(NamedTuple):
    """Signs in close succession."""

    latest: int = -NEVER
    signs: tuple[tuple[str, int, int, float, float], ...] = ()
    """For each sensor: its id, when it last counted, how often it has, its mass, and its ceiling."""


def with_sign(bout: Bout, sign: Sign, now: int, *, is_in: bool = False) -> Bout:
    """Add a sign. Someone who surely `is_in` may sit where one sensor sees them only now and then."""
    signs = bout.signs
    if now - bout.latest > LINKED_WITHIN:
        is_seated = is_in and now - bout.latest <= SEATED_WITHIN
        signs = tuple(each for each in signs if is_seated and each[0] == sign.sensor)
    elif signs and now - signs[0][1] > FORGOTTEN_AFTER:
        signs = tuple(each for each in signs if now - each[1] <= FORGOTTEN_AFTER)
    for place, (name, counted, count, mass, _) in enumerate(signs):
        if name == sign.sensor:
            if count < MOST_REPEATS and now - counted >= REPEATS_APART:
                again = name, now, count + 1, mass + (1.0 - mass) * sign.strength, sign.ceiling
                signs = (*signs[:place], again, *signs[place + 1 :])
            return Bout(now, signs)
    return Bout(now, (*signs, (sign.sensor, now, 1, sign.strength, sign.ceiling)))


def mass_of(bout: Bout) -> float:
    """Return the mass on "a person is in", by Dempster's rule.

    Signs with the same ceiling share another explanation, such as a pet. They are not independent, so
    together they are one source.

    >>> def two(ceiling):
    ...     hall, kitchen = (Sign(room, room, 0, 0.5, ceiling) for room in ("hall", "kitchen"))
    ...     return round(mass_of(with_sign(with_sign(Bout(), hall, 0), kitchen, 1)), 2)
    >>> two(1.0), two(0.6)
    (0.75, 0.6)
    """
    doubts: dict[float, float] = {}
    for _, _, _, mass, ceiling in bout.signs:
        doubts[ceiling] = doubts.get(ceiling, 1.0) * (1.0 - mass)
    doubt = 1.0
    for ceiling, each in doubts.items():
        doubt *= max(each, 1.0 - ceiling)
    return 1.0 - doubt
