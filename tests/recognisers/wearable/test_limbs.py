"""A device on a wrist, on a thigh or in a pocket; and one that is not worn at all."""

import csv
from dataclasses import replace
from importlib.resources import files
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from click.testing import CliRunner
from scipy.spatial.transform import Rotation

from hearthwise.cli.wearable import wearable
from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home, Wearable
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.source import DEFAULTS
from hearthwise.recognisers.fusion.adapter import OpinionAdapter, narrate
from hearthwise.recognisers.fusion.files import WornFile, read_content
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.labels import LABELS
from hearthwise.recognisers.wearable.limbs.falls import ConfirmedFalls
from hearthwise.recognisers.wearable.model_file import read_model, write_model
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.segments import merged
from hearthwise.recognisers.wearable.shipped.choice import Choice
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim import limbs
from hearthwise_sim.body import act

LIMBS = "pocket", "thigh", "wrist"
FALL = ("Walking", 12), ("Standing", 3), ("Falling", 2)


def shipped(position):
    return Choice("device", position).model


def thigh(*script, seed=0):
    recording = limbs.perform([(*step, "hall") for step in script], seed=seed, sensors=("thigh_acc",))
    return replace(recording, samples=Samples(recording.samples.times, recording.samples.values))


def sitting_down(seed=0):
    return thigh(("Walking", 15), ("Standing", 10), ("StandToSit", 2), ("Sitting", 30), seed=seed)


def table(seconds, direction=(0, 0, 1), noise=0.004):
    return np.random.default_rng(0).normal(direction, noise, (50 * seconds, 3))


def after_a_walk(*parts):
    return Samples.at_rate(np.vstack([act(("Walking", 15)).samples.values, *parts]), 50)


def labels(segments, since=0):
    return {each.label for each in segments if each.start >= since}


def opinions(samples, **options):
    adapter = OpinionAdapter(Wearable(id="device", **options), OpinionThrottle("device"))
    return narrate(adapter, samples), adapter


@pytest.fixture(scope="module")
def trials(data):
    from benchmarks.datasets import worn_data

    return lambda name, position: [each for each in worn_data.trials(data, name) if each.position == position]


@pytest.mark.parametrize("position", LIMBS)
def test_a_level_limb_puts_its_mass_on_a_set(position):
    segments = recognise(sitting_down().samples, shipped(position))
    assert segments[12].label == "Walking"
    assert segments[42].label == "Standing"
    assert segments[42].belief > 0.5
    assert segments[-10].among == "SittingOrLying"
    assert all(each.masses.get(name, 0) < 0.5 for each in segments for name in ("Sitting", "Lying"))
    told, _ = opinions(sitting_down().samples, worn=position)
    assert told[-2].masses.keys() == {"SittingOrLying"}
    assert told[-2].masses["SittingOrLying"] > 0.7


@pytest.mark.parametrize("seed", range(3))
def test_a_phone_may_be_any_way_round(seed):
    samples = sitting_down().samples
    turned = Samples(samples.times, Rotation.random(None, seed).apply(samples.values))
    segments = recognise(turned, shipped("pocket"))
    assert (segments[42].label, segments[-10].among) == ("Standing", "SittingOrLying")


def test_the_result_does_not_depend_on_the_batches():
    samples, model = act(*FALL, ("Lying", 20), *FALL, ("Lying", 3)).samples, shipped("pocket")
    recogniser, settled = Recogniser(model), []
    for first in range(0, len(samples), 37):
        settled += recogniser.push(samples[first : first + 37]).settled
    settled += recogniser.finish().settled
    whole = recognise(samples, model)
    assert sum(each.label == "Falling" for each in merged(whole)) == 2
    assert [each.label for each in settled] == [each.label for each in whole]
    assert [each.belief for each in settled] == pytest.approx([each.belief for each in whole])


class Scripted:
    """A stream whose hops are its rows."""

    def push(self, hops):
        return hops

    def pause(self):
        return np.empty((0, 4))

    provisional = pause


@pytest.mark.parametrize(
    ("afterwards", "stands"),
    [("L" * 20, True), ("LL" + "W" * 18, False), ("L" * 4 + "S" * 16, False), ("L", True)],
)
def test_a_fall_stands_unless_the_wearer_is_soon_upright(afterwards, stands):
    rows = np.eye(4)[["WSLF".index(each) for each in f"WWWFFF{afterwards}"]]
    stream = ConfirmedFalls(Scripted(), ("Walking", "Standing", "Lying", "Falling"))
    settled = np.vstack([*(stream.push(row[None]) for row in rows), stream.pause()])
    assert settled[:, :3].tolist() == rows[:, :3].tolist()
    assert settled[:, 3].sum() == 3 * stands


def test_a_device_that_sleeps_after_a_fall_still_tells_of_it():
    told, _ = opinions(act(*FALL, ("Lying", 3)).samples, worn="pocket", sleeps=True)
    [fall] = [each for each in told if "Falling" in each.masses]
    assert fall.time < 35_000


@pytest.mark.parametrize("position", ["waist", *LIMBS])
@pytest.mark.parametrize("landed", [(0, 0, -1), (0, 0.6, 0.8)])
def test_a_dropped_device_is_neither_a_fall_nor_someone_lying(position, landed):
    weightless, bounce = table(1, (0, 0, 0), 0.05)[:20], [[2, 5, 6], [-3, 1, 4], [1, -2, 2], [0, 1, 0]]
    samples = after_a_walk(weightless, bounce, table(30, landed), act(("Walking", 15)).samples.values)
    segments = recognise(samples, shipped(position))
    assert not labels(segments) & {"Falling", "Lying", "SitToLie"}
    assert labels(segments[32:88]) == {None}
    assert segments[-8].label == "Walking"
    assert not any("Falling" in each.masses for each in opinions(samples, worn=position)[0])


@pytest.mark.parametrize("position", LIMBS)
def test_a_phone_on_a_table_has_no_posture(position):
    assert labels(recognise(Samples.at_rate(table(30), 50), shipped(position))) == {None}
    assert labels(recognise(after_a_walk(table(30)), shipped(position)), since=16) == {None}


def test_a_knock_on_the_table_does_not_bring_a_device_to_life():
    samples = after_a_walk(table(70), table(1, noise=0.2), table(70))
    assert labels(recognise(samples, read_model()), since=77) == {None}


def test_ones_own_limb_model_is_trained_stored_and_checked(tmp_path):
    script = ("Walking", 10), ("Standing", 8), ("Sitting", 8), ("Lying", 8)
    recordings = [thigh(*script, seed=seed) for seed in range(2)]
    assert training.choose_method(None, recordings, "thigh") == "limb"
    with pytest.raises(InputError, match="needs --worn"):
        training.fit("limb", recordings, 0.9)
    write_model(training.fit("limb", recordings, 0.9, worn="thigh"), path := tmp_path / "mine.npz")
    scores = Score.of(model := read_model(path), [thigh(*script, seed=5)]).by_label()
    assert min(scores["Walking"].recall, scores["Standing"].recall) > 0.8
    write_model(replace(model, classifier=replace(model.classifier, worn="ear")), path)
    with pytest.raises(InputError, match="damaged: it is not for a pocket"):
        read_model(path)


def classify(samples, folder, *options):
    np.savetxt(path := folder / "samples.csv", samples.values, "%.4f", ",")
    arguments = [path, "--rate", round(samples.rate()), "--units", "g", *options, "--out", folder / "out.csv"]
    assert CliRunner().invoke(wearable, ["classify", *map(str, arguments)]).exit_code == 0
    with (folder / "out.csv").open() as file:
        return list(csv.DictReader(file))


def test_classify_writes_the_set_beside_the_best_guess(tmp_path):
    first, *_, last = classify(sitting_down().samples, tmp_path, "--worn", "thigh")
    assert (first["label"], first["among"]) == ("Walking", "")
    assert (last["label"], last["among"]) == ("Sitting", "SittingOrLying")
    assert float(last["belief"]) < 0.5 < float(last["among_belief"])
    file, home = (
        WornFile(wearable="leg", path=tmp_path / "out.csv", start=0),
        Home(name="flat", timezone=ZoneInfo("UTC"), rooms={}, sensors={}),
    )
    for known, told in (None, "SittingOrLying"), (LABELS, "Sitting"):
        assert read_content(file, home, known, options=DEFAULTS, report=Report())[-1].masses.keys() == {told}


def test_the_waist_keeps_its_model_unless_the_open_one_is_chosen(routine):
    _, adapter = opinions(act(("Walking", 40)).samples)
    assert adapter.model is Choice("belt", "waist").model is read_model()
    assert (model := opinions(routine().samples, open_model=True)[1].model) is not read_model()
    assert labels(recognise(act(*FALL, ("Lying", 10)).samples, model)) >= {"Walking", "Falling", "Lying"}


def test_every_shipped_file_is_on_a_card():
    folder = files("hearthwise.recognisers.wearable.shipped")
    card = (folder / "MODEL_CARDS.md").read_text(encoding="utf-8")
    names = [each.name for each in folder.iterdir() if each.name.endswith(".npz")]
    assert len(names) == 6
    assert all(f"`{name}`" in card for name in names)


@pytest.mark.parametrize(("position", "model"), [("wrist", "wrist"), ("thigh", "pocket")])
def test_a_real_walk_shows_where_the_device_is(trials, tmp_path, caplog, position, model):
    walk = trials("selfback", position)[0].samples
    assert "among" in classify(walk, tmp_path)[0]
    assert f"so the {model} model is used" in caplog.text
    told, adapter = opinions(walk)
    assert adapter.model is shipped(model)
    assert {label for each in told for label in each.masses} == {"Walking"}
    caplog.clear()
    classify(walk, tmp_path, "--worn", position)
    assert not caplog.text
    assert "among" not in classify(walk, tmp_path, "--worn", "waist")[0]
    assert "unlike those of the waist model" in caplog.text
