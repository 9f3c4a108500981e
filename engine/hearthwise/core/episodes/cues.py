"""Early signs of an activity, and how often each has been borne out in this home.

No labels are needed: a cue was right if an episode came of it and stood.
"""

from __future__ import annotations

from datetime import tzinfo
from itertools import chain
from typing import Final

from hearthwise.core.belief.assessment import Assessment, Finding
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.domain.baselines import Baselines, tallied
from hearthwise.domain.compiled import Activity
from hearthwise.domain.masses import active
from hearthwise.domain.time import NEVER, local

SURE_ENOUGH: Final = 0.7
"""A cue is announced if an episode is this likely to bear it out."""
PRIOR_WEIGHT: Final = 2.0
"""Of the ontology's strength against the cue's record, and of that against its record at this time of day."""
FADING: Final = 0.98
HOURS: Final = 4
"""The day is cut into parts of this length."""


class Cues(Node):
    """The cues of one activity that wait for their outcome. Its reporter drives it."""

    __slots__ = ("activity", "learned", "nodes", "noted", "pending", "zone")
    memory = ("noted", "pending")

    def __init__(self, graph: Graph, activity: Activity, learned: Baselines, zone: tzinfo) -> None:
        super().__init__(graph)
        self.activity = activity
        self.learned = learned
        self.zone = zone
        self.nodes: list[Node] = []
        self.noted: dict[str, int] = {}
        """When the latest occasion of each cue began."""
        self.pending: dict[str, tuple[str, str]] = {}
        """The keys of each waiting cue's two records."""

    def hold_on(self) -> bool:
        """Say whether a cue that waits for its outcome still holds."""
        return any(
            n.value and s.name in self.pending for s, n in zip(self.activity.cues, self.nodes, strict=True)
        )

    def note(self, *, counts: bool) -> tuple[int, Assessment] | None:
        """Take the cues that have begun. If any `counts` and is sure enough, return its start and belief."""
        best: tuple[int, Assessment] | None = None
        for spec, node in zip(self.activity.cues, self.nodes, strict=True):
            if (support := node.value) is None or support.since == self.noted.get(spec.name, -NEVER):
                continue
            self.noted[spec.name] = support.since
            if not counts or spec.name in self.pending:
                continue
            always = f"{self.activity.name}/{spec.name}/{' '.join(support.sensors)}"
            keys = always, f"{always}/{local(support.since, self.zone).hour // HOURS * HOURS}"
            self.pending[spec.name], chance = keys, spec.mapping[0][0]
            for key in keys:
                right, wrong = self.learned.cues.get(key, (0.0, 0.0))
                chance = (right + PRIOR_WEIGHT * chance) / (right + wrong + PRIOR_WEIGHT)
            if chance >= SURE_ENOUGH and (best is None or chance > best[1].mass.true):
                mass = active(chance * support.mass)
                best = support.since, Assessment(mass, (Finding(spec.name, "seen", support.sensors, mass),))
        return best

    def resolve(self, *, borne_out: bool | None) -> None:
        """Take the outcome of all the waiting cues. `None` if it will never be known."""
        if borne_out is not None:
            for key in chain.from_iterable(self.pending.values()):
                self.learned.cues[key] = tallied(self.learned.cues.get(key), borne_out, FADING)
        self.pending = {}
