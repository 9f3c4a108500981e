"""The node that follows a home's daily figures, and raises an alert when one has changed for the worse."""

from __future__ import annotations

from collections.abc import Mapping
from typing import Final

from hearthwise.core.belief.assessment import Finding
from hearthwise.core.episodes.reporter import Reporter
from hearthwise.core.habits import change
from hearthwise.core.habits import recorder as recording
from hearthwise.core.habits.change import Change, Track
from hearthwise.core.habits.figures import change_in_words, figures_of, window_of
from hearthwise.core.habits.keeper import Keeper
from hearthwise.core.habits.ledger import Incident, Ledger, followed, main_sensors, track_of
from hearthwise.core.habits.profile import Case, on_day, with_unusual
from hearthwise.core.habits.recorder import Recorder
from hearthwise.core.matching.graph import Graph, Node
from hearthwise.core.presence.senses import Senses
from hearthwise.core.sensing.sensor import SensorNode
from hearthwise.domain.compiled import Activity, DailyFigure
from hearthwise.domain.events import ActivityEvent, Event
from hearthwise.domain.masses import active
from hearthwise.domain.time import DAY, NEVER, local

TOGETHER_WITHIN: Final = 7 * DAY
"""Changes of one concern that begin, or are found, so close together share an alert."""
BELIEF: Final = 0.9


class RoutineWatcher(Node):
    """It keeps no deadline: a day is worked out at the first sign of life after it.

    Only then is it known what a silence was. All that must outlast an outage is in the keeper's profile.
    """

    __slots__ = (
        "down", "due", "figures", "keeper", "read", "recorder", "reporters", "rule", "senses", "sensors",
        "stirred", "tracks",
    )  # fmt: skip
    memory = ("down", "due", "stirred", "tracks")

    def __init__(self, graph: Graph, keeper: Keeper, rule: Activity, senses: Senses) -> None:
        super().__init__(graph)
        self.keeper, self.rule, self.senses = keeper, rule, senses
        self.reporters = [node for node in graph.nodes if isinstance(node, Reporter)]
        self.sensors = [each for each in senses.sensors.values() if each.profile.shows_person != 0]
        activities: Mapping[str, Activity] = (
            self.reporters[0].activities if self.reporters else {rule.name: rule}
        )
        indoors = [each for each in self.sensors if each.profile.shows_person]
        watched = {each.sensor.room for each in indoors if not each.profile.leads_outside}
        self.figures = {
            each.name: each
            for each in figures_of(activities)
            if not each.rooms or watched.intersection(each.rooms)
        }
        self.recorder = Recorder(list(self.figures.values()), activities, keeper.home.timezone)
        self.read: Event | None = None
        """The last event in the outbox that has been looked at."""
        self.tracks: dict[str, Track] = {}
        self.due = -NEVER
        """When the next day is over, or `-NEVER` if the ledger has yet to be read."""
        self.down: dict[str, int] = {}
        self.stirred = -NEVER
        self.connect([*self.sensors, *[each.tracker for each in self.reporters]])

    def update(self, now: int) -> None:
        keeper, estimate = self.keeper, self.senses.presence.estimate
        ledger = keeper.profile["ledger"]
        if self.due == -NEVER:
            ledger = self._begin(ledger, now)
        ledger = self._note_gaps(self._note_episodes(ledger), now)
        is_seen = estimate.stirred > self.stirred and estimate.stirred > self.graph.began
        if is_seen:
            self.stirred = time = estimate.stirred
            if time - ledger["seen"] > recording.SEEN_EVERY:
                ledger = self.recorder.with_silence(ledger, self._going_on(), time)
            witness = self.senses.sensors.get(estimate.witness)
            if witness is not None and not witness.profile.leads_outside:
                ledger = self.recorder.with_sign(ledger, estimate.room, estimate.witness, time)
        self._store(ledger)
        if is_seen:
            for incident in ledger["incidents"]:
                self._tell(incident)
            if self.stirred >= self.due:
                self._finish_days(self.stirred)
                self._review(now)

    def accept(self, key: str) -> None:
        """Make the changes behind an alert the new usual, and untold moves of the same concern too."""
        self.update(self.graph.now)
        ledger = self.keeper.profile["ledger"]
        names = [name for each in ledger["incidents"] if each["key"] == key for name in each["figures"]]
        concerns = {each.watch.concern for name, each in self.figures.items() if name in names}
        for name, figure in self.figures.items():
            if name in names or (figure.watch.concern in concerns and not self._changes(name, NEVER)):
                ledger = recording.with_acceptance(ledger, figure)
                self.tracks[name] = change.accepted(self.tracks[name], figure)
        self._store(ledger)
        self._review(self.graph.now)

    def start_again(self) -> None:
        """Take it that the keeper has another profile."""
        self.due = -NEVER

    def _begin(self, ledger: Ledger, now: int) -> Ledger:
        ledger = self.recorder.opened(ledger, now)
        self.tracks = {name: track_of(ledger["series"][name], each) for name, each in self.figures.items()}
        self.due, self.down = self.recorder.due(ledger), recording.open_gaps(ledger)
        for name in [name for name in self.down if name and name not in self.senses.sensors]:
            ledger = recording.with_gap(ledger, name, self.down.pop(name), now)
        return ledger

    def _store(self, ledger: Ledger) -> None:
        if ledger is not self.keeper.profile["ledger"]:
            self.keeper.profile = {**self.keeper.profile, "ledger": ledger}

    def _going_on(self) -> list[ActivityEvent]:
        return [each.told for each in self.reporters if each.told is not None]

    def _note_episodes(self, ledger: Ledger) -> Ledger:
        """Only events say which finer classes an episode had. Each end has this node evaluated."""
        outbox = self.keeper.outbox
        place = len(outbox)
        while place and outbox[place - 1] is not self.read:
            place -= 1
        if place < len(outbox):
            for event in outbox[place:]:
                if isinstance(event, ActivityEvent) and event.type == "ended":
                    ledger = self.recorder.with_episode(ledger, event)
            self.read = outbox[-1]
        return ledger

    def _note_gaps(self, ledger: Ledger, now: int) -> Ledger:
        presence, down = self.senses.presence, self.down
        if presence.stopped != NEVER:
            if "" not in down:
                down[""] = presence.stopped
                ledger = recording.with_gap(ledger, "", presence.stopped, NEVER)
            return ledger
        if "" in down:
            start = down.pop("")
            ledger = recording.with_gap(ledger, "", start, max(start, presence.estimate.gap))
        for sensor in self.sensors:
            if sensor.health != "working":
                if sensor.sensor.id not in down:
                    since = sensor.changed if sensor.health in ("dead", "stuck") else now
                    ledger = self._lose(ledger, sensor.sensor.id, since, now)
            elif down and sensor.reported > down.get(sensor.sensor.id, NEVER):
                ledger = recording.with_gap(ledger, sensor.sensor.id, down.pop(sensor.sensor.id), now)
        return ledger

    def _lose(self, ledger: Ledger, name: str, since: int, now: int) -> Ledger:
        """A sensor is found dead or stuck long after it stopped, so the days since then are taken back."""
        self.down[name] = since = max(since, self.graph.began)
        told = [each for incident in ledger["incidents"] for each in incident["figures"]]
        for key, figure in self.figures.items():
            if since < now and key not in told and name in main_sensors(ledger["series"][key]):
                ledger = self.recorder.without_days(ledger, figure, since)
                self.tracks[key] = track_of(ledger["series"][key], figure)
        return recording.with_gap(ledger, name, since, NEVER)

    def _finish_days(self, time: int) -> None:
        keeper = self.keeper
        before = self.recorder.opened(keeper.profile["ledger"], time)
        ledger = self.recorder.with_days(before, self._going_on(), time)
        for name, figure in self.figures.items():
            series, known = ledger["series"][name], len(before["series"][name]["marks"])
            track = self.tracks[name] if known else Track()
            for place in range(known, len(series["marks"])):
                value, mark = float(series["values"][place]), series["marks"][place]
                track = followed(track, figure, series["first"] + place, value, mark, accepts=False)
            self.tracks[name] = track
            ledger = recording.shortened(ledger, figure, is_changed=bool(track.changes))
        self.due = self.recorder.due(ledger)
        self._store(ledger)
        if not keeper.profile["counts"]:  # No episode is being learned, which would count the days.
            keeper.profile = on_day(keeper.profile, local(time, keeper.home.timezone).date().isoformat())

    def _review(self, now: int) -> None:
        """Bring the incidents into line with the changes, and the alerts with those."""
        keeper, ledger = self.keeper, self.keeper.profile["ledger"]
        incidents: list[Incident] = []
        for incident in ledger["incidents"]:
            if names := [name for name in incident["figures"] if self._changes(name, incident["found"])]:
                incidents.append({**incident, "figures": names})
            else:
                self._end(incident)
        for name, figure in self.figures.items():
            changes = self._changes(name, now)
            if len(changes) > len([each for each in incidents if name in each["figures"]]):
                since = window_of(figure, changes[-1].since, keeper.home.timezone)[0]
                if not (silent := self._silent(name, since)):
                    incidents = self._with_change(incidents, figure, since, now)
                for sensor in [each for each in silent if each.sensor.id not in self.down]:
                    ledger = self._lose(ledger, sensor.sensor.id, sensor.reported, now)
                    self._store(ledger)
        if incidents != ledger["incidents"]:
            self._store({**ledger, "incidents": incidents})
            for incident in incidents:
                self._tell(incident)

    def _changes(self, name: str, found: int) -> list[Change]:
        """Return a figure's changes for the worse that had begun by some time."""
        if (figure := self.figures.get(name)) is None:
            return []
        zone, changes = self.keeper.home.timezone, self.tracks[name].changes
        watched = [each for each in changes if each.direction in figure.watch.directions]
        return [each for each in watched if window_of(figure, each.since, zone)[0] <= found]

    def _silent(self, name: str, since: int) -> list[SensorNode]:
        """Return a figure's sensors that have said nothing during its change. A way out may be in disuse."""
        names = main_sensors(self.keeper.profile["ledger"]["series"][name])
        sensors = [self.senses.sensors[each] for each in names if each in self.senses.sensors]
        return [each for each in sensors if each.reported < since + DAY and not each.profile.leads_outside]

    def _with_change(
        self, incidents: list[Incident], figure: DailyFigure, since: int, now: int
    ) -> list[Incident]:
        for place, each in enumerate(incidents):
            is_alike = self.figures[each["figures"][0]].watch.concern == figure.watch.concern
            is_near = min(now - each["found"], abs(since - each["since"])) <= TOGETHER_WITHIN
            if is_alike and is_near and figure.name not in each["figures"]:
                joined: Incident = {**each, "figures": [*each["figures"], figure.name], "found": now}
                return [*incidents[:place], joined, *incidents[place + 1 :]]
        key = f"routine {figure.name} {since}"
        return [*incidents, Incident(key=key, found=now, since=since, figures=[figure.name])]

    def _tell(self, incident: Incident) -> None:
        """Raise an incident's alert. After an outage, that takes back the one that was told before."""
        keeper, key = self.keeper, incident["key"]
        if key in keeper.open:
            return
        findings = []
        for name in incident["figures"]:
            if changes := self._changes(name, incident["found"]):
                usual, value = change.from_and_to(self.tracks[name])
                words = change_in_words(self.figures[name], changes[-1].since, usual, value)
                sensors = main_sensors(keeper.profile["ledger"]["series"][name])
                findings.append(Finding(words, "seen", tuple(sensors), active(BELIEF)))
        if findings:
            sentences = ". ".join([each.action for each in findings])
            keeper.raise_alert(key, self.rule, incident["since"], findings, {"{finding}": sentences})
            keeper.profile = with_unusual(keeper.profile, keeper.open[key].id, Case("routine", key, ""))

    def _end(self, incident: Incident) -> None:
        keeper = self.keeper
        for alert_id, case in list(keeper.profile["unusual"].items()):
            if case[1] == incident["key"]:
                keeper.profile = with_unusual(keeper.profile, alert_id, None)
        keeper.clear(incident["key"])
