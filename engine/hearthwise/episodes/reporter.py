"""Names each episode by the most specific class that its evidence supports, and tells of it in events."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from hashlib import sha256

from hearthwise.belief.assessment import Finding
from hearthwise.clock import NEVER, local
from hearthwise.episodes.episode import Episode, Tracker
from hearthwise.events import ActivityEvent, Event, EventType, Evidence
from hearthwise.home import Home
from hearthwise.matching.graph import Graph, Node
from hearthwise.model import Activity, Refinement

NEWSWORTHY_RISE = 0.05
"""A rise in belief smaller than this waits for the next event."""
COVERED_SHARE = 0.8
"""An episode gives way to one of a subclass that covers this share of it."""


class Reporter(Node):
    """Turns what one activity's tracker does into events, which it appends to `outbox`."""

    __slots__ = (
        "activities", "activity", "finer", "home", "met", "on_start", "outbox", "refinements", "sensors",
        "subject", "told", "tracker",
    )  # fmt: skip
    memory = ("met", "sensors", "subject", "told")

    def __init__(
        self,
        graph: Graph,
        tracker: Tracker,
        home: Home,
        activities: Mapping[str, Activity],
        outbox: list[Event],
    ) -> None:
        super().__init__(graph)
        self.tracker = tracker
        self.activity = tracker.belief.activity
        self.home = home
        self.activities = activities
        self.outbox = outbox
        self.refinements: list[tuple[Refinement, Node]] = []
        self.finer: list[Tracker] = []
        """The trackers of subclasses that have episodes of their own."""
        self.on_start: Callable[[tuple[str, ...], float, int, int], None] = lambda *_: None
        """Told of the sensors, the belief and the start of each episode that is announced."""
        self.subject = -NEVER
        """Which episode the rest is about."""
        self.met: frozenset[str] = frozenset()
        self.sensors: dict[str, frozenset[str]] = {}
        self.told: ActivityEvent | None = None

    def update(self, now: int) -> None:
        self.report(now)

    def report(self, now: int, *, cut_short: bool = False) -> None:
        """Tell whatever has changed."""
        episode, closed = self.tracker.episode, self.tracker.closed
        if self.told is not None and closed is not None and closed.opened == self.subject:
            stands = closed.stands and not self._covered(closed, now)
            self._tell("ended" if stands else "retracted", closed, now, cut_short=cut_short)
            self.told = None
        if episode is None:
            return
        if episode.opened != self.subject:
            self.subject, self.met, self.sensors = episode.opened, frozenset(), {}
        if self.tracker.belief.value is not None:
            self._observe()
        if not episode.confirmed:
            return
        if self.told is None:
            if not any(tracker.value for tracker in self.finer):
                self._tell("started", episode, now)
                if support := self.tracker.value:
                    self.on_start(support.sensors, support.mass, episode.start, now)
        elif episode.peak.mass.true >= self.told.belief + NEWSWORTHY_RISE or (
            self.met and self._names(episode, now)[0] != self.told.activity
        ):
            self._tell("updated", episode, now)

    def _observe(self) -> None:
        for refinement, node in self.refinements:
            if node.value is not None and refinement.activity not in self.met:
                self.met |= {refinement.activity}
        for finding in self.tracker.belief.assessment.findings:
            known = self.sensors.get(finding.action, frozenset())
            if not known.issuperset(finding.sensors):
                self.sensors[finding.action] = known.union(finding.sensors)

    def _names(self, episode: Episode, now: int) -> list[str]:
        """Return the episode's classes, the one to report first."""
        support = self.tracker.belief.value
        lasted = min(episode.end, episode.paused, support.until if support else now, now) - episode.start
        # "At most" cannot be known until the episode is over.
        longest = lasted if episode.end != NEVER else NEVER
        fitting = [
            each.activity
            for each, _ in self.refinements
            if each.activity in self.met and each.at_least <= lasted and longest <= each.at_most
        ]
        return [*fitting, self.activity.name]

    def _covered(self, episode: Episode, now: int) -> bool:
        spans = [each for t in self.finer for each in (t.episode, t.closed) if each and each.confirmed]
        return any(
            min(each.end, episode.end) - max(each.start, episode.start)
            >= COVERED_SHARE * (episode.end - episode.start)
            for each in spans
            if each.stands
        )

    def _tell(self, kind: EventType, episode: Episode, now: int, *, cut_short: bool = False) -> None:
        name, *others = self._names(episode, now)
        ancestors, zone, mass = self.activities[name].ancestors, self.home.timezone, episode.peak.mass
        self.told = ActivityEvent(
            type=kind,
            id=event_id(self.home.name, self.activity.name, episode.opened),
            home=self.home.name,
            activity=name,
            ancestors=ancestors,
            also=tuple(other for other in others if other not in ancestors),
            at=local(now, zone),
            start=local(episode.start, zone),
            end=None if episode.end == NEVER else local(episode.end, zone),
            belief=round(mass.true, 4),
            plausibility=round(mass.plausibility, 4),
            evidence=tuple(
                evidence_of(each._replace(sensors=tuple(sorted(self.sensors.get(each.action, each.sensors)))))
                if each.sensors
                else evidence_of(each)
                for each in episode.peak.findings
            ),
            cut_short=cut_short,
        )
        self.outbox.append(self.told)


def event_id(*parts: object) -> str:
    """Make an id that is the same on every run over the same input."""
    return sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


def evidence_of(finding: Finding) -> Evidence:
    """Put a finding in the form that events carry."""
    true, false, unknown = (round(part, 4) for part in finding.mass)
    return Evidence(
        action=finding.action, state=finding.state, sensors=finding.sensors, mass=(true, false, unknown)
    )
