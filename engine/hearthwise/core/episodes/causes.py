"""Whether a rule's cause has been seen to be gone, after a time in which the engine could not tell.

A condition that does not hold then proves nothing: its sensor may not have reported yet, or its 45 minutes
may have begun again. So the rule's conditions are followed down to the readings that would refute them.
"""

from __future__ import annotations

from collections.abc import Sequence

from hearthwise.core.episodes.reports import Reports
from hearthwise.core.matching.graph import Node
from hearthwise.core.presence.senses import Senses
from hearthwise.domain.compiled import Activity, CompiledModel
from hearthwise.domain.time import NEVER

_ALL = ("all", "intersection", "gathering", "held")
_ANY = ("any", "first")
_CLOCKS = ("always", "clock", "time_of_day", "days")


class Causes:
    """Each method returns an instant, which may be yet to come, or `NEVER`. Sight was lost at `gap`."""

    def __init__(self, model: CompiledModel, nodes: Sequence[Node], senses: Senses, reports: Reports) -> None:
        self._specs, self._nodes, self._senses, self._reports = model.nodes, nodes, senses, reports
        self._states = {state.iri: state for state in model.states}

    def gone(self, rule: Activity, gap: int) -> int:
        """Return when nothing is left that could be the cause of a rule's alert."""
        enders = [self._shown(each.node, gap) for each in (*rule.ended_by, *rule.retracted_by)]
        grounds = [each.node for each in rule.evidence if each.mapping[0][0] > 0.0]
        grounds += [chain.steps[-1].node for chain in rule.chains]
        return min([max([self._refuted(each, gap) for each in grounds], default=self.seen(gap)), *enders])

    def heard(self, source: str, gap: int) -> int:
        """Return since when the state of a sensor or recogniser is known again."""
        if (sensor := self._senses.sensors.get(source)) is None:
            return gap if self._reports.opined.get(source, -NEVER) >= gap else NEVER
        is_known = sensor.reported != -NEVER and sensor.missing == NEVER and sensor.health == "working"
        return max(gap, sensor.changed) if is_known else NEVER

    def seen(self, gap: int) -> int:
        """Return when the resident was last seen, if that is since the gap."""
        return self._senses.last_seen if self._senses.last_seen >= gap else NEVER

    def _refuted(self, place: int, gap: int) -> int:
        """Return when a condition is known not to hold."""
        spec, node = self._specs[place], self._nodes[place]
        if node.value is not None or spec.kind in _CLOCKS:
            return NEVER
        if spec.kind == "never":
            return gap
        if spec.kind in _ALL:
            return min([self._refuted(each, gap) for each in spec.inputs], default=NEVER)
        if spec.kind in _ANY:
            return max([self._refuted(each, gap) for each in spec.inputs], default=gap)
        if spec.kind == "none":
            return min([self._shown(each, gap) for each in spec.inputs], default=NEVER)
        if spec.kind == "lingering":
            return min(NEVER, self._refuted(spec.inputs[0], gap) + spec.low)
        if spec.kind == "latch":
            return min([self._shown(each, gap) for each in spec.inputs[1:]], default=NEVER)
        state = self._states.get(spec.name) if spec.kind == "state" else None
        if state is not None and state.owner and state.aspect != "occupied":
            return max(node.last, self.heard(state.owner, gap))
        return gap if self.seen(gap) != NEVER else NEVER  # The rest is about what the person does.

    def _shown(self, place: int, gap: int) -> int:
        """Return when a condition is known to have held, and not merely for want of readings."""
        spec, node = self._specs[place], self._nodes[place]
        if spec.kind == "none":
            return max([self._refuted(each, gap) for each in spec.inputs], default=gap)
        if node.value is None and node.last <= gap:
            return NEVER
        if spec.kind in _ALL:
            return max([self._shown(each, gap) for each in spec.inputs], default=gap)
        if spec.kind in _ANY:
            return min([self._shown(each, gap) for each in spec.inputs], default=NEVER)
        return gap
