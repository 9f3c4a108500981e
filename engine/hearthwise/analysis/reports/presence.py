"""Who was thought to be where at a moment, and why, as text for `explain`."""

from __future__ import annotations

from collections.abc import Iterator

from hearthwise.core.presence import limits, silence
from hearthwise.core.presence.estimate import ON_THE_WAY
from hearthwise.core.presence.monitor import Presence
from hearthwise.domain.time import NEVER, local
from hearthwise.domain.wording import roughly
from hearthwise.knowledge.pipeline import Pipeline

_RESTS = {"sit": "sit", "sleep": "go to bed"}


def presence_lines(pipeline: Pipeline) -> Iterator[str]:
    """Yield the masses of the estimate, what they rest on, and when the silence would raise an alert."""
    presence = pipeline.network.senses.presence
    estimate = presence.estimate
    yield from ("", "Who is in:")
    if presence.stopped != NEVER:
        yield f"  not known: nothing has been heard since {_when(presence, presence.stopped)}"
    elif estimate.stirred == -NEVER:
        yield "  not known: nobody has been seen yet"
    else:
        inside = estimate.inside * (1.0 - estimate.outside)
        yield f"  in {inside:.0%}, out {estimate.outside:.0%}, either {1.0 - inside - estimate.outside:.0%}"
        yield from (f"  {line}" for line in (*_grounds(presence), *_limits(presence)))


def _grounds(presence: Presence) -> Iterator[str]:
    estimate, coverage = presence.estimate, presence.coverage
    when, passage = _when(presence, estimate.stirred), estimate.passage
    if passage is None:
        yield f"last sign of life: {estimate.witness} at {when}, in {estimate.room or 'no room'}"
    elif passage.origin == "hall":
        yield f"last seen at {when}, where they could have left unseen ({passage.sensor})"
    else:
        side = "nobody was seen on the way to it" if passage.inward else "someone was seen on the way to it"
        yield f"{passage.sensor} was used at {when} ({side}), and nobody has been seen indoors since"
    if estimate.hold:
        yield f"{estimate.hold} has had them since then"
    if presence.bout.latest > estimate.stirred + ON_THE_WAY:
        doubted = ", ".join(name for name, *_ in presence.bout.signs)
        yield f"too weak to believe: {doubted} at {_when(presence, presence.bout.latest)}"
    if estimate.company and estimate.door:
        degree = "present" if estimate.has_visitor else "possible"
        cause = "they may have left together" if passage else "someone was seen after the door was used"
        yield f"company {degree} ({estimate.company:.0%}): {cause} at {_when(presence, estimate.door.time)}"
    if -NEVER < estimate.seen < estimate.stirred and estimate.has_visitor:
        yield f"the resident was last seen alone at {_when(presence, estimate.seen)}"
    if coverage.unwatched:
        yield f"someone could {' or '.join(_RESTS[each] for each in coverage.unwatched)} here and not be seen"


def _limits(presence: Presence) -> Iterator[str]:
    estimate, coverage = presence.estimate, presence.coverage
    context = limits.context_of(coverage, estimate)
    warning, urgent = silence.deadlines(coverage, estimate, context, presence.blinded, presence.silence)
    lasted = roughly(presence.graph.now - estimate.stirred)
    yield f"silent for {lasted}; unusual from {_when(presence, warning)}"
    if silence.may_be_out(coverage, estimate):
        yield "it cannot become urgent, since they may be out"
    else:
        yield f"urgent from {_when(presence, urgent)}"


def _when(presence: Presence, time: int) -> str:
    zone = presence.coverage.home.timezone
    moment = local(time, zone)
    return (
        f"{moment:%H:%M}"
        if moment.date() == local(presence.graph.now, zone).date()
        else f"{moment:%H:%M on %A}"
    )
