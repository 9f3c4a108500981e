"""The messages that a wearable would have sent."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from itertools import pairwise
from typing import TYPE_CHECKING, NamedTuple

from hearthwise.domain.time import SECOND
from hearthwise.recognisers.fusion.files import Stretch, told
from hearthwise.recognisers.fusion.labels import LABEL_LASTS

if TYPE_CHECKING:
    from hearthwise.recognisers.wearable.signals.samples import Samples


class Broadcast(NamedTuple):
    """One message of a wearable, and the instant at which it is sent."""

    time: int
    wearable: str
    payload: str


def of_samples(wearable: str, batches: Iterable[Samples]) -> Iterator[Broadcast]:
    """Send each batch once its last sample has been taken. Its times are seconds since 1970."""
    for batch in batches:
        rows = [
            [time, *row]
            for time, row in zip(batch.times.tolist(), batch.values.round(6).tolist(), strict=True)
        ]
        yield Broadcast(round(rows[-1][0] * SECOND), wearable, json.dumps({"units": "g", "samples": rows}))


def of_labels(wearable: str, stretches: Iterable[Stretch]) -> Iterator[Broadcast]:
    """Send each change of label, and repeat a long one often enough for it not to lapse."""
    opinions = told(wearable, stretches)
    for opinion, following in pairwise(opinions + opinions[-1:]):
        label, belief = next(iter(opinion.masses.items()), (None, None))
        until = following.time if label else opinion.time
        for time in range(opinion.time, max(until, opinion.time + 1), LABEL_LASTS // 2):
            yield Broadcast(
                time, wearable, json.dumps({"label": label, "belief": belief, "time": time / SECOND})
            )
