"""Writing a journal. What a transaction has stored survives a crash and a power cut."""

from __future__ import annotations

import json
import os
import sqlite3
from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager
from datetime import UTC
from pathlib import Path
from typing import Any, NamedTuple
from urllib.parse import quote

from platformdirs import user_data_path

from hearthwise.domain.errors import JournalError
from hearthwise.domain.events import ActivityEvent, Event
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input
from hearthwise.domain.time import DAY, NEVER, instant
from hearthwise.inputs.journal import schema
from hearthwise.inputs.journal.history import History
from hearthwise.inputs.journal.rows import to_row

KEEP_DAYS = 400
MARKS_KEPT = 4000
"""A message and its reading have one each, so this is four of the service's largest transactions."""


def default_folder(home: str) -> Path:
    """Return where a home's journal is kept unless the user says otherwise."""
    return folder_in(default_root(), home)


def default_root() -> Path:
    """Return the folder that holds each home's folder unless the user says otherwise."""
    return user_data_path("hearthwise", appauthor=False)


def folder_in(root: Path, home: str) -> Path:
    """Return a home's folder among those of others. Its name never has a dot."""
    return root / quote(home, safe="").replace(".", "%2E")


class Checkpoint(NamedTuple):
    """The engine's state once it had taken the input numbered `after_input`."""

    after_input: int
    fingerprint: str
    state: bytes


class Unsent(NamedTuple):
    """An event that the broker has yet to confirm."""

    number: int
    kind: str
    """`activity` or `alert`."""
    event: str


class Journal:
    """The one writer of a state folder. One thread at a time may use it, and must `close` it.

    Methods that change it belong in a `transaction`. Failures raise `JournalError`.
    """

    def __init__(self, folder: Path, home: Home, *, keep_days: int = KEEP_DAYS) -> None:
        self.path = folder / schema.FILE_NAME
        self._keep_days = keep_days
        self._day: int | None = None
        with schema.explained(self.path), ExitStack() as stack:
            folder.mkdir(mode=0o700, parents=True, exist_ok=True)
            stack.enter_context(closing(claim(folder)))
            self._database = database = stack.enter_context(closing(open_private(self.path)))
            schema.migrate(database, self.path)  # First, so that the file itself shows what it is.
            database.executescript(
                "PRAGMA journal_mode = WAL; PRAGMA synchronous = FULL; PRAGMA secure_delete = ON;"
                # A process may hold a thousand journals, so each keeps little in memory and in its log.
                "PRAGMA cache_size = 24; PRAGMA wal_autocheckpoint = 250; PRAGMA journal_size_limit = 2000000"
            )
            with self.transaction():
                self.describe(home)
            self.history = History(self.path)
            self._resources = stack.pop_all()

    def close(self) -> None:
        """Let go of the folder."""
        self._resources.close()

    @contextmanager
    def transaction(self) -> Iterator[None]:
        """Store all that is done inside, or nothing."""
        with self.staging():
            yield
        self.commit()

    @contextmanager
    def staging(self) -> Iterator[None]:
        """Make a transaction that `commit` completes."""
        with schema.explained(self.path):
            self._database.execute("BEGIN IMMEDIATE")
            try:
                yield
            except BaseException:
                self._database.rollback()
                raise

    def commit(self) -> None:
        """Wait until the disk has what was staged."""
        with schema.explained(self.path), self._database:
            pass

    def describe(self, home: Home) -> None:
        """Note whose journal this is, or refuse a home that it is not."""
        if (owner := self.fact("home")) and owner["name"] != home.name:
            cause = f"this is the journal of {owner['name']!r}; give {home.name!r} a folder of its own"
            raise JournalError(f"{self.path}: {cause}")
        self.note("home", {"name": home.name, "timezone": home.timezone.key})

    def fact(self, name: str) -> Any:
        """Return what was last noted under a name, or `None`."""
        rows = self._rows("SELECT json FROM facts WHERE name = ?", name)
        try:
            return json.loads(rows[0][0]) if rows else None
        except ValueError as error:
            raise schema.damaged(self.path, error) from None

    def note(self, name: str, content: object) -> None:
        """Keep a small piece of JSON."""
        self._database.execute("REPLACE INTO facts VALUES (?, ?)", (name, json.dumps(content)))

    def add_inputs(self, inputs: Sequence[Input]) -> None:
        """Append inputs. The first of each day makes the oldest day go."""
        query = "INSERT INTO inputs (time, kind, name, json) VALUES (?, ?, ?, ?)"
        self._database.executemany(query, map(to_row, inputs))
        for day in dict.fromkeys(each.time // DAY for each in inputs):
            if day != self._day:
                self._day = day
                self._database.execute("INSERT OR IGNORE INTO days VALUES (?)", (day,))
                self._prune()

    def add_events(self, events: Iterable[Event]) -> None:
        """Bring episodes and alerts up to date, and put the events in the outbox."""
        execute = self._database.execute
        for event in events:
            text = event.to_json()
            if isinstance(event, ActivityEvent):
                kind, end = "activity", instant(event.end, UTC) if event.end else NEVER
                if event.type == "retracted":
                    execute("DELETE FROM episodes WHERE id = ?", (event.id,))
                else:
                    row = (event.id, instant(event.start, UTC), end, text)
                    execute("REPLACE INTO episodes VALUES (?, ?, ?, ?)", row)
            else:
                kind, at = "alert", instant(event.at, UTC)
                execute(
                    "INSERT INTO alerts VALUES (?, ?, ?, ?) "
                    "ON CONFLICT (id) DO UPDATE SET ended = excluded.ended, event = excluded.event",
                    (event.id, at, at if event.type == "cleared" else NEVER, text),
                )
                execute("INSERT INTO alert_events (id, event) VALUES (?, ?)", (event.id, text))
            execute("INSERT INTO outbox (kind, event) VALUES (?, ?)", (kind, text))

    def unsent(self, *, after: int, most: int) -> list[Unsent]:
        """Return the oldest events in the outbox whose number is above `after`."""
        query = "SELECT number, kind, event FROM outbox WHERE number > ? ORDER BY number LIMIT ?"
        return [Unsent(*row) for row in self._rows(query, after, most)]

    def sent(self, number: int) -> None:
        """Empty the outbox up to and including this number."""
        self._database.execute("DELETE FROM outbox WHERE number <= ?", (number,))

    def marks(self) -> list[int]:
        """Return the latest marks, oldest first."""
        return [mark for (mark,) in self._rows("SELECT mark FROM marks ORDER BY number")]

    def add_marks(self, marks: Sequence[int]) -> None:
        """Keep the digests by which repeated messages are told. Only the latest are kept."""
        if marks:
            self._database.execute(
                "INSERT INTO marks (mark) SELECT value FROM json_each(?)", (str([*marks]),)
            )
            query = "DELETE FROM marks WHERE number <= (SELECT max(number) FROM marks) - ?"
            self._database.execute(query, (MARKS_KEPT,))

    def checkpoint(self) -> Checkpoint | None:
        """Return the latest checkpoint."""
        rows = self._rows("SELECT after_input, fingerprint, state FROM checkpoint")
        return Checkpoint(*rows[0]) if rows else None

    def set_checkpoint(self, fingerprint: str, state: bytes) -> None:
        """Keep the state of an engine that has taken every input so far."""
        query = "REPLACE INTO checkpoint VALUES (1, ?, ?, ?)"
        self._database.execute(query, (self._last_input(), fingerprint, state))

    def last_input_before(self, time: int, *, leaving: int) -> int:
        """Return a number after which come the inputs from `time` on, but at most `leaving` of them."""
        last = self._last_input()
        query = "SELECT number - 1 FROM inputs WHERE time >= ? ORDER BY time, number LIMIT 1"
        rows = self._rows(query, time)
        return max(rows[0][0] if rows else last, last - leaving)

    def _last_input(self) -> int:
        return int(
            self._rows("SELECT coalesce(max(seq), 0) FROM sqlite_sequence WHERE name = 'inputs'")[0][0]
        )

    def _prune(self) -> None:
        """Days on record are counted, not days gone by, so a clock that leaps ahead erases nothing."""
        rows = self._rows("SELECT day FROM days ORDER BY day DESC LIMIT 1 OFFSET ?", self._keep_days)
        for (day,) in rows:
            execute, cutoff = self._database.execute, (day + 1) * DAY
            needed_after = "(SELECT after_input FROM checkpoint)"
            execute(f"DELETE FROM inputs WHERE time < ? AND +number <= {needed_after}", (cutoff,))
            execute("DELETE FROM episodes WHERE ended < ?", (cutoff,))
            execute("DELETE FROM alerts WHERE ended < ?", (cutoff,))
            execute("DELETE FROM alert_events WHERE id NOT IN (SELECT id FROM alerts)")
            execute("DELETE FROM days WHERE day <= ?", (day,))

    def _rows(self, query: str, *values: object) -> list[Any]:
        with schema.explained(self.path):
            return self._database.execute(query, values).fetchall()


def open_private(path: Path, *, timeout: float = 5.0) -> sqlite3.Connection:
    """Open a database that only its owner can read. SQLite gives its side files the same mode."""
    if not path.exists():  # Closing a file that this process has locked would drop the lock.
        os.close(os.open(path, os.O_CREAT | os.O_WRONLY, 0o600))
    elif path.is_file():
        path.chmod(0o600)
    return sqlite3.connect(path, timeout=timeout, isolation_level=None, check_same_thread=False)


def claim(folder: Path) -> sqlite3.Connection:
    """Claim a folder. SQLite's own lock works on every platform, and ends with the process."""
    lock = open_private(folder / "lock", timeout=0)
    try:
        lock.executescript("PRAGMA journal_mode = OFF; BEGIN EXCLUSIVE")
    except sqlite3.OperationalError as error:
        lock.close()
        if error.sqlite_errorcode == sqlite3.SQLITE_BUSY:
            raise JournalError(f"{folder}: another `hearthwise run` is using this folder") from None
        raise
    return lock
