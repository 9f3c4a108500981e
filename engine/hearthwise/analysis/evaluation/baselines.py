"""The methods that the engine is compared with. They see the same readings, and the labels of a period."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import cache
from itertools import groupby, pairwise, product
from typing import NamedTuple

import numpy as np

from hearthwise.analysis.evaluation.scores import Output, means, scores
from hearthwise.analysis.evaluation.spans import Span, Timelines, label_at, touches
from hearthwise.core.hmm import DiscreteHMM, baum_welch, normalised, viterbi
from hearthwise.domain.compiled import NO_ACTIVITY, Activity, CompiledModel, EvidenceSpec
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Reading
from hearthwise.domain.time import SECOND, minute_of_day

SAME_BURST = 30 * SECOND
HIDDEN_STATES = 3
WINDOWS = (1, 2, 5, 10, 20)
SHORTEST_RUNS = (1, 3, 6, 10)
_IMPOSSIBLE = 1e-12
"""Stands for a count of zero, which would leave no path at all through unseen days."""


def logic_alone(model: CompiledModel) -> CompiledModel:
    """Take Dempster-Shafer out: every step is needed, and evidence counts only if it suffices by itself."""
    certain = ((1.0, 0.0, 0.0), (0.0, 1.0, 0.0), (0.0, 0.0, 1.0))

    def decisive(spec: EvidenceSpec, activity: Activity) -> bool:
        return not activity.chains and spec.mapping[0][0] > activity.timing.threshold

    def plain(activity: Activity) -> Activity:
        return replace(
            activity,
            evidence=tuple(
                replace(spec, mapping=certain) if decisive(spec, activity) else spec
                for spec in activity.evidence
                if spec.required or decisive(spec, activity)
            ),
            chains=tuple(
                replace(chain, steps=tuple(replace(s, mapping=certain, required=True) for s in chain.steps))
                for chain in activity.chains
            ),
            rivals=(),
        )

    return replace(model, activities={name: plain(each) for name, each in model.activities.items()})


class Change(NamedTuple):
    """A sensor's report, which stands until the next one of any sensor."""

    span: Span
    sensor: str
    on: bool


def changes(readings: Sequence[Reading]) -> list[Change]:
    """Return the reports, with each burst from one sensor reduced to its first and its last."""
    kept: list[Reading] = []
    for reading in readings:
        burst = [each for each in kept[-2:] if each.sensor == reading.sensor]
        if len(burst) == 2 and reading.time - burst[-1].time < SAME_BURST:
            kept.pop()
        kept.append(reading)
    return [Change((a.time, b.time), a.sensor, bool(a.value)) for a, b in pairwise([*kept, *kept[-1:]])]


def gani_hmm(home: Home, stream: list[Change], truth: Timelines, training: list[Span]) -> Output:
    """The routine HMM as published: one symbol for each quarter hour and sensor, counted, then Viterbi."""
    symbols = [(minute_of_day(each.span[0], home.timezone) // 15, each.sensor) for each in stream]
    states = [*truth, NO_ACTIVITY]
    known = [(n, states.index(name)) for n, name in _taught(stream, truth, training)]
    columns = {symbol: place for place, symbol in enumerate(dict.fromkeys(symbols[n] for n, _ in known))}
    moves, emitted = np.zeros((len(states), len(states))), np.zeros((len(states), len(columns)))
    for (_, state), (_, following) in pairwise(known):
        moves[state, following] += 1
    for number, state in known:
        emitted[state, columns[symbols[number]]] += 1
    totals = emitted.sum(axis=1)
    emissions = emitted / np.maximum(totals, 1)[:, None] + _IMPOSSIBLE
    likelihoods = np.array(
        [emissions[:, columns[s]] if s in columns else np.ones(len(states)) for s in symbols]
    )
    path = viterbi(normalised(totals) + _IMPOSSIBLE, normalised(moves) + _IMPOSSIBLE, likelihoods)
    return _output(stream, [states[state] for state in path], live=False)


def hmm_per_activity(stream: list[Change], truth: Timelines, training: list[Span]) -> Output:
    """Noor's comparison: an HMM for each activity. On a stream, the latest reports go to the likeliest one.

    How many reports that is, and how many decisions in a row must agree, is chosen on the training period.
    """
    codes = {key: code for code, key in enumerate(dict.fromkeys(each[1:] for each in stream))}
    symbols, known = [codes[each[1:]] for each in stream], _taught(stream, truth, training)
    examples: dict[str, list[list[int]]] = {}
    for name, run in groupby(known, key=lambda pair: pair[1]):
        examples.setdefault(name, []).append([symbols[number] for number, _ in run])
    start = DiscreteHMM.random(HIDDEN_STATES, len(codes))
    models = {
        name: baum_welch(start, runs, iterations=10, pseudocount=0.05) for name, runs in examples.items()
    }

    @cache
    def likeliest(window: tuple[int, ...]) -> str:
        return max(models, key=lambda name: models[name].log_likelihood(window))

    def decide(number: int, size: int) -> str:
        return likeliest(tuple(symbols[max(0, number + 1 - size) : number + 1]))

    def output(numbers: Sequence[int], size: int, shortest: int) -> Output:
        names = _steadied([decide(number, size) for number in numbers], shortest)
        return _output([stream[number] for number in numbers], names, live=shortest == 1)

    def merit(setting: tuple[int, int]) -> float:
        found = output([number for number, _ in known], *setting)
        return sum(means(each)["score"] for part in training if (each := scores(truth, found, part)))

    return output(range(len(stream)), *max(product(WINDOWS, SHORTEST_RUNS), key=merit))


def _steadied(names: list[str], shortest: int) -> list[str]:
    """Let each run of fewer than `shortest` decisions take the name of the run before it."""
    steady: list[str] = []
    for name, run in groupby(names):
        count = len(list(run))
        steady += [name if count >= shortest or not steady else steady[-1]] * count
    return steady


def _taught(stream: list[Change], truth: Timelines, training: list[Span]) -> list[tuple[int, str]]:
    numbers = [n for n, each in enumerate(stream) if touches((each.span[0],) * 2, training, 0)]
    middles = (sum(stream[number].span) // 2 for number in numbers)
    return list(zip(numbers, label_at(middles, truth, NO_ACTIVITY), strict=True))


def _output(stream: list[Change], names: list[str], *, live: bool) -> Output:
    spans: Timelines = {}
    for change, name in zip(stream, names, strict=True):
        spans.setdefault(name, []).append(change.span)
    return Output(settled=spans, live=spans if live else {})
