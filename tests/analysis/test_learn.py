"""A home whose habits differ from the library's, with eight labelled days. The last three are held out."""

import json
from datetime import UTC
from pathlib import Path
from random import Random

import pytest

from hearthwise.analysis.evaluation.scores import Output
from hearthwise.analysis.learning.rehearsal import rehearse
from hearthwise.analysis.learning.traces import record
from hearthwise.domain.events import activity_events
from hearthwise.domain.time import MINUTE, iso, local
from support.commands import hearthwise
from support.homes import at, run, script, spans, start, write_home

SENSORS = {
    "basin": "bathroom flow Basin",
    "cupboard": "kitchen contact Cupboard",
    "fridge": "kitchen contact Fridge",
    "stool": "living vibration Chair",
    "bed": "bedroom pressure Bed",
}
SPLIT = "2026-03-07T00:00:00"


def life():
    """Grooming lasts far beyond the tap, the cupboard holds only cat food, and there is a hobby."""
    random, entries, labels = Random(3), [], []
    for day in range(8):
        hour, late = day * 24, random.randrange(10, 40)
        entries += [f"{hour}:10-{hour + 7}:00 bed", f"{hour + 7}:{late}-{hour + 7}:{late}:30 basin"]
        entries += [f"{hour + 9}:{late} cupboard", f"{hour + 12}:{late}-{hour + 12}:{late}:40 fridge"]
        entries += [f"{hour + h}:{m} stool" for h in (15, 20) for m in range(late, late + 15)]
        labels += [
            (at(f"{hour}:10"), at(f"{hour + 7}:00"), "sleeping"),
            (at(f"{hour + 7}:{late - 1}"), at(f"{hour + 7}:{late + 3}:30"), "Grooming"),
            (at(f"{hour + 12}:{late}"), at(f"{hour + 12}:{late}:40"), "Meal"),
            (at(f"{hour + 20}:{late}"), at(f"{hour + 20}:{late + 14}"), 'Piano "practice"'),
        ]
    return script(";".join(entries)), labels


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = write_home(tmp_path_factory.mktemp("home"), SENSORS).parent
    readings, labels = life()
    rows = [f"{iso(local(r.time, UTC))},{r.sensor},{'on' if r.value else 'off'}" for r in readings]
    (folder / "log.csv").write_text("\n".join(["time,sensor,value", *rows]))
    quoted = [(a, b, '"' + name.replace('"', '""') + '"') for a, b, name in labels]
    rows = [f"{iso(local(start, UTC))},{iso(local(end, UTC))},{name}" for start, end, name in quoted]
    (folder / "labels.csv").write_text("\n".join(["start,end,activity", *rows]))
    learn(folder, "learned.ttl")
    return folder


def labelled(folder, command, *arguments, log="log.csv", **options):
    return hearthwise(
        command, log, "--home", "home.yaml", "--labels", "labels.csv", *arguments, cwd=folder, **options
    )


def learn(folder, out, **options):
    labelled(folder, "learn", "--until", SPLIT, "--out", out, **options)
    return (folder / out).read_text()


def test_what_is_learned_carries_over_to_later_days(folder):
    before, after = (
        json.loads(labelled(folder, "evaluate", "--since", SPLIT, "--json", *more).stdout)["activities"]
        for more in ((), ("--learned", "learned.ttl"))
    )
    assert before["Grooming"]["time"]["f1"] < 0.3 < 0.85 < after["Grooming"]["time"]["f1"]
    assert before["Meal"]["episode"]["precision"] < 0.6 < 0.99 < after["Meal"]["episode"]["precision"]
    assert after["Sleeping"]["time"]["f1"] >= before["Sleeping"]["time"]["f1"] > 0.95


def test_an_activity_that_no_ontology_has_is_learned_with_the_routine_to_tell_its_hour(folder):
    pipeline = start(folder / "home.yaml", learned=folder / "learned.ttl")
    found = [
        e for e in activity_events(pipeline.replay(life()[0])) if e.type == "ended" and "Piano" in e.activity
    ]
    assert [(event.start.day, event.start.hour) for event in found][-3:] == [(7, 20), (8, 20), (9, 20)]
    assert any(each.sensors == ("routine",) for each in found[-1].evidence)


def test_nothing_after_until_is_looked_at_and_the_same_input_gives_the_same_file(folder):
    rows = (folder / "log.csv").read_text().splitlines()
    (folder / "short.csv").write_text("\n".join([rows[0], *(row for row in rows[1:] if row < SPLIT)]))
    assert learn(folder, "short.ttl", log="short.csv") == (folder / "learned.ttl").read_text()


def test_a_person_can_edit_the_file(folder):
    text = (folder / "learned.ttl").read_text()
    (folder / "edited.ttl").write_text(text.replace('hw:lastsAtLeast "10 s"', 'hw:lastsAtLeast "1 s"'))
    for name, found in (("learned.ttl", []), ("edited.ttl", ["09:00-09:00:02"])):
        assert spans(run(folder / "home.yaml", "09:00 fridge", learned=folder / name), "Meal") == found


def test_a_file_of_format_1_still_opens_whole(folder):
    pipeline = start(folder / "home.yaml", learned=Path(__file__).with_name("format-1.ttl"))
    assert pipeline.model.warnings == ()
    assert pipeline.model.routine
    assert pipeline.activities["Grooming"].timing.lead_out == 3 * MINUTE


def test_a_rehearsal_gives_what_the_engine_gives(folder):
    readings, pipeline = life()[0], start(folder / "home.yaml")
    traces = record(pipeline, readings, (readings[0].time, readings[-1].time))
    chosen = [pipeline.activities[name] for name in ("Sleeping", "Meal", "Grooming")]
    real = Output.of(start(folder / "home.yaml").replay(readings))
    rehearsed = rehearse(pipeline.home, chosen, traces)
    assert rehearsed.settled == {each.name: real.settled[each.name] for each in chosen}


def test_evaluate_splits_by_day_and_draws(folder):
    done = labelled(folder, "evaluate", "--train-days", "5", "--by-day", "--plot", "days.png")
    methods = done.stdout.partition("\nmethod")[2].splitlines()[1:]
    scores = {line[:26].strip(): float(line[26:].split()[0]) for line in methods}
    assert list(scores)[2:] == ["logic alone", "Gani's routine HMM", "one HMM per activity"]
    assert scores["after learning"] > scores["untrained"] + 0.2
    assert scores["Gani's routine HMM"] > 0.4
    assert scores["one HMM per activity"] > 0.2
    assert "\n2026-03-08" in done.stdout
    assert "\n2026-03-03" not in done.stdout
    assert (folder / "days.png").read_bytes().startswith(b"\x89PNG")


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        (("learn", "--until", "2020-01-01 00:00", "--out", "x.ttl"), "no labels in this period"),
        (("learn", "--out", "labels.csv"), "would overwrite"),
        (("evaluate", "--train-days", "30"), "do not cover"),
    ],
)
def test_what_cannot_be_done_is_said(folder, arguments, words):
    assert words in labelled(folder, *arguments, status=1).stderr


def test_a_wearable_is_evidence_for_what_touches_no_sensor(tmp_path):
    write_home(tmp_path, {"fridge": "kitchen contact Fridge"}, wearables={"watch": {}})
    days = [(24 * day + 9 + day, 24 * day + 20) for day in range(4)]

    def write(name, header, rows):
        lines = (",".join([*(iso(local(at(time), UTC)) for time in times), rest]) for *times, rest in rows)
        (tmp_path / name).write_text("\n".join([header, *lines]))

    write(
        "log.csv",
        "time,sensor,value",
        [(f"{h}:0{m}", f"fridge,{v}") for _, h in days for m, v in enumerate(("on", "off"))],
    )
    write("watch.csv", "start,end,label", [(f"{hour}:00", f"{hour}:30", "Lying") for hour, _ in days])
    write(
        "labels.csv", "start,end,activity", [(f"{hour}:00", f"{hour}:30", "Stretching") for hour, _ in days]
    )
    done = labelled(tmp_path, "learn", "--wearable", "watch.csv", "--out", "learned.ttl")
    assert "hw:when state:watch.Lying" in (tmp_path / "learned.ttl").read_text()
    [after] = [line.split()[-1] for line in done.stdout.splitlines() if line.startswith("Stretching")]
    assert float(after) > 0.9
