from datetime import UTC

import pytest

from hearthwise.analysis.evaluation.scores import Output, Tally, calibration, confusions, scores, verdicts
from hearthwise.analysis.evaluation.spans import days, label_at
from support.homes import at


def span(start, end):
    return at(start), at(end)


TRUTH = {"A": [span("01:00", "02:00"), span("05:00", "06:00")], "B": [span("02:00", "03:00")]}
FOUND = [span("01:30", "02:30"), span("08:00", "09:00")]
OUTPUT = Output(
    settled={"A": FOUND},
    live={"A": [span("01:45", "02:45")]},
    episodes=[(FOUND[0], 0.95, ("Finer", "A")), (FOUND[1], 0.55, ("A",)), (FOUND[1], 0.7, ("Unlabelled",))],
)
DAY = span("00:00", "24:00")


def test_figures_that_can_be_worked_out_on_paper():
    a, b = scores(TRUTH, OUTPUT, DAY).values()
    assert (a.time.precision, a.time.recall, a.time.f1) == (0.25, 0.25, 0.25)
    assert a.episode == Tally(right=1, true=2, found=2)
    assert a.live.f1 == pytest.approx(2 * 15 / 180)
    assert a.delay == 45 * 60_000
    assert (b.time.f1, b.episode.precision, b.delay) == (0, 0, None)


def test_only_the_period_counts():
    assert scores(TRUTH, OUTPUT, span("04:00", "07:00")).keys() == {"A"}


def test_confusions():
    assert confusions(TRUTH, OUTPUT, DAY)["B"] == {"A": 0.5, "B": 0.0, "nothing": 0.5}


def test_calibration_judges_only_labelled_classes():
    bands = calibration(verdicts(TRUTH, OUTPUT, DAY))
    assert [(band.belief, band.episodes, band.right) for band in bands] == [(0.55, 1, 0.0), (0.95, 1, 1.0)]


def test_days_and_the_shortest_label():
    assert days(span("23:00", "49:00"), UTC) == [
        span("23:00", "24:00"),
        span("24:00", "48:00"),
        span("48:00", "49:00"),
    ]
    truth = {"Long": [DAY], "Short": [span("01:00", "02:00")]}
    assert list(label_at([at("01:30"), at("03:00"), at("25:00")], truth, "-")) == ["Short", "Long", "-"]
