import json
import stat

import pytest

from hearthwise.domain.readings import Outage
from hearthwise.inputs.journal.history import History
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import build
from support.commands import hearthwise
from support.homes import at, script
from support.journals import feed, told

INPUTS = [
    *script("08:00-08:10 shower; 08:11 hall_motion; 09:00 kettle 0.5"),
    *script("09:00-09:30 front_door; 09:20 kitchen_motion; 09:30:30 kettle 0"),
    Outage(at("09:31"), at("21:00")),
    *script("22:00 bed on; 23:30 bed on"),
]


@pytest.fixture(scope="module")
def recorded(flat, tmp_path_factory):
    folder = tmp_path_factory.mktemp("state")
    return folder, feed(folder, flat, INPUTS)[1]


def test_a_period_holds_what_touches_it(recorded):
    history = History(recorded[0])
    assert [each.activity for each in history.episodes(at("08:05"), at("08:06"))] == ["Showering"]
    assert [(each.activity, each.end) for each in history.episodes(at("48:00"))] == [("Sleeping", None)]
    assert list(history.episodes(at("12:00"), at("13:00"))) == list(history.alerts(at("12:00"))) == []
    [alert] = history.alerts(at("09:20"), at("09:21"))
    raised, cleared = [each for each in recorded[1] if each.id == alert.latest.id]
    assert alert == (raised.at, cleared.at, cleared)


def test_the_timeline(recorded):
    lines = hearthwise("history", "--state", recorded[0]).stdout
    assert all(
        each in lines for each in ("Showering", "FrontDoorLeftOpen", "going on since 2026-03-02 23:00")
    )


def test_an_export_is_chosen_by_period_and_class(recorded):
    options = ("history", "--state", recorded[0], "--format", "json")
    for choice, wanted in (
        (["--since", "2026-03-02T20:00"], "Sleeping"),
        (["--activity", "Showering"], "Showering"),
    ):
        lines = hearthwise(*options, *choice).stdout.splitlines()
        assert [json.loads(line)["activity"] for line in lines] == [wanted]


def test_the_readings_are_exported_as_a_private_log(flat, recorded, tmp_path):
    hearthwise("history", "--state", recorded[0], "--format", "log", "--out", out := tmp_path / "log.csv")
    assert list(read_logs([out], flat)) == [each for each in INPUTS if not isinstance(each, Outage)]
    assert stat.S_IMODE(out.stat().st_mode) == 0o600


def test_a_replay_of_the_journal_gives_the_live_events_and_respects_outages(flat, recorded):
    folder, live = recorded
    done = hearthwise("replay", folder / "journal.sqlite", "--home", flat.file, "--out", "-")
    assert done.stdout.splitlines()[:-1] == [each.to_json() for each in live]
    unbroken = build(flat).process([each for each in INPUTS if not isinstance(each, Outage)])
    assert ("ended", "Away") in told(unbroken) or ("retracted", "Away") in told(unbroken)
    assert not [each for each in History(folder).episodes(at("09:31")) if each.is_a("Away")]


@pytest.mark.parametrize(
    ("options", "status", "cause"),
    [
        ("", 2, "give --home or --state"),
        ("--state {0}/none", 1, "there is no journal here"),
        ("--state {0} --since soon", 2, "--since"),
        ("--state {0} --out {0}/journal.sqlite", 1, "would overwrite"),
    ],
)
def test_mistakes(recorded, options, status, cause):
    arguments = [each.format(recorded[0]) for each in options.split()]
    assert cause in hearthwise("history", *arguments, status=status).stderr
