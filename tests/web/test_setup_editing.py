"""The edits of the set-up page, as text and on the disk."""

import os
from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.inputs.config.home_file import read_home
from hearthwise.web.setup.draft import Draft, Edits
from hearthwise.web.setup.saving import ChangedError, revision_of, save
from hearthwise.web.setup.signals import fires

BLOCK = """\
# Mum's flat
name: flat
residents: 1     # guess: one person lives here

rooms:
  hall: Hall     # by the lift

sensors:
  # New in March
  door:
    room:        # to do: nothing hints at the room
    Kind: contact  # guess: it reports contact
    topic: "z/door 1"   # on the frame
  plug:
    kind: power
    object: Kettle  # the red one
    above: 500
    below: 400

#   mat: {entity: binary_sensor.mat} # nothing says what it is
"""
LAYOUTS = {
    "block": BLOCK,
    "flow": """\
name: flat  # A
rooms: {hall: Hall}  # B
sensors:
  door: {room: , kind: contact, entity: "a # b"}  # C
  plug: {kind: power, object: Kettle, above: 500}
#   mat: {entity: binary_sensor.mat} # D""",
    "JSON": """\
{"name": "flat", "rooms": {"hall": "Hall"},
 "sensors": {
   "door": {"kind": "contact"},
   "plug": {
     "kind": "power",
     "object": "Kettle"
   }}}
#   mat: {entity: binary_sensor.mat} # A
""",
    "pasted, with Windows' line ends": f"\ufeff```yaml\n{BLOCK}```".replace("\n", "\r\n"),
}


@pytest.fixture
def file(tmp_path):
    (tmp_path / "home.yaml").write_text(BLOCK)
    return tmp_path / "home.yaml"


def edited(file, **edits):
    return Draft(file).edited(Edits(revision="", **edits))


def test_only_what_was_changed_or_confirmed_differs(file):
    text, _ = edited(
        file,
        residents=1,
        pets=2,
        rooms={"no": "Bedroom"},
        sensors={
            "door": {"kind": "contact", "room": "hall", "object": "FrontDoor"},
            "plug": {"kind": "power", "above": 20},
            "mat": {"kind": "pressure", "room": "no", "invert": True},
        },
    )
    assert (
        text
        == """\
# Mum's flat
name: flat
residents: 1
pets: 2

rooms:
  hall: Hall     # by the lift
  "no": Bedroom

sensors:
  # New in March
  door:
    room: hall
    Kind: contact
    topic: "z/door 1"   # on the frame
    object: FrontDoor
  plug:
    kind: power
    # the red one
    above: 20
  mat: {room: "no", kind: pressure, invert: true, entity: binary_sensor.mat}

#   mat: {entity: binary_sensor.mat} # nothing says what it is
"""
    )


@pytest.mark.parametrize("layout", LAYOUTS)
def test_any_run_of_edits_says_what_was_meant_and_keeps_the_comments(file, layout):
    random = Random(layout)
    file.write_bytes(LAYOUTS[layout].encode())
    comments = [line.rpartition("# ")[2] for line in LAYOUTS[layout].splitlines() if "# " in line]
    for _ in range(25):
        keys = {
            "kind": random.choice(["power", "contact"]),
            "room": random.choice([None, "hall", "a: {b}"]),
            "object": random.choice([None, "Bed", "x # y"]),
            "invert": random.random() < 0.5,
            "above": random.choice([None, 0, 2.5]),
        }
        changed, other = random.sample(["door", "plug", "mat"], 2)
        sensors = {changed: keys} | ({other: None} if random.random() < 0.5 else {})
        text, _ = edited(file, rooms={"a: {b}": "Office"}, sensors=sensors)
        save(file, text, revision_of(file))
        draft = Draft(file)
        assert {key: getattr(draft.home.sensors[changed], key) for key in keys} == keys
        assert sensors.get(other, True) or other not in draft.home.sensors
        assert sorted(draft.watched.sensors) == ["door", "mat", "plug"]
        assert all(each in text for each in comments if not each.startswith(("guess", "to do")))
    assert (b"\r\n" in file.read_bytes()) == ("\r\n" in LAYOUTS[layout])


def test_the_empty_sections_of_a_draft_are_filled_a_line_at_a_time(file):
    comment = "#   mat: {entity: a.mat} # unsure\n"
    file.write_text(f"name: flat\nrooms: {{}}  # to do: add some\nsensors: {{}}  # none yet\n{comment}")
    assert edited(file)[0] == file.read_text()
    text, _ = edited(file, pets=1, rooms={"hall": "Hall"}, sensors={"mat": {"kind": "pressure"}})
    assert text == (
        "name: flat\npets: 1\nrooms:\n  hall: Hall\nsensors:  # none yet\n"
        f"  mat: {{kind: pressure, entity: a.mat}}\n{comment}"
    )


def test_shared_keys_are_overridden_and_never_changed_for_the_others(file):
    sensors = "a: &a {kind: motion, room: hall}\n  b: *a\n  c: {<<: *a, object: Bed}"
    file.write_text(f"name: flat\nrooms: {{hall: Hall}}\nsensors:\n  {sensors}\n")
    _, home = edited(file, sensors={"b": {"kind": "presence"}, "c": {"kind": "motion"}})
    assert [(each.kind, each.room) for each in home.sensors.values()] == [
        ("motion", "hall"),
        ("presence", None),
        ("motion", None),
    ]
    with pytest.raises(InputError, match="make this change in an editor"):
        edited(file, sensors={"a": {"kind": "presence", "room": "hall"}})


def test_something_left_out_does_not_take_a_sensor_s_id(file):
    file.write_text(f"{BLOCK}#   Door: {{entity: lock.door}} # a lock\n#   bad: {{kind: teapot}} # edited\n")
    assert [*Draft(file).watched.sensors] == ["door", "plug", "mat", "Door_2"]


def test_left_out_sensors_that_share_a_topic_can_each_be_taken_with_all_their_keys(file):
    lines = [
        f'#   d{n}: {{topic: domoticz/out, where: {{idx: "{n}"}}, off_after: "90 s"}} # unsure\n'
        for n in (1, 2)
    ]
    file.write_text(BLOCK + "".join(lines))
    assert [*Draft(file).watched.sensors][-2:] == ["d1", "d2"]
    taken, _ = edited(file, sensors={"d2": {"kind": "motion", "room": "hall"}})
    file.write_text(taken)
    sensor = read_home(file).sensors["d2"]
    assert (sensor.where, sensor.off_after) == ({"idx": "2"}, 90_000)


def test_each_save_leaves_a_backup_and_keeps_the_link_and_the_mode(file, tmp_path):
    file.chmod(0o640)
    (link := tmp_path / "link.yaml").symlink_to(file)
    backups = [save(link, text, revision_of(link)) for text in ("first\n", "second\n")]
    assert [each.read_text() for each in (*backups, file)] == [BLOCK, "first\n", "second\n"]
    assert {each.stat().st_mode & 0o777 for each in (*backups, file)} == {0o640}
    assert link.is_symlink()
    assert sorted(each.name for each in tmp_path.iterdir()) == [
        "home.yaml",
        "home.yaml.1.bak",
        "home.yaml.2.bak",
        "link.yaml",
    ]


def test_a_save_that_fails_or_comes_too_late_changes_nothing(file, monkeypatch):
    revision = revision_of(file)
    monkeypatch.setattr(os, "fsync", lambda _: file.write_text("theirs"))
    with pytest.raises(ChangedError):
        save(file, "ours", revision)

    def full(_):
        raise OSError(28, "No space left on device")

    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="nothing was saved: No space"):
        save(file, "ours", revision_of(file))
    assert ([*file.parent.iterdir()], file.read_text()) == ([file], "theirs")


@pytest.mark.parametrize(
    ("kind", "above", "before", "value", "expected"),
    [
        ("contact", None, True, False, True),
        ("contact", None, True, True, False),
        ("contact", None, None, False, False),
        ("contact", None, None, True, True),
        ("contact", None, True, None, False),
        ("motion", None, True, True, True),
        ("power", 10, 2.0, 3.0, False),
        ("power", 10, 1850.0, 1870.0, False),
        ("power", 10, 30.0, 900.0, True),
        ("measurement", None, 10.0, 400.0, False),
        ("measurement", 70, 69.0, 71.0, True),
    ],
)
def test_what_counts_as_firing(kind, above, before, value, expected):
    assert fires(Sensor(id="s", kind=kind, above=above), before, value) == expected
