"""Keeps the journal safe in a backup that is made while Hearthwise runs.

The Supervisor copies a database in use file by file, and that copy may not open. So each backup also gets
one that SQLite has made.

python snapshot.py take|drop|restore DATA_FOLDER
"""

import sqlite3
import sys
from contextlib import closing, suppress
from pathlib import Path


def take(data: Path) -> None:
    """Put a sound copy beside each journal."""
    for journal in data.glob("state/**/journal.sqlite"):
        (part := journal.with_suffix(".part")).unlink(missing_ok=True)
        with closing(sqlite3.connect(journal, timeout=60)) as live, closing(sqlite3.connect(part)) as copy:
            live.backup(copy)
        part.replace(journal.with_suffix(".snapshot"))


def drop(data: Path) -> None:
    """Delete the copies, once the backup has them."""
    for snapshot in data.glob("state/**/journal.snapshot"):
        snapshot.unlink()


def restore(data: Path) -> None:
    """Put each copy in the place of its journal, if that came out of a backup damaged."""
    for snapshot in data.glob("state/**/journal.snapshot"):
        if not _is_sound(journal := snapshot.with_suffix(".sqlite")):
            print(f"{journal} is damaged, so the copy from the start of the backup is used", file=sys.stderr)
            for suffix in ("-wal", "-shm"):
                Path(f"{journal}{suffix}").unlink(missing_ok=True)
            snapshot.replace(journal)
    drop(data)


def _is_sound(journal: Path) -> bool:
    if journal.exists() and journal.stat().st_size:
        with suppress(sqlite3.DatabaseError), closing(sqlite3.connect(journal)) as database:
            return database.execute("PRAGMA integrity_check").fetchall() == [("ok",)]
    return False


if __name__ == "__main__":
    {"take": take, "drop": drop, "restore": restore}[sys.argv[1]](Path(sys.argv[2]))
