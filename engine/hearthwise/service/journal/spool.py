"""The messages of homes that cannot be served for now. The broker cannot keep some and deliver others."""

from __future__ import annotations

import json
import logging
import sqlite3
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from threading import Lock

from hearthwise.domain.errors import DiskError, JournalError
from hearthwise.domain.time import DAY, SECOND
from hearthwise.inputs.journal.schema import explained
from hearthwise.service.journal.writer import open_private
from hearthwise.service.mqtt.inbox import Message

VERSION = 1
KEPT_FOR = 30 * DAY
NOTE_HEARD_EVERY = 30 * SECOND
_BATCH = 500
_TABLES = f"""
    BEGIN;
    CREATE TABLE homes (key TEXT PRIMARY KEY, filters TEXT NOT NULL);
    CREATE TABLE messages (  -- a row with no topic says that none is missing up to its time
        number INTEGER PRIMARY KEY AUTOINCREMENT, key TEXT NOT NULL, received INTEGER NOT NULL,
        topic TEXT, payload BLOB, retained INTEGER, packet INTEGER, repeated INTEGER
    );
    CREATE INDEX messages_by_home ON messages (key, number);
    CREATE INDEX messages_by_time ON messages (received);
    PRAGMA user_version = {VERSION};
    COMMIT;
"""

_log = logging.getLogger("hearthwise.journal.spool")


class Spool:
    """Knows each home by a key, with the filters that it had when last served. Any thread may use it."""

    def __init__(self, path: Path) -> None:
        self._path = path
        self._lock = Lock()
        self._noted = 0
        try:
            self._open()
        except DiskError:
            raise
        except (JournalError, ValueError):
            with explained(path):
                aside = path.replace(path.with_suffix(".damaged"))
            _log.warning(
                "%s could not be read, and is now %s; messages kept in it are lost", path, aside.name
            )
            self._open()

    def close(self) -> None:
        """Let go of the file."""
        with self._lock:
            self._database.close()

    def note(self, filters: Mapping[str, Sequence[str]]) -> None:
        """Remember what these homes listen to."""
        if changed := {key: [*each] for key, each in filters.items() if self.filters.get(key) != [*each]}:
            with self._transaction() as database:
                rows = [(key, json.dumps(each)) for key, each in changed.items()]
                database.executemany("REPLACE INTO homes VALUES (?, ?)", rows)
                self.filters: Mapping[str, list[str]] = {**self.filters, **changed}

    def keep_only(self, keys: Collection[str]) -> bool:
        """Forget all other homes, with their messages. Say whether there were any."""
        if gone := [(key,) for key in self.filters if key not in keys]:
            with self._transaction() as database:
                database.executemany("DELETE FROM homes WHERE key = ?", gone)
                database.executemany("DELETE FROM messages WHERE key = ?", gone)
                self.filters = {key: each for key, each in self.filters.items() if key in keys}
        return bool(gone)

    def add(self, messages: Sequence[tuple[str, Message]], keys: Iterable[str], heard: int | None) -> None:
        """Store messages and, now and then, that the homes of `keys` have missed none up to `heard`."""
        rows: list[tuple[object, ...]] = [
            (key, each.received, each.topic, each.payload, each.retained, each.packet, each.repeated)
            for key, each in messages
        ]
        if heard is not None and abs(heard - self._noted) >= NOTE_HEARD_EVERY:
            rows += [(key, heard, *[None] * 5) for key in keys]
            self._noted = heard
        if rows:
            with self._transaction() as database:
                database.executemany("INSERT INTO messages VALUES (NULL, ?, ?, ?, ?, ?, ?, ?)", rows)
                database.execute("DELETE FROM messages WHERE received < ?", (self._noted - KEPT_FOR,))

    def take(self, key: str) -> Iterator[list[Message | int]]:
        """Yield a home's messages in batches, with the times up to which it was heard among them.

        A batch is erased when the next is asked for. One that comes again is marked as repeated.
        """
        query = (
            "SELECT number, topic, payload, retained, received, packet, repeated FROM messages "
            "WHERE key = ? ORDER BY number LIMIT ?"
        )
        while True:
            with self._transaction() as database:
                if not (rows := database.execute(query, (key, _BATCH)).fetchall()):
                    return
                batch = (key, rows[-1][0])
                database.execute("UPDATE messages SET repeated = 1 WHERE key = ? AND number <= ?", batch)
            yield [
                received
                if topic is None
                else Message(topic, payload, bool(old), received, packet, bool(again))
                for _, topic, payload, old, received, packet, again in rows
            ]
            with self._transaction() as database:
                database.execute("DELETE FROM messages WHERE key = ? AND number <= ?", batch)

    def _open(self) -> None:
        with explained(self._path):
            self._database = database = open_private(self._path)
            try:
                if not (version := database.execute("PRAGMA user_version").fetchone()[0]):
                    database.executescript(_TABLES)
                elif version != VERSION:
                    raise ValueError(version)
                database.executescript("PRAGMA journal_mode = WAL; PRAGMA secure_delete = ON")
                self.filters = {
                    key: json.loads(each) for key, each in database.execute("SELECT * FROM homes")
                }
            except BaseException:
                database.close()
                raise

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        with self._lock, explained(self._path), self._database as database:
            database.execute("BEGIN")
            yield database
