"""What a recogniser concludes."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from itertools import groupby


@dataclass(frozen=True, slots=True)
class Segment:
    """A span of time, on the clock of the samples, with a Dempster-Shafer mass for each label.

    The mass that the labels leave over is on the whole frame: ignorance. With no masses, nothing is known.

    >>> segment = Segment(0, 2, {"Sitting": 0.625, "Standing": 0.25})
    >>> segment.label, segment.belief, segment.ignorance
    ('Sitting', 0.625, 0.125)
    """

    start: float
    end: float
    masses: Mapping[str, float] = field(default_factory=dict)

    @property
    def label(self) -> str | None:
        """The label with the most mass, or `None` if nothing is known."""
        return max(self.masses, key=self.masses.__getitem__, default=None)

    @property
    def belief(self) -> float:
        """The mass of `label`."""
        return max(self.masses.values(), default=0.0)

    @property
    def ignorance(self) -> float:
        """The mass on no label in particular."""
        return max(1 - sum(self.masses.values()), 0.0)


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
