"""Training, the model file and the scores."""

import json
from dataclasses import replace

import numpy as np
import pytest

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.learners.tree import Densities, Tree
from hearthwise.recognisers.wearable.model import METHODS, TrainedModel
from hearthwise.recognisers.wearable.model_file import read_model, write_model
from hearthwise.recognisers.wearable.postures.adaptive_window import (
    AdaptiveWindow,
    FixedWindow,
    describe,
    signals,
)
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise
from hearthwise.recognisers.wearable.scoring import Score, verdicts
from hearthwise.recognisers.wearable.segments import Segment, merged
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch, gridded

WAIST_METHODS = ("posture", "activity", "adaptive-window", "fixed-window")


@pytest.fixture(scope="module")
def trained(routine):
    lessons = [routine(seed=seed) for seed in (1, 2)]
    return {name: TrainedModel(name, METHODS[name].train(lessons), 0.9) for name in WAIST_METHODS}


@pytest.mark.parametrize("method", WAIST_METHODS)
def test_a_stored_model_streams_a_new_wearer_well(trained, routine, tmp_path, method):
    write_model(trained[method], path := tmp_path / "model")
    recording, recogniser = routine(seed=3), Recogniser(read_model(path))
    batches = (recording.samples[first : first + 37] for first in range(0, len(recording.samples), 37))
    segments = [each for batch in batches for each in recogniser.push(batch).settled]
    segments += recogniser.finish().settled
    whole = recognise(recording.samples, trained[method])
    assert [(each.end, each.label) for each in segments] == [(each.end, each.label) for each in whole]
    assert segments[-1].end == recording.stretches[-1].end
    assert Score(verdicts(recording, segments)).accuracy > 0.85


@pytest.mark.parametrize("method", WAIST_METHODS)
@pytest.mark.parametrize("seconds", [0.1, 1, 4])
def test_a_short_run_is_answered_in_full(trained, act, method, seconds):
    segments = recognise(act(("Walking", seconds)).samples, trained[method])
    assert len(segments) == round(2 * seconds)


def by_tilt(method, labels, tilts, detector, steady, change):
    """A classifier that looks at nothing but the mean tilt, with one density around each of `tilts`."""

    def stump(threshold, below, above):
        return Tree(
            np.array([[0, threshold, 1, 2, 0], [0, 0, -1, -1, below], [0, 0, -1, -1, above]], dtype=float)
        )

    densities = Densities(np.array([0]), np.array(tilts)[:, None], np.ones((len(labels), 1, 1)))
    return TrainedModel(
        "adaptive-window",
        method(labels, *(stump(*each) for each in (detector, steady, change)), densities),
        1,
    )


def tilted(*radians):
    angles = np.repeat(radians, 75)
    return Samples.at_rate(np.column_stack([np.cos(angles), np.sin(angles), 0 * angles]), 50)


def test_a_window_grows_while_its_density_rises():
    # The mean tilt is about 0.5 after 3 s, 0.62 after 4.5 s and 0.52 after 6 s: nearest to 0.65 at 4.5 s.
    samples = tilted(0.5, 0.5, 0.95, 0.05, 0.05, 0.05)
    given = ("Sitting", "StandToSit"), [0, 0.65], (0.3, 0, 1), (0, 0, 0), (0, 1, 1)
    ((_, hops),) = gridded(samples, 50)
    adaptive, fixed = (
        by_tilt(method, *given).classifier.stream(None) for method in (AdaptiveWindow, FixedWindow)
    )
    adaptive.push(hops[:12])
    fixed.push(hops[:6])
    # The first window answers for all but its last hop.
    assert (len(adaptive.provisional()), len(fixed.provisional())) == (9 - 1, 6 - 1)


def test_the_diagram_replaces_an_impossible_change():
    samples = tilted(0, 0, 0, 0, 0.4, 0.4, 0, 0, 0, 0)
    given = ("Walking", "SitToStand", "Standing"), [0, 0.35, 0.3], (0.28, 0, 1), (0, 0, 0), (0, 1, 1)
    plain, checked = (
        [each.label for each in merged(recognise(samples, by_tilt(method, *given)))]
        for method in (FixedWindow, AdaptiveWindow)
    )
    assert plain == ["Walking", "SitToStand", "Walking"]
    assert checked == ["Walking", "Standing", "Walking"]


def test_the_published_features_of_a_ramp():
    ramp = np.arange(150)[:, None] / 50 * [0, 0.2, 0] + [1, 0, 0]
    mean, spread, skew, _, slope, *_, most, least = describe(
        signals(ramp.reshape(6, 25, 3), None)[0]
    ).reshape(12, 13)[:, 2]
    assert [mean, spread, skew, slope, most, least] == pytest.approx(
        [0.298, 0.1732, 0, 0.2, 0.596, 0], abs=1e-4
    )


def test_the_default_method_follows_the_labels(routine, act):
    assert training.choose_method(None, [routine()]) == "posture"
    walk = [act(("Walking", 5), ("Standing", 5))]
    assert training.choose_method(None, walk) == "activity"
    with pytest.raises(InputError, match="needs examples of Sitting"):
        training.train("posture", walk)
    with pytest.raises(InputError, match="did you mean adaptive-window"):
        training.choose_method("adaptive_windows", walk)


@pytest.mark.parametrize("method", ["activity", "adaptive-window"])
def test_one_label_is_too_little(act, method):
    with pytest.raises(InputError, match="too little"):
        training.train(method, [act(("Walking", 10))])


def test_folds_never_share_a_person(act):
    recordings = [act(("Walking", 1), seed=seed % 5) for seed in range(9)]
    folds = list(training.folds(recordings, 3))
    assert sorted(id(each) for _, group in folds for each in group) == sorted(map(id, recordings))
    for others, group in folds:
        assert len(others) + len(group) == 9
        assert not {each.person for each in others} & {each.person for each in group}


def test_trust_falls_when_people_disagree(act):
    people = [act(("Walking", 15), ("Standing", 15), seed=seed) for seed in range(3)]
    contrary = replace(people[0], stretches=(Stretch(0, 30, "Walking"),))
    assert training.train("fixed-window", people).trust > 0.9
    assert training.train("fixed-window", [contrary, *people[1:]]).trust == pytest.approx(0.5, abs=0.06)


def test_scores_by_hand():
    recording = Recording(
        "p", Samples.at_rate(np.ones((300, 3)), 50, 10), (Stretch(10, 12, "A"), Stretch(13, 15, "B"))
    )
    score = Score(verdicts(recording, [Segment(10, 13.5, {"A": 0.8}), Segment(13.5, 14.5, {"B": 1.0})]))
    assert score.accuracy == 6 / 8
    assert score.by_label() == {"A": (2, 4 / 5, 1, 8 / 9), "B": (2, 1, 2 / 4, 4 / 6)}
    assert score.calibration_error == pytest.approx(0)


@pytest.mark.parametrize(
    ("method", "header", "arrays", "words"),
    [
        ("posture", {"version": 2}, {}, "version 2"),
        ("posture", {"method": "magic"}, {}, "'magic' is not one of"),
        ("posture", {"trust": 2}, {}, "trust"),
        ("activity", {"labels": ["=A1", "B"]}, {}, "must start with a letter"),
        ("activity", {"labels": ["A", "B"]}, {}, "weights2 has the wrong shape"),
        ("posture", {}, {"centre": np.full(151, np.nan)}, "other than numbers"),
        ("posture", {}, {"centre": np.array([{}])}, "not a model"),
        ("adaptive-window", {}, {"steady": np.zeros((1, 5))}, "not a tree"),
    ],
)
def test_a_damaged_model_is_refused(trained, tmp_path, method, header, arrays, words):
    write_model(trained[method], path := tmp_path / "model.npz")
    with np.load(path) as archive:
        good = dict(archive)
    np.savez(path, **good | arrays | {"header": json.dumps(json.loads(str(good["header"])) | header)})
    with pytest.raises(InputError, match=rf"model\.npz: .*{words}"):
        read_model(path)


def test_posture_learns_real_people_from_a_few_others(data, recordings):
    runs = recordings.hapt(data)
    model = TrainedModel("posture", METHODS["posture"].train(recordings.training_set(runs[:8:2], [])), 1)
    score = Score.of(model, runs[8:16])
    assert score.accuracy > 0.92
    assert score.macro_f1 > 0.84


def test_the_shipped_model_carries_over_to_another_device(data, recordings, model):
    scores = Score.of(model, recordings.dsads(data)).by_label()
    assert min(scores["Walking"].f1, scores["Lying"].f1) > 0.95
