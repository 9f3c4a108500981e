"""Putting any number of readings in time order, in constant memory."""

from __future__ import annotations

import heapq
import marshal
import tempfile
import weakref
from collections.abc import Iterable, Iterator
from itertools import chain, islice
from operator import itemgetter
from typing import Any

from hearthwise.domain.readings import Value
from hearthwise.inputs.logs.source import Record

Fields = tuple[int, str, Value, bool]
"""A `Reading` as a plain tuple."""

CHUNK = 16_384
"""How many readings are sorted at a time."""
_BLOCK = 256
_IN_MEMORY = 2**20
_time = itemgetter(0)


class Sorter:
    """An external merge sort. Readings with the same time keep the order in which they were given.

    They go to an unnamed temporary file as sorted runs. Input that is in order makes a single run, which
    needs no merging.
    """

    def __init__(self) -> None:
        self.count = 0
        self.first: int | None = None
        self.last: int | None = None
        self._window: range | None = None
        self._spool = tempfile.SpooledTemporaryFile(_IN_MEMORY)  # noqa: SIM115
        weakref.finalize(self, self._spool.close)
        self._runs: list[list[int]] = []  # Where each begins and ends in the spool.
        self._open_since: int | None = None  # The earliest time that can extend the last run.

    def add(self, readings: Iterable[Fields]) -> None:
        """Take the readings of one file. If it lists the newest first, it does so within a second too."""
        readings = iter(readings)
        start = len(self._runs)
        backwards, earliest = True, None
        while chunk := list(islice(readings, CHUNK)):
            if backwards:
                times = [*map(_time, chunk)] if earliest is None else [earliest, *map(_time, chunk)]
                backwards = (earliest is not None or times[0] > times[-1]) and times == sorted(times)[::-1]
                earliest = times[-1]
            if backwards:
                self._runs.insert(start, self._write(chunk[::-1]))
                self._open_since = None
                continue
            chunk.sort(key=_time)
            run = self._write(chunk)
            if self._open_since is not None and chunk[0][0] >= self._open_since:
                self._runs[-1][1] = run[1]
            else:
                self._runs.append(run)
            self._open_since = chunk[-1][0]

    def keep(self, since: int, until: int) -> None:
        """Leave out the readings before `since` and after `until`."""
        self._window = range(since, until + 1)
        self.count, self.first, self.last = 0, None, None
        for time in map(_time, self):
            self.count, self.first, self.last = self.count + 1, self.first or time, time

    def __iter__(self) -> Iterator[Fields]:
        runs = [chain.from_iterable(self._blocks(*run)) for run in self._runs]
        merged = runs[0] if len(runs) == 1 else iter(heapq.merge(*runs, key=_time))
        window = self._window
        return merged if window is None else (each for each in merged if each[0] in window)

    def _write(self, chunk: list[Fields]) -> list[int]:
        self.count += len(chunk)
        self.first = chunk[0][0] if self.first is None else min(self.first, chunk[0][0])
        self.last = chunk[-1][0] if self.last is None else max(self.last, chunk[-1][0])
        begins = self._spool.seek(0, 2)
        for start in range(0, len(chunk), _BLOCK):
            block = marshal.dumps(chunk[start : start + _BLOCK])
            self._spool.write(len(block).to_bytes(4) + block)
        return [begins, self._spool.tell()]

    def _blocks(self, position: int, end: int) -> Iterator[list[Fields]]:
        while position < end:
            self._spool.seek(position)
            block = self._spool.read(int.from_bytes(self._spool.read(4)))
            position += 4 + len(block)
            yield marshal.loads(block)


def in_time_order(records: Iterable[Record]) -> Iterator[Record]:
    """Sort rows that are not readings yet. The sorter looks only at the time in front."""
    sorter: Any = Sorter()
    sorter.add((time, line, name, text) for line, time, name, text in records)
    return ((line, time, name, text) for time, line, name, text in sorter)
