"""One log or label file that is being read, and what its format's reader needs."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping
from copy import copy
from dataclasses import dataclass, replace
from datetime import date, tzinfo
from functools import cache, cached_property
from pathlib import Path
from typing import NamedTuple

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.domain.readings import Value
from hearthwise.inputs.devices.sharing import SeveralDevicesError
from hearthwise.inputs.files.date_order import DateOrder, find_date_order, has_year_first
from hearthwise.inputs.files.report import Report, counted
from hearthwise.inputs.files.text import TextFile
from hearthwise.inputs.files.times import AmbiguousDateError, TimeReader
from hearthwise.inputs.files.values import IN_DOUBT, find_decimal_mark, is_state, parse_value

Record = tuple[int | None, int, str, str]
"""A row of a log: its line, its time, the sensor's name and the value, both as written."""


class Message(NamedTuple):
    """An MQTT message in a log."""

    line: int
    time: int
    topic: str
    payload: bytes
    retained: bool = False


class Description(NamedTuple):
    """What a file says about a sensor besides its name."""

    aliases: tuple[str, ...] = ()
    """Other names that the home file may know it by."""
    words: str = ""
    """Anything else that hints at what it is."""
    device_class: str | None = None
    unit: str | None = None


class Stream(NamedTuple):
    """Those rows of one name that have the same `labels` in the further columns, such as `_field`."""

    name: str
    name_column: str
    labels: Mapping[str, str]
    line: int
    """Of its first row."""
    values: Collection[str]
    """The first few different ones."""

    @property
    def has_words(self) -> bool:
        """Whether it says on or off in words."""
        return any(each[:1].isalpha() and not _is_unavailable(each) for each in self.values if is_state(each))

    @property
    def is_only_unavailable(self) -> bool:
        """Whether it never has a value."""
        return all(is_state(each) and _is_unavailable(each) for each in self.values)


def _is_unavailable(state: str) -> bool:
    return parse_value(state, kind="presence", decimal_comma=True) is None


@dataclass(frozen=True, slots=True, kw_only=True)
class ReadOptions:
    """How to read logs and labels. Each field settles something that a file may not say."""

    strict: bool = False
    """Stop at the first bad row or unknown sensor, instead of counting it."""
    encoding: str | None = None
    date_order: DateOrder | None = None
    start_date: date | None = None
    """The date of day 1, for files that have no dates."""
    where: tuple[tuple[str, str], ...] = ()
    """Columns, and what the rows to read have in them. Of the cells given for one column, any will do."""


DEFAULTS = ReadOptions()


class Source:
    """The reader of a format takes lines from `file` and times from `times`, and gives bad rows to `skip`."""

    def __init__(self, path: Path, zone: tzinfo, options: ReadOptions, report: Report) -> None:
        self.file = file = TextFile(path, encoding=options.encoding)
        self.zone = zone
        self.options = options
        self.report = report
        doubts: set[str] = set()

        @cache
        def order() -> DateOrder | None:
            if options.date_order:
                return options.date_order
            if has_year_first((line for _, line in file.lines()), doubts):
                return "ymd"
            return find_date_order(line for _, line in file.lines())

        self.times = TimeReader(zone, date_order=order, serials=True)
        self.times.doubts = doubts
        self.decimal_comma = False
        self.values: Callable[[], Iterable[str]] = tuple
        """Goes through the file's values again, to see how it writes numbers."""
        self.descriptions: dict[str, Description] = {}
        self.columns: tuple[str, ...] = ()
        """The names made up for the sensors of a file that only numbers them."""
        self.asked_columns: Collection[str] = ()
        """The `folded` headings that the sensors' `where` name. Set them before reading."""
        self.streams: dict[str, Stream] = {}
        """By the names that their records have."""
        self.homes: dict[str, str] = {}
        """The one home that each column of homes has shown so far."""
        self.is_filtered = False
        """Whether it has a column that `options.where` names."""
        self.is_pulses = False
        """Whether its rows have no values, and so only ever say on."""
        self._skipped = 0
        self._first_problem: InputError | None = None

    def silent(self) -> Source:
        """Return the same file, for a look ahead in which bad rows go unreported."""
        other = copy(self)
        other.report, other.options = Report(), replace(self.options, strict=False)
        return other

    def skip(self, line: int | None, cause: str | ValueError | InputError) -> None:
        """Count a bad row or, if that is not allowed, raise its error."""
        problem = self.file.error(cause.cause if isinstance(cause, InputError) else str(cause), line)
        if self.options.strict or isinstance(cause, AmbiguousDateError | SeveralDevicesError):
            raise problem from None
        self._skipped += 1
        self._first_problem = self._first_problem or problem
        self.report.skip(problem)

    def value(self, text: str, sensor: Sensor | None = None) -> Value:
        """Read a value, or raise `ValueError`. The file's other numbers say what 2.400 or 2,400 is."""
        doubt = IN_DOUBT.fullmatch(text)
        if doubt and (self.decimal_comma or doubt[1] == ",") and self._decimal_mark:
            text = text.replace(doubt[1], "." if doubt[1] == self._decimal_mark else "")
        kind, words = (sensor.kind, sensor.words) if sensor else (None, None)
        return parse_value(text, kind=kind, words=words, decimal_comma=self.decimal_comma)

    @cached_property
    def _decimal_mark(self) -> str | None:
        return find_decimal_mark(self.values())

    def finish(self, what: str, *, found: bool) -> None:
        """Close the account of this file. One with bad rows and no usable `what` is an error."""
        for doubt in sorted(self.times.doubts):
            self.report.note(f"{self.file.name}: {doubt}")
        if not found and self.is_filtered and not self._first_problem:
            asked = ", ".join(f"{column}={text}" for column, text in self.options.where)
            raise self.file.error(f"it has no usable {what} with {asked}; is --where right?")
        if not found and (first := self._first_problem):
            cause = f"{first.cause} (the file has {counted(self._skipped, 'bad row')} and no usable {what})"
            raise self.file.error(cause, first.line)
