"""No bytes make a reader raise anything but `InputError`: seeded damage to a good file of each format."""

import os
from contextlib import suppress
from random import Random

import pytest

from hearthwise.domain.errors import InputError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.devices.router import Router
from hearthwise.inputs.drafting.draft import draft_home
from hearthwise.inputs.drafting.guessing import Guess
from hearthwise.inputs.drafting.survey import Survey
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.files.table import open_table
from hearthwise.inputs.logs.labels import read_labels
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import DEFAULTS
from support.logs import FORMS, HOME, INTERVALS, LABELS, as_bytes, recorder
from support.messages import CASES, STAMP

ROUNDS = int(os.environ.get("HEARTHWISE_ROUNDS", "20"))
ARAS = f"1 {'0 ' * 19}11 2\n" * 3
HOME_FILE = """\
name: flat
timezone: Europe/Amsterdam
rooms: {a: Hall, b: Kitchen}
adjacent: {a: [b]}
sensors:
  x: &x {room: a, kind: power, above: 5, below: 2, topic: "tele/x/SENSOR", path: 'ENERGY.Power'}
  y:
    <<: *x
    invert: true
ontologies:
  - mine.ttl
"""
FRAGMENTS = [
    *(bytes([byte]) for byte in b"\0\n\r\t \"',;:{}[]#&*!%|>-./\\?09\xff\xe9"),
    *(
        b"null",
        b"1e999",
        b"NaN",
        b"9" * 5000,
        b"[]",
        b"{}",
        b"\\ud800",
        b"\\U99999999",
        b"0001-01-01",
        b"9999-12-31",
    ),
    *("\u0663\u00b2\u2028\x85".encode(), b"+23:59", b"%YAML 1.9\n---\n", b"!!python/name:os.getcwd ", b"```"),
]


def damaged(content, seed, rounds=ROUNDS):
    random = Random(seed)
    for _ in range(rounds):
        data = bytearray(as_bytes(content))
        for _ in range(random.randint(1, 4)):
            start = random.randrange(len(data) + 1)
            other = random.randrange(len(data) + 1)
            new = random.choice(
                [random.choice(FRAGMENTS)] * 5 + [b"", random.randbytes(2), data[other : other + 20]]
            )
            data[start : start + random.choice([0, 0, 1, 1, 2, 4, 10, 10**6])] = new
        yield bytes(data)


@pytest.mark.parametrize("form", [*FORMS, *INTERVALS, "ARAS"])
def test_logs(saved, form):
    for data in damaged({**FORMS, **INTERVALS}.get(form, ARAS), form):
        with suppress(InputError):
            log = read_logs([saved(data)], HOME, report=Report())
            times = [each.time for each in log]
            assert times == sorted(times)
            "".join(log.report.messages()).encode()


def test_the_recorder(saved, tmp_path):
    whole, random = recorder(tmp_path / "db", journal="delete").read_bytes(), Random(0)
    used = [place for place, byte in enumerate(whole) if byte]
    for _ in range(ROUNDS * 5):
        data = bytearray(whole)
        data[random.choice(used)] = random.randrange(256)
        with suppress(InputError):
            list(read_logs([saved(bytes(data))], HOME, report=Report()))


@pytest.mark.parametrize("form", [*LABELS, "ARAS"])
def test_labels(saved, form):
    for data in damaged(LABELS.get(form, ARAS), form):
        with suppress(InputError):
            assert all(
                each.start <= each.end for each in read_labels(saved(data), HOME.timezone, report=Report())
            )


@pytest.mark.parametrize("table", ["x,y,z\n" + "1.5,2,-3e2\n" * 4, "0,5;1;2\n" * 4, "1 2 3\n" * 4])
def test_tables_of_numbers(saved, table):
    for data in damaged(table, table, ROUNDS * 5):
        with suppress(InputError):
            assert open_table(saved(data)).numbers([0, 2]).shape[1] == 2


def test_home_files(saved):
    for data in damaged(HOME_FILE, 0, ROUNDS * 20):
        with suppress(InputError):
            assert Router(read_home(saved(data))).topics


@pytest.mark.parametrize("name", CASES)
def test_messages(name):
    router, survey = Router(CASES[name].home()), Survey()
    for topic, text in CASES[name].messages():
        for data in damaged(text, text, ROUNDS * 3):
            survey.hear(topic, data)
            with suppress(InputError):
                router.decode(topic, data, retained=False, now=STAMP)


@pytest.mark.parametrize("form", ["native", "JSON Lines", "Home Assistant history", "Zigbee2MQTT 2"])
def test_whatever_a_log_holds_its_draft_is_a_valid_home_file(saved, form):
    for data in damaged(FORMS[form], form):
        survey = Survey()
        try:
            survey.read(saved(data), DEFAULTS, Report())
            draft = draft_home(survey.findings(), name=Guess("a", ""), timezone=Guess("UTC", ""))
        except InputError:
            continue
        assert len(read_home(saved(draft.text)).sensors) == draft.sensors
