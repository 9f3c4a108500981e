"""Simulated days in the example flat, with scripted emergencies. The fault benchmark uses this too."""

from itertools import cycle, pairwise
from random import Random
from statistics import median_low
from typing import NamedTuple

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, SECOND
from hearthwise_sim.simulation import simulate
from support.homes import MIDNIGHT

STEP = 100 * SECOND
"""One sensor, in turn, repeats its value this often. An appliance that is on does so every third time."""


class Emergency(NamedTuple):
    kind: str
    start: int
    end: int


def days_with_emergencies(home, kinds, seed):
    """Return the readings and the emergencies of as many days as there are `kinds`."""
    random, emergencies = Random(seed), []
    for day, kind in enumerate(kinds):
        hour, lasts = {"stove": (17, 3), "collapse": (9, 9), "night": (1, 2)}[kind]
        start = MIDNIGHT + day * DAY + hour * HOUR + random.randrange(HOUR)
        emergencies.append(Emergency(kind, start, start + lasts * HOUR))
    log = simulate(home, MIDNIGHT, MIDNIGHT + len(kinds) * DAY, seed=seed).readings
    for emergency in emergencies:
        log = _interrupted(log, home, emergency)
    return _with_repeats(log), emergencies


def _interrupted(log, home, emergency):
    kind, start, end = emergency
    idle = {name: 0.0 if each.kind == "power" else each.invert for name, each in home.sensors.items()}
    before, after = ({each.sensor: each.value for each in log if each.time < time} for time in (start, end))
    pulses = {
        "stove": [
            (10, "kitchen_motion"),
            (20, "fridge"),
            *((s, "living_motion") for s in range(90, 10_000, 240)),
        ],
        "collapse": [(10, "living_motion"), (20, "kitchen_motion"), (30, "fridge")],
        "night": [(5, "bedroom_motion"), (20, "wardrobe"), (60, "hall_motion"), (90, "front_door")],
    }[kind]
    script = [Reading(start, name, idle[name]) for name in before if before[name] != idle[name]]
    found = ["front_door", "hall_motion"] * (kind != "stove") + ["kitchen_motion", "fridge"]
    pulses += [((end - start) // SECOND - 150 + 10 * number, name) for number, name in enumerate(found)]
    for seconds, name in pulses:
        time = start + seconds * SECOND
        lasts = _hold(log, name) if home.sensors[name].kind == "motion" else 8 * SECOND
        script += [Reading(time, name, not idle[name]), Reading(time + lasts, name, idle[name])]
    if kind == "stove":
        script += [Reading(start + MINUTE, "stove", 1500.0), Reading(end, "stove", 0.0)]
    script += [Reading(end, name, after[name]) for name in after if after[name] != idle[name]]
    return sorted([each for each in log if not start <= each.time < end] + script, key=lambda each: each.time)


def _hold(log, sensor):
    """Return how long a motion sensor stays on after one movement."""
    own = [each for each in log if each.sensor == sensor]
    return median_low(
        sorted(off.time - on.time for on, off in pairwise(own) if on.value and not off.value)[:9]
    )


def _with_repeats(log):
    values, result, due = {}, [], log[0].time + STEP
    turns = cycle(sorted({each.sensor for each in log}))
    for each in log:
        while due <= each.time:
            running = [name for name, value in values.items() if type(value) is float and value > 200]
            names = dict.fromkeys([next(turns), *running * (due // STEP % 3 == 0)])
            result += [Reading(due, name, values[name]) for name in names if name in values]
            due += STEP
        values[each.sensor] = each.value
        result.append(each)
    return result
