"""What a recogniser concludes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby

from hearthwise.core.sensing.opinions import HOLDS_ABOVE
from hearthwise.recognisers.wearable.labels import SETS


@dataclass(frozen=True, slots=True)
class Segment:
    """A span of time, on the clock of the samples, with a Dempster-Shafer mass for each label.

    A mass may also be on one of `labels.SETS`. What is left over is on the whole frame: ignorance.
    With no masses, nothing is known.

    >>> segment = Segment(0, 2, {"Sitting": 0.625, "Standing": 0.25})
    >>> segment.label, segment.belief, segment.ignorance
    ('Sitting', 0.625, 0.125)
    """

    start: float
    end: float
    masses: Mapping[str, float] = field(default_factory=dict)

    @property
    def label(self) -> str | None:
        """The single label with the most mass, or `None` if nothing is known."""
        best, most = None, -1.0
        for label, mass in self.masses.items():
            if mass > most and label not in SETS:
                best, most = label, mass
        return best

    @property
    def belief(self) -> float:
        """The mass of `label`."""
        return self.masses.get(self.label or "", 0.0)

    @property
    def among(self) -> str | None:
        """The set with the most mass, if `label` is in it and is not more likely than not by itself."""
        sets = (name for name in SETS if name in self.masses and self.label in SETS[name])
        return max(sets, key=self.masses.__getitem__, default=None) if self.belief <= HOLDS_ABOVE else None

    @property
    def ignorance(self) -> float:
        """The mass on no label in particular."""
        return max(1 - sum(self.masses.values()), 0.0)


def belief_in(name: str, masses: Mapping[str, float]) -> float:
    """Return the belief that one of a set's postures holds: the mass on the set, and on each of them."""
    return sum(masses.get(each, 0.0) for each in (name, *SETS[name]))


def merged(segments: Iterable[Segment]) -> list[Segment]:
    """Join successive segments with the same label, averaging their masses over time."""
    joined = []
    for _, group in groupby(segments, lambda segment: segment.label):
        parts = list(group)
        start, end = parts[0].start, parts[-1].end
        masses: dict[str, float] = defaultdict(float)
        for part in parts:
            for label, mass in part.masses.items():
                masses[label] += mass * (part.end - part.start) / (end - start)
        joined.append(Segment(start, end, dict(masses)))
    return joined
