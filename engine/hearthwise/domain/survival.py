"""Survival curves: the share of silences that outlast each of a few lengths.

The curves of other homes are text in the ontology. A row is a context, the hour at which the silence began,
and its shares, with trailing zeros left out: `after-sleep 22: 0.12 0.09 0.004`.
"""

from __future__ import annotations

from functools import lru_cache
from math import erfc, log, sqrt

from hearthwise.domain.time import MINUTE

_MINUTES = (20, 30, 45, 60, 75, 90, 120, 150, 180, 210, *range(240, 721, 60), 840, 960, 1200)
LENGTHS = tuple(each * MINUTE for each in _MINUTES)
SPREAD = 0.25
Curve = tuple[float, ...]
NO_SILENCE: Curve = (0.0,) * len(LENGTHS)


@lru_cache(64)
def read_curves(text: str) -> dict[tuple[str, int], Curve]:
    """Return the curve of each context and hour, or raise `ValueError`.

    >>> read_curves("plain 7: 0.5 0.25")["plain", 7][:3]
    (0.5, 0.25, 0.0)
    """
    curves = {}
    for row in filter(None, map(str.strip, text.splitlines())):
        try:
            head, tail = row.split(":")
            context, hour = head.split()
            shares = tuple(map(float, tail.split()))
            if len(shares) > len(LENGTHS) or not all(0 <= each <= 1 for each in shares):
                raise ValueError
            curves[context, int(hour)] = shares + NO_SILENCE[len(shares) :]
        except ValueError:
            raise ValueError(f"{row[:40]!r} is not a row like 'plain 22: 0.12 0.09 0.004'") from None
    return curves


def with_silence(counts: Curve | None, length: int, weight: float = 1.0) -> Curve:
    """Add a silence to the counts of those that outlasted each length.

    It counts as a log-normal spread of lengths, or each new longest silence would be taken for impossible.

    >>> with_silence(None, 30 * MINUTE)[:4]
    (0.948, 0.5, 0.052, 0.003)
    """
    pairs = zip(counts or NO_SILENCE, _spread(max(1, length // MINUTE)), strict=True)
    return tuple([max(0.0, round(count + weight * share, 3)) if share else count for count, share in pairs])


@lru_cache(1024)
def _spread(minutes: int) -> Curve:
    return tuple(round(erfc(log(each / minutes) / SPREAD / sqrt(2)) / 2, 3) for each in _MINUTES)
