import numpy as np
import pytest
from scipy.special import logsumexp
from scipy.stats import multivariate_normal

from hearthwise.domain.errors import InputError
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.phase_space import embedding
from hearthwise.recognisers.wearable.phase_space.baselines import five_features, time_and_frequency
from hearthwise.recognisers.wearable.phase_space.mixtures import Mixtures
from hearthwise.recognisers.wearable.recogniser import recognise
from hearthwise.recognisers.wearable.scoring import Score, verdicts
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch
from hearthwise_sim.body import act
from support.commands import hearthwise
from support.wrists import POSTURES, benchmark, damage, labels, stored, streamed, trained

METHODS = "phase-space", "five-features", "time-frequency"


def test_mutual_information_of_a_coin_with_itself_and_with_its_next_throw():
    throws = np.random.default_rng(0).integers(2, size=5000).astype(float)
    assert embedding.mutual_information(throws, 0) == pytest.approx(np.log(2), abs=1e-3)
    assert embedding.mutual_information(throws, 1) == pytest.approx(0, abs=1e-3)


@pytest.mark.parametrize("period", [20.3, 41.7])
def test_the_lag_of_a_noisy_wave_is_about_a_quarter_of_its_period(period):
    wave = np.sin(2 * np.pi * np.arange(20_000) / period) + np.random.default_rng(0).normal(0, 0.3, 20_000)
    assert embedding.lag_of(wave) == pytest.approx(period / 4, abs=1.5)


def test_the_henon_map_unfolds_in_two_dimensions():
    orbit = [0.1, 0.1]
    for _ in range(1000):
        orbit.append(1 - 1.4 * orbit[-1] ** 2 + 0.3 * orbit[-2])
    assert embedding.dimension_of(np.array(orbit[100:]), 1) == 2


def test_densities_are_those_of_the_mixtures():
    random = np.random.default_rng(0)
    mixtures = Mixtures.train([random.normal(0, 1, (200, 3)) ** 3, random.normal(2, 1, (90, 3))], 3, 1e-3)
    points = random.normal(0, 2, (5, 3))
    for place, found in enumerate(mixtures.log_densities(points).T):
        parts = zip(
            mixtures.log_weights[place], mixtures.means[place], mixtures.whitening[place], strict=True
        )
        each = [w + multivariate_normal(mean, np.linalg.inv(p @ p.T)).logpdf(points) for w, mean, p in parts]
        assert found - 1.5 * np.log(2 * np.pi) == pytest.approx(logsumexp(each, axis=0))


def test_the_baselines_features():
    assert five_features(np.array([0.0, 4.0])).tolist() == [2, 4, 0, 2, 4]
    assert time_and_frequency(np.ones((7, 3, 100))).shape == (7, 3, 60)


@pytest.mark.parametrize("method", METHODS)
def test_a_stored_model_follows_a_new_wearer_whatever_the_batches(method, tmp_path):
    recording = act(*POSTURES, seed=3)
    segments, whole = (
        streamed(stored(trained(method), tmp_path), recording.samples),
        recognise(recording.samples, trained(method)),
    )
    assert [each.label for each in segments] == [each.label for each in whole]
    assert [each.belief for each in segments] == pytest.approx([each.belief for each in whole])
    assert Score(verdicts(recording, segments)).accuracy > 0.9


@pytest.mark.parametrize("method", [*METHODS, "codebook", "gestures"])
@pytest.mark.parametrize("seconds", [0.1, 0.6, 4])
def test_a_short_run_is_answered_in_full(method, seconds):
    assert len(recognise(act(("Walking", seconds)).samples, trained(method))) == round(2 * seconds)


def test_one_axis_is_blind_to_the_others():
    model, walk = trained("phase-space", axis="x"), act(("Walking", 10), seed=3).samples
    assert labels(recognise(Samples(walk.times, walk.values * [1, 0, 0]), model)) == ["Walking"]
    assert model.classifier.mixtures.means.shape[1:] == (5, model.classifier.dimension)


def test_a_movement_unlike_any_known_is_ignorance():
    shaken = np.random.default_rng(0).normal([1, 0, 0], 0.7, (500, 3))
    assert labels(recognise(Samples.at_rate(shaken, 50), trained("phase-space"))) == [None]


@pytest.mark.parametrize("method", [*METHODS, "codebook"])
def test_perfectly_constant_signals_can_be_learned(method):
    samples = Samples.at_rate(np.repeat(np.eye(3)[:2], 500, axis=0), 50)
    model = training.train(method, [Recording("p", samples, (Stretch(0, 10, "Up"), Stretch(10, 20, "Flat")))])
    assert [each.label for each in recognise(samples, model)[10::20]] == ["Up", "Flat"]


@pytest.mark.parametrize(
    ("method", "script", "options", "words"),
    [
        ("phase-space", [("Walking", 9)], {}, "two activities"),
        ("phase-space", [("Walking", 9), ("Standing", 1)], {}, "too little of Standing"),
        ("phase-space", POSTURES, {"model_rate": 25}, "even number"),
        ("phase-space", POSTURES, {"fusion": "late"}, "no use for --fusion"),
        ("codebook", POSTURES, {"movement": ["Siting"]}, "did you mean Sitting"),
    ],
)
def test_training_explains_what_it_lacks(method, script, options, words):
    with pytest.raises(InputError, match=words):
        training.train(method, [act(*script)], **options)


@pytest.mark.parametrize("method", ["phase-space", "five-features", "codebook", "gestures"])
def test_no_array_can_be_damaged_unnoticed(method, tmp_path):
    for name in trained(method).classifier.arrays():
        with pytest.raises(InputError, match="damaged"):
            read_model(damage(trained(method), tmp_path, {name: np.full((2, 1), -7)}))


@pytest.mark.parametrize("method", ["phase-space", "codebook"])
def test_train_and_classify_plain_columns(method, tmp_path):
    np.savetxt(tmp_path / "s.txt", act(("Walking", 15), ("Standing", 15)).samples.values)
    (tmp_path / "index.csv").write_text("file,start,end,label\ns.txt,0,15,Walking\ns.txt,15,30,Standing")
    form = "--rate", 50, "--units", "g"
    hearthwise("wearable", "train", "index.csv", *form, "--method", method, "--out", "m", cwd=tmp_path)
    hearthwise("wearable", "classify", "s.txt", *form, "--model", "m", "--out", "o.csv", cwd=tmp_path)
    rows = [line.split(",") for line in (tmp_path / "o.csv").read_text().split()[1:]]
    assert [row[2] for row in rows] == ["Walking", "Standing"]
    assert float(rows[0][1]) == pytest.approx(15, abs=1.5)


@pytest.mark.parametrize("method", ["phase-space", "codebook"])
def test_real_second_runs_follow_from_first_runs(data, method):
    first, second = benchmark("datasets.recogniser_data").hapt_steady(data)
    assert Score.of(training.fit(method, first, 1), second).accuracy > 0.9
