"""What a reader left out or assumed. Nothing is lost in silence."""

from __future__ import annotations

import logging
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

from hearthwise.domain.errors import InputError

_SHOWN = 5
_log = logging.getLogger("hearthwise.inputs.report")


@dataclass(slots=True)
class Report:
    """The account of reading some files."""

    skipped: int = 0
    """How many rows could not be read."""
    problems: list[InputError] = field(default_factory=list)
    """Why, for the first few of them."""
    unknown: Counter[str] = field(default_factory=Counter)
    """The number of rows for each name that is no sensor of the home."""
    notes: list[str] = field(default_factory=list)
    """What had to be assumed."""

    def skip(self, problem: InputError) -> None:
        """Count a row that could not be read."""
        self.skipped += 1
        if len(self.problems) < _SHOWN:
            self.problems.append(problem)

    def note(self, assumption: str) -> None:
        """Record an assumption, once."""
        if assumption not in self.notes:
            self.notes.append(assumption)

    def messages(self) -> Iterator[str]:
        """Yield what there is to tell the user: nothing, for clean files."""
        yield from self.notes
        if self.skipped:
            examples = [*map(str, self.problems), *_more(self.skipped)]
            yield "\n  ".join([f"skipped {counted(self.skipped, 'row')} that could not be read:", *examples])
        if self.unknown:
            names = [f"{name[:80]!r} ({count:,})" for name, count in self.unknown.most_common(_SHOWN)]
            rows, sensors = counted(self.unknown.total(), "row"), counted(len(self.unknown), "unknown sensor")
            yield f"ignored {rows} of {sensors}: {', '.join([*names, *_more(len(self.unknown))])}"

    def log(self) -> None:
        """Pass the messages to `logging`, for a caller who has not asked for the report."""
        for message in self.messages():
            _log.warning(message)


def counted(number: int, noun: str) -> str:
    """Write a number with its noun.

    >>> counted(1, "row"), counted(1200, "row")
    ('1 row', '1,200 rows')
    """
    return f"{number:,} {noun}{'' if number == 1 else 's'}"


def listed(texts: Sequence[str]) -> str:
    """Quote the first few of some texts from a file.

    >>> listed(["a", "b"])
    "'a', 'b'"
    """
    return ", ".join([*(repr(each[:60]) for each in texts[:_SHOWN]), *_more(len(texts))])


def _more(total: int) -> list[str]:
    return [f"and {total - _SHOWN:,} more"] if total > _SHOWN else []
