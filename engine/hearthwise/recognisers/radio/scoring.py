"""Scores fingerprints on a survey. Neighbouring scans are nearly the same, so every split is in blocks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from hearthwise.recognisers.radio.fingerprints import Fingerprints, Method, Visit
from hearthwise.recognisers.radio.reports import scans_of

Confusion = Counter[tuple[str, str | None]]
"""How many scans of each room were placed in each room, or nowhere."""


def confusion(model: Fingerprints, visits: Iterable[Visit]) -> Confusion:
    """Place each scan on its own, with no help from those before it."""
    counts: Confusion = Counter()
    for room, reports in visits:
        for scan in scans_of(reports, model.interval):
            odds = model.probabilities(scan)
            counts[room, None if odds is None else model.rooms[int(odds.argmax())]] += 1
    return counts


def cross_validate(visits: Sequence[Visit], blocks: int, method: Method = "density") -> Confusion:
    """Cut each visit into `blocks` stretches of time, and score each with fingerprints of the others."""
    counts: Confusion = Counter()
    cut = [list(_blocks(visit, blocks)) for visit in visits]
    for held in range(blocks):
        others = [block for parts in cut for number, block in enumerate(parts) if number != held]
        counts += confusion(Fingerprints.train(others, method), (parts[held] for parts in cut))
    return counts


def accuracy(counts: Confusion) -> float:
    """Return the share of scans that were placed in their own room."""
    return sum(count for (truth, answer), count in counts.items() if truth == answer) / counts.total()


def _blocks(visit: Visit, count: int) -> Iterator[Visit]:
    start = visit.reports[0].time
    length = visit.reports[-1].time - start + 1
    for number in range(count):
        yield Visit(
            visit.room, [each for each in visit.reports if (each.time - start) * count // length == number]
        )
