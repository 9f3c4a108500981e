"""The samples of a device at a resident's waist, rendered from their timeline."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import datetime, time, timedelta, tzinfo
from itertools import groupby
from typing import IO

import numpy as np

from hearthwise.domain.time import SECOND, instant, local
from hearthwise.inputs.logs.labels import Label
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim.body import Body
from hearthwise_sim.timeline import Span, Timeline

RATE = 25
_STEP = SECOND // RATE
# Posture is a ladder, and each rung takes a change: its label and how long it lasts.
_RUNG = {"Walking": 0, "Standing": 0, "Sitting": 1, "Lying": 2}
_DOWN = (("StandToSit", 2500), ("SitToLie", 3500))
_UP = (("SitToStand", 2000), ("LieToSit", 3500))


def movements(timeline: Timeline) -> list[Label]:
    """Return postures and the changes between them, without gaps. The lower posture gives up the time."""
    stays = []
    for posture, group in groupby(timeline.stints, lambda stint: stint.posture):
        stints = list(group)
        stays.append(Label(stints[0].start, stints[-1].end, posture))
    rungs = [_RUNG[stay.activity] for stay in stays]
    found = []
    for stay, before, own, after in zip(
        stays, rungs[:1] + rungs, rungs, rungs[1:] + rungs[-1:], strict=False
    ):
        down, up = _DOWN[before:own], _UP[after:own][::-1]
        changing, at = sum(lasts for _, lasts in down + up), stay.start
        hurry = min((stay.end - stay.start) / max(changing, 1), 1)
        steady = (stay.activity, (stay.end - stay.start) / hurry - changing if hurry else 0)
        for label, lasts in (*down, steady, *up):
            found.append(Label(at, at := min(at + round(lasts * hurry), stay.end), label))
    return [each for each in found if each.start < each.end]


def wear(timeline: Timeline, spans: Iterable[Span], *, seed: int = 0) -> Iterator[Samples]:
    """Yield the samples of the spans in which the device is on, in order, timed in seconds since 1970."""
    all_movements, random = movements(timeline), np.random.default_rng(abs(seed))
    for start, end in spans:
        body = None
        for movement in (each for each in all_movements if each.start < end and each.end > start):
            body = body or Body(movement.activity, rate=RATE, random=random)
            steps = np.arange(max(movement.start, start) // _STEP, min(movement.end, end) // _STEP)
            if len(steps):
                label = movement.activity
                yield Samples(steps / RATE, body.do(label, len(steps), restless=label == "Standing"))


def daily(hours: tuple[time, time], period: Span, zone: tzinfo) -> list[Span]:
    """Return the parts of a period that lie between two times of day. Equal times mean all day."""
    first, last = (local(each, zone).date() for each in period)
    spans = []
    for number in range(-1, (last - first).days + 1):
        day = first + timedelta(days=number)
        start = instant(datetime.combine(day, hours[0]), zone)
        end = instant(datetime.combine(day + timedelta(days=hours[1] <= hours[0]), hours[1]), zone)
        spans.append((max(start, period[0]), min(end, period[1])))
    return [(start, end) for start, end in spans if start < end]


def write_samples(parts: Iterable[Samples], file: IO[str]) -> None:
    """Write a file that says its own times and units."""
    file.write("time,x (g),y (g),z (g)\n")
    for samples in parts:
        np.savetxt(file, np.column_stack([samples.times, samples.values]), fmt="%.2f,%.4f,%.4f,%.4f")
