"""When an episode of an activity starts, pauses, resumes and ends."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.core.belief.assessment import Assessment, Belief
from hearthwise.core.matching.graph import RISE, Graph, Node, Support
from hearthwise.domain.compiled import Timing
from hearthwise.domain.masses import compete
from hearthwise.domain.time import NEVER


class Episode(NamedTuple):
    """One stretch of an activity."""

    opened: int
    """When its first evidence was noticed. With the activity, this identifies it."""
    start: int
    seen: int
    """When its evidence began: `start`, but for the lead-in."""
    peak: Assessment
    """The highest belief so far, with its evidence."""
    confirmed: bool = False
    """It has lasted long enough to be announced."""
    paused: int = NEVER
    """When the evidence stopped, if it has."""
    end: int = NEVER
    stands: bool = True
    """False if it turned out not to have happened."""
    floor: int = -NEVER
    """It cannot have started before this."""


class EpisodeTracker(Node):
    """Follows the episodes of one activity. It holds while a confirmed episode is going on."""

    __slots__ = ("belief", "closed", "episode", "floor", "lone", "opened", "rivals", "spent", "timing")
    memory = ("closed", "episode", "floor", "opened", "spent")

    def __init__(self, graph: Graph, belief: Belief, timing: Timing, *, lone: bool) -> None:
        super().__init__(graph)
        self.belief = belief
        self.timing = timing
        self.lone = lone
        self.rivals: list[EpisodeTracker] = []
        self.episode: Episode | None = None
        self.closed: Episode | None = None
        """The latest episode that is over."""
        self.floor = -NEVER
        """No new episode starts before this."""
        self.opened = -NEVER
        self.spent = False
        """The evidence has outlasted the longest episode, and must lapse before it counts again."""

    def update(self, now: int) -> None:
        support, episode = self.belief.value, self.episode
        self.gate = None
        if support is None:
            self.spent = False
            if episode is None:
                self.gate, self.heeds = self.belief, RISE
            else:
                self._lapse(episode, now)
            return
        if self.spent:
            return
        contenders = [rival.belief for rival in self.rivals if self._contends(rival.belief.value, support)]
        for rival in contenders:
            assert rival.value is not None
            if (rival.value.mass, rival.rank) > (support.mass, self.belief.rank):
                self.floor = max(self.floor, min(now, rival.value.until))
                if episode is not None:
                    self._close(episode, min(rival.value.since, support.until, episode.paused), now)
                return
        own = self.belief.assessment
        if contenders:
            own = Assessment(compete(own.mass, [rival.assessment.mass for rival in contenders]), own.findings)
        self._sustain(support, own, now)

    def cut_short(self, now: int) -> None:
        """End the episode, if there is one, because the input has."""
        if self.episode is not None:
            support = self.belief.value
            self._close(self.episode, min(now, self.episode.paused, support.until if support else now), now)

    def interrupt(self, time: int) -> None:
        """End the episode at `time`, since when nothing is known."""
        self.cut_short(time)
        self.spent = self.belief.value is not None

    def _contends(self, rival: Support | None, own: Support) -> bool:
        """A rival contends unless it is only remembered, or another resident could account for it."""
        if rival is None or rival.until < own.until:
            return False
        return self.lone or not rival.sensors or not set(rival.sensors).isdisjoint(own.sensors)

    def _sustain(self, support: Support, assessment: Assessment, now: int) -> None:
        timing, episode = self.timing, self.episode
        if episode is None:
            floors = [rival.closed.end for rival in self.rivals if rival.closed and rival.closed.stands]
            # A rival that won, and has only paused, still has its time.
            winners = [rival for rival in self.rivals if rival.value and rival.value.since < self.floor]
            floors += [rival.belief.last for rival in winners if rival.belief.value is None]
            floor = max([self.floor, self.graph.began, *(floors if self.lone else ())])
            if support.until < floor:
                return
            self.opened = max(now, self.opened + 1)
            start, seen = (min(now, max(support.since - lead, floor)) for lead in (timing.lead_in, 0))
            episode = Episode(self.opened, start, seen, assessment, floor=floor)
        elif assessment.mass.true > episode.peak.mass.true or episode.paused != NEVER:
            peak = assessment if assessment.mass.true > episode.peak.mass.true else episode.peak
            episode = episode._replace(peak=peak, paused=NEVER)
        if not episode.confirmed:
            if episode.floor <= support.since < episode.seen:  # Later evidence reaches further back.
                start = max(support.since - timing.lead_in, episode.floor)
                episode = episode._replace(start=start, seen=support.since)
            ripe = episode.seen + timing.at_least
            if min(now, support.until) >= ripe:
                episode = episode._replace(confirmed=True)
            elif support.until == NEVER:
                self.wake(ripe)
        self.episode = episode
        if now >= episode.start + timing.at_most:
            self.spent = True
            self._close(episode, min(now, support.until), now)
            return
        self.wake(episode.start + timing.at_most)
        self.notify()
        if episode.confirmed:
            self.hold(Support(episode.peak.mass.true, support.sensors, episode.start))

    def _lapse(self, episode: Episode, now: int) -> None:
        paused = min(episode.paused, max(self.belief.last, episode.seen))
        over = paused + max(self.timing.pause, self.timing.lead_out)
        self.episode = episode = episode._replace(paused=paused)
        if self.belief.stopper and self.belief.retracted:
            self._close(episode._replace(stands=False), paused, now)
        elif self.belief.stopper or now >= over:
            self._close(episode, min(now, paused + self.timing.lead_out), now)
        else:
            self.wake(over)
            self.notify()

    def _close(self, episode: Episode, end: int, now: int) -> None:
        lasted = max(0, min(end, episode.paused) - episode.seen)
        stands = (
            episode.stands and episode.confirmed and lasted >= self.timing.at_least and end >= episode.seen
        )
        self.closed = episode._replace(end=max(end, episode.start), stands=stands)
        self.episode = None
        if episode.confirmed:
            self.floor = max(self.floor, self.closed.end if stands else now)
        self.drop(self.closed.end)
        self.notify()
