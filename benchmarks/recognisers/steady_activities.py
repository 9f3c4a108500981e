"""Phase spaces, their baselines and codebooks, on the six steady activities of hapt."""

from __future__ import annotations

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from sklearn.ensemble import BaggingClassifier
from sklearn.naive_bayes import GaussianNB
from sklearn.neighbors import KNeighborsClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler
from sklearn.tree import DecisionTreeClassifier

from benchmarks.datasets import recogniser_data, wearable_data
from benchmarks.recognisers.wearable import FOLDS, report
from hearthwise.recognisers.wearable import training
from hearthwise.recognisers.wearable.learners.sliding import Lessons
from hearthwise.recognisers.wearable.phase_space.baselines import RAW, FiveFeatures, TimeAndFrequency
from hearthwise.recognisers.wearable.scoring import Score
from hearthwise.recognisers.wearable.signals.samples import Recording

UP = {"axis": "x"}  # The paper's y is the long axis of its phone, which in hapt is x.


def second_runs(first: Sequence[Recording], second: Sequence[Recording], method: str, **options: Any) -> None:
    model = training.fit(method, first, 1.0, **options)
    report(f"{method}{', one axis' * bool(options)}", Score.of(model, second))
    if method == "phase-space":
        print(f"    lag {model.classifier.lag}, dimension {model.classifier.dimension}")
    print("   ", recogniser_data.cost(model, second[0].samples))


def other_learners(first: Sequence[Recording], second: Sequence[Recording]) -> None:
    """Put more of the paper's learners behind the same features of one axis, on 500 windows of each class."""
    (seen, taught), (unseen, truth) = (Lessons.of(runs, 50).examples(RAW, 3000) for runs in (first, second))
    learners = {
        "tree": DecisionTreeClassifier(random_state=0),
        "naive Bayes": GaussianNB(),
        "weighted kNN": make_pipeline(StandardScaler(), KNeighborsClassifier(10, weights="distance")),
        "bagged trees": BaggingClassifier(random_state=0),
    }
    for method in FiveFeatures, TimeAndFrequency:
        known, new = (method.describe(windows, np.array([0])) for windows in (seen, unseen))
        scores = (
            f"{name} {each.fit(known, taught).score(new, truth):.3f}" for name, each in learners.items()
        )
        print(f"  {known.shape[1]} features of one axis: {', '.join(scores)}")


def leaving_people_out(recordings: Sequence[Recording]) -> None:
    for method in "phase-space", "codebook":
        folds = training.folds(recordings, FOLDS)
        scores = [Score.of(training.fit(method, others, 1.0), own) for others, own in folds]
        report(method, Score([each for score in scores for each in score.verdicts]))


def measure(data: Path) -> None:
    first, second = recogniser_data.hapt_steady(data)
    print("hapt, six steady activities: one model of all first runs, on the second runs")
    for method in "phase-space", "five-features", "time-frequency":
        second_runs(first, second, method)
        second_runs(first, second, method, **UP)
    other_learners(first, second)
    second_runs(first, second, "codebook")
    print(f"hapt, six steady activities: both runs, in {FOLDS} folds by person")
    leaving_people_out(first + second)
    print(f"hapt, four postures and four changes: both runs, in {FOLDS} folds by person")
    leaving_people_out(wearable_data.hapt(data))
    print("hapt, six steady activities: a model of one's own first run alone, on the second")
    for method in "phase-space", "codebook":
        scores = [
            Score.of(training.fit(method, [one], 1.0), [two]) for one, two in zip(first, second, strict=True)
        ]
        report(method, Score([each for score in scores for each in score.verdicts]))
