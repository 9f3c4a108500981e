"""Whether a home is being watched over. The page, `/healthz` and the heartbeat all go by this."""

from __future__ import annotations

from collections.abc import Iterable
from time import monotonic
from typing import Literal, NamedTuple

from hearthwise.domain.time import NEVER
from hearthwise.domain.wording import roughly
from hearthwise.service.mqtt.broker import wall_clock
from hearthwise.service.runtime.served_home import ServedHome

STALLED_AFTER_S = 300.0


class Problem(NamedTuple):
    """A reason why an emergency might go untold."""

    kind: Literal["offline", "stalled", "unheard", "undelivered"]
    text: str
    critical: bool = True
    """It is not if an emergency would still be told, as when one of two contacts fails."""


def problems(served: ServedHome, undelivered: Iterable[Problem]) -> list[Problem]:
    """Return a home's problems, given those of its deliveries. It does not touch the journal."""
    processor, found = served.processor, []
    patience = served.knowledge[0].notifications.heard_within
    if not served.online:
        found.append(Problem("offline", "there is no connection to the MQTT broker"))
    elif monotonic() - processor.worked > STALLED_AFTER_S:
        found.append(Problem("stalled", "the engine has stopped taking readings"))
    elif served.source and (problem := served.source.problem):
        found.append(Problem("unheard", problem))
    elif served.present.whereabouts.state == "unheard":
        found.append(Problem("unheard", "all of the home's sensors have stopped reporting"))
    elif wall_clock() - (processor.last_heard or served.opened) > patience:
        found.append(Problem("unheard", f"no sensor has reported for over {roughly(patience)}"))
    if refusal := served.unpublished():
        found.append(Problem("undelivered", refusal))
    return [*found, *undelivered]


class Outlook(NamedTuple):
    """Whether all is known to be well. The headline and the overview both go by this."""

    state: Literal["well", "alert", "unsure", "unwatched"]
    text: str = ""
    """Why it is `unsure` or `unwatched`."""


def outlook(served: ServedHome, found: Iterable[Problem]) -> Outlook:
    """A home is well if it is watched, nothing is open, and the person was seen within the usual time."""
    present, model = served.present, served.knowledge[1]
    if critical := next((each for each in found if each.critical), None):
        return Outlook("unwatched", critical.text)
    if served.processor.last_heard is None and present.whereabouts.seen == -NEVER:
        return Outlook("unwatched", "no sensor has reported yet")
    watching = [name for name, each in model.profiles.items() if each.shows_person and not each.minor]
    for group in (watching, [name for name in watching if model.profiles[name].watches_room]):
        down = sum(present.health.get(name, "working") != "working" for name in group)
        if down > len(group) / 2:
            return Outlook("unwatched", "most of the sensors that would see a person are not working")
    for alert in present.alerts:
        rule = model.activities.get(alert.rule)
        if alert.severity == "urgent" or not (rule and rule.care.about_sensors):
            return Outlook("alert")
    if present.standing:
        rule = model.activities.get(name := present.standing[0].rule)
        return Outlook("unsure", f"{rule.label if rule else name} was closed, but has not been seen to end")
    if present.whereabouts.seen == -NEVER:
        return Outlook("unsure", "nobody has been seen yet")
    if not present.whereabouts.is_usual:
        return Outlook("unsure", "nobody has been seen lately")
    return Outlook("well")
