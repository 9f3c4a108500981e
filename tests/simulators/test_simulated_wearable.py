from datetime import time
from itertools import pairwise
from zoneinfo import ZoneInfo

import numpy as np
import pytest

from hearthwise.domain.time import DAY, HOUR, MINUTE
from hearthwise.inputs.config.home_file import read_home
from hearthwise.recognisers.wearable.labels import may_follow
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.recogniser import recognise
from hearthwise.recognisers.wearable.signals.sample_file import read_samples
from hearthwise.recognisers.wearable.signals.samples import Samples
from hearthwise_sim.body import UP
from hearthwise_sim.simulation import simulate
from hearthwise_sim.wearable import daily, movements, wear
from support.commands import hearthwise
from support.homes import MIDNIGHT, at
from support.worn import write_worn_home


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_worn_home(tmp_path_factory.mktemp("worn"))


@pytest.fixture(scope="module")
def timeline(home):
    return simulate(read_home(home), MIDNIGHT, MIDNIGHT + DAY).timelines[0]


def test_movements_follow_on_and_keep_to_the_transition_diagram(timeline):
    pairs = list(pairwise(movements(timeline)))
    assert len(pairs) > 200
    assert all(abs(one.end - other.start) <= 2 for one, other in pairs)
    passing_through_sitting = {("StandToSit", "SitToLie"), ("LieToSit", "SitToStand")}
    odd = {(a.activity, b.activity) for a, b in pairs if not may_follow(a.activity, b.activity)}
    assert odd <= passing_through_sitting


def test_the_shipped_model_recognises_a_morning(timeline):
    truth = movements(timeline)
    rises = max(each.end for each in truth if each.activity == "Lying" and each.end < at("11:00"))
    samples = Samples.joined(*wear(timeline, [(rises - 5 * MINUTE, rises + HOUR)]))
    segments = recognise(samples, read_model(), up=UP)
    places = np.searchsorted([each.start for each in truth], [(s.start + s.end) * 500 for s in segments]) - 1
    for label in ("Lying", "Standing", "Sitting", "Walking"):
        answers = [
            s.label for s, place in zip(segments, places, strict=True) if truth[place].activity == label
        ]
        assert answers.count(label) > 0.85 * len(answers) > 0, label


def test_hours_across_midnight():
    spans = daily((time(22), time(6)), (MIDNIGHT, MIDNIGHT + DAY), ZoneInfo("UTC"))
    assert spans == [(at("00:00"), at("06:00")), (at("22:00"), at("24:00"))]


def test_simulate_writes_samples_that_say_their_times_and_units(home, tmp_path):
    options = ("--days", 1, "--start", "2026-03-02", "--wearable", tmp_path / "belt.csv")
    hearthwise("simulate", "--home", home, *options, "--worn", "08:00-08:05")
    samples = read_samples(tmp_path / "belt.csv")
    assert (samples.times[0], len(samples)) == (at("08:00") / 1000, 5 * 60 * 25)
    assert "range of the day" in hearthwise("simulate", "--home", home, "--worn", "8", status=2).stderr
