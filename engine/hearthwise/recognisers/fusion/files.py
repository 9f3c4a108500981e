"""A wearable's file beside a log: samples, or ready-made labels."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import NEVER, SECOND
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.table import Table, find_table, missing_header
from hearthwise.inputs.files.times import EARLIEST, LATEST
from hearthwise.inputs.files.values import parse_number
from hearthwise.inputs.logs.source import DEFAULTS, ReadOptions, Source
from hearthwise.recognisers.fusion.labels import labels_missing, labels_of, masses_of
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.fusion.whereabouts import Whereabouts, check_rooms

if TYPE_CHECKING:
    from hearthwise.recognisers.wearable.signals.samples import Samples

_COLUMNS = ("start", "end", ("label", "activity"))
_UNPLACED = "its times are not dates, so say with --wearable-start when its time 0 was"


@dataclass(frozen=True, slots=True, kw_only=True)
class WornFile:
    """A file of one wearable. The other fields settle what the file may not say."""

    wearable: str
    path: Path
    start: int | None = None
    """The instant of its time 0, if its times are seconds from the start of a recording."""
    rate: float | None = None
    units: str | None = None


class Stretch(NamedTuple):
    """What a ready-made label says of the time between two instants."""

    start: int
    end: int
    masses: dict[str, float]


def read_opinions(
    file: WornFile,
    home: Home,
    model: CompiledModel,
    *,
    options: ReadOptions = DEFAULTS,
    report: Report,
    rooms: Whereabouts | None = None,
) -> list[Opinion]:
    """Read a file's opinions, in order of time. Skipped rows and doubts go into `report`."""
    known = labels_of(model, file.wearable)
    content = read_content(file, home, known, options=options, report=report)
    if isinstance(content, list):
        opinions = told(file.wearable, content)
    else:
        from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate

        adapter = OpinionAdapter(home.wearables[file.wearable], OpinionThrottle(file.wearable))
        if problem := labels_missing(adapter.labels, known):
            raise home.error(problem, "wearables", file.wearable, "model")
        check_rooms(home, home.wearables[file.wearable], adapter.model.rooms)
        opinions = narrate(adapter, content, rooms)
    if not any(each.masses for each in opinions):
        report.note(f"{file.path} says nothing of what the wearer does")
    return opinions


def read_content(
    file: WornFile, home: Home, known: Collection[str] | None, *, options: ReadOptions, report: Report
) -> list[Stretch] | Samples:
    """Read labels, of those `known` or else any, or samples that are timed in seconds since 1970."""
    source = Source(file.path, home.timezone, options, report)
    if table := find_table(source.file, _COLUMNS):
        stretches = list(_stretches(source, table, file.start, known))
        source.finish("label", found=bool(stretches))
        return stretches
    if any(find_table(source.file, [column]) for column in _COLUMNS[:2]):
        raise missing_header(source.file, _COLUMNS)
    return _samples(source, file, home.wearables[file.wearable].model)


def told(source: str, stretches: Iterable[Stretch]) -> list[Opinion]:
    """Tell of each label at its start. It ends early if another begins, and a gap is ignorance."""
    throttle, opinions = OpinionThrottle(source), []
    ordered = sorted(stretches, key=lambda each: each[:2])
    for stretch, following in pairwise([*ordered, Stretch(NEVER, NEVER, {})]):
        opinions += throttle.say(stretch.start, stretch.masses)
        if stretch.end < following.start:
            opinions += throttle.say(stretch.end, {})
    return opinions


def _stretches(
    source: Source, table: Table, origin: int | None, known: Collection[str] | None
) -> Iterator[Stretch]:
    places = [table.place(column) or 0 for column in _COLUMNS]
    optional = [table.place(column) for column in ("belief", "among", "among_belief")]
    for line, cells in table.rows():
        if len(cells) <= max(places):
            source.skip(line, table.too_short(line, cells, places))
            continue
        first, last, label = (cells[place].strip() for place in places)
        stated, *among = (cells[at].strip() if at is not None and at < len(cells) else "" for at in optional)
        label, stated = among if all(among) and (known is None or among[0] in known) else (label, stated)
        try:
            if (start := _elapsed(first, table)) is None:
                start, end = source.times.read_span(first, last)
            elif origin is None:
                try:  # A spreadsheet's day numbers are dates too.
                    start, end = source.times.read_span(first, last)
                except ValueError:
                    raise source.file.error(_UNPLACED, line) from None
            else:
                start, end = origin + start, origin + round(_number(last, table) * SECOND)
            if not start <= end < LATEST:
                raise ValueError("it ends before it starts" if end < start else "it ends after 2200")
            yield Stretch(
                start, end, masses_of(label or None, _number(stated, table) if stated else None, known)
            )
        except ValueError as error:
            source.skip(line, error)


def _number(text: str, table: Table) -> float:
    if abs(number := parse_number(text, decimal_comma=table.decimal_comma)) > LATEST:
        raise ValueError(f"the number {text[:60]!r} is too large")
    return number


def _elapsed(text: str, table: Table) -> int | None:
    """Return the time since the start of the recording that a cell gives, or `None` if it gives a date."""
    with suppress(ValueError):
        if abs(elapsed := round(_number(text, table) * SECOND)) < EARLIEST:
            return elapsed
    return None


def _samples(source: Source, file: WornFile, model_file: Path | None) -> Samples:
    from hearthwise.recognisers.wearable.model_file import read_model
    from hearthwise.recognisers.wearable.signals.sample_file import read_samples

    model = read_model(model_file)
    samples = read_samples(
        file.path,
        rate=file.rate,
        units=file.units,
        zone=source.zone,
        sensors=model.classifier.sensors,
        slowest=model.slowest,
    )
    if samples.times[0] * SECOND < EARLIEST:
        if file.start is None:
            raise source.file.error(_UNPLACED)
        samples = replace(samples, times=samples.times + file.start / SECOND)
    if not EARLIEST <= samples.times[0] * SECOND <= samples.times[-1] * SECOND < LATEST:
        raise source.file.error("its times are not between 1973 and 2200")
    return samples
