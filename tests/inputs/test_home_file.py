import dataclasses
from pathlib import Path

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Sensor
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.config.home_schema import SensorSection, json_schema

DOCS = Path(__file__).parents[2] / "docs"
HOME = """\
name: flat-3
timezone: Europe/Amsterdam
residents: 1
rooms: {kitchen: Kitchen, hall: Hall}
adjacent: {hall: [kitchen]}
sensors:
  fridge: {room: kitchen, kind: contact, object: Fridge}
  café:
    room: kitchen
    kind: power
    above: 0.5
    topic: shelly/events/rpc
    path: switch:0.apower
ontologies: [mine.ttl]
"""


@pytest.fixture
def read(saved):
    return lambda content: read_home(saved(content, "home.yaml"))


def test_reads_every_section(read, tmp_path):
    home = read(HOME)
    assert (home.name, home.timezone.key, home.residents) == ("flat-3", "Europe/Amsterdam", 1)
    assert home.rooms == {"kitchen": "Kitchen", "hall": "Hall"}
    assert home.adjacent == (("hall", "kitchen"),)
    assert home.sensors["fridge"] == Sensor(id="fridge", room="kitchen", kind="contact", object="Fridge")
    assert (home.sensors["café"].above, home.sensors["café"].path) == (0.5, "switch:0.apower")
    assert home.ontologies == (tmp_path / "mine.ttl",)
    assert home.error("wrong", "sensors", "café", "kind").line == 10
    assert home.error("wrong", "sensors", "café", "object").line == 8


def test_only_name_rooms_and_sensors_are_required(read):
    home = read("name: a\nrooms: {}\nsensors: {}\nontologies:\n")
    assert (home.timezone.key, home.residents, home.library, home.ontologies) == ("UTC", 1, True, ())


def test_names_that_look_like_other_things_stay_text(read):
    home = read("name: 007\nrooms: {no: Hall}\nsensors: {on: {kind: switch, room: no, entity: 1.10}}")
    assert (home.name, home.sensors["on"].room, home.sensors["on"].entity) == ("007", "no", "1.10")


def test_anchors_and_merge_keys(read):
    home = read(
        "name: a\nrooms: {k: Kitchen}\nsensors:\n"
        "  a: &door {room: k, kind: contact, object: Fridge}\n  b: {<<: *door, object: Freezer}"
    )
    assert home.sensors["b"] == Sensor(id="b", room="k", kind="contact", object="Freezer")


SAME = {
    "byte-order mark": HOME.encode("utf-8-sig"),
    "UTF-16": HOME.encode("utf-16"),
    "Windows-1252": HOME.encode("cp1252"),
    "CRLF": HOME.replace("\n", "\r\n"),
    "CR": HOME.replace("\n", "\r"),
    "decomposed accents": HOME.replace("é", "e\N{COMBINING ACUTE ACCENT}"),
    "code fence": f"```yaml\n{HOME}```\n",
    "document marks": f"---\n{HOME}---\n",
    "no-break spaces": HOME.replace(" ", "\N{NO-BREAK SPACE}"),
    "letter case": HOME.replace("kind: power", "Kind: POWER").replace("Europe/Amsterdam", "europe/amsterdam"),
    "room in capitals": HOME.replace("room: kitchen", "room: Kitchen"),
    "decimal comma": HOME.replace("0.5", "0,5"),
    "quoted number": HOME.replace("residents: 1", "residents: '1'"),
    "version": f"version: 1\n{HOME}",
    "single items": HOME.replace("[mine.ttl]", "mine.ttl").replace("[kitchen]", "kitchen, kitchen: hall"),
}


@pytest.mark.parametrize("form", SAME)
def test_forms_that_give_the_same_home(read, form):
    assert read(SAME[form]) == read(HOME)


@pytest.mark.parametrize(
    ("old", "new", "line", "cause"),
    [
        ("name: flat-3\n", "", 1, "`name` is missing"),
        ("flat-3", "flat/3", 1, "cannot hold '/'"),
        ("flat-3", "..", 1, "is not a name"),
        ("flat-3", '"a\\0"', 1, "cannot hold"),
        ("name: flat-3", "version: 2\nwings: 2", 1, "version 2, and this Hearthwise reads version 1"),
        ("Europe/Amsterdam", "Amsterdam", 2, "did you mean Europe/Amsterdam?"),
        ("Europe/Amsterdam", "../../etc", 2, "is not a time zone"),
        ("residents: 1", "residents: 0", 3, "greater than or equal to 1"),
        ("residents: 1", "residents: two", 3, "expected a whole number, not 'two'"),
        ("residents: 1", "residents: !secret count", 3, "tags such as !secret"),
        ("{kitchen: Kitchen, hall: Hall}", "[kitchen]", 4, "expected `key: value` pairs, not a list"),
        ("[kitchen]", "[kichen]", 5, "no room 'kichen'; did you mean kitchen?"),
        ("[kitchen]", "[hall]", 5, "next to itself"),
        ("sensors:", "sensor:", 6, "unknown key 'sensor'; did you mean sensors?"),
        ("fridge:", "fridge+:", 7, "cannot hold '+'"),
        ("object: Fridge", "object:Fridge", 7, "put a space after the colon"),
        ("kind: contact, ", "", 7, "sensors.fridge: `kind` is missing"),
        ("  café:", "  fridge:", 8, "given twice; the first is on line 7"),
        ("above: 0.5", "above: 1\n    below: 2", 8, "must not be more than `above`"),
        ("above: 0.5", "below: 2", 8, "`below` needs `above`"),
        ("    room: kitchen", "    room: attic", 9, "no room 'attic'; add it under `rooms`"),
        ("    room: kitchen", "\troom: kitchen", 9, "a tab is used for indenting"),
        ("kind: power", "kind: powr", 10, "did you mean power?"),
        ("kind: power", "knd: power", 10, "did you mean kind?"),
        ("above: 0.5", "above: .nan", 11, "is not a number"),
        ("above: 0.5", "reliability: 2", 11, "less than or equal to 1"),
        ("above: 0.5", "invert: maybe", 11, "expected true or false"),
        ("above: 0.5", "above: \x07", 11, "control character U+0007"),
        ("shelly/events/rpc", "shelly/#", 12, "has a wildcard"),
        ("[mine.ttl]", "[mine.ttl]\n---\nname: b", 15, "a second document"),
        ("[mine.ttl]", "&a [*a]", 14, "no complete anchor"),
        ("[mine.ttl]", "[" * 5000, 14, "nested deeper than the limit"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_mistakes_name_their_line_and_cause(read, old, new, line, cause):
    with pytest.raises(InputError) as caught:
        read(HOME.replace(old, new, 1))
    assert cause in caught.value.cause
    assert (Path(caught.value.file).name, caught.value.line) == ("home.yaml", line)


def test_an_alias_bomb_is_refused_before_it_is_expanded(read):
    levels = "".join(f"l{n + 1}: &l{n + 1} [{', '.join([f'*l{n}'] * 10)}]\n" for n in range(12))
    with pytest.raises(InputError, match="aliases written out"):
        read(f"l0: &l0 [x]\n{levels}")


@pytest.mark.parametrize(
    ("content", "cause"), [("", "it is empty"), ("#" * 2**21, "limit of 1 MiB")], ids=[0, 1]
)
def test_empty_and_huge_files(read, content, cause):
    with pytest.raises(InputError, match=cause):
        read(content)


def test_the_file_can_set_every_field_of_a_sensor():
    assert {"id", *SensorSection.model_fields} == {field.name for field in dataclasses.fields(Sensor)}


def test_the_published_schema_is_current():
    command = "python -m hearthwise.inputs.config.home_schema > docs/home.schema.json"
    assert (DOCS / "home.schema.json").read_text().strip() == json_schema(), f"run: {command}"


def test_the_manual_has_a_valid_example(read):
    manual = (DOCS / "home-file.md").read_text(encoding="utf-8")
    assert read(manual.partition("```yaml\n")[2].partition("```")[0]).sensors
