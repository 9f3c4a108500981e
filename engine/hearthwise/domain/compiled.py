"""Compiled knowledge: what `knowledge` makes of a home and its ontologies, and the engine runs.

It is plain data, so it can be cached as JSON, and a warm start needs neither RDF nor Java.
Nodes refer to each other by their place in `CompiledModel.nodes`, which is also the order of evaluation.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import Literal

from hearthwise.domain.events import Severity
from hearthwise.domain.profiles import HomeProfile, RoomProfile, SensorProfile
from hearthwise.domain.time import NEVER

Triple = tuple[float, float, float]
RoutineCounts = dict[str, dict[str, dict[str, int]]]
"""For each activity, and for each field of a record, how often each value was seen. See `sensing.routine`."""
ROUTINE = "routine"
"""The name under which the learned routine gives evidence."""
BEYOND_LEASH, UNHEARD = "#beyond", "#unheard"
"""The labels of a tag with a leash, other than the rooms. No room can be called so."""
NO_ACTIVITY = "Activity"
"""The routine's state for all the time that has no label."""
Measure = Literal["time", "count"]
Habit = Literal["place", "time", "duration", "order", "routine"]
Aspect = Literal[
    "on",
    "off",
    "in_use",
    "triggered",
    "working",
    "silent",
    "faulty",
    "band",
    "occupied",
    "life",
    "alone",
    "label",
    "vacant",
    "presence",
]


@dataclass(frozen=True, slots=True)
class State:
    """A state individual: something that an interval can have as a fluent."""

    iri: str
    aspect: Aspect
    owner: str
    """The sensor, room or recogniser whose state it is."""
    mass: float | None = None
    """A reliability of its own, in place of its sensor's."""
    low: float | None = None
    high: float | None = None
    """A band is the numbers strictly between `low` and `high` (`None`: no bound), or one number if equal."""
    label: str = ""
    """What a recogniser calls it."""
    shows_life: bool = False
    """Whether it breaks a silence, as walking does."""


@dataclass(frozen=True, slots=True)
class NodeSpec:
    """One node of the matcher. Which fields matter depends on its `kind`."""

    kind: str
    """`core.inference` makes a node of each kind."""
    inputs: tuple[int, ...] = ()
    name: str = ""
    """A state's, class's or property's IRI, or an activity's name."""
    weights: tuple[float, ...] = ()
    low: int = 0
    high: int = NEVER
    """`low` and `high` bound a gap or a time of day. `low` alone is a duration."""
    count: int = 1
    """How many predecessors are needed. For a judged class: how many opinions the matcher has, 1 or 0."""
    facts: tuple[str, ...] = ()
    """For a judge: what each input asserts in the ABox when it holds."""


@dataclass(frozen=True, slots=True)
class EvidenceSpec:
    """An action or condition that bears on an activity."""

    name: str
    node: int
    mapping: tuple[Triple, Triple, Triple]
    """The evidential mapping: a row each for the action being true, false and unknown."""
    required: bool = False
    tentative: bool = False
    """An episode that rests on it alone is not announced before it is over, unless a cue speaks for it."""
    standby: bool = False
    """It cannot hold while the home's sensors work, so it is never reported as missing."""


@dataclass(frozen=True, slots=True)
class Chain:
    """Ordered steps, earliest first. A plain definition is a chain of one."""

    steps: tuple[EvidenceSpec, ...]
    labels: tuple[str, ...] = ()
    """What people call each step."""
    gaps: tuple[tuple[int, int], ...] = ()
    """The least and the greatest time from each step to the next."""
    watched: tuple[int | None, ...] = ()
    """For each step: the node that holds while all its sensors work. `None` if the home cannot sense it."""
    lags: tuple[int, ...] = ()
    """For each step: how long it seems to go on after it is over. Only past that is it still under way."""


@dataclass(frozen=True, slots=True)
class Refinement:
    """A finer class for the episodes of an activity, which applies if `node` holds at any time in one."""

    activity: str
    node: int
    at_least: int = 0
    at_most: int = NEVER


@dataclass(frozen=True, slots=True)
class Timing:
    """How an activity's belief becomes episodes."""

    threshold: float = 0.5
    at_least: int = 0
    at_most: int = NEVER
    pause: int = 0
    lead_in: int = 0
    lead_out: int = 0
    pauses_after: int = NEVER
    """How long after its evidence has stopped `paused` is told. `NEVER`: once that is forgotten."""


@dataclass(frozen=True, slots=True)
class Watch:
    """What counts as a change of a daily figure, and how it is told."""

    directions: tuple[int, ...] = ()
    """Those in which a change raises an alert: 1 for more, and -1 for less."""
    least_change: float = 0.0
    """In times, or in seconds."""
    least_days: int = 3
    concern: str = ""
    """Figures with the same concern that change together share an alert."""
    wording: str = ""
    """How an alert says it, with `{amount}` for the value."""


@dataclass(frozen=True, slots=True)
class DailyFigure:
    """A number for each day: of an activity's episodes or, with `rooms`, of the signs of life in those."""

    name: str
    label: str
    measure: Measure | Literal["first"]
    hours: tuple[int, int]
    """From and to which minute of the day it counts. A start on the day before is negative."""
    rooms: tuple[str, ...] = ()
    once_in: int = 0
    """Signs, or episodes, that are closer together than this count once."""
    interrupted_by: tuple[str, ...] = ()
    """The activities whose time is not part of it."""
    watch: Watch = Watch()


@dataclass(frozen=True, slots=True)
class Care:
    """The part that an activity or rule has in summaries and habits."""

    measure: Measure | None = None
    day_ends: int = 24 * 60
    """The minute at which its day ends in a summary."""
    interrupted_by: tuple[str, ...] = ()
    watch: Watch = Watch()
    """These two are as in `DailyFigure`."""
    suspends_routine: float | None = None
    """The share of a figure's hours beyond which it makes a day say nothing of the person's routine."""
    figures: tuple[DailyFigure, ...] = ()
    """For the rule that watches the routine: the figures that are made of signs of life."""
    habitual: bool = True
    """Whether habits are learned of the activity."""
    habit: Habit | None = None
    """For a rule: the kind of habit whose breach it reports."""
    routine_after: int = 0
    """For a rule: on how many days its cause must have come before it is routine. 0 for never."""
    routine_within: int = NEVER
    """How near to the same time of day."""
    recurs_within: int = 0
    """For a rule: a cause that is back within this time is the same one."""
    minor_severity: Severity | None = None
    """For a rule: its severity when it is about a minor sensor."""
    about_sensors: bool = False
    """For a rule: whether it is about the upkeep of a sensor, and not about the person."""


@dataclass(frozen=True, slots=True)
class Activity:
    """An activity class. It has episodes of its own, refines another's, or only groups its subclasses."""

    name: str
    iri: str
    label: str
    ancestors: tuple[str, ...]
    supported: bool = False
    """Whether this home's sensors could ever show it."""
    needs: tuple[str, ...] = ()
    """If not: sensors, any one of which would. Each is named by its classes."""
    remedies: tuple[str, ...] = ()
    """The same in plain words, such as "a wearable"."""
    obstacle: str = ""
    """If no sensor would help: why not."""
    evidence: tuple[EvidenceSpec, ...] = ()
    chains: tuple[Chain, ...] = ()
    ended_by: tuple[EvidenceSpec, ...] = ()
    retracted_by: tuple[EvidenceSpec, ...] = ()
    cues: tuple[EvidenceSpec, ...] = ()
    """What may show it early. The strength of each is the prior for how often an episode bears it out."""
    candidate: int | None = None
    """If HermiT is the reasoner: the node without which the evidence is not weighed."""
    elsewhere: int | None = None
    """For ordered steps: the node that holds while a lone resident is in a room that has none of them."""
    absent: tuple[str, ...] = ()
    """For a rule: the sensors whose silence it takes to mean that something was not done."""
    attempts: tuple[int, ...] = ()
    """For a rule: the nodes of its `unfinished` and `misordered` conditions."""
    rivals: tuple[str, ...] = ()
    refinements: tuple[Refinement, ...] = ()
    """In order of preference as the episode's name."""
    timing: Timing = Timing()
    severity: Severity | None = None
    """Only a care rule has one. A rule is defined like an activity, but its episodes are alerts."""
    message: str = ""
    care: Care = Care()


@dataclass(frozen=True, slots=True)
class IntervalClass:
    """A named class of intervals, and who decides its members."""

    iri: str
    name: str
    node: int
    path: Literal["matcher", "hermit", "population"]
    asserted: int | None = None
    """The node that holds when population asserts the class, if it ever does."""


@dataclass(frozen=True, slots=True, weakref_slot=True)
class CompiledModel:
    """Everything that the engine knows about one home."""

    states: tuple[State, ...]
    profiles: dict[str, SensorProfile]
    rooms: dict[str, RoomProfile]
    home: HomeProfile
    nodes: tuple[NodeSpec, ...]
    activities: dict[str, Activity]
    """Care rules too."""
    classes: tuple[IntervalClass, ...]
    gaps: dict[str, tuple[int, int]]
    """The least and greatest gap of each subproperty of `hasPredecessor`."""
    ontology: str = ""
    """N-Triples of the axioms and the home, if HermiT has to classify intervals."""
    warnings: tuple[str, ...] = ()
    routine: RoutineCounts = field(default_factory=dict)
    files: dict[str, str] = field(default_factory=dict)
    """The hash of each file that went into it."""
    digest: str = ""
    """The hash of all else, but for the warnings."""
