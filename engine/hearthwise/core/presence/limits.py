"""How long to wait in a silence, from how long silences like it last.

Every sign of life begins a silence. Its survival curve is the share of such silences that outlast each
length: other homes' share, worth `PRIOR_WEIGHT` silences, with this home's own added. The limit is the
length that minimises

    length + cost * share that outlast it

so one cost trades delay against false alerts alike in every room, at every hour, and for absences.
"""

from __future__ import annotations

from math import exp2
from typing import Final, NamedTuple

from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import ON_THE_WAY, Estimate
from hearthwise.domain.baselines import Baselines
from hearthwise.domain.survival import LENGTHS, NO_SILENCE, Curve, read_curves, with_silence
from hearthwise.domain.time import DAY, HOUR

ANYWHERE: Final = "#anywhere"
OUT: Final = "#out or in"
AWAKE: Final = "#awake"
"""Names that no room can have. The last is the record of all silences outside beds, seats and bedrooms."""
PRIOR_WEIGHT: Final = 200.0
NEAR_HOURS = ((-2, 1 / 3), (-1, 2 / 3), (0, 1.0), (1, 2 / 3), (2, 1 / 3))
"""How much a silence counts that began so many hours from this one."""
OTHER_ROOMS: Final = 0.1
"""How much one counts that began in another context."""
FADING: Final = 0.93
"""What is left of the home's record after a week."""
CAUTION: Final = 0.9
CAUTIOUS_DAYS: Final = 7
"""On the first day, the shortest limit is longer by that share. It comes down over so many days."""
HALF_LEARNED: Final = 4.5
"""The days after which a limit is half way from an ontology's `usualSilence` to what the curves say."""
TIDY_BELOW: Final = 2.5
"""A home earns shorter limits once it has so many times fewer misplaced silences than others."""
DOUBT: Final = 0.7
"""It starts with so many, both observed and expected."""
BESIDE_MATS: Final = 0.2
"""With `(1 - steadiness) ** 2`, the share of the walks to rest that mats still miss."""
UNSEEN: Final = 1.5
"""With no motion sensor, a room's shortest limit is multiplied by this, and a seat's usual one divided."""
SHORTEST_ABSENCE: Final = 3 * HOUR


class Context(NamedTuple):
    """The kind of a silence."""

    name: str
    """Under which the home's own are recorded: a room, with a slash and what else is known."""
    room: str = ""
    prior: str = ""
    """Which of the other homes' curves applies: one of the room's, or else of the home's."""
    is_misplaced: bool = False
    """Whether nobody rests there, so that a long silence means a missed walk, or a collapse."""
    usual: int = 0
    """The limit on the first day, if the ontology gives one."""
    shortest: int = 0


def context_of(coverage: Coverage, estimate: Estimate) -> Context:
    """Return the context of the silence that follows the latest sign."""
    room, hold, is_alone = estimate.room, estimate.hold, coverage.home.residents == 1
    if estimate.passage is not None:
        return Context(OUT, prior="out", shortest=SHORTEST_ABSENCE)
    if not room or coverage.home.pets:
        return Context(ANYWHERE, prior="unwatched-sit-sleep", shortest=SHORTEST_ABSENCE)
    if not is_alone:  # The longest silence is that of whoever is on a bed or seat.
        held = [s for s in coverage.holders if s.value and s.profile.usual_silence]
        if longest := max(held, key=lambda sensor: sensor.profile.usual_silence, default=None):
            room, hold = longest.sensor.room or room, longest.sensor.id
    profile, rests, sees_motion = coverage.rooms[room], coverage.unwatched, room in coverage.moving
    shortest = profile.shortest_limit if sees_motion else round(profile.shortest_limit * UNSEEN)
    if hold and profile.rest:
        usual = coverage.named[hold].profile.usual_silence or profile.usual_silence
        if not sees_motion:
            shortest = max(shortest, round(usual / UNSEEN))
        prior = "plain" if sees_motion else f"unwatched-{profile.rest}"
        return Context(f"{room}/{hold}", room, prior, False, usual, shortest)
    is_empty = bool(profile.rest) and coverage.has_empty_furniture(room)
    maybe_in = coverage.rooms if not is_alone else (room,) if profile.rest and not is_empty else ()
    if unseen := [coverage.rooms[each].rest for each in maybe_in if each not in coverage.moving]:
        rests = tuple(sorted({*rests, *unseen} - {""}))
    if rests:
        prior = "-".join(("unwatched", *rests))
    elif is_empty:
        prior = "nowhere-to-rest"
    else:
        slept, sat = (estimate.stirred - each < ON_THE_WAY for each in estimate.rested)
        near = "sleep" if slept else "sit" if sat else profile.rest
        prior = "plain" if near == profile.rest else f"after-{near}"
    is_misplaced = is_alone and not rests and (is_empty or not profile.rest)
    name = f"#{prior}" if rests else room if prior == "plain" else f"{room}/#{prior}"
    return Context(name, room, prior, is_misplaced, profile.usual_silence, shortest)


def learn(coverage: Coverage, name: str, start: int, end: int, weight: float = 1.0) -> None:
    """Take a silence that has ended. One of over a day is worth a call however it ended, and is left out."""
    learned, (day, hour) = coverage.learned, coverage.day_and_hour(start)
    if end > start + DAY and name != OUT:
        return
    _note_day(learned, day)
    is_long, (room, _, detail) = end - start > LENGTHS[0] // 2, name.partition("/")
    profile = coverage.rooms.get(room)
    at_rest = detail[:1] not in ("", "#") or (profile is not None and profile.rest == "sleep")
    for key in (f"{name}@{hour}",) if at_rest or name == OUT else (f"{name}@{hour}", f"{AWAKE}@{hour}"):
        learned.signs[key] = max(0.0, learned.signs.get(key, 0.0) + weight)
        if is_long:
            learned.silences[key] = with_silence(learned.silences.get(key), end - start, weight)
    if profile is not None and not profile.rest and weight > 0:
        share = read_curves(profile.silences).get((detail[1:] or "plain", hour), NO_SILENCE)[0]
        learned.misplaced["expected"] = learned.misplaced.get("expected", 0.0) + weight * share
        if is_long:
            learned.misplaced["observed"] = (
                learned.misplaced.get("observed", 0.0) + with_silence(None, end - start)[0]
            )


def survival(coverage: Coverage, context: Context, start: int) -> Curve:
    """Return the share of silences like this one that outlast each of `LENGTHS`.

    For an absence, it is the share of those that are long enough to be one.
    """
    learned, hour = coverage.learned, coverage.day_and_hour(start)[1]
    ratio = miss_ratio(coverage, start) if context.is_misplaced else 1.0
    prior = _prior(coverage, context.room, context.prior, hour)
    total, counts = PRIOR_WEIGHT, [PRIOR_WEIGHT * ratio * share for share in prior]
    for name, weight in ((context.name, 1.0), (AWAKE, OTHER_ROOMS * ratio * (context.name != OUT))):
        for shift, share in NEAR_HOURS:
            key = f"{name}@{(hour + shift) % 24}"
            total += weight * share * learned.signs.get(key, 0.0)
            if own := learned.silences.get(key):
                counts = [count + weight * share * each for count, each in zip(counts, own, strict=True)]
    if context.name == OUT and counts[0]:
        total = counts[0]
    return tuple(count / total for count in counts)


def limit(coverage: Coverage, context: Context, curve: Curve, cost: float) -> int:
    """Return how long to wait, where one false alert is worth a delay of `cost` in every silence."""
    best = min((length + cost * share, length) for length, share in zip(LENGTHS, curve, strict=True))[1]
    days = coverage.learned.days.get("count", 0)
    caution = 0.0 if context.name == OUT else max(0.0, CAUTION * (1.0 - days / CAUTIOUS_DAYS))
    best = max(best, round(context.shortest * (1.0 + caution)))
    if context.usual:
        best += round((context.usual - best) * exp2(-((days / HALF_LEARNED) ** 2)))
    return best


def miss_ratio(coverage: Coverage, time: int) -> float:
    """Return how likely it is, beside other homes, that someone goes to rest here without being seen to.

    It takes several misses: of the walk, of the settling, and of each stir. So this is the cube of observed /
    expected silences in the rooms where nobody rests. Mats lower it further.
    """
    counts = coverage.learned.misplaced
    observed, expected = DOUBT + counts.get("observed", 0.0), DOUBT + counts.get("expected", 0.0)
    ratio = min(1.0, TIDY_BELOW * observed / expected) ** 3
    resting = [room for room, profile in coverage.rooms.items() if profile.rest]
    mats = [coverage.mats(room) for room in [r for r in resting if coverage.quiet_for(r, time)] or resting]
    if mats and all(mats):
        steadiness = min(coverage.calibration.steadiness(mat) for own in mats for mat in own)
        ratio *= BESIDE_MATS * (1.0 - steadiness) ** 2
    return ratio


def _prior(coverage: Coverage, room: str, name: str, hour: int) -> Curve:
    own = read_curves(coverage.rooms[room].silences) if room else {}
    shared = read_curves(coverage.profile.silences)
    return own.get((name, hour)) or shared.get((name, hour)) or own.get(("plain", hour), NO_SILENCE)


def _note_day(learned: Baselines, day: int) -> None:
    """Days with no sign of life do not count, so nothing fades during a holiday."""
    days = learned.days
    if day > days.get("latest", 0):
        days.update(count=days.get("count", -1) + 1, latest=day)
        if days["count"] % 7 == 6:
            for table in (learned.signs, learned.misplaced):
                table.update({key: round(each * FADING, 3) for key, each in table.items()})
            for key, counts in learned.silences.items():
                learned.silences[key] = tuple([round(each * FADING, 3) for each in counts])
