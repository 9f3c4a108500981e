import sqlite3
import stat
from contextlib import closing
from dataclasses import replace
from pathlib import Path

import pytest

from hearthwise.domain.errors import JournalError
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY
from hearthwise.inputs.journal import schema
from hearthwise.inputs.journal.history import History
from hearthwise.service.journal.writer import Journal, default_folder
from support.homes import at, script
from support.journals import feed


def execute(folder, text):
    with closing(sqlite3.connect(folder / "journal.sqlite")) as database:
        database.executescript(text)


def test_only_its_owner_can_read_it(flat, tmp_path):
    with closing(Journal(tmp_path / "state", flat)):
        paths = [tmp_path / "state", *(tmp_path / "state").iterdir()]
        assert len(paths) >= 4
        assert [path for path in paths if stat.S_IMODE(path.stat().st_mode) & 0o077] == []


def test_a_folder_has_one_writer_and_one_home(flat, tmp_path):
    with closing(Journal(tmp_path, flat)), pytest.raises(JournalError, match="is using this folder"):
        Journal(tmp_path, flat)
    with pytest.raises(JournalError, match="the journal of 'flat'; give 'other' a folder"):
        Journal(tmp_path, replace(flat, name="other"))
    Journal(tmp_path, flat).close()


def test_no_name_leads_out_of_the_data_folder():
    folders = {default_folder(name) for name in ("..", ".", "a", "a\\..\\b", "a%2E", "a.")}
    assert len(folders) == 6
    assert len({folder.resolve().parent for folder in folders}) == 1


def test_a_transaction_that_fails_stores_nothing(flat, tmp_path):
    with closing(Journal(tmp_path, flat)) as journal:
        with pytest.raises(JournalError, match="the disk is full"), journal.transaction():
            journal._database.execute("PRAGMA max_page_count = 30")
            journal.add_inputs([Reading(time, "bed", True) for time in range(20_000)])
        assert list(journal.history.inputs()) == []


@pytest.mark.parametrize(
    ("spoil", "cause"),
    [
        (lambda path: path.write_bytes(b"text" * 999), "damaged.*move its folder aside"),
        (lambda path: path.write_bytes(path.read_bytes()[:4096] + b"\xff" * 99_999), "damaged"),
        (lambda path: execute(path.parent, "PRAGMA user_version = 99"), "a later Hearthwise"),
        (lambda path: execute(path.parent, "PRAGMA application_id = 1"), "not a Hearthwise journal"),
    ],
)
def test_a_file_that_cannot_be_used_is_named_and_left_alone(flat, tmp_path, spoil, cause):
    Journal(tmp_path, flat).close()
    spoil(path := tmp_path / "journal.sqlite")
    before = path.read_bytes()
    for opening in (lambda: Journal(tmp_path, flat), lambda: History(tmp_path)):
        with pytest.raises(JournalError, match=f"journal.sqlite: .*{cause}"):
            opening()
    assert path.read_bytes() == before


def test_a_migration_happens_wholly_or_not_at_all(flat, tmp_path, monkeypatch):
    feed(tmp_path, flat, readings := script("22:00 bed on"))
    released, step = schema.MIGRATIONS, "ALTER TABLE inputs ADD COLUMN more"
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, f"{step}; DELETE FROM inputs; SELECT nothing()"))
    with pytest.raises(JournalError):
        Journal(tmp_path, flat)
    monkeypatch.setattr(schema, "MIGRATIONS", (*released, step))
    for _ in range(2):
        Journal(tmp_path, flat).close()
    assert list(History(tmp_path).inputs()) == readings


@pytest.mark.parametrize("dump", sorted(Path(__file__).parent.glob("version-*.sql")), ids=lambda p: p.stem)
def test_the_journal_of_every_version_opens_whole(flat, tmp_path, dump):
    """Never edit these dumps. Add one for each new version."""
    execute(tmp_path, dump.read_text())
    pipeline, _ = feed(tmp_path, flat)
    history = History(tmp_path)
    assert len({type(each) for each in history.inputs()}) == 6
    assert "Sleeping" in [each.activity for each in history.episodes()]
    assert [each.latest.rule for each in history.alerts()].count("FrontDoorLeftOpen") == 2
    assert [each.activity for each in pipeline.current()] == ["Sleeping"]
    assert history.habits()["days"] >= 1


def test_old_days_go_but_a_leap_of_the_clock_erases_only_one(flat, tmp_path):
    for day in (0, 1, 2, 3, 4, 40):
        readings = [each._replace(time=each.time + day * DAY) for each in script("08:00-08:10 shower")]
        feed(tmp_path, flat, readings, until=at("09:00") + day * DAY, keep_days=3)
    history = History(tmp_path)
    assert {(each.time - at("00:00")) // DAY for each in history.inputs()} == {3, 4, 40}
    assert len([each for each in history.episodes() if each.is_a("Showering")]) == 3


def test_a_reader_sees_one_moment_and_does_not_hold_up_the_writer(flat, tmp_path):
    with closing(Journal(tmp_path, flat)) as journal:
        with journal.transaction():
            journal.add_inputs(first := script("10:00-11:00 bed"))
        reading = journal.history.inputs()
        assert next(reading) == first[0]
        with journal.transaction():
            journal.add_inputs(script("12:00 bed on"))
        assert list(reading) == first[1:]
