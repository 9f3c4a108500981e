"""Home Assistant's recorder database, which is opened read-only and may be in use."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import closing, suppress
from typing import TYPE_CHECKING

from hearthwise.inputs.files.values import parse_json
from hearthwise.inputs.logs.source import Description, Record, Source

if TYPE_CHECKING:
    import sqlite3

_NEEDED = {
    "states": {"state_id", "metadata_id", "state", "last_updated_ts", "last_changed_ts"},
    "states_meta": {"metadata_id", "entity_id"},
}
# A row whose two times differ records a change of attributes only.
_CHANGES = """
    SELECT state_id, last_updated_ts, states_meta.entity_id, state
    FROM states JOIN states_meta USING (metadata_id)
    WHERE last_changed_ts IS NULL OR last_changed_ts = last_updated_ts
    ORDER BY last_updated_ts, state_id
"""
_COLUMNS = """
    SELECT columns.name FROM sqlite_master AS tables, pragma_table_info(tables.name) AS columns
    WHERE tables.type = 'table' AND tables.name = ?
"""
_ATTRIBUTES = """
    SELECT entity_id, shared_attrs
    FROM (SELECT metadata_id, max(attributes_id) AS attributes_id FROM states GROUP BY metadata_id)
    JOIN states_meta USING (metadata_id) JOIN state_attributes USING (attributes_id)
"""


def recorder_records(source: Source) -> Iterator[Record] | None:
    """Read each change of each entity's state."""
    return _records(source) if source.file.start.startswith(b"SQLite format 3\0") else None


def _records(source: Source) -> Iterator[Record]:
    import sqlite3

    try:
        with closing(_connect(source)) as database:
            for table, needed in _NEEDED.items():
                if missing := needed - _columns(database, table):
                    raise source.file.error(
                        "it is not a recorder database of Home Assistant 2023.4 or later: "
                        f"the table {table} has no column {min(missing)}"
                    )
            _describe(source, database)
            for row, time, entity, state in database.execute(_CHANGES):
                try:
                    # A removed entity has an empty state.
                    yield None, source.times.read(str(time)), str(entity), str(state) if state else "unknown"
                except ValueError as error:
                    source.skip(None, f"state {row}: {error}")
    except (sqlite3.Error, UnicodeDecodeError) as error:
        raise source.file.error(f"the database cannot be read: {error}") from None


def _connect(source: Source) -> sqlite3.Connection:
    import sqlite3

    path = source.file.unpacked().resolve()
    # Without a write-ahead log the file is complete, and SQLite need not make one beside it.
    complete = source.file.start[18:19] == b"\2" and not path.with_name(f"{path.name}-wal").exists()
    database = sqlite3.connect(f"{path.as_uri()}?mode=ro&immutable={int(complete)}", uri=True)
    database.text_factory = lambda text: text.decode(errors="replace")
    return database


def _columns(database: sqlite3.Connection, table: str) -> set[str]:
    """Return the columns of a real table. A view could run a query of its own, without end."""
    return {name for (name,) in database.execute(_COLUMNS, (table,))}


def _describe(source: Source, database: sqlite3.Connection) -> None:
    if "attributes_id" in _columns(database, "states") and "shared_attrs" in _columns(
        database, "state_attributes"
    ):
        for entity, text in database.execute(_ATTRIBUTES):
            with suppress(ValueError):
                if isinstance(attributes := parse_json(str(text)), dict):
                    source.descriptions[str(entity)] = Description(
                        words=str(attributes.get("friendly_name", "")),
                        device_class=str(attributes.get("device_class", "")) or None,
                        unit=str(attributes.get("unit_of_measurement") or "") or None,
                    )
