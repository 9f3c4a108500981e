import json
from contextlib import closing
from dataclasses import replace
from random import Random

import pytest

from hearthwise.core.habits import profile as usual
from hearthwise.core.habits.profile import Case
from hearthwise.domain.errors import InputError
from hearthwise.domain.readings import HabitsReset, MarkedNormal
from hearthwise.domain.time import DAY, MINUTE
from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.journal import checkpoint
from hearthwise.service.journal.recovery import JournalledEngine
from hearthwise.service.journal.writer import Journal
from hearthwise_sim.simulation import write_log
from support.care import SENSORS, alert_events, inputs, story
from support.commands import hearthwise
from support.homes import PREFIXES, at, start, write_home

ORDINARY = (
    "07:30 fridge; 07:30 Standing; 07:40 fridge; 07:45-09:00 sofa; 07:45 Sitting; 09:01 Standing;"
    "09:01-09:15 bath; 09:16 hall; 09:17 door; 11:30 door; 11:31 hall; 11:32 fridge; 11:33 pills;"
    "11:45-17:00 sofa; 11:45 Sitting; 17:05 fridge; 17:05 Standing; 17:10-22:30 sofa; 17:10 Sitting;"
    "22:35-31:00 bed; 22:35 Lying;"
)
# The rule, what becomes of an ordinary day, and the message.
ODD = [
    ("UnusualTime", ("17:05 fridge;", "17:01-17:04:30 bath; 17:05 fridge;"), "showering or bathing at 17:01"),
    ("UnusualDuration", ("09:15 bath; 09:16 hall; 09:17", "09:50 bath; 09:51 hall; 09:52"), "14 min is"),
    ("UnusualPlace", ("07:30 Standing;", "07:30 Lying;"), "lying in kitchen"),
    ("UnusualOrder", ("17:10-", "17:10-17:40 bed; 17:11 Lying; 17:40 Sitting; 17:41-"), "sleeping straight"),
]  # fmt: skip
LEARNED = 14


def days(first, last, change=("", "")):
    day = inputs(ORDINARY.replace(*change))
    shifted = (each._replace(time=each.time + n * DAY) for n in range(first, last) for each in day)
    return [each._replace(since=each.time) if hasattr(each, "since") else each for each in shifted]


def anomalies(events):
    return [event for event in alert_events(events) if event.rule.startswith("Unusual")]


@pytest.fixture(scope="module")
def flat(tmp_path_factory):
    """The usual flat, whose owner has asked for order to be judged."""
    folder = tmp_path_factory.mktemp("ordered")
    (folder / "order.ttl").write_text(f"{PREFIXES} hw:UnusualOrder hw:disabled false .", encoding="utf-8")
    return read_home(write_home(folder, SENSORS, wearables={"belt": None}, ontologies=["order.ttl"]))


@pytest.fixture(scope="module")
def fortnight(flat):
    pipeline = start(flat)
    assert anomalies(pipeline.process(days(0, LEARNED))) == []
    return pipeline.snapshot()


@pytest.fixture
def settled(flat, fortnight):
    pipeline = start(flat)
    pipeline.restore(fortnight)
    return pipeline


@pytest.mark.parametrize(("rule", "change", "words"), ODD, ids=[each[0] for each in ODD])
def test_each_kind_is_reported_once_and_clears(settled, rule, change, words):
    events = anomalies(settled.process(days(LEARNED, LEARNED + 1, change)))
    raised, cleared = [event for event in events if event.rule == rule and words in event.message]
    assert (raised.type, raised.severity, cleared.type, cleared.id) == ("alert", "info", "cleared", raised.id)
    assert raised.evidence[0].sensors


@pytest.mark.parametrize(
    "change",
    [
        ("09:01-09:15 bath;", "09:01-09:04 bath;"),
        ("09:01-09:15 bath; 09:16 hall; 09:17 door;", "09:01-09:20 bath; 09:21 hall; 09:22 door;"),
        ("17:05 fridge; 17:05 Standing;", "17:01 fridge; 17:01 Standing; 17:08 fridge;"),
        ("07:30 Standing;", "07:30 Lying; 07:31 Standing;"),
    ],
)
def test_a_small_departure_is_not_reported(settled, change):
    assert change[0] in ORDINARY
    assert anomalies(settled.process(days(LEARNED, LEARNED + 1, change))) == []


def test_order_is_not_judged_unless_asked_for(flat):
    assert "UnusualOrder" in start(flat).rules
    assert "UnusualOrder" not in start(replace(flat, ontologies=())).rules


def test_an_overrun_is_reported_while_it_lasts(settled):
    events = settled.process(
        [each._replace(time=each.time + LEARNED * DAY) for each in inputs("09:00 bath on")]
    )
    events += settled.process([], at("09:50") + LEARNED * DAY)
    assert [event.type for event in anomalies(events) if event.rule == "UnusualDuration"] == ["alert"]


def test_an_episode_that_is_retracted_raises_nothing(settled):
    def evening(ending):
        text = f"21:00 hall; 21:01 door; {ending}"
        return settled.process([each._replace(time=each.time + LEARNED * DAY) for each in inputs(text)])

    before = settled.snapshot()
    events = evening("21:15-21:20 hall")
    assert [event.activity for event in events if event.type == "retracted"].count("Away") == 1
    assert story(events, "UnusualTime") == []
    settled.restore(before)
    assert story(evening("21:15 door; 21:16 hall; 23:00 hall"), "UnusualTime") == [
        "alert 21:15",
        "cleared 22:15",
    ]


def test_nothing_is_unusual_in_the_first_week_or_after_a_reset(flat, settled):
    change = ODD[0][1]
    assert anomalies(start(flat).process(days(0, 6) + days(6, 7, change))) == []
    assert anomalies(settled.process([HabitsReset(settled.now), *days(LEARNED, LEARNED + 1, change)])) == []
    assert usual.is_learning(settled.network.habits.profile)


@pytest.mark.parametrize(("rule", "change", "_"), ODD, ids=[each[0] for each in ODD])
def test_what_was_marked_normal_is_not_reported_again(settled, rule, change, _):
    events = anomalies(settled.process(days(LEARNED, 35) + days(35, 36, change) + days(36, 37)))
    before = settled.snapshot()
    assert story(settled.process(days(37, 38, change)), rule)
    settled.restore(before)
    settled.process([MarkedNormal(settled.now, event.id) for event in events])
    assert story(settled.process(days(37, 38, change)), rule) == []


def test_a_snapshot_holds_all_that_was_learned_and_is_not_changed_later(flat, settled):
    later, snapshot = days(LEARNED, LEARNED + 2, ODD[1][1]), settled.snapshot()
    stored = checkpoint.dump(snapshot)
    expected = settled.process(later)
    assert checkpoint.dump(snapshot) == stored
    other = start(flat)
    other.restore(checkpoint.load(stored, flat.timezone))
    assert [event for each in later for event in other.process([each])] == expected


def test_the_profile_stays_bounded_and_forgets():
    random, profile = Random(1), usual.blank()
    for day in range(1500):
        lengths = [usual.length_bin(random.randrange(600 * MINUTE)) for _ in range(3)]
        cases = [(Case("duration", "new" if day else "old", each), 1.0) for each in lengths]
        profile = usual.with_cases(usual.on_day(profile, f"{day:05}"), cases)
        profile = usual.with_unusual(profile, str(day), cases[0][0])
    assert list(profile["counts"]) == ["new"]
    assert usual.episodes_of(profile, "new") / usual.days_of(profile) == pytest.approx(3, rel=0.02)
    assert len(json.dumps(profile)) < 12_000


@pytest.mark.parametrize("seed", range(20))
def test_the_limit_of_a_duration_is_where_it_becomes_rare(seed):
    random = Random(seed)
    lengths = [round(random.lognormvariate(15, random.random())) for _ in range(random.randint(7, 200))]
    cases = [(Case("duration", "x", usual.length_bin(each)), 1.0) for each in lengths]
    profile = usual.with_cases({**usual.blank(), "days": random.randint(7, 60)}, cases)
    limit = usual.longest(profile, "x", 0.02)
    assert usual.rate(profile, Case("duration", "x", usual.length_bin(limit))) < 0.02
    assert sum(each > limit for each in lengths) <= 2 * 0.02 * profile["days"]
    assert usual.longest(profile, "x", 0.002) >= limit > usual.usual_length(profile, "x")


def test_the_stored_form_is_read_back_or_refused(settled):
    profile = settled.network.habits.profile
    assert usual.read_profile(json.loads(json.dumps(profile))) == profile
    with pytest.raises(InputError, match="format 3"):
        usual.read_profile({**profile, "version": 3})
    damage = [{"time": {"noon": 1}}, {"time": {"3": float("nan")}}, {"mood": {}}, []]
    for data in (
        None,
        {},
        {**profile, "unusual": {"a": ["x"]}},
        *({**profile, "counts": {"x": d}} for d in damage),
    ):
        with pytest.raises(InputError, match="damaged"):
            usual.read_profile(data)


def test_the_commands_on_a_state_folder_after_an_edit(flat, tmp_path):
    with closing(Journal(tmp_path, flat)) as journal:
        engine = JournalledEngine(start(replace(flat, combination="yager")), journal)
        engine.take(days(0, LEARNED) + days(LEARNED, LEARNED + 1, ODD[0][1]))
        with journal.transaction():
            events = engine.store()
        alert = next(event for event in anomalies(events) if event.rule == "UnusualTime")
        where = "--home", flat.file, "--state", tmp_path
        assert "is using this folder" in hearthwise("habits", *where, "--reset", status=1).stderr
    assert f"{alert.id}  2026-03-16  {alert.message}" in hearthwise("habits", *where).stdout
    marked = hearthwise("habits", *where, "--normal", alert.id).stdout
    assert "Learned from 14 days" in marked
    assert alert.id not in marked
    assert "not a recent anomaly" in hearthwise("habits", *where, "--normal", alert.id, status=1).stderr
    assert "2 h 13 min  as usual (2 h 13 min)" in hearthwise("summary", *where).stdout
    assert "Still learning: 0 days of 7" in hearthwise("habits", *where, "--reset").stdout


def test_the_commands_on_a_log(flat, tmp_path):
    with (log := tmp_path / "log.csv").open("w", encoding="utf-8") as file:
        write_log([each for each in days(0, 9) if not hasattr(each, "since")], flat.timezone, file)
    shown = hearthwise("habits", log, "--home", flat.file).stdout.split("Showering")
    assert any("place     bathroom 100%" in part and "about 14 min; unusual beyond" in part for part in shown)
    summaries = json.loads(hearthwise("summary", log, "--home", flat.file, "--format", "json").stdout)
    assert summaries["days"][7]["figures"]["Meal"]["value"] == 3
    hearthwise("habits", log, "--home", flat.file, "--reset", status=2)
