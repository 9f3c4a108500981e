"""Whether a home is being watched over. The page, `/healthz` and the heartbeat all go by this."""

from __future__ import annotations

from collections.abc import Iterable
from time import monotonic
from typing import Literal, NamedTuple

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
