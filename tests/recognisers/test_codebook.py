from dataclasses import replace

import numpy as np
import pytest
from sklearn.metrics import average_precision_score
from sklearn.svm import SVC

from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.codebook.classifier import FUSIONS
from hearthwise.recognisers.wearable.codebook.weighting import average_precision, best_weights
from hearthwise.recognisers.wearable.codebook.words import Codebooks
from hearthwise.recognisers.wearable.learners.clusters import squared_distances
from hearthwise.recognisers.wearable.learners.svm import Machines
from hearthwise.recognisers.wearable.recogniser import Recogniser, recognise
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim.body import act
from support.commands import hearthwise
from support.wrists import DAY, benchmark, chores, labels, stored, streamed, trained, without, write_index


def at(segments, *seconds):
    return [segments[2 * second].label for second in seconds]


def test_histograms_count_the_nearest_words():
    codebooks = Codebooks(4, (np.array([0.0, 0.3])[:, None, None] * np.ones((2, 3, 1)),) * 2)
    hops = np.repeat([0.0, 1, 1, 1], 3).reshape(1, 4, 3)
    first, second = codebooks.histograms(codebooks.describer.windows(np.dstack([hops, hops * np.nan])))
    assert (first[0].tolist(), second[0].tolist()) == ([0.25, 0.75], [0, 0])


def test_words_reused_at_half_rate_keep_every_other_sample():
    words = np.arange(18.0).reshape(1, 3, 6)
    assert benchmark("recognisers.device_fusion").thinned(Codebooks(20, (words,))).words[0][
        0, 0
    ].tolist() == [1, 3, 5]


@pytest.mark.parametrize("seed", range(5))
def test_average_precision_agrees_with_scikit_learn_through_ties(seed):
    random = np.random.default_rng(seed)
    scores, positive = random.integers(6, size=40) / 5, random.random(40) < 0.3
    assert average_precision(scores, positive) == pytest.approx(average_precision_score(positive, scores))


def test_weight_goes_to_the_sensor_that_knows():
    scores, positive = np.random.default_rng(0).random((200, 3)), np.arange(200) < 40
    scores[:, 1] = 0.2 * scores[:, 1] + 0.2 * positive
    weights = best_weights(scores, positive)
    assert weights[1] > 0.8
    assert (weights.sum(), weights.min() > 0) == (pytest.approx(1), True)


def test_machines_rank_as_the_published_kernel_does():
    random, classes = np.random.default_rng(0), np.arange(60) % 3
    points, new = random.normal(classes[:, None], 1, (60, 4)), random.normal(1, 1, (20, 4))
    squares = squared_distances(points, points)
    machines, _ = Machines.train(squares, classes, np.ones((3, 3), dtype=bool))
    margins = SVC(C=2, gamma=1 / squares.mean()).fit(points, classes == 2).decision_function(new)
    assert (
        machines.scores(squared_distances(new, points))[:, 2].argsort().tolist() == margins.argsort().tolist()
    )


@pytest.mark.parametrize("fusion", FUSIONS)
def test_a_device_may_drop_out_in_mid_stream_and_come_back(fusion, tmp_path):
    model = stored(trained("codebook", fusion=fusion), tmp_path)
    script = ("Brushing", 15), ("Walking", 20), ("Lying", 15), ("Walking", 7), ("Brushing", 13)
    day = chores(*script, seed=5).samples
    segments = streamed(model, without(day, "watch", 20, 55))
    assert at(segments, 8, 19, 21, 28, 43, 63) == ["Brushing", *["Walking"] * 3, "Lying", "Brushing"]
    assert [each.label for each in segments] == [
        each.label for each in recognise(without(day, "watch", 20, 55), model)
    ]
    assert at(recognise(without(day, "acc", 0), model), 8, 28) == ["Brushing", "Walking"]


def test_a_watch_that_is_taken_off_has_no_say():
    day = chores(("Walking", 80), seed=5).samples
    recogniser = Recogniser(trained("codebook"))
    update = recogniser.push(replace(day, values=np.where(np.arange(9) < 3, day.values, np.eye(9)[5])))
    assert update.current.label == "Walking"
    assert recogniser.problem.startswith("watch: the device has been too still")


def test_a_movement_holds_beside_a_posture():
    script = [("Standing", 12), ("Wave", 3)] * 8
    model = training.fit("codebook", [chores(*script, ("Walking", 30))], 0.9, movement=["Wave"])
    test = chores(("Standing", 12), ("Wave", 3), ("Standing", 12), seed=5)
    assert labels(recognise(test.samples, model)) == ["Standing", "Standing+Wave", "Standing"]
    assert Score.of(model, [test]).by_label()["Wave"].recall > 0.6


def test_a_change_of_posture_replaces_the_posture():
    script = [("Standing", 8), ("StandToSit", 2.5), ("Sitting", 8), ("SitToStand", 2)]
    model = training.fit("codebook", [act(*script * 5, rate=20)], 0.9)
    found = labels(recognise(act(*script, ("Standing", 8), seed=5, rate=20).samples, model))
    assert found == ["Standing", "StandToSit", "Sitting", "SitToStand", "Standing"]


def test_only_a_slow_model_takes_a_slow_device():
    walk = chores(("Walking", 12), seed=5).samples
    times = np.arange(0.1, 11.9, 0.1)
    slow = Samples(times, walk.at(times), walk.sensors)
    assert labels(recognise(slow, trained("codebook", model_rate=10))) == ["Walking"]
    assert labels(recognise(slow, trained("codebook"))) == [None]


def test_a_new_sensor_needs_only_its_name(tmp_path):
    index = write_index(tmp_path, chores(*DAY[1:3], seed=1), chores(*DAY[1:3], seed=2))
    options = "--method", "codebook", "--fusion", "early", "--model-rate", 20, "--sensors", "acc,watch_gyro"
    report = hearthwise("wearable", "evaluate", index, *options).stdout
    assert float(report.split("\naccuracy ")[1][:5]) > 0.9
    refusal = hearthwise("wearable", "evaluate", index, "--method", "activity", *options[-2:], status=1)
    assert "can only read --sensors acc" in refusal.stderr
