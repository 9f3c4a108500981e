"""The journal's file: its tables in each version, and what its failures mean.

Times are instants, as in `hearthwise.domain.time`. What has not ended yet ends at `NEVER`.
"""

from __future__ import annotations

import errno
import sqlite3
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from hearthwise.domain.errors import DiskError, JournalError

FILE_NAME = "journal.sqlite"
APPLICATION_ID = int.from_bytes(b"Hrth")

MIGRATIONS: tuple[str, ...] = (
    """
    CREATE TABLE facts (name TEXT PRIMARY KEY, json TEXT NOT NULL) WITHOUT ROWID;
    CREATE TABLE inputs (
        number INTEGER PRIMARY KEY AUTOINCREMENT,
        time INTEGER NOT NULL,  -- when the engine applied it
        kind TEXT NOT NULL,
        name TEXT NOT NULL,
        json TEXT NOT NULL
    );
    CREATE INDEX inputs_by_time ON inputs (time);
    CREATE TABLE days (day INTEGER PRIMARY KEY);  -- the UTC days that have inputs
    CREATE TABLE episodes (
        id TEXT PRIMARY KEY, began INTEGER NOT NULL, ended INTEGER NOT NULL, event TEXT NOT NULL
    );
    CREATE INDEX episodes_by_end ON episodes (ended);
    CREATE TABLE alerts (
        id TEXT PRIMARY KEY, began INTEGER NOT NULL, ended INTEGER NOT NULL, event TEXT NOT NULL
    );
    CREATE INDEX alerts_by_end ON alerts (ended);
    CREATE TABLE outbox (number INTEGER PRIMARY KEY AUTOINCREMENT, kind TEXT NOT NULL, event TEXT NOT NULL);
    CREATE TABLE marks (number INTEGER PRIMARY KEY, mark INTEGER NOT NULL);  -- to tell repeats by
    CREATE TABLE checkpoint (
        only INTEGER PRIMARY KEY CHECK (only = 1),
        after_input INTEGER NOT NULL,
        fingerprint TEXT NOT NULL,
        state BLOB NOT NULL
    );
    """,
    """
    CREATE TABLE alert_events (  -- unlike the outbox it is never emptied, so readers can keep their place
        number INTEGER PRIMARY KEY AUTOINCREMENT, id TEXT NOT NULL, event TEXT NOT NULL
    );
    INSERT INTO alert_events (id, event) SELECT id, event FROM alerts ORDER BY began;
    """,
    """
    SELECT 1;  -- No table changes. Inputs have new kinds, which an earlier release takes for damage.
    """,
)
"""The script at place n takes a journal from version n to n + 1. One that was released never changes."""


def version(database: sqlite3.Connection, path: Path) -> int:
    """Return the version of a journal, which is 0 for an empty file, or refuse the file."""
    [(application,)] = database.execute("PRAGMA application_id")
    [(found,)] = database.execute("PRAGMA user_version")
    if application != APPLICATION_ID and database.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise JournalError(f"{path}: it is a database, but not a Hearthwise journal")
    if found > len(MIGRATIONS):
        raise JournalError(f"{path}: a later Hearthwise wrote this journal (version {found}); upgrade")
    return int(found)


def migrate(database: sqlite3.Connection, path: Path) -> None:
    """Bring a journal to the latest version, wholly or not at all."""
    if scripts := MIGRATIONS[version(database, path) :]:
        stamp = f"PRAGMA application_id = {APPLICATION_ID}; PRAGMA user_version = {len(MIGRATIONS)}"
        with database:
            database.executescript(f"BEGIN IMMEDIATE; {';'.join(scripts)}; {stamp}")


@contextmanager
def explained(path: Path) -> Iterator[None]:
    """Turn a failure of SQLite or of the disk into a `JournalError` that says what to do."""
    try:
        yield
    except OSError as error:
        kind = DiskError if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EIO) else JournalError
        raise kind(f"{error.filename or path}: {error.strerror}") from None
    except sqlite3.DatabaseError as error:
        code = getattr(error, "sqlite_errorcode", 0) & 0xFF
        if code in (sqlite3.SQLITE_CORRUPT, sqlite3.SQLITE_NOTADB):
            raise damaged(path, error) from None
        if code in (sqlite3.SQLITE_FULL, sqlite3.SQLITE_IOERR):
            cause = f"the disk is full or failing ({error}). Nothing unsaved was acknowledged; make room"
            raise DiskError(f"{path}: {cause}") from None
        raise JournalError(f"{path}: the journal cannot be used: {error}") from None


def damaged(path: Path, cause: object) -> JournalError:
    """Make the error for a journal whose content cannot be read."""
    advice = "restore a copy, or move its folder aside to start a new one"
    return JournalError(f"{path}: the journal is damaged ({cause}); {advice}")
