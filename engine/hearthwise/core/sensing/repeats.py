"""What it means when a motion sensor says "on" again, with no "off" between.

Some never say off, so each report is a movement. Some of those also send their last value every so often,
which is a heartbeat and no movement. It is told by its regularity.
"""

from __future__ import annotations

from typing import Final

from hearthwise.domain.baselines import Repeats
from hearthwise.domain.time import MINUTE, NEVER, SECOND

PULSE_LASTS: Final = 90 * SECOND
"""How long a sensor that never says off is on after each report, unless the home file says."""
SHORTEST_PERIOD: Final = 4 * MINUTE
JITTER: Final = 0.2
"""Gaps that differ by less than this share are alike."""
REGULAR_AFTER: Final = 3
"""So many like gaps in a row are a heartbeat."""
FIRST = Repeats(never_off=False, gap=0, alike=0, period=0, beat=-NEVER)


def with_repeat(before: Repeats, gap: int, now: int, *, never_off: bool) -> Repeats:
    """Take a repeat that came `gap` after the last report. It is a heartbeat if the result's `beat` is `now`.

    A device either beats at fixed times, or once it has been quiet for its period.
    """
    alike = before.alike + 1 if gap >= SHORTEST_PERIOD and abs(gap - before.gap) <= JITTER * gap else 1
    period = before.period
    if alike >= REGULAR_AFTER:
        period = (gap + before.gap) // 2
    elif gap > (2 + JITTER) * period:  # One beat may be lost, but not two.
        period = 0
    is_beat = period and (
        gap >= (1 - JITTER) * period or abs(now - before.beat - period) <= JITTER * period / 4
    )
    return Repeats(before.never_off or never_off, gap, alike, period, now if is_beat else before.beat)
