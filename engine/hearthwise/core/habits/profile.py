"""What is usual in a home: counts that fade with age, and how rare they make a case.

Zhu compares four conditional probabilities with one threshold. These depend on the width of the bins, and
a frequent activity falls below any of them several times a day. Here each is a rate instead: how often such
a case is expected in a day. A threshold of 0.02 then means once in fifty days, for every kind.

A profile is plain data, and is never changed in place.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping
from math import erfc, exp, exp2, isfinite, log2, sqrt
from typing import Any, Final, NamedTuple, TypedDict, get_args

from hearthwise.core.habits.ledger import Ledger, blank_ledger, read_ledger
from hearthwise.domain.compiled import Habit
from hearthwise.domain.errors import InputError
from hearthwise.domain.time import MINUTE, NEVER, SECOND

FORMAT: Final = 2
"""Version 1 had no ledger."""
LEARNING_DAYS: Final = 7
FEWEST_EPISODES: Final = 6
"""Nothing is unusual for an activity that has been seen less often."""
FADING: Final = 0.99
"""What is left of a count after a day: half, after ten weeks."""
FORGOTTEN_BELOW: Final = 0.01
HOURS_SPREAD: Final = 4.0
"""In hours, after one episode. It narrows with their square root, down to one hour."""
NEAR_HOURS: Final = 2
PRECEDENT: Final = 0.6
"""The weight that makes a precedent: one ordinary case of the last seven weeks, or two unusual ones."""
BEYOND_PRECEDENT: Final = 1.5
"""No episode is unusually long before it has lasted this many times as long as any precedent."""
BINS_PER_DOUBLING: Final = 8
LENGTHS_SPREAD = (0.2, 0.7)
"""The least and greatest spread of a duration, in doublings."""
SLIGHT_OVERRUN: Final = 10 * MINUTE
UNUSUAL_KEPT: Final = 200
"""So many of the latest anomalies can be marked as normal."""
_LONGEST_BIN: Final = 30 * BINS_PER_DOUBLING

Counts = dict[str, float]


class Profile(TypedDict):
    """The stored form of what was learned. It refers to activities and rooms by name."""

    version: int
    days: int
    """How many days with any activity are over."""
    today: str
    counts: dict[str, dict[str, Counts]]
    """For each activity or posture, and each kind of habit, the weight of each value."""
    unusual: dict[str, list[str]]
    """The case behind each recent alert that nobody has called normal, by the alert's id."""
    ledger: Ledger


class Case(NamedTuple):
    """One observation. `value` is a room, an hour, a bin of durations, or the activity that came next."""

    habit: Habit
    subject: str
    value: str


def blank() -> Profile:
    """Return a profile that knows nothing."""
    return Profile(version=FORMAT, days=0, today="", counts={}, unusual={}, ledger=blank_ledger())


def is_learning(profile: Profile) -> bool:
    """Say whether it is too early to call anything unusual."""
    return profile["days"] < LEARNING_DAYS


def on_day(profile: Profile, today: str) -> Profile:
    """Move on to a day in which something happened. Days with no activity at all do not count."""
    if today <= profile["today"]:
        return profile
    counts = {
        subject: kept
        for subject, habits in profile["counts"].items()
        if (kept := {habit: faded for habit, old in habits.items() if (faded := _faded(old))})
    }
    return {**profile, "days": profile["days"] + bool(profile["today"]), "today": today, "counts": counts}


def with_cases(profile: Profile, cases: Iterable[tuple[Case, float]]) -> Profile:
    """Add cases, each with its weight."""
    counts = dict(profile["counts"])
    for (habit, subject, value), weight in cases:
        habits = counts.get(subject, {})
        old = habits.get(habit, {})
        counts[subject] = {**habits, habit: {**old, value: round(old.get(value, 0.0) + weight, 4)}}
    return {**profile, "counts": counts}


def with_unusual(profile: Profile, alert_id: str, case: Case | None) -> Profile:
    """Note the case that an alert reports or, for `None`, forget it."""
    others = [(key, each) for key, each in profile["unusual"].items() if key != alert_id]
    latest = [*others, (alert_id, list(case))] if case else others
    return {**profile, "unusual": dict(latest[-UNUSUAL_KEPT:])}


def unusual_case(profile: Profile, alert_id: str) -> Case | None:
    """Return the case that an alert reported, unless that is long ago or was called normal."""
    return Case._make(stored) if (stored := profile["unusual"].get(alert_id)) else None


def counts_of(profile: Profile, habit: Habit, subject: str) -> Counts:
    """Return the weight of each value."""
    return profile["counts"].get(subject, {}).get(habit, {})


def episodes_of(profile: Profile, subject: str) -> float:
    """Return how often it was seen, older times counting for less."""
    return sum(
        (counts_of(profile, "duration", subject) or counts_of(profile, "place", subject)).values(), 0.0
    )


def days_of(profile: Profile) -> float:
    """Return the number of days behind the counts, faded like them."""
    return max(1.0, (1.0 - FADING ** profile["days"]) / (1.0 - FADING))


def rate(profile: Profile, case: Case) -> float:
    """Return how often in a day the case is expected, or 1 if it has a precedent or too little is known."""
    counts, days = counts_of(profile, case.habit, case.subject), days_of(profile)
    if not counts or _is_new(profile, case.subject):
        return 1.0
    if case.habit == "time":
        spread = max(1.0, HOURS_SPREAD / sqrt(episodes_of(profile, case.subject)))
        apart = {hour: abs((int(hour) - int(case.value) + 12) % 24 - 12) for hour in counts}
        if sum([counts[hour] for hour in counts if apart[hour] <= NEAR_HOURS], 0.0) >= PRECEDENT:
            return 1.0
        near = [weight * exp(-0.5 * (apart[hour] / spread) ** 2) for hour, weight in counts.items()]
        return sum(near, 0.0) / days
    if case.habit == "duration":
        return _outlasting(counts)(int(case.value)) / days
    doubt = _missed_by_chance(profile, case) if case.habit == "order" else 0.0
    return (counts.get(case.value, 0.0) + doubt) / days


def longest(profile: Profile, subject: str, rarest: float) -> int:
    """Return the duration that is outlasted at the rate `rarest`, or `NEVER` if too little is known."""
    counts = counts_of(profile, "duration", subject)
    if not counts or _is_new(profile, subject):
        return NEVER
    low, high, outlasting, allowed = 0, _LONGEST_BIN, _outlasting(counts), rarest * days_of(profile)
    if outlasting(high) >= allowed:
        return NEVER
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if outlasting(middle) >= allowed else (low, middle)
    precedent = _length(_quantile(counts, 1.0 - PRECEDENT / sum(counts.values(), 0.0)))
    least = max(round(BEYOND_PRECEDENT * precedent), usual_length(profile, subject) + SLIGHT_OVERRUN)
    return max(_length(high), least)


def usual_length(profile: Profile, subject: str) -> int:
    """Return the median duration."""
    return _length(_quantile(counts_of(profile, "duration", subject), 0.5))


def length_bin(duration: int) -> str:
    """Return the bin of a duration.

    >>> length_bin(0), length_bin(2 * SECOND), length_bin(64 * SECOND)
    ('0', '8', '48')
    """
    return str(min(_LONGEST_BIN, round(BINS_PER_DOUBLING * log2(max(1.0, duration / SECOND)))))


def read_profile(data: Any) -> Profile:
    """Check a stored profile. Anything else raises `InputError`."""
    try:
        if data["version"] not in (1, FORMAT):
            raise InputError(
                f"the habits are in format {data['version']!r}, and this version of Hearthwise reads {FORMAT}"
            )
        counts = {
            str(subject): {habit: _read_counts(habit, values) for habit, values in habits.items()}
            for subject, habits in data["counts"].items()
        }
        unusual = {str(key): list(map(str, case)) for key, case in data["unusual"].items()}
        for habit, _, value in unusual.values():
            _read_counts(habit, {value: 1.0})
        days = max(0, int(data["days"]))
        ledger = blank_ledger() if data["version"] == 1 else read_ledger(data["ledger"])
        today = str(data["today"])
        return Profile(version=FORMAT, days=days, today=today, counts=counts, unusual=unusual, ledger=ledger)
    except (KeyError, TypeError, ValueError, AttributeError, OverflowError) as error:
        raise InputError(f"the stored habits are damaged: {error!r}") from None


def _read_counts(habit: str, values: Mapping[str, float]) -> Counts:
    if habit not in get_args(Habit):
        raise ValueError(f"there is no habit {habit}")
    for value, weight in values.items():
        if not (isfinite(weight) and weight > 0):
            raise ValueError(f"{weight} is no count")
        if habit in ("time", "duration") and not 0 <= int(value) <= _LONGEST_BIN:
            raise ValueError(f"{value} is out of range")
    return {str(value): float(weight) for value, weight in values.items()}


def _is_new(profile: Profile, subject: str) -> bool:
    return is_learning(profile) or episodes_of(profile, subject) < FEWEST_EPISODES


def _faded(counts: Counts) -> Counts:
    return {value: round(weight * FADING, 4) for value, weight in counts.items() if weight > FORGOTTEN_BELOW}


def _length(bin_: int) -> int:
    return round(SECOND * exp2(bin_ / BINS_PER_DOUBLING))


def _quantile(counts: Counts, share: float) -> int:
    left = share * sum(counts.values(), 0.0)
    for bin_ in sorted(counts, key=int):
        if (left := left - counts[bin_]) <= 0:
            return int(bin_)
    return max(map(int, counts), default=0)


def _spread(counts: Counts) -> float:
    """In bins. Only the longer episodes are looked at, so that naps say nothing of the length of nights."""
    least, most = (BINS_PER_DOUBLING * each for each in LENGTHS_SPREAD)
    return min(most, max(least, (_quantile(counts, 0.95) - _quantile(counts, 0.7)) * 0.8))


def _outlasting(counts: Counts) -> Callable[[int], float]:
    """Return the function that gives the weight of the episodes that outlast a bin."""
    bins, width = [(int(bin_), weight) for bin_, weight in counts.items()], _spread(counts) * sqrt(2)
    return lambda bin_: sum([weight * erfc((bin_ - each) / width) for each, weight in bins], 0.0) / 2


def _missed_by_chance(profile: Profile, case: Case) -> float:
    """The chance of never having seen the pair, if the order of activities were arbitrary."""
    rows = [habits.get("order", {}) for habits in profile["counts"].values()]
    others = sum([weight for row in rows for value, weight in row.items() if value != case.subject], 0.0)
    share = sum([row.get(case.value, 0.0) for row in rows], 0.0) / others if others else 0.0
    return exp(-share * sum(counts_of(profile, "order", case.subject).values(), 0.0))
