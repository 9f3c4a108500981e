"""The engine with its two services: compiled knowledge, and HermiT for what the matcher cannot decide.

Live use and replay both meet the engine here.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

from hearthwise.core.inference import InferenceGraph
from hearthwise.core.matching.graph import Snapshot
from hearthwise.domain.compiled import Activity, CompiledModel
from hearthwise.domain.errors import InputError
from hearthwise.domain.events import ActivityEvent, AlertEvent, Event
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Input
from hearthwise.domain.time import NEVER
from hearthwise.knowledge.cache import load_model

BATCH = 2000
"""Readings of a log that share one round of questions to HermiT."""
VERDICTS_KEPT = 100_000


class Pipeline:
    """One home's engine. Times are instants, as in `hearthwise.domain.time`."""

    def __init__(self, home: Home, model: CompiledModel) -> None:
        self.home = home
        self.model = model
        self.network = InferenceGraph(home, model)

    @property
    def now(self) -> int:
        """The latest time that the engine has been told of, or `-NEVER`."""
        return self.network.graph.now

    @property
    def next_deadline(self) -> int:
        """The earliest time at which silence could change anything, or `NEVER`."""
        deadlines = self.network.graph.deadlines
        return deadlines[0][0] if deadlines else NEVER

    @property
    def activities(self) -> Mapping[str, Activity]:
        """Every activity that is switched on, by name."""
        return {name: each for name, each in self.model.activities.items() if not each.severity}

    @property
    def rules(self) -> Mapping[str, Activity]:
        """Every care rule that is switched on, by name."""
        return {name: each for name, each in self.model.activities.items() if each.severity}

    def process(self, readings: Sequence[Input], until: int | None = None) -> list[Event]:
        """Take readings, then let time pass to `until`. A reading older than `now` is applied at `now`."""
        network, verdicts = self.network, self.network.verdicts
        if not self.model.ontology:
            return network.run(readings, until)
        if len(verdicts.known) > VERDICTS_KEPT:
            verdicts.known.clear()
        graph, before = network.graph, network.graph.snapshot()
        observer, graph.observer = graph.observer, None  # It must not see a run that rests on a guess.
        try:
            events = network.run(readings, until)
            while verdicts.open:
                from hearthwise.knowledge.hermit.population import classify_situations

                graph.restore(before)
                verdicts.known.update(classify_situations(self.model.ontology, list(verdicts.open)))
                verdicts.open.clear()
                events = network.run(readings, until)
        finally:
            verdicts.open.clear()
            graph.observer = observer
        if observer:
            graph.restore(before)
            events = network.run(readings, until)
        return events

    def finish(self) -> list[Event]:
        """End the open episodes at `now`, cut short. Nothing may be fed afterwards."""
        return self.network.finish()

    def snapshot(self) -> Snapshot:
        """Copy all that changes as the engine runs."""
        return self.network.graph.snapshot()

    def restore(self, snapshot: Snapshot) -> None:
        """Go on from a snapshot of an engine with the same home and model."""
        self.network.graph.restore(snapshot)

    def hold_over(self, alerts: Iterable[AlertEvent]) -> list[Event]:
        """Take over another engine's open alerts, and return the events of those that clear at once."""
        self.network.incidents.carry_on(alerts)
        self.network.graph.settle()
        return self.network.run([])

    def follow(self, readings: Iterable[Input]) -> Iterator[Event]:
        """Yield the events of any number of readings."""
        stream = iter(readings)
        while batch := list(islice(stream, BATCH)):
            yield from self.process(batch)

    def replay(self, readings: Iterable[Input]) -> Iterator[Event]:
        """Yield the events of a whole log."""
        yield from self.follow(readings)
        yield from self.finish()

    def current(self) -> list[ActivityEvent]:
        """Return the latest event of each episode that is going on, oldest first."""
        told = [reporter.told for reporter in self.network.reporters.values() if reporter.told]
        return sorted(told, key=lambda event: event.start)

    def alerts(self) -> list[AlertEvent]:
        """Return the alerts that are open, oldest first."""
        alerts = [alert for _, _, alert in self.network.incidents.placed() if alert.type != "cleared"]
        return sorted(alerts, key=lambda alert: alert.at)

    def standing(self) -> list[AlertEvent]:
        """Return the urgent alerts that a person has closed, though their cause was not seen to be gone."""
        alerts = [alert for _, _, alert in self.network.incidents.placed() if alert.type == "cleared"]
        return [alert for alert in alerts if alert.severity == "urgent"]

    def unverified(self) -> frozenset[str]:
        """Return the ids of the alerts whose cause the engine can neither see, nor see to be gone."""
        is_unheard, placed = self.network.senses.is_unknown(()), self.network.incidents.placed()
        return frozenset(alert.id for each, key, alert in placed if is_unheard or key in each.unverified)

    def rooms(self) -> dict[str, float]:
        """Return the belief that a resident is in each room, most likely first."""
        beliefs = self.network.senses.occupancy()
        return {room: round(beliefs[room], 4) for room in sorted(beliefs, key=lambda r: -beliefs[r])}

    def tags(self) -> dict[str, str | None]:
        """Return the room that each radio tag is in, or `None` where that is not known."""
        return self.network.senses.tags.rooms()

    def health(self) -> dict[str, str]:
        """Return each sensor's health: working, unavailable, chattering, stuck or dead."""
        sensors = self.network.senses.sensors
        return {
            name: each.health if each.missing == NEVER else "unavailable" for name, each in sensors.items()
        }


def build(home: Home, *, reasoner: str = "matcher", learned: Path | None = None) -> Pipeline:
    """Compile the home's knowledge, or take it from the cache, and start an engine."""
    if reasoner not in ("matcher", "hermit"):
        raise InputError(f"there is no reasoner {reasoner!r}; choose matcher or hermit")
    return Pipeline(home, load_model(home, reference=reasoner == "hermit", learned=learned))
