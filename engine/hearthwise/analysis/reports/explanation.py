"""Why an activity was, or was not, recognised at one moment."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from datetime import tzinfo
from itertools import chain

from hearthwise.analysis.reports.presence import presence_lines
from hearthwise.analysis.reports.step_account import StepAccount
from hearthwise.core.belief.assessment import Belief, Finding
from hearthwise.core.episodes.episode import EpisodeTracker
from hearthwise.core.matching.graph import Node
from hearthwise.core.matching.progress import Progress
from hearthwise.core.matching.timing import Held
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.events import ActivityEvent, AlertEvent, Event, activity_events
from hearthwise.domain.masses import UNCERTAIN
from hearthwise.domain.readings import Input
from hearthwise.domain.time import NEVER, format_duration, instant, local
from hearthwise.domain.wording import printable
from hearthwise.knowledge.pipeline import Pipeline


def explanation(pipeline: Pipeline, readings: Iterable[Input], time: int, activity: str | None) -> list[str]:
    """Replay a log, stop at `time` to look inside the engine, then say how things turned out."""
    if activity is not None and activity not in pipeline.model.activities:
        raise InputError(
            f"there is no activity {activity!r}{did_you_mean(activity, pipeline.model.activities)}"
        )
    stream, zone = iter(readings), pipeline.home.timezone
    later: list[Input] = []

    def earlier() -> Iterator[Input]:
        for reading in stream:
            if reading.time > time:
                later.append(reading)
                return
            yield reading

    events = list(pipeline.follow(earlier()))
    if pipeline.now == -NEVER:
        raise InputError(f"the log has no reading before {local(time, zone):%Y-%m-%d %H:%M:%S}")
    past_the_end = not later and pipeline.now < time
    events += pipeline.process([], time)
    lines = [f"At {local(time, zone):%Y-%m-%d %H:%M:%S}{' (after the last reading)' * past_the_end}:"]
    lines += _scene(pipeline)
    lines += () if activity else presence_lines(pipeline)
    lines += _Explainer(pipeline).explain(activity)
    events += pipeline.replay(chain(later, stream))
    if activity not in pipeline.rules:
        lines += _outcome(list(activity_events(events)), time, activity, zone)
    if activity not in pipeline.activities:
        lines += _alerts(pipeline, events, time, activity)
    return [printable(line) for line in lines]


def _scene(pipeline: Pipeline) -> Iterator[str]:
    rooms = ", ".join(f"{room} {belief:.0%}" for room, belief in pipeline.rooms().items() if belief >= 0.1)
    sensors = pipeline.network.senses.sensors
    yield f"  where: {rooms or 'not known'}"
    yield f"  in use: {', '.join(name for name, sensor in sensors.items() if sensor.value) or 'nothing'}"
    if faults := [f"{name} ({health})" for name, health in pipeline.health().items() if health != "working"]:
        yield f"  set aside: {', '.join(faults)}"


def _outcome(events: list[ActivityEvent], time: int, activity: str | None, zone: tzinfo) -> Iterator[str]:
    announced = {event.id: event.at for event in events if event.type == "started"}
    found = [
        event
        for event in events
        if event.end is not None
        and instant(event.start, zone)
        <= time
        <= instant(event.end if event.type == "ended" else event.at, zone)
        and (activity is None or event.is_a(activity))
    ]
    yield ""
    yield "With the rest of the log:" + ("" if found else " no episode covers this moment.")
    for event in found:
        fate = f"belief {event.belief:.2f}" if event.type == "ended" else f"retracted at {event.at:%H:%M:%S}"
        fate += f", since {event.reason}" if event.reason else ""
        span = f"{event.start:%H:%M:%S} to {event.end:%H:%M:%S}"
        yield f"  {event.activity}, {span}: announced at {announced[event.id]:%H:%M:%S}, {fate}"
        if event.steps:
            yield f"    its steps: {', '.join(f'{each.step} {each.state}' for each in event.steps)}"


def _alerts(pipeline: Pipeline, events: list[Event], time: int, rule: str | None) -> Iterator[str]:
    moment, rules = local(time, pipeline.home.timezone), pipeline.rules
    alerts = [event for event in events if isinstance(event, AlertEvent)]
    cleared = {alert.id: alert.at for alert in alerts if alert.type == "cleared"}
    found = [
        alert
        for alert in alerts
        if alert.type == "alert" and alert.since <= moment <= cleared.get(alert.id, moment)
        if rule in (None, alert.rule, *rules[alert.rule].ancestors)
    ]
    if found or rule:
        yield from ("", "Alerts whose cause covers this moment:" + ("" if found else " none."))
    for alert in found:
        fate = f"cleared at {cleared[alert.id]:%H:%M:%S}" if alert.id in cleared else "never cleared"
        yield f"  {alert.rule}, raised at {alert.at:%H:%M:%S}, {fate}: {alert.message}"


class _Explainer:
    def __init__(self, pipeline: Pipeline) -> None:
        self.pipeline = pipeline
        self.network = pipeline.network
        self.now = pipeline.now

    def explain(self, name: str | None) -> Iterator[str]:
        trackers = self.network.trackers
        if name is None:
            chosen = [
                each
                for each in trackers.values()
                if each.episode
                or any(f.sensors for f in each.belief.assessment.findings)
                or any(sequence.past or any(sequence.current) for sequence in each.belief.sequences)
            ]
            yield from () if chosen else ("", "No activity has any evidence.")
        else:
            activity = self.pipeline.model.activities[name]
            if not activity.supported:
                needs = f": it needs a sensor for {' or '.join(activity.needs)}" if activity.needs else ""
                yield from ("", f"This home's sensors can never support {name}{needs}.")
            chosen = [
                tracker
                for key, tracker in trackers.items()
                if name in (key, *tracker.belief.activity.ancestors)
                or any(each.activity == name for each in tracker.belief.activity.refinements)
            ]
        for tracker in chosen:
            yield from ("", *self._tracker(tracker, name))

    def _tracker(self, tracker: EpisodeTracker, asked: str | None) -> Iterator[str]:
        belief, activity = tracker.belief, tracker.belief.activity
        mass, findings = belief.assess()[0]
        reporter, account = self.network.reporters.get(activity.name), None
        if belief.is_ordered:
            account = StepAccount(tracker, reporter.record.steps if reporter else frozenset(), self._clock)
        yield f"{activity.name}: {self._verdict(tracker, findings, account)}"
        yield (
            f"  belief {mass.true:.2f}, plausibility {mass.plausibility:.2f}, "
            f"by {belief.rule.capitalize()}'s rule; the threshold is {activity.timing.threshold:.2f}"
        )
        nodes = {spec.name: node for spec, node in belief.evidence}
        nodes |= {
            each.chain.steps[0].name: each.actions[0] for each in belief.sequences if not each.chain.gaps
        }
        told = {finding.action for finding in findings}
        told |= {spec.name for spec in activity.evidence if spec.standby and not spec.required}
        opposing = {spec.name for spec, _ in belief.evidence if spec.mapping[0][1] > spec.mapping[0][0]}
        unseen = [Finding(name, "missing", (), UNCERTAIN) for name in nodes if name not in told | opposing]
        yield from account.lines(findings) if account else ()
        for finding in (each for each in (*findings, *unseen) if each.action in nodes):
            yield f"  {finding.state:8} {finding.action}: {self._detail(finding, nodes[finding.action])}"
        yield from self._frame(tracker)
        if reporter is None:  # It is a care rule.
            for node in (self.network.nodes[each] for each in activity.attempts):
                if isinstance(node, Progress) and (steps := node.steps()):
                    yield f"  the latest attempt: {', '.join(f'{each.step} {each.state}' for each in steps)}"
            return
        for refinement, node in reporter.refinements:
            if refinement.activity == asked:
                met = node.value is not None or (tracker.episode is not None and asked in reporter.met)
                limit = f", and it lasts at most {format_duration(refinement.at_most)}" * (
                    refinement.at_most < NEVER
                )
                yield f"  It is {asked} only if a further condition holds{limit}."
                yield f"  That condition {'is' if met else 'is not'} met."

    def _verdict(
        self, tracker: EpisodeTracker, findings: tuple[Finding, ...], account: StepAccount | None
    ) -> str:
        belief, episode, timing = tracker.belief, tracker.episode, tracker.timing
        if episode and episode.confirmed:
            paused = f", in a pause since {self._clock(episode.paused)}" if episode.paused != NEVER else ""
            return f"recognised since {self._clock(episode.start)}{paused}"
        if episode:
            least = format_duration(timing.at_least)
            return f"not recognised yet: it must last {least} from {self._clock(episode.seen)}"
        if belief.stopper:
            return f"not recognised: {belief.stopper} rules it out"
        if tracker.spent:
            return f"not recognised: it has outlasted its limit of {format_duration(timing.at_most)}"
        if belief.value is not None:
            rivals = ", ".join(rival.belief.activity.name for rival in tracker.rivals if rival.belief.value)
            return f"not recognised: {rivals or 'an earlier episode'} accounts for the evidence better"
        return f"not recognised: {(account and account.shortfall()) or self._shortfall(belief, findings)}"

    def _shortfall(self, belief: Belief, findings: tuple[Finding, ...]) -> str:
        seen = {finding.action for finding in findings if finding.state == "seen"}
        steps = [step for each in belief.activity.chains for step in each.steps]
        lacking = [
            spec.name
            for spec in (*belief.activity.evidence, *steps)
            if spec.required and spec.name not in seen
        ]
        if lacking:
            return f"it requires {', '.join(lacking)}"
        return "the belief is too low" if seen else "there is no evidence for it"

    def _detail(self, finding: Finding, node: Node) -> str:
        if finding.state != "missing":
            source = f" from {', '.join(finding.sensors)}" if finding.sensors else ""
            if finding.mass == UNCERTAIN:
                return f"adds nothing{source}"
            return f"{finding.mass.true:.2f} for and {finding.mass.false:.2f} against{source}"
        if finding.mass.false:
            return f"its absence lends {finding.mass.false:.2f} against"
        if isinstance(node, Held) and (support := node.inputs[0].value):
            held = format_duration(self.now - support.since)
            return f"it has held for {held} of {format_duration(node.duration)}"
        return "never seen" if node.last == -NEVER else f"last seen {self._clock(node.last)}"

    def _frame(self, tracker: EpisodeTracker) -> Iterator[str]:
        beliefs = [each.belief for each in (tracker, *tracker.rivals) if each.belief.value is not None]
        if len(beliefs) > 1 and tracker.belief in beliefs:
            from hearthwise.core.belief.frames import joint_frame

            joint = joint_frame({each.activity.name: each.assessment.mass for each in beliefs})
            shares = ", ".join(
                f"{each.activity.name} {joint.bel({each.activity.name}):.2f}" for each in beliefs
            )
            yield f"  in one frame with what excludes it: {shares}"

    def _clock(self, time: int) -> str:
        then, now = (local(each, self.pipeline.home.timezone) for each in (time, self.now))
        return f"{then:%H:%M:%S}" if then.date() == now.date() else f"{then:%Y-%m-%d %H:%M:%S}"
