"""Names each episode by the most specific class that its evidence supports, and tells of it in events."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from functools import lru_cache
from hashlib import sha256
from typing import Final

from hearthwise.core.belief.assessment import NOTHING, Assessment, Finding
from hearthwise.core.episodes import attribution, pauses, record
from hearthwise.core.episodes.cues import Cues
from hearthwise.core.episodes.episode import Episode, EpisodeTracker
from hearthwise.core.matching.graph import Graph, Node, Support
from hearthwise.core.sensing.tags import Tags
from hearthwise.domain.compiled import Activity, Refinement
from hearthwise.domain.events import ActivityEvent, Event, EventType, Evidence, Step
from hearthwise.domain.home import Home
from hearthwise.domain.time import NEVER, SECOND, local

NEWSWORTHY_RISE: Final = 0.05
"""A rise in belief smaller than this waits for the next event."""
LEAST_PAUSE: Final = 10 * SECOND
"""Evidence that is back sooner has only flickered."""
COVERED_SHARE: Final = 0.8
"""An episode gives way to one of a subclass that covers this share of it."""


class Reporter(Node):
    """Turns what one activity's tracker does into events, which it appends to `outbox`."""

    __slots__ = (
        "activities", "activity", "beside", "cues", "early", "finer", "firm", "home", "identity", "latest",
        "met", "on_start", "outbox", "pending", "record", "refinements", "stopped", "stretches", "subject",
        "tags", "tentative", "told", "tracker",
    )  # fmt: skip
    memory = (
        "early", "firm", "identity", "latest", "met", "pending", "record", "stopped", "stretches", "subject",
        "told",
    )  # fmt: skip

    def __init__(
        self,
        graph: Graph,
        tracker: EpisodeTracker,
        cues: Cues,
        home: Home,
        activities: Mapping[str, Activity],
        outbox: list[Event],
    ) -> None:
        super().__init__(graph)
        self.tracker = tracker
        self.activity = tracker.belief.activity
        self.cues = cues
        self.tentative = {each.name for each in self.activity.evidence if each.tentative}
        self.home = home
        self.activities = activities
        self.beside: dict[tuple[str, ...], tuple[str, ...]] = {}
        """A cache of `also`, by the classes that an episode has met."""
        self.outbox = outbox
        self.refinements: list[tuple[Refinement, Node]] = []
        self.finer: list[EpisodeTracker] = []
        """The trackers of subclasses that have episodes of their own."""
        self.on_start: Callable[[tuple[str, ...], float, int, int], None] = lambda *_: None
        """Told of the sensors, the belief and the start of each episode that is announced."""
        self.tags: Tags | None = None
        """If the home has any."""
        self.stretches: dict[str, tuple[attribution.Stretch, ...]] = {}
        """With tags: when and where the evidence of each of the episode's classes held."""
        self.subject = -NEVER
        """Which episode the rest is about."""
        self.met: frozenset[str] = frozenset()
        self.record = record.EMPTY
        self.pending = record.EMPTY
        """The record with what has been seen in a pause, which counts if the episode resumes."""
        self.latest = NOTHING
        """The assessment that was last noted."""
        self.told: ActivityEvent | None = None
        self.early: Episode | None = None
        """What was announced on a cue, until its evidence confirms it."""
        self.stopped = NEVER
        """When the evidence stopped, if it has."""
        self.identity = -NEVER
        """What the id of the latest episode was made from."""
        self.firm = False
        """Whether any evidence of the episode has been more than tentative."""

    def update(self, now: int) -> None:
        self.report(now)

    def report(self, now: int, *, cut_short: bool = False) -> None:
        """Tell whatever has changed."""
        tracker, cues = self.tracker, self.cues
        episode, closed = tracker.episode, tracker.closed
        if closed is not None and closed.opened == self.subject:
            self._conclude(closed, now, cut_short=cut_short)
        if episode is not None:
            if episode.opened != self.subject:
                self.subject, self.met, self.firm = episode.opened, frozenset(), False
                self.record, self.pending, self.latest = record.EMPTY, record.EMPTY, NOTHING
            self._observe()
            if self.tags is not None:
                self._note_stretches(now)
        if cues.nodes:
            self._heed_cues(episode, now, cut_short=cut_short)
        if episode is not None and episode.confirmed:
            if self.told is None and self.firm and not self._is_left_to_finer():
                self._start(episode, now)
            elif self.told is not None and self.early:
                self.early = None
                self._tell("resumed" if self.told.type == "paused" else "updated", episode, now)
        if self.told is not None and (current := self.early or episode) is not None:
            self._follow(current, now)

    def _start(self, episode: Episode, now: int) -> None:
        self.identity = max(episode.opened, self.identity + 1)
        self._tell("started", episode, now)
        if support := self.tracker.value:
            self.on_start(support.sensors, support.mass, episode.start, now)

    def _conclude(self, closed: Episode, now: int, *, cut_short: bool) -> None:
        covering = self._covering(closed)
        stands = closed.stands and not covering
        if closed.confirmed:
            self.cues.resolve(borne_out=None if cut_short else stands)
            if self.stopped != NEVER and not cut_short:
                pauses.learn(self.cues.learned, self.activity.name, None)
            if self.told is None and stands and not self.firm:
                self._start(closed, now)
            if self.told is not None:
                if closed.stands and not stands:
                    closed = closed._replace(reason=f"{covering} accounts for it")
                self._tell("ended" if stands else "retracted", closed, now, cut_short=cut_short)
            self.told = self.early = None
        self.subject, self.met, self.stopped = -NEVER, frozenset(), NEVER
        self.record, self.stretches = record.EMPTY, {}

    def _heed_cues(self, episode: Episode | None, now: int, *, cut_short: bool) -> None:
        """Announce an episode ahead of its evidence, and take that back if none comes."""
        tracker, cues = self.tracker, self.cues
        barred = cut_short or bool(tracker.belief.stopper) or tracker.spent
        if cues.pending and (barred or (episode is None and not cues.hold_on())):
            cues.resolve(borne_out=None if cut_short else False)
            if self.early is not None:
                stopper = tracker.belief.stopper
                reason = f"{stopper} rules it out" if stopper else "no evidence followed its cue"
                self._tell("retracted", self.early._replace(end=now, reason=reason), now, cut_short=cut_short)
                self.told = self.early = None
        is_known = episode is not None and episode.confirmed and self.firm
        busy = tracker.lone and any(
            each.value and each.belief.value for each in (*tracker.rivals, *self.finer)
        )
        if (sure := cues.note(counts=not (barred or is_known or busy))) and self.told is None:
            since, assessment = sure
            self.early = Episode(now, since, since, assessment)
            self._start(self.early, now)

    def _follow(self, episode: Episode, now: int) -> None:
        """Tell of a pause, its end, a rise in belief, another class or a further step."""
        assert self.told is not None
        due = self._pause_due(now)
        if self.told.type == "paused":
            if now < due:
                self._tell("resumed", episode, now)
        elif now >= due:
            self._tell("paused", episode, now)
        elif (
            episode.peak.mass.true >= self.told.belief + NEWSWORTHY_RISE
            or (self.met and self._classes(episode, now) != (self.told.activity, self.told.also))
            or (self.record.steps and self._steps(episode, over=False) != self.told.steps)
        ):
            self._tell("updated", episode, now)
        if now < due:
            self.wake(due)

    def _pause_due(self, now: int) -> int:
        """Return when the evidence counts as having stopped, or `NEVER` while it goes on."""
        support, episode = self.tracker.belief.value, self.tracker.episode
        if episode is None or (self.early and self.cues.hold_on()):
            return NEVER
        stopped, longest = support.until if support else episode.paused, self.activity.timing.pauses_after
        if stopped != self.stopped:
            if stopped > self.stopped:
                pauses.learn(self.cues.learned, self.activity.name, now - self.stopped)
            self.stopped = stopped
        if stopped == NEVER:
            return NEVER
        if support is None and longest == NEVER:
            longest = LEAST_PAUSE
        return min(NEVER, stopped + pauses.wait(self.cues.learned, self.activity.name, longest))

    def _observe(self) -> None:
        belief = self.tracker.belief
        assessment = belief.assessment
        if belief.value is None:
            if belief.matched is None:  # A step counts only through the match that the belief rests on.
                self.pending = record.noted(self.pending, assessment, None)
            return
        for refinement, node in self.refinements:
            if node.value is not None and refinement.activity not in self.met:
                self.met |= {refinement.activity}
        if assessment is not self.latest:
            self.latest = assessment
            self.record = self.pending = record.noted(self.pending, assessment, belief.matched)
        if not self.firm:
            self.firm = any(f.state == "seen" and f.action not in self.tentative for f in assessment.findings)

    def _steps(self, episode: Episode, *, over: bool) -> tuple[Step, ...]:
        """Tell of the chain that the episode has followed furthest. When it is `over`, no step is next."""
        best: tuple[Step, ...] = ()
        most = -1.0
        for place, sequence in enumerate(self.tracker.belief.sequences):
            seen = frozenset(number for chain, number in self.record.steps if chain == place)
            count = len(sequence.actions)
            if len(seen) / count > most:
                most, coming = len(seen) / count, count if over else max(seen, default=0)
                best = sequence.steps(seen, episode.seen, coming) if count > 1 else ()
        return best

    def _classes(self, episode: Episode, now: int) -> tuple[str, tuple[str, ...]]:
        """Return the class to report, and those that the episode is in beside it and its ancestors."""
        names = tuple(self._names(episode, now))
        if names not in self.beside:
            above = [each for name in names[1:] for each in self.activities[name].ancestors]
            known = (names[0], *self.activities[names[0]].ancestors)
            self.beside[names] = tuple(dict.fromkeys(each for each in (*names, *above) if each not in known))
        return names[0], self.beside[names]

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

    def _covering(self, episode: Episode) -> str:
        """Return the name of a subclass that has an episode for nearly the same time, if there is one."""
        for tracker in self.finer:
            for each in (tracker.episode, tracker.closed):
                if each is not None and each.confirmed and each.stands:
                    shared = min(each.end, episode.end) - max(each.start, episode.start)
                    is_long = shared >= COVERED_SHARE * (episode.end - episode.start)
                    if is_long and self._is_same_person(episode, each):
                        return tracker.belief.activity.name
        return ""

    def _is_left_to_finer(self) -> bool:
        own = self.tracker.episode
        return any(each.value and self._is_same_person(own, each.episode) for each in self.finer)

    def _is_same_person(self, episode: Episode | None, finer: Episode | None) -> bool:
        """With several residents, what reaches into another room may be somebody else's doing."""
        if self.tracker.lone or episode is None or finer is None:
            return True
        return self._rooms(_sensors(finer.peak)) <= self._rooms(_sensors(episode.peak))

    def _rooms(self, sensors: tuple[str, ...]) -> frozenset[str]:
        known = self.home.sensors
        return frozenset([room for each in sensors if each in known and (room := known[each].room)])

    def _note_stretches(self, now: int) -> None:
        support, own = self.tracker.belief.value, self.activity.name
        rooms = self._rooms(support.sensors if support else ())
        self.stretches[own] = attribution.extended(self.stretches.get(own, ()), support, rooms, now)
        for refinement, node in self.refinements:
            finer, name = None, refinement.activity
            if support is not None and node.value is not None:
                since, until = max(support.since, node.value.since), min(support.until, node.value.until)
                finer = Support(support.mass, (), since, max(since, until))
            self.stretches[name] = attribution.extended(self.stretches.get(name, ()), finer, rooms, now)

    def _who(self, episode: Episode, name: str, now: int) -> tuple[str, ...]:
        if self.tags is None:
            return ()
        sensors = _sensors(episode.peak)
        # An announcement on a cue has no evidence yet, and some evidence is only of where a tag is.
        stretches = self.stretches.get(name) or self.stretches.get(self.activity.name)
        stretches = stretches or (attribution.Stretch(episode.seen, now, self._rooms(sensors)),)
        named = tuple([tag for tag in sorted(self.tags.followed()) if tag in sensors])
        return attribution.who(self.tags, stretches, now) or (() if self._rooms(sensors) else named)

    def _tell(self, kind: EventType, episode: Episode, now: int, *, cut_short: bool = False) -> None:
        name, also = self._classes(episode, now)
        ancestors, zone, mass = self.activities[name].ancestors, self.home.timezone, episode.peak.mass
        self.told = ActivityEvent(
            type=kind,
            id=event_id(self.home.name, self.activity.name, self.identity),
            home=self.home.name,
            activity=name,
            ancestors=ancestors,
            also=also,
            who=self._who(episode, name, now),
            at=local(now, zone),
            start=local(episode.start, zone),
            end=None if episode.end == NEVER else local(episode.end, zone),
            belief=round(mass.true, 4),
            plausibility=round(mass.plausibility, 4),
            evidence=tuple(map(evidence_of, record.whole(self.record, episode.peak))),
            cut_short=cut_short,
            steps=self._steps(episode, over=episode.end != NEVER and not cut_short),
            reason=episode.reason,
        )
        self.outbox.append(self.told)


def _sensors(assessment: Assessment) -> tuple[str, ...]:
    return tuple(
        [each for finding in assessment.findings if finding.state == "seen" for each in finding.sensors]
    )


def event_id(*parts: object) -> str:
    """Make an id that is the same on every run over the same input."""
    return sha256("\n".join(map(str, parts)).encode()).hexdigest()[:16]


@lru_cache(4096)
def evidence_of(finding: Finding) -> Evidence:
    """Put a finding in the form that events carry."""
    true, false, unknown = (round(part, 4) for part in finding.mass)
    return Evidence(
        action=finding.action, state=finding.state, sensors=finding.sensors, mass=(true, false, unknown)
    )
