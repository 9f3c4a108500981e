"""Whether to worry: the silence since the resident was last seen, against its limits.

Automations need belief, but a warning needs only that "in and still" cannot be ruled out. Once a silence is
unusual, only the resident's own sign ends it.
"""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.core.presence import limits
from hearthwise.core.presence.coverage import Coverage
from hearthwise.core.presence.estimate import Estimate
from hearthwise.core.presence.limits import Context
from hearthwise.domain.presence import PresenceState
from hearthwise.domain.survival import LENGTHS
from hearthwise.domain.time import HOUR, MINUTE, NEVER

STILL_AFTER: Final = 5 * MINUTE
WARNING_AT: Final = 0.8
"""The share of the wait for an urgent alert after which a warning comes."""
ABSENCE_COST: Final = 1 / 20
"""The cost of a false warning of an absence, beside that of a false urgent alert."""
LEFT_BEHIND: Final = 15.0
"""A delay is so much worse if the resident surely had company, and may have stayed as that left."""
LIE_IN: Final = 2 * HOUR
"""The longest that the end of the quiet hours, or of a visit, is waited out."""
AFTER_A_GAP: Final = 30 * MINUTE
"""After a time in which nothing could be seen, the person has this long to show themselves."""


class Silence(NamedTuple):
    """How the present silence stands."""

    context: Context | None = None
    """It is worked out once the silence is long enough to matter."""
    verdict: tuple[PresenceState, ...] = ()
    """Which of the states of silence hold."""
    alerts: tuple[str, ...] = ()
    """The ids of the alerts that it has raised."""
    excused: int = -NEVER
    """When someone said that it is normal."""

    @property
    def is_unusual(self) -> bool:
        """Whether it has outlasted a limit."""
        return self.verdict not in ((), ("still",))

    @property
    def is_still(self) -> bool:
        """Whether it did so while the resident was surely in."""
        return "unusual_silence" in self.verdict


def waits(coverage: Coverage, context: Context, start: int, company: float = 0.0) -> tuple[int, int]:
    """Return how long a silence from `start` may last before a warning, and before an urgent alert."""
    profile, curve = coverage.profile, limits.survival(coverage, context, start)
    cost = float(profile.cost * coverage.home.residents**2)  # That all need help at once is rarer.
    if context.name == limits.OUT:
        cost *= ABSENCE_COST / LEFT_BEHIND**company
        return round(limits.limit(coverage, context, curve, cost) * profile.patience), NEVER
    wait = round(limits.limit(coverage, context, curve, cost) * profile.patience)
    night = coverage.quiet_for(context.room, start) if context.room and not context.is_misplaced else 0
    return max(round(wait * WARNING_AT), night), max(wait, night + min(night // 4, LIE_IN))


def deadlines(
    coverage: Coverage, estimate: Estimate, context: Context, blinded: int, silence: Silence
) -> tuple[int, int]:
    """Return when the silence is unusual, and when it is overdue. A machine last moved about at `blinded`."""
    passage, is_alone = estimate.passage, not estimate.has_visitor
    start = max(passage.time, estimate.gap) if passage else estimate.seen if is_alone else estimate.stirred
    warning, urgent = waits(coverage, context, start, passage.company_before if passage else 0.0)
    # A visitor's signs vouch for nobody, but the resident may have made some of them.
    grace = AFTER_A_GAP if silence.is_unusual else min(warning // 2, LIE_IN)
    due = max(
        max(start, silence.excused) + warning,
        estimate.stirred + grace,
        max(estimate.gap, blinded) + AFTER_A_GAP,
    )
    return due, due + urgent - warning


def may_be_out(coverage: Coverage, estimate: Estimate) -> bool:
    """Say whether the silence may as well be an outing."""
    if not estimate.is_surely_in:
        return True
    if estimate.hold and not coverage.home.pets and coverage.named[estimate.hold].value is not None:
        return False
    return estimate.gap > estimate.stirred or not coverage.would_see_leaving(estimate.room)


def judged(
    silence: Silence, coverage: Coverage, estimate: Estimate, blinded: int, now: int
) -> tuple[Silence, int]:
    """Return how the silence stands now, and when to judge it again."""
    start = max(estimate.stirred, silence.excused)
    lasted, unsure = now - start, may_be_out(coverage, estimate)
    verdict, context, again = silence.verdict, silence.context, NEVER
    if not silence.is_unusual:
        verdict = ("still",) if lasted >= STILL_AFTER and not unsure else ()
    soonest = round(LENGTHS[0] * min(1.0, coverage.profile.patience))
    if lasted >= soonest:
        context = limits.context_of(coverage, estimate)
        least = min(context.shortest, context.usual or NEVER) * min(1.0, coverage.profile.patience)
        soonest = min(round(least * WARNING_AT / 2), AFTER_A_GAP if silence.is_unusual else LIE_IN)
    if context is None or lasted < soonest:
        again = start + (min(STILL_AFTER, soonest) if lasted < STILL_AFTER else soonest)
    else:
        unusual, overdue = deadlines(coverage, estimate, context, blinded, silence)
        if now >= overdue and not unsure:
            verdict = ("still", "unusual_silence", "overdue_silence")
        elif now < unusual or silence.is_unusual:
            pass
        elif not unsure:
            verdict = ("still", "unusual_silence")
        elif estimate.is_out and not any(each.on for each in coverage.trackers):
            verdict = ("unusual_absence",)
        else:
            verdict = ("unexplained_silence",)
        again = unusual if now < unusual else overdue if now < overdue else NEVER
    return Silence(context, verdict, silence.alerts, silence.excused), again
