"""Long gaps in a log: a mistyped year, a clock that was reset, or months without a recording."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import tzinfo
from itertools import pairwise

from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import Outage
from hearthwise.domain.time import DAY, NEVER, local
from hearthwise.inputs.files.report import Report, counted

LONG = 27 * DAY
"""A gap that is pointed out. A mistyped month makes one."""
UNRECORDED = 90 * DAY
"""A gap that no holiday explains, so nobody was listening."""
STRAY = 330 * DAY
"""A few times this far from all the others have the wrong year."""
FEW = 20
RESET = 5 * 365 * DAY
"""Times this far from most of the others are wrong, even if there are more than a few."""


@dataclass(slots=True)
class _Stretch:
    first: int
    last: int
    count: int
    file: str
    line: int | None


class Gaps:
    """Notes the times of some files, in any order and a day at a time, to find the gaps between them."""

    def __init__(self) -> None:
        self._days: dict[int, _Stretch] = {}
        self.since = -NEVER
        self.until = NEVER
        """After `settle`, the times outside `since` and `until` are to be left out."""
        self.outages: list[Outage] = []

    @property
    def has_strays(self) -> bool:
        """Whether `settle` found any."""
        return (self.since, self.until) != (-NEVER, NEVER)

    def see(self, time: int, file: str, line: int | None) -> None:
        """Note one time."""
        if (day := self._days.get(time // DAY)) is None:
            self._days[time // DAY] = _Stretch(time, time, 1, file, line)
            return
        day.count += 1
        if time > day.last:
            day.last = time
        elif time < day.first:
            day.first, day.file, day.line = time, file, line

    def settle(self, what: str, zone: tzinfo, report: Report, *, strict: bool) -> None:
        """Decide which times are strays, and report them and the gaps. With `strict`, a stray is fatal."""
        stretches = self._stretches()
        most = max((each.count for each in stretches), default=0)
        for end, neighbour, side in ((-1, -2, "after"), (0, 1, "before")):
            while len(stretches) > 1:
                outer, inner = stretches[end], stretches[neighbour]
                gap = max(outer.first - inner.last, inner.first - outer.last)
                if outer.count * 3 > most or gap < (STRAY if outer.count <= FEW else RESET):
                    break
                cause = f"{local(outer.first, zone):%Y-%m-%d} is {_length(gap)} {side} the other {what}s"
                if strict:
                    raise InputError(f"{cause}; is the year right?", file=outer.file, line=outer.line)
                _note(report, outer, f"{cause}, so {counted(outer.count, what)} from then had to be left out")
                del stretches[end]
                if side == "after":
                    self.until = inner.last + DAY
                else:
                    self.since = inner.first - DAY
        for earlier, later in pairwise(stretches):
            gap = later.first - earlier.last
            dates = " and ".join(f"{local(each, zone):%Y-%m-%d}" for each in (earlier.last, later.first))
            fewer = min(later, earlier, key=lambda each: each.count)
            _note(
                report, fewer, f"there is no {what} for {_length(gap)}, between {dates}; is the date right?"
            )
            if gap >= UNRECORDED:
                self.outages.append(Outage(earlier.last, later.first))

    def _stretches(self) -> list[_Stretch]:
        stretches: list[_Stretch] = []
        for _, day in sorted(self._days.items()):
            if stretches and day.first - stretches[-1].last < LONG:
                stretches[-1].last = day.last
                stretches[-1].count += day.count
            else:
                stretches.append(day)
        return stretches


def _note(report: Report, stretch: _Stretch, cause: str) -> None:
    report.note(str(InputError(cause, file=stretch.file, line=stretch.line)))


def _length(gap: int) -> str:
    days = round(gap / DAY)
    return counted(days, "day") if days < 730 else counted(round(days / 365.25), "year")
