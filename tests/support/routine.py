"""Weeks in a flat with only motion sensors, a fridge and a front door. The resident is invented."""

from random import Random
from typing import NamedTuple

from hearthwise.domain.events import AlertEvent
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from support.homes import MIDNIGHT

SENSORS = {
    "door": "hall contact FrontDoor",
    "fridge": "kitchen contact Fridge",
    **{room: f"{room} motion" for room in ("hall", "kitchen", "living", "bedroom", "bathroom")},
}
MEALS = (12.5, 18.0)


class Habits(NamedTuple):
    """A day begins on getting up at about `up`, in hours. The night before it counts as its own."""

    up: float = 7.0
    bed: float = 22.0
    night_visits: int = 1
    sofa_at_night: int = 0
    """Minutes on the sofa after each visit."""
    kitchen: tuple[float, ...] = (10.5, 12.5, 16.5, 18.0, 20.0)
    """The hours of the visits to the kitchen, other than for breakfast."""
    outing: float = 1.0
    """The chance of going out at two."""


def day(number, habits, seed=0):
    """The readings from one midnight to the next."""
    random, pulses = Random(f"{seed} {number}"), []

    def stay(sensor, start, minutes, every=1.1):
        pulses.extend((start + round(n * every * MINUTE), sensor) for n in range(int(minutes / every) + 1))
        return start + round(minutes * MINUTE) + 20 * SECOND

    def about(hour, spread=0.2):
        return MIDNIGHT + number * DAY + round((hour + random.uniform(-spread, spread)) * HOUR)

    visits = max(0, habits.night_visits + random.choice((-1, 0, 0, 0, 1)))
    for visit in range(visits):
        time = stay("bathroom", stay("hall", stay("bedroom", about(0.6 + 4.5 * visit / visits), 0), 0), 1.5)
        if habits.sofa_at_night:
            time = stay("living", stay("hall", time, 0), habits.sofa_at_night, 3)
        stay("bedroom", stay("hall", time, 0), 0)
    time = stay("bathroom", stay("hall", stay("bedroom", about(habits.up, 0.5), 2), 0), 5)
    plan = [(time, "meal"), *((about(h), "meal" if h in MEALS else "drink") for h in habits.kitchen)]
    plan += [(about(14.0), "out")] * (random.random() < habits.outing)
    for start, what in sorted([*plan, (about(habits.bed, 0.4), "bed")]):
        if start < time and what != "bed":
            continue
        if start > time + 5 * MINUTE:
            stay("living", stay("hall", time, 0), (start - time) / MINUTE - 2, random.uniform(9, 14))
        time = stay("hall", max(start, time), 0)
        if what in ("meal", "drink"):
            stay("fridge", time + 30 * SECOND, 2.5 * (what == "meal"), 2.5)
            time = stay("kitchen", time, 6 if what == "meal" else 1.5)
        elif what == "out":
            time = stay("hall", stay("door", stay("door", time, 0) + random.randint(50, 90) * MINUTE, 0), 0)
        else:
            stay("bedroom", stay("hall", stay("bathroom", time, 3), 0), 3)
            break
    readings = [Reading(time + n * 5 * SECOND, sensor, not n) for time, sensor in pulses for n in range(2)]
    return sorted(readings, key=lambda each: each.time)


def days(first, last, seed=0, **habits):
    return [each for number in range(first, last) for each in day(number, Habits(**habits), seed)]


def changes(events):
    return [each for each in events if isinstance(each, AlertEvent) and each.rule == "ChangeOfRoutine"]


def day_of(event):
    return int((event.at.timestamp() * SECOND - MIDNIGHT) // DAY)
