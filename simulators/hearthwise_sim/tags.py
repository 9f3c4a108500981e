"""The radio tags that residents carry."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import MINUTE, SECOND
from hearthwise.inputs.logs.tags import tag_opinion
from hearthwise_sim.routine import Range
from hearthwise_sim.timeline import Span, Timeline

LAG = Range(2 * SECOND, 10 * SECOND)
"""How long the receivers take to follow someone into a room. A shorter stay goes unnoticed."""
STRAYS_EVERY = 30 * MINUTE
STRAY_LASTS = Range(5 * SECOND, 30 * SECOND)


def carriers(home: Home, timelines: Sequence[Timeline]) -> dict[str, Timeline]:
    """Give the tags that are on no object to the residents, in order."""
    personal = (name for name, tag in home.tags.items() if tag.object is None)
    return dict(zip(personal, timelines, strict=False))


def locations(home: Home, timelines: Sequence[Timeline], period: Span, seed: int) -> list[Opinion]:
    """Return each change of room that the receivers report. Now and then they name a wrong room."""
    found = []
    for tag, timeline in carriers(home, timelines).items():
        random, last = Random(f"{seed}/tag/{tag}"), ""
        changes: dict[int, str | None] = {}
        for start, end, room in _stays(timeline):
            time = start + LAG.draw(random)
            while time < end:
                changes[max(time, period[0])] = room
                time += 1 + round(random.expovariate(1 / STRAYS_EVERY))
                if room and time < end:
                    changes[max(time, period[0])] = random.choice([*home.rooms])
                    time += STRAY_LASTS.draw(random)
        for time, room in changes.items():
            if time < period[1] and (room or "-") != last:
                found.append(tag_opinion(home, tag, room, time))
                last = room or "-"
    return sorted(found, key=lambda each: each.time)


def _stays(timeline: Timeline) -> list[tuple[int, int, str | None]]:
    stays: list[tuple[int, int, str | None]] = []
    for stint in timeline.stints:
        start = stays.pop()[0] if stays and stays[-1][2] == stint.room else stint.start
        stays.append((start, stint.end, stint.room))
    return stays
