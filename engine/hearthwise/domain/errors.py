"""Every error that Hearthwise raises on purpose. The command line prints them without a traceback."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches
from os import PathLike


class HearthwiseError(Exception):
    """The root of the errors that Hearthwise raises."""


class InputError(HearthwiseError):
    """A file, argument or reading cannot be used. `file` and `line` say where, when that is known."""

    def __init__(
        self, cause: str, *, file: str | PathLike[str] | None = None, line: int | None = None
    ) -> None:
        self.cause = cause
        self.file = None if file is None else str(file)
        self.line = line
        super().__init__(located(cause, self.file, line))


class OntologyError(InputError):
    """The ontologies cannot be read, contradict themselves, or misuse the vocabulary."""


class ReasonerError(HearthwiseError):
    """HermiT could not run, failed, or ran out of time."""


class BrokerError(HearthwiseError):
    """The MQTT broker cannot be reached, or refuses the connection."""


class BrokerUnavailableError(BrokerError):
    """The MQTT broker is not there, or has gone. It is worth trying again."""


class JournalError(HearthwiseError):
    """The journal cannot be opened, read or written."""


class DiskError(JournalError):
    """The disk is full or failing, which no home on it can escape."""


@contextmanager
def about(file: str | PathLike[str]) -> Iterator[None]:
    """Put the file's name on an error about its content, from code that knows of no file."""
    try:
        yield
    except InputError as error:
        raise InputError(error.cause, file=file) from None


def located(message: str, file: str | None, line: int | None) -> str:
    """Put the place in front of a message.

    >>> located("no such room", "home.yaml", 7)
    'home.yaml, line 7: no such room'
    """
    if file is None:
        return message
    return f"{file}, line {line}: {message}" if line else f"{file}: {message}"


def did_you_mean(word: str, known: Iterable[str]) -> str:
    """Return a hint to append to a message, or nothing if no known word is close.

    >>> did_you_mean("frige", ["Fridge", "Bed"])
    '; did you mean Fridge?'
    """
    by_folded = {each.casefold(): each for each in sorted(known)}
    close = get_close_matches(word.casefold(), by_folded, n=1, cutoff=0.7)
    return f"; did you mean {by_folded[close[0]]}?" if close else ""
