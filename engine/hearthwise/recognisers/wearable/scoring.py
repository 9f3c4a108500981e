"""Scores segments against labels, at the middle of every half second of labelled time."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hearthwise.recognisers.wearable.labels import ALSO, HANDLING
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.recogniser import recognise_in
from hearthwise.recognisers.wearable.segments import Segment
from hearthwise.recognisers.wearable.signals.samples import HOP, Recording


class Verdict(NamedTuple):
    """One labelled half second. `answer` is `None` for ignorance, which counts as wrong."""

    person: str
    truth: str
    answer: str | None
    belief: float


class LabelScore(NamedTuple):
    """How one label fares."""

    seconds: float
    precision: float
    recall: float
    f1: float


def verdicts(recording: Recording, segments: Sequence[Segment]) -> list[Verdict]:
    """Compare segments, in order of time, with the recording's labels."""
    first, last = recording.samples.times[[0, -1]]
    spans = [
        np.arange((start - first) // HOP, (min(end, last) - first) / HOP)
        for start, end, _ in recording.stretches
    ]
    times = first + (np.unique(np.concatenate([[], *spans])) + 0.5) * HOP
    places = np.searchsorted([segment.start for segment in segments], times, side="right") - 1
    # Against labels that are never joined, Sitting+Waving answers for the movement alone.
    plain = not any(ALSO in each.label for each in recording.stretches)
    found = []
    for time, truth, place in zip(times, recording.labels_at(times).tolist(), places, strict=True):
        if truth not in ("", HANDLING):
            segment = segments[place] if place >= 0 and time < segments[place].end else Segment(time, time)
            answer = segment.label and (segment.label.rpartition(ALSO)[2] if plain else segment.label)
            found.append(Verdict(recording.person, truth, answer, segment.belief))
    return found


@dataclass(frozen=True)
class Score:
    """Figures over one or more verdicts."""

    verdicts: Sequence[Verdict]

    @classmethod
    def of(cls, model: TrainedModel, recordings: Iterable[Recording]) -> Score:
        """Stream each recording through a fresh recogniser, which is told the rooms if there are any."""
        judged = (verdicts(one, recognise_in(one.samples, model, one.rooms)) for one in recordings)
        return cls([each for some in judged for each in some])

    @property
    def accuracy(self) -> float:
        """The share of half seconds with the right label."""
        return sum(each.truth == each.answer for each in self.verdicts) / len(self.verdicts)

    @property
    def macro_f1(self) -> float:
        """The mean F1 of the labels that truly occur."""
        return float(np.mean([score.f1 for score in self.by_label().values()]))

    @property
    def calibration_error(self) -> float:
        """The mean distance between belief and accuracy, over ten equal ranges of belief."""
        beliefs = np.array([each.belief for each in self.verdicts])
        excess = beliefs - [each.truth == each.answer for each in self.verdicts]
        return float(np.abs(np.bincount((beliefs * 10).astype(int).clip(0, 9), excess)).sum() / len(beliefs))

    def by_label(self) -> dict[str, LabelScore]:
        """Return the figures of each label that truly occurs."""
        true = Counter(each.truth for each in self.verdicts)
        given = Counter(each.answer for each in self.verdicts)
        hits = Counter(each.truth for each in self.verdicts if each.truth == each.answer)
        return {
            label: LabelScore(
                count * HOP,
                hits[label] / max(given[label], 1),
                hits[label] / count,
                2 * hits[label] / (count + given[label]),
            )
            for label, count in sorted(true.items())
        }

    def by_person(self) -> dict[str, Score]:
        """Return the score of each person."""
        people = sorted({each.person for each in self.verdicts})
        return {person: Score([each for each in self.verdicts if each.person == person]) for person in people}
