"""When an episode of an activity starts, pauses, resumes and ends."""

from __future__ import annotations

from typing import NamedTuple

from hearthwise.core.belief.assessment import Assessment, Belief
from hearthwise.core.matching.graph import RISE, Graph, Node, Support
from hearthwise.domain.compiled import Timing
from hearthwise.domain.masses import compete
from hearthwise.domain.time import NEVER, format_duration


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
    reason: str = ""
    """If it does not stand: why not."""


class EpisodeTracker(Node):
    """Follows the episodes of one activity. It holds while a confirmed episode is going on."""

    __slots__ = (
        "beaten_by", "belief", "closed", "episode", "floor", "lone", "opened", "residents", "rivals", "spent",
        "stopped", "timing", "used",
    )  # fmt: skip
    memory = ("beaten_by", "closed", "episode", "floor", "opened", "spent", "stopped", "used")

    def __init__(self, graph: Graph, belief: Belief, timing: Timing, *, lone: bool) -> None:
        super().__init__(graph)
        self.belief = belief
        self.timing = timing
        self.lone = lone
        self.residents = 0
        """If known, and more than one: how many activities that exclude each other can go on at once."""
        self.rivals: list[EpisodeTracker] = []
        self.episode: Episode | None = None
        self.closed: Episode | None = None
        """The latest episode that is over."""
        self.floor = -NEVER
        """No new episode starts before this."""
        self.opened = -NEVER
        self.spent = False
        """The evidence has outlasted the longest episode, and must lapse before it counts again."""
        self.stopped = NEVER
        """When the episode's evidence stopped, if it has, or is only remembered."""
        self.used = -NEVER
        """When the latest step that any episode has had began."""
        self.beaten_by = -1
        """The rank of the rival's belief that has kept the next episode from starting, if any."""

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
        if 1 < self.residents <= len(self.rivals):
            contenders += self._crowding_out(support)
        for rival in contenders:
            assert rival.value is not None
            if (rival.value.mass, rival.rank) > (support.mass, self.belief.rank):
                self.floor = max(self.floor, min(now, rival.value.until))
                self.beaten_by = rival.rank
                if episode is not None:
                    end = min(rival.onset, support.until, episode.paused)
                    self._close(episode, end, now, f"{rival.activity.name} accounts for the evidence better")
                return
        if episode is not None and support.until > self.stopped and self._is_broken(episode, support, now):
            self._close(episode, self._led_out(self.stopped, now), now)
            self.graph.touch([self])  # What is left of the evidence may begin another.
            return
        own = self.belief.assessment
        if contenders:
            own = own._replace(mass=compete(own.mass, [rival.assessment.mass for rival in contenders]))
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

    def _crowding_out(self, own: Support) -> list[Belief]:
        """Return stronger rivals that take a resident each, if they leave none for this activity."""
        taken: list[EpisodeTracker] = []
        sensors = set(own.sensors)
        for rival in self.rivals:
            held = rival.belief.value
            is_stronger = held is not None and (held.mass, rival.belief.rank) > (own.mass, self.belief.rank)
            if held is None or not is_stronger or held.until != NEVER or not sensors.isdisjoint(held.sensors):
                continue
            if all(each in rival.rivals for each in taken):
                taken.append(rival)
                sensors.update(held.sensors)
        taken.sort(key=lambda each: -each.belief.onset)  # There was room until the last of them began.
        return [each.belief for each in taken] if len(taken) >= self.residents else []

    def _is_broken(self, episode: Episode, support: Support, now: int) -> bool:
        """Say whether evidence that is back cannot go on with the episode."""
        if episode.paused != NEVER and now > self._over(episode.paused) and support.since > episode.paused:
            return True  # It waited for its next step, and these steps are others.
        return self._rival_after(episode.seen) != NEVER

    def _rival_after(self, time: int) -> int:
        """Return when a lone resident first began an excluded activity after `time`, or `NEVER`.

        Only where either has ordered steps. Others may pause for each other, as a night's sleep does.
        """
        first = NEVER
        for rival in self.rivals:
            if self.lone and (self.belief.is_ordered or rival.belief.is_ordered):
                for each in (rival.closed, rival.episode):
                    if each is not None and each.confirmed and each.stands and time < each.start < first:
                        first = each.start
        return first

    def _earliest(self) -> int:
        """Return the time before which a new episode cannot start: the end of its last, and of rivals."""
        floor = max(self.floor, self.graph.began)
        for rival in self.rivals:
            if not self.lone and rival.belief.rank != self.beaten_by:
                continue
            if rival.closed is not None and rival.closed.stands:
                floor = max(floor, rival.closed.end)
            if rival.episode is None or not rival.episode.confirmed:
                continue
            # A rival that has not won may yet give way to evidence that is dated back, as a nap's is.
            has_won = rival.episode.start < self.floor or rival.belief.rank == self.beaten_by
            if has_won or self.belief.is_ordered or rival.belief.is_ordered:
                held = rival.belief.value
                floor = max(floor, rival.belief.last if held is None else min(held.until, self.belief.onset))
        return floor

    def _over(self, paused: int) -> int:
        return paused + max(self.timing.pause, self.timing.lead_out)

    def _led_out(self, paused: int, now: int) -> int:
        """Return the end of an episode whose evidence stopped at `paused`."""
        return min(now, paused + self.timing.lead_out, self._rival_after(paused - 1))

    def _sustain(self, support: Support, assessment: Assessment, now: int) -> None:
        timing, episode = self.timing, self.episode
        if episode is None:
            floor = self._earliest()
            if support.until < floor:
                return
            self.opened, self.beaten_by = max(now, self.opened + 1), -1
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
        self.episode, self.stopped = episode, support.until
        if (matched := self.belief.matched) is not None:
            self.used = max(self.used, *[each.start for each in matched.occasions])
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
        belief, self.stopped = self.belief, paused
        over = max(self._over(paused), -NEVER if belief.has_moved_on else belief.awaits)
        self.episode = episode = episode._replace(paused=paused)
        if belief.stopper and belief.retracted:
            self._close(
                episode._replace(stands=False), paused, now, f"{belief.stopper} shows that it never was"
            )
        elif belief.stopper or now >= over or (belief.has_moved_on and belief.needs_all_steps):
            self._close(episode, self._led_out(paused, now), now)
        else:
            if belief.has_moved_on and belief.awaits == -NEVER:
                belief.spend(
                    max(paused, self.used)
                )  # Only evidence that suffices by itself can now resume the episode.
            self.wake(over)
            self.notify()

    def _close(self, episode: Episode, end: int, now: int, reason: str = "") -> None:
        """End the episode. `reason` is told if it does not stand, where being too short is not the cause."""
        least, stopped = self.timing.at_least, min(end, episode.paused)
        stands = (
            episode.stands
            and episode.confirmed
            and max(0, stopped - episode.seen) >= least
            and end >= episode.seen
        )
        reason = "" if stands else reason or f"it did not last {format_duration(least)}"
        self.closed = episode._replace(end=max(end, episode.start), stands=stands, reason=reason)
        self.episode = None
        if episode.confirmed:
            self.floor = max(self.floor, self.closed.end if stands else now)
            if self.belief.is_ordered:
                self.belief.spend(max(stopped, self.used) if stands else now)
        self.drop(self.closed.end)
        self.notify()
