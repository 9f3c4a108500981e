"""What each release stored, and what was written against it, still works. Each has a folder here."""

import inspect
import json
import re
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import click
import pytest
from rdflib import RDFS, Graph

import hearthwise
from hearthwise import cli
from hearthwise.knowledge.vocabulary import HW
from support.commands import hearthwise as command
from support.live import listening, started
from support.mosquitto import PATIENCE

ROOT = Path(__file__).parents[2]
RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/surface.txt"))


@pytest.fixture(params=RELEASES, ids=lambda path: path.name)
def release(request, tmp_path):
    return Path(shutil.copytree(request.param, tmp_path / "release"))


@pytest.fixture(scope="module")
def shipped():
    graph = Graph()
    for path in (*(ROOT / "ontology").rglob("*.ttl"), *(ROOT / "rules").rglob("*.ttl")):
        graph.parse(path)
    return graph


def surface(release, kind):
    lines = (release / "surface.txt").read_text().splitlines()
    names = {line.partition(" ")[2] for line in lines if line.startswith(f"{kind} ")}
    assert names
    return names


def usages(each, path):
    yield path
    for parameter in each.params:
        yield from (f"{path} {option}" for option in (*parameter.opts, *parameter.secondary_opts))
    if isinstance(each, click.Group):
        context = click.Context(each)
        for name in each.list_commands(context):
            yield from usages(each.get_command(context, name), f"{path} {name}")


def exists(name):
    path, _, parameter = name.removesuffix(")").partition("(")
    first, _, member = path.partition(".")
    if first not in hearthwise.__all__:
        return False
    found = getattr(hearthwise, first)
    if member and not hasattr(found, member):
        return member in inspect.signature(found).parameters
    return (
        not parameter
        or parameter in inspect.signature(getattr(found, member) if member else found).parameters
    )


def history(release, form):
    return command("history", "--state", release / "state", "--format", form).stdout


def test_its_program_runs(release):
    done = subprocess.run(
        [sys.executable, "program.py"], cwd=release, capture_output=True, text=True, check=False
    )
    assert done.stdout == "works\n", done.stderr


def test_every_public_name_exists(release, shipped):
    assert surface(release, "cli") <= set(usages(cli.hearthwise, "hearthwise"))
    assert [name for name in surface(release, "python") if not exists(name)] == []
    assert [name for name in surface(release, "term") if (HW[name], None, None) not in shipped] == []


def test_evidence_keeps_the_labels_by_which_learned_files_tune_it(release, shipped):
    labels = {
        f"{activity.removeprefix(HW)} {shipped.value(evidence, RDFS.label)}"
        for activity, evidence in shipped.subject_objects(HW.evidence)
    }
    assert set((release / "evidence.txt").read_text().splitlines()) <= labels


def test_loggers_keep_the_names_that_users_configured(release):
    names = set()
    for path in (ROOT / "engine").rglob("*.py"):
        own = ".".join(path.relative_to(ROOT / "engine").with_suffix("").parts)
        names |= {name or own for name in re.findall(r'getLogger\((?:"(.+)"|__name__)\)', path.read_text())}
    assert set((release / "loggers.txt").read_text().split()) <= names


def test_its_journal_gives_the_same_history(release):
    assert history(release, "json") == (release / "history.jsonl").read_text()
    assert history(release, "log") == (release / "readings.csv").read_text()


def test_the_service_carries_on_from_its_journal(release, mosquitto):
    corrections = (release / "state" / "corrections.json").read_text()
    options = [
        "--home",
        release / "home.yaml",
        "--learned",
        release / "learned.ttl",
        "--state",
        release / "state",
    ]
    with (
        listening(mosquitto.url, "flat") as listener,
        started("run", *options, "--broker", mosquitto.url) as run,
    ):
        listener.status("online")
        # Until the outage has ended the night's sleep, a reading counts as one that the broker kept.
        listener.until(listener.topics.state, lambda state: not state["activities"])
        listener.send("medicine_box", "open")
        listener.until(listener.topics.activity, lambda event: event["activity"] == "TakingMedicine")
        run.send_signal(signal.SIGTERM)
        assert run.wait(PATIENCE) == 0, run.stderr.read()
    readings = history(release, "log")
    assert readings.startswith((release / "readings.csv").read_text())
    assert readings.endswith(",medicine_box,on\n")
    before = [json.loads(line) for line in (release / "history.jsonl").read_text().splitlines()]
    after = {event["id"]: event for event in map(json.loads, history(release, "json").splitlines())}
    assert {event["id"] for event in before} < after.keys()
    assert all(after[event["id"]] == event for event in before if event["type"] == "ended")
    assert (release / "state" / "corrections.json").read_text() == corrections


def test_its_own_ontology_still_finds_its_activity(release):
    tea = release / "tea"
    assert "MakingTea" in command("replay", tea / "log.csv", "--home", tea / "home.yaml").stdout


@pytest.mark.parametrize("method", ["activity", "codebook", "phase-space"])
def test_its_wearable_models_classify_as_they_did(release, method):
    model, out = release / "models" / f"{method}.npz", release / "labelled.csv"
    command(
        "wearable",
        "classify",
        release / "samples.csv",
        "--rate",
        50,
        "--units",
        "g",
        "--model",
        model,
        "--out",
        out,
    )
    assert out.read_text() == model.with_suffix(".csv").read_text()
