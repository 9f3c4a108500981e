"""Changing an activity one setting at a time, and keeping only what helps on more than one day."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hearthwise.analysis.evaluation.scores import Output, by_time
from hearthwise.analysis.evaluation.spans import Span, Timelines, common, length, matches, merged
from hearthwise.analysis.learning.estimates import counted_strength, with_strength
from hearthwise.analysis.learning.rehearsal import rehearse
from hearthwise.analysis.learning.traces import Candidate, Traces
from hearthwise.core.hmm import Floats
from hearthwise.domain.compiled import Activity, EvidenceSpec
from hearthwise.domain.home import Home
from hearthwise.domain.time import MINUTE, SECOND, format_duration
from hearthwise.knowledge.parsing.mappings import simple_mapping

LEAST_GAIN = 0.015
"""A change must raise an activity's score by this, and by half of it with any one day left out."""
LIVE_WEIGHT = 0.1
"""So that no change buys a better timeline with much later news."""
SHORTLIST = 5
MOST_ADDED = 4
WEAK, STRONG = 0.4, 0.8
_TIMINGS = {
    "at_least": (0, 10 * SECOND, 30 * SECOND, MINUTE, 2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 30 * MINUTE),
    "pause": (10 * SECOND, MINUTE, 2 * MINUTE, 5 * MINUTE, 10 * MINUTE, 20 * MINUTE, 45 * MINUTE),
    "lead_in": (0, 20 * SECOND, 45 * SECOND, 90 * SECOND, 3 * MINUTE),
    "lead_out": (0, 20 * SECOND, 45 * SECOND, 90 * SECOND, 3 * MINUTE, 6 * MINUTE),
}


class DailyScorer:
    """Scores outputs day by day, so that any day can be left out."""

    def __init__(self, truth: Timelines, days: list[Span]) -> None:
        self.days = days
        self._labelled = merged(days)
        self.truth = {name: self._inside(spans) for name, spans in truth.items()}
        self._starts = [start for start, _ in days]

    def scores(self, output: Output, name: str) -> Floats:
        """Return an activity's score over all days, then without each day in turn."""
        real = self.truth[name]
        found, live = (self._inside(each.get(name, [])) for each in (output.settled, output.live))
        paired = [true for true, _ in matches(real, found)]
        time = _f1(*(self._daily(each, timed=True) for each in (list(common(real, found)), real + found)))
        news = _f1(*(self._daily(each, timed=True) for each in (list(common(real, live)), real + live)))
        episode = _f1(self._daily(paired, timed=False), self._daily(real + found, timed=False))
        return (time + episode) / 2 + LIVE_WEIGHT * news

    def _inside(self, spans: list[Span]) -> list[Span]:
        return [span for period in self._labelled for span in merged(spans, period)]

    def _daily(self, spans: list[Span], *, timed: bool) -> Floats:
        totals = np.zeros(len(self.days))
        for start, end in spans:
            totals[max(0, bisect_right(self._starts, start) - 1)] += end - start if timed else 1
        return totals


def _f1(right: Floats, both: Floats) -> Floats:
    left_out = len(right) > 1
    right, both = (np.concatenate([[each.sum()], each.sum() - left_out * each]) for each in (right, both))
    return 2 * right / np.maximum(both, 1)


def _helps(gains: Floats, *, adds_evidence: bool) -> bool:
    """New evidence is the best of many candidates, and so more likely to be luck: it must gain double."""
    least = LEAST_GAIN * (2 if adds_evidence else 1)
    return bool(gains[0] >= least and gains.min() >= least / 2)


class Search:
    """Improves `activities` in place."""

    def __init__(
        self, home: Home, activities: dict[str, Activity], traces: Traces, scorer: DailyScorer
    ) -> None:
        self.home = home
        self.activities = activities
        self.traces = traces
        self.scorer = scorer

    def improve(self, name: str, target: str) -> None:
        """Tune one activity with episodes, for the labelled activity that it is or is under."""
        activities = self.activities
        family = [n for n, each in activities.items() if n == target or target in each.ancestors]
        rivals = [rival for rival in activities[name].rivals if rival in self.scorer.truth]
        others = [
            activities[n] for n in dict.fromkeys(family + rivals) if n != name and has_episodes(activities[n])
        ]

        def score(activity: Activity) -> Floats:
            output = rehearse(self.home, [activity, *others], self.traces)
            return np.sum([self.scorer.scores(output, each) for each in (target, *rivals)], axis=0)  # type: ignore[no-any-return]

        best = score(activities[name])
        for options in self._changes(name, target):
            tried = [(score(option), option) for option in options if option != activities[name]]
            size = len(activities[name].evidence)
            if kept := [(s, a) for s, a in tried if _helps(s - best, adds_evidence=len(a.evidence) > size)]:
                best, activities[name] = max(kept, key=lambda each: each[0][0])
        # Counted strengths make belief mean more, so they need only do no harm.
        for place, spec in enumerate(activities[name].evidence):
            if spec.mapping[0][0] and not spec.mapping[0][1] and not self._is_routine(spec):
                strength = counted_strength(spec, self.traces, self.scorer.truth[target], self.scorer.days)
                if abs(strength - spec.mapping[0][0]) < 0.02:
                    continue
                option = _with_evidence(activities[name], place, with_strength(spec, strength))
                if (strength > 0.55) == (spec.mapping[0][0] > 0.55) and (tried_score := score(option))[
                    0
                ] >= best[0] - 0.002:
                    best, activities[name] = tried_score, option

    def _changes(self, name: str, target: str) -> Iterator[list[Activity]]:
        """Yield groups of alternatives. Each group builds on what was kept of those before it."""
        current, untouched = self.activities, self.activities[name].evidence
        yield from self._timings(name)
        for place, spec in enumerate(current[name].evidence):
            supports, opposes, _ = spec.mapping[0]
            if not spec.required and self.traces.entries[spec.node]:
                strengths = (0.0, WEAK if supports > current[name].timing.threshold else STRONG)
                options = [with_strength(spec, each) for each in ((0.0,) if opposes else strengths)]
                yield [_with_evidence(current[name], place, option) for option in options]
        for _ in range(MOST_ADDED):
            before = current[name]
            yield [_with_evidence(before, None, spec) for spec in self._offers(name, target)]
            if current[name] is before:
                break
        if current[name].evidence != untouched:
            yield from self._timings(name)

    def _timings(self, name: str) -> Iterator[list[Activity]]:
        for setting, values in _TIMINGS.items():
            activity = self.activities[name]
            timings = [replace(activity.timing, **{setting: value}) for value in values]
            yield [replace(activity, timing=each) for each in timings if each.at_least < each.at_most]

    def _offers(self, name: str, target: str) -> Iterator[EvidenceSpec]:
        """Shortlist the candidates that look most like the activity, and most like its false alarms."""
        activity, traces, real = self.activities[name], self.traces, self.scorer.truth[target]
        found = merged(rehearse(self.home, [activity], traces).settled.get(name, []))
        right = list(common(real, found))
        unused = {
            n: c for n, c in traces.candidates.items() if n not in {spec.node for spec in activity.evidence}
        }
        sensed = [number for number, candidate in unused.items() if not candidate.is_routine]

        def likeness(number: int) -> float:
            return (
                by_time(real, merged(found + traces.spans(number))).f1
                + by_time(real, traces.spans(number)).f1
            )

        def contrariness(number: int) -> int:
            return length(common(traces.spans(number), found)) - 2 * length(
                common(traces.spans(number), right)
            )

        def offer(number: int, supports: float, opposes: float) -> EvidenceSpec:
            return EvidenceSpec(
                _name(unused[number], bool(opposes)), number, simple_mapping(supports, opposes)
            )

        for number in sorted(sensed, key=likeness, reverse=True)[:SHORTLIST]:
            yield offer(number, STRONG, 0.0)
        for number in sorted(sensed, key=contrariness, reverse=True)[:SHORTLIST]:
            yield offer(number, 0.0, STRONG)
        for number, candidate in unused.items():
            if candidate.is_routine and candidate.subject == target:
                yield from (offer(number, strength, 0.0) for strength in (WEAK, 0.6, 0.9))
            elif candidate.is_routine and contrariness(number) > 0:
                yield offer(number, 0.0, STRONG)

    def _is_routine(self, spec: EvidenceSpec) -> bool:
        return spec.node in self.traces.candidates and self.traces.candidates[spec.node].is_routine


def has_episodes(activity: Activity) -> bool:
    """Say whether an activity has evidence of its own in this home."""
    return bool(activity.evidence or activity.chains)


def _with_evidence(activity: Activity, place: int | None, spec: EvidenceSpec) -> Activity:
    evidence = list(activity.evidence)
    evidence[len(evidence) if place is None else place : None if place is None else place + 1] = [spec]
    return replace(activity, evidence=tuple(evidence))


def _name(candidate: Candidate, opposes: bool) -> str:
    if candidate.is_routine:
        return f"the routine points to {candidate.subject}" if opposes else "it fits the routine"
    held = f" for {format_duration(candidate.at_least)}" if candidate.at_least else ""
    lately = f" in the last {format_duration(candidate.lingers)}" if candidate.lingers else ""
    state = f"says {candidate.label}" if candidate.label else "in use"
    return f"{candidate.subject} {state}{held}{lately}"
