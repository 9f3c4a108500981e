"""How long a silence is usual, by place and time of day.

What is learned is the length of stays, not of the silences within them: a sleeper who usually stirs may one
night not.
"""

from __future__ import annotations

from datetime import tzinfo
from math import exp2
from typing import Final

from hearthwise.domain.baselines import Baselines
from hearthwise.domain.time import DAY, HOUR, MINUTE, local

NEAR_HOURS = range(-2, 4)
"""A stay from these hours, relative to now, counts in full."""
FARTHEST_SHARE: Final = 0.4
"""The share that counts of one from the other side of the clock. Those between count for more."""
MARGIN: Final = 1.25
SLACK: Final = 15 * MINUTE
"""A silence is unusual beyond the longest stay times the one, plus the other. It is overdue a step later."""
LONGEST_STEP: Final = 2 * HOUR
HALF_LEARNED: Final = 4.5
"""The days after which a limit is half way from the prior to what was learned."""
FADING: Final = 0.995
"""What is left of the longest stay after a day."""
_SHARES = {
    shift: 1.0 - (1.0 - FARTHEST_SHARE) * min(1.0, min(abs(shift - each) for each in NEAR_HOURS) / 6)
    for shift in range(-11, 13)
}


def note_day(learned: Baselines, day: int) -> None:
    """Take a sign of life on the day of this ordinal. Days with none do not count."""
    days = learned.days
    if day > days.get("latest", 0):
        days.update(count=days.get("count", -1) + 1, latest=day)
        for place, hours in learned.stays.items():
            learned.stays[place] = tuple(round(each * FADING) for each in hours)


def learn(learned: Baselines, place: str, start: int, end: int, zone: tzinfo) -> None:
    """Take a stay."""
    hours, moment = list(learned.stays.get(place, (0,) * 24)), local(start, zone)
    time, hour, into_hour = start, moment.hour, moment.minute * MINUTE
    while time < min(end, start + DAY):
        hours[hour] = max(hours[hour], min(end - time, DAY))
        time, hour, into_hour = time + HOUR - into_hour, (hour + 1) % 24, 0
    learned.stays[place] = tuple(hours)


def longest(learned: Baselines, place: str, hour: int, *, near_only: bool = False) -> int:
    """Return the longest stay that is to be expected from an hour on, or 0 if none has been seen."""
    hours = learned.stays.get(place, (0,) * 24)
    shares = dict.fromkeys(NEAR_HOURS, 1.0) if near_only else _SHARES
    return max(round(share * hours[(hour + shift) % 24]) for shift, share in shares.items())


def unusual_beyond(learned: Baselines, usual: int, prior: int, floor: int) -> int:
    """Return the silence that is unusual. It comes down from `prior` as the days go by."""
    limit = max(floor, usual * MARGIN + SLACK)
    trust_in_prior = exp2(-((learned.days.get("count", 0) / HALF_LEARNED) ** 2))
    return round(limit + max(0, prior - limit) * trust_in_prior)


def overdue_beyond(unusual: int) -> int:
    """Return the silence at which a warning that nothing has answered becomes urgent."""
    return unusual + min(LONGEST_STEP, round(unusual * (MARGIN - 1)) + SLACK)
