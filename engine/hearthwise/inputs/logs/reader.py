"""Sensor logs: any number of files, in any known format, as one stream of readings in time order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from heapq import heappop, heappush, merge
from itertools import repeat, tee
from operator import itemgetter, length_hint
from pathlib import Path

from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home, Sensor
from hearthwise.domain.readings import Input, Reading, Value
from hearthwise.inputs.devices.dialects import is_housekeeping, recognise
from hearthwise.inputs.devices.entities import Matcher, without_domain
from hearthwise.inputs.devices.nearest_room import TIMEOUT
from hearthwise.inputs.devices.presses import PRESSED_KINDS, Presses
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.files.names import folded
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.formats.recognition import log_content
from hearthwise.inputs.logs.gaps import Gaps
from hearthwise.inputs.logs.ordering import Fields, Sorter
from hearthwise.inputs.logs.source import DEFAULTS, Description, Message, ReadOptions, Record, Source
from hearthwise.inputs.logs.streams import choose_streams
from hearthwise.inputs.logs.tags import is_tag_topic, tag_named, tag_opinion

MAX_NAMES = 100_000
"""How many different unknown sensors the logs may name."""
_MAX_REMEMBERED = 10_000


class Log:
    """The readings of a home's sensors, in time order. The files have been read and checked in full."""

    def __init__(self, sorter: Sorter, report: Report, others: Sequence[Input] = ()) -> None:
        self.report = report
        self._others = list(others)
        self.tag_messages: list[tuple[str, Message]] = []
        """What a capture has on the tags' topics, each with its file. A recogniser makes opinions of it."""
        self.count = sorter.count
        self.first = sorter.first
        """The time of the first reading, if there is one."""
        self.last = sorter.last
        # Iterators of the standard library make the readings and count them, at half the cost of a loop.
        self._left = repeat(Reading, self.count)
        self._readings: Iterator[Reading] = map(tuple.__new__, self._left, sorter)

    @property
    def progress(self) -> float:
        """The fraction of the readings that has been taken."""
        return (self.count - length_hint(self._left)) / self.count if self.count else 1.0

    def add(self, others: Iterable[Input]) -> None:
        """Put further inputs among those of `inputs`, such as the opinions of a wearable's file."""
        self._others += others

    def inputs(self) -> Iterable[Input]:
        """Return the readings with all else that a journal holds, such as outages and opinions."""
        others = sorted(self._others, key=itemgetter(0))
        return merge(self._readings, others, key=itemgetter(0)) if others else self._readings

    def preview(self) -> Iterable[Input]:
        """Return what `inputs` would, and keep what is taken of it in memory for `inputs` to give again."""
        self._readings, ahead = tee(self._readings)
        return merge(ahead, sorted(self._others, key=itemgetter(0)), key=itemgetter(0))

    def __iter__(self) -> Iterator[Reading]:
        return self._readings

    def __next__(self) -> Reading:
        return next(self._readings)


def read_logs(
    paths: Sequence[Path], home: Home, *, options: ReadOptions = DEFAULTS, report: Report | None = None
) -> Log:
    """Read and merge logs. Any `InputError` is raised here, before the first reading is handed out.

    Skipped rows and unknown sensors are counted in `report` or, without one, logged as a warning.
    """
    account = report or Report()
    reader, sorter = _Reader(home), Sorter()
    is_filtered = False
    for path in paths:
        source = Source(path, home.timezone, options, account)
        before = sorter.count + reader.of_tags
        sorter.add(reader.readings(source))
        source.finish("reading", found=sorter.count + reader.of_tags > before)
        is_filtered |= source.is_filtered
        if sorter.count + reader.of_tags == before:
            account.note(f"{source.file.name} has no readings of this home's sensors")
    if options.where and paths and not is_filtered:
        raise source.file.error(f"it has no column {options.where[0][0]!r} for --where to choose rows by", 1)
    if reader.first_unknown and not sorter.count + reader.of_tags:
        first = reader.first_unknown
        cause = f"no name in the log is a sensor's id or `entity`: {first.cause}"
        raise InputError(cause, file=first.file, line=first.line)
    gaps = reader.gaps
    gaps.settle("reading", home.timezone, account, strict=options.strict)
    sorter.add(reader.expired(min(sorter.last or 0, gaps.until)))
    if gaps.has_strays:
        sorter.keep(gaps.since, gaps.until)
    if report is None:
        account.log()
    located = [each for each in reader.located if gaps.since <= each.time <= gaps.until]
    log = Log(sorter, account, [*reader.others, *gaps.outages, *located])
    log.tag_messages = reader.tag_messages
    return log


def _unguarded(name: str, home: Home) -> str:
    """Drop the quote that keeps a spreadsheet from taking a name such as `=door` for a formula."""
    return name[1:] if name.startswith(("'=", "'+", "'-", "'@")) and name not in home.sensors else name


def _value(source: Source, text: str, sensor: Sensor) -> Value:
    """Read a sensor's value, and note what is likely to mislead."""
    if source.is_pulses:
        if sensor.kind != "motion" and not sensor.off_after:
            source.report.note(
                f"{source.file.name} has no values, so {sensor.id} never goes off; give it `off_after: 5 s`"
            )
        return not sensor.invert
    value = source.value(text, sensor)
    is_binary = sensor.kind in ("motion", "presence", "contact") and sensor.above is None
    if is_binary and value not in (None, 0, 1, 255):
        source.report.note(
            f"{source.file.name}: {sensor.id} has other numbers than 0 and 1, and any above 0 is read as on; "
            "if they are its own values, give it `above` or `words`"
        )
    return value


def _fields(reading: Reading) -> Fields:
    return reading.time, reading.sensor, reading.value, reading.retained


class _Reader:
    """Turns the names and values in files into those of the home."""

    def __init__(self, home: Home) -> None:
        self.first_unknown: InputError | None = None
        self.others: list[Input] = []
        self.located: list[Input] = []
        self.tag_messages: list[tuple[str, Message]] = []
        self.gaps = Gaps()
        """Of all but journals, which record their own outages."""
        self._deadlines: list[int] = []  # When a carried device may have fallen silent.
        self._home = home
        self._matcher = Matcher(home)
        self._router = Router(home, arrival_is_true=True)

    @property
    def of_tags(self) -> int:
        return len(self.located) + len(self.tag_messages)

    def readings(self, source: Source) -> Iterator[Fields]:
        source.asked_columns = {
            folded(key) for each in self._home.sensors.values() for key in each.where or ()
        }
        records, messages, inputs = log_content(source)
        if inputs:
            return self._from_journal(source, inputs)
        return (
            self._from_messages(source, messages) if messages else self._from_records(source, records or ())
        )

    def expired(self, now: int) -> Iterator[Fields]:
        """Yield what the silence of carried devices has implied by `now`, each at its own time."""
        while self._deadlines and self._deadlines[0] <= now:
            yield from map(_fields, self._router.expire(heappop(self._deadlines)))

    def _from_records(self, source: Source, records: Iterable[Record]) -> Iterator[Fields]:
        sensors: dict[str, Sequence[Sensor] | None] = {**self._by_position(source)}
        meanings: dict[tuple[str, str], list[tuple[str, Value]]] = {}
        see, file, presses = self.gaps.see, source.file.name, Presses()
        for line, time, name, text in records:
            meaning = meanings.get((name, text))
            if meaning is None:
                if name not in sensors:
                    sensors |= self._match(source, name)
                if sensors[name] is None and (tag := tag_named(self._home, name.strip())):
                    try:
                        self.located.append(tag_opinion(self._home, tag, text, time))
                        see(time, file, line)
                    except ValueError as error:
                        source.skip(line, f"{name.strip()}: {error}")
                    continue
                if (own := sensors[name]) is None:
                    self._unknown(
                        source, line, source.streams[name].name if name in source.streams else name.strip()
                    )
                    continue
                try:
                    meaning = [
                        (each.id, value)
                        for each in own
                        for value in presses.of_event(each, text, time) or [_value(source, text, each)]
                    ]
                except ValueError as error:
                    source.skip(line, f"{name.strip()}: {error}")
                    continue
                if len(meanings) < _MAX_REMEMBERED and not any(each.kind in PRESSED_KINDS for each in own):
                    meanings[name, text] = meaning
            see(time, file, line)
            for sensor, value in meaning:
                yield time, sensor, value, False

    def _match(self, source: Source, name: str) -> dict[str, Sequence[Sensor] | None]:
        """Return the sensors that read a name, or `None` if it is unknown. Streams are settled together."""
        if name in source.streams:
            return {**dict.fromkeys(source.streams), **choose_streams(source, self._matcher)}
        aliases = source.descriptions.get(name, Description()).aliases
        sensors = self._matcher.match(_unguarded(name.strip(), self._home), aliases)
        if source.is_pulses and not sensors:
            sensors = self._matcher.watching(name)
        # Of the sensors that share a device's name, one that asks for a stream has none in this file.
        plain = [each for each in sensors if not each.where or each.id == name.strip()]
        return {name: plain or sensors or None}

    def _from_journal(self, source: Source, inputs: Iterable[Input]) -> Iterator[Fields]:
        for each in inputs:
            if not isinstance(each, Reading):
                self.others.append(each)
            elif each.sensor in self._home.sensors:
                yield _fields(each)
            else:
                self._unknown(source, None, each.sensor)

    def _by_position(self, source: Source) -> dict[str, Sequence[Sensor]]:
        """Match numbered columns to the sensors in order, if they are as many and none names a column."""
        names = source.columns
        if len(names) != len(self._home.sensors) or not names:
            return {}
        if any(self._matcher.match(name, source.descriptions[name].aliases) for name in names):
            return {}
        source.report.note("the log's columns have no names, so they are the home file's sensors in order")
        return {name: [sensor] for name, sensor in zip(names, self._home.sensors.values(), strict=True)}

    def _from_messages(self, source: Source, messages: Iterable[Message]) -> Iterator[Fields]:
        for line, time, topic, payload, retained in messages:
            yield from self.expired(time)
            if self._home.tags and is_tag_topic(self._home, topic):
                self.tag_messages.append((source.file.name, Message(line, time, topic, payload, retained)))
                if not self._router.knows(topic):
                    continue
            if not self._router.knows(topic) and not is_housekeeping(topic):
                self._adopt(topic)
            if self._router.knows(topic):
                problems: list[InputError] = []
                try:
                    readings = self._router.decode(
                        topic, payload, retained=retained, now=time, report=problems.append
                    )
                except InputError as error:
                    readings, problems = [], [error]
                for problem in problems:
                    source.skip(line, problem)
                if self._router.tracks:
                    heappush(self._deadlines, time + TIMEOUT)
                for each in readings:
                    self.gaps.see(each.time, source.file.name, line)
                    yield _fields(each)
            elif not is_housekeeping(topic):
                self._unknown(source, line, topic)

    def _adopt(self, topic: str) -> None:
        """Give a device's topic to the sensor of the same name, if that has none."""
        dialect = recognise(topic)
        if name := dialect.device(topic):
            for sensor in self._matcher.match(name):
                if not sensor.topic and dialect.suits(sensor, topic):
                    self._router.add(sensor, topic)

    def _unknown(self, source: Source, line: int | None, name: str) -> None:
        if not name:
            source.skip(line, "the sensor's name is empty")
            return
        if self.first_unknown is None:
            hint = did_you_mean((without_domain(name) or name)[:100], self._home.sensors)
            self.first_unknown = source.file.error(f"the home has no sensor {name[:100]!r}{hint}", line)
        if source.options.strict:
            raise self.first_unknown
        source.report.unknown[name] += 1
        if len(source.report.unknown) > MAX_NAMES:
            raise source.file.error(f"it names more than the limit of {MAX_NAMES:,} unknown sensors", line)
