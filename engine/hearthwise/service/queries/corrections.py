"""What people say really happened, and the labels that follow from it.

`learn` takes the unlabelled time of a labelled day as "none of these". One correction alone would thus
deny all else that day. So a day with a correction is labelled whole: what was not corrected stands.
"""

from __future__ import annotations

import csv
import io
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, tzinfo
from pathlib import Path
from threading import Lock
from typing import Any, NamedTuple

from hearthwise.analysis.evaluation.spans import Span, days, merged
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import ActivityEvent
from hearthwise.domain.time import NEVER, instant, iso, local
from hearthwise.domain.wording import inert
from hearthwise.inputs.journal.history import History
from hearthwise.inputs.journal.schema import FILE_NAME as JOURNAL
from hearthwise.inputs.logs.labels import Label
from hearthwise.service.journal.side_file import SideFile
from hearthwise.service.queries.view import Json, bounds

FILE_NAME = "corrections.json"


class Correction(NamedTuple):
    """What stands in place of an episode, or what the engine missed. No `activity` means nothing did."""

    start: int
    end: int
    activity: str | None


class Corrections:
    """The corrections kept in a state folder, by the id of the episode. Any thread may use it."""

    def __init__(self, folder: Path) -> None:
        self._file = SideFile(folder / FILE_NAME, version=1)
        self._lock = Lock()

    def all(self) -> dict[str, Correction]:
        """Return every correction."""
        return self._file.read(_parse) or {}

    def put(self, episode_id: str, correction: Correction | None) -> None:
        """Store a correction or, for `None`, take it back."""
        with self._lock:
            changed = {**self.all(), episode_id: correction}
            self._file.write(corrections={key: each._asdict() for key, each in changed.items() if each})


def _parse(fields: dict[str, Any]) -> dict[str, Correction]:
    return {
        key: Correction(int(each["start"]), int(each["end"]), each["activity"] and str(each["activity"]))
        for key, each in dict(fields["corrections"]).items()
    }


def corrected(
    episodes: Iterable[ActivityEvent],
    corrections: Mapping[str, Correction],
    activities: Mapping[str, Activity],
    zone: tzinfo,
) -> list[ActivityEvent]:
    """Return the episodes as people say that they were. One that was only moved keeps all its classes."""
    standing = {each.id: each for each in episodes}
    for key, (start, end, name) in corrections.items():
        before = standing.pop(key, None)
        if name is not None and name in activities:
            standing[key] = ActivityEvent(
                type="ended",
                id=key,
                home=before.home if before else "",
                activity=name,
                ancestors=activities[name].ancestors,
                also=before.also if before and before.activity == name else (),
                at=local(end, zone),
                start=local(start, zone),
                end=local(end, zone),
                belief=1.0,
                plausibility=1.0,
                evidence=(),
            )
    return list(standing.values())


def described(key: str, correction: Correction, zone: tzinfo) -> Json:
    """Describe a correction for the page."""
    start, end = (iso(local(each, zone)) for each in correction[:2])
    return {"id": key, "activity": correction.activity, "start": start, "end": end}


def of_day(
    corrections: Mapping[str, Correction], day: date, episodes: Iterable[ActivityEvent], zone: tzinfo
) -> list[Json]:
    """Describe the corrections of a day's episodes, and those that fall on it."""
    (start, end), shown = bounds(day, zone), {each.id for each in episodes}
    return [
        described(key, each, zone)
        for key, each in corrections.items()
        if key in shown or (each.start < end and each.end >= start)
    ]


def beside(logs: Iterable[Path]) -> dict[str, Correction]:
    """Return the corrections that belong to those of some logs that are journals."""
    folders = [each.parent for each in logs if each.name == JOURNAL]
    return {key: each for folder in folders for key, each in Corrections(folder).all().items()}


def labels(corrections: Mapping[str, Correction], history: History) -> list[Label]:
    """Label each day that a correction touches, as far as the journal has it.

    Labels stop at midnight, since a night's sleep would otherwise make the next day a labelled one.
    """
    zone, (first, last) = history.timezone, history.period() or (NEVER, NEVER)
    touched = {day for each in corrections.values() for day in _days_of(each, zone)}
    said = [Label(start, end, activity) for start, end, activity in corrections.values() if activity]
    found = []
    for since, until in merged(touched, (first, NEVER)):
        standing = (each for each in history.episodes(since, until) if each.id not in corrections)
        found += [
            Label(max(start, since), min(end, until), activity)
            for start, end, activity in (*said, *_as_labels(standing, last, zone))
            if start < until and end > since
        ]
    return sorted(set(found))


def _days_of(correction: Correction, zone: tzinfo) -> list[Span]:
    pieces = days((correction.start, max(correction.end, correction.start + 1)), zone)
    return [bounds(local(start, zone).date(), zone) for start, _ in pieces]


def _as_labels(episodes: Iterable[ActivityEvent], now: int, zone: tzinfo) -> Iterator[Label]:
    for each in episodes:
        start, end = instant(each.start, zone), instant(each.end, zone) if each.end else now
        yield from (Label(start, max(start, end), name) for name in (each.activity, *each.also))


def to_csv(labels: Iterable[Label], zone: tzinfo) -> str:
    """Write labels for `learn`, which ignores the quote that keeps a spreadsheet from running a name."""
    text = io.StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow(("start", "end", "activity"))
    for start, end, name in labels:
        writer.writerow((iso(local(start, zone)), iso(local(end, zone)), inert(name)))
    return text.getvalue()
