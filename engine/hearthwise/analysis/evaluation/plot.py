"""Episodes, against any labels, a strip for each day."""

from __future__ import annotations

from datetime import tzinfo

from matplotlib.figure import Figure
from matplotlib.patches import Patch

from hearthwise.analysis.evaluation.spans import Span, Timelines, days, merged
from hearthwise.domain.errors import InputError
from hearthwise.domain.time import HOUR, local

MOST_DAYS = 62
_TRUTH, _OUTPUT = "#1b7f79", "#e8833a"
_THINNEST = 0.03
"""In hours, so that an episode of seconds still shows."""


def timeline(truth: Timelines | None, found: Timelines, period: Span, zone: tzinfo) -> Figure:
    """Draw a row for each labelled activity or, with no truth, for each that was found."""
    strips, names = days(period, zone), list(truth or found)
    layers = (
        [(truth, -0.4, 0.4, _TRUTH), (found, 0.0, 0.4, _OUTPUT)] if truth else [(found, -0.3, 0.6, _OUTPUT)]
    )
    if len(strips) > MOST_DAYS:
        raise InputError(
            f"a plot holds at most {MOST_DAYS} days; choose a shorter period with since and until"
        )
    figure = Figure(
        figsize=(14, 0.5 + len(strips) * (0.35 + 0.17 * len(names))), dpi=110, layout="constrained"
    )
    for axes, day in zip(figure.subplots(len(strips), squeeze=False)[:, 0], strips, strict=True):
        start = local(day[0], zone)
        offset = start.hour + start.minute / 60 + start.second / 3600
        for row, name in enumerate(names):
            for timelines, top, height, colour in layers:
                spans = merged(timelines.get(name, ()), day)
                bars = [(offset + (a - day[0]) / HOUR, max((b - a) / HOUR, _THINNEST)) for a, b in spans]
                axes.broken_barh(bars, (row + top, height), facecolor=colour)
        axes.set_yticks(range(len(names)), names, fontsize=8, parse_math=False)
        axes.set_xticks(range(0, 25, 2), [f"{hour:02}:00" for hour in range(0, 25, 2)], fontsize=7)
        axes.set(xlim=(0, 24), ylim=(len(names) - 0.4, -0.6))
        axes.set_ylabel(f"{start:%a %d %b}", fontsize=9)
        axes.grid(axis="x", alpha=0.3)
    handles = [Patch(color=_TRUTH, label="labels"), Patch(color=_OUTPUT, label="Hearthwise")]
    figure.legend(handles=handles[not truth :], loc="outside upper right", ncols=2, frameon=False)
    return figure
