"""How strongly the latest signs, taken together, show a person."""

from __future__ import annotations

from typing import Final, NamedTuple

from hearthwise.domain.time import MINUTE, NEVER, SECOND

LINKED_WITHIN: Final = 3 * MINUTE
"""Signs that are further apart than this do not back each other up."""
FORGOTTEN_AFTER: Final = 10 * MINUTE
REPEATS_APART: Final = 40 * SECOND
MOST_REPEATS: Final = 4
"""One sensor counts so often at most, since whatever fooled it once can do so again."""


class Bout(NamedTuple):
    """Signs in close succession."""

    latest: int = -NEVER
    signs: tuple[tuple[str, int, int, float, float], ...] = ()
    """For each sensor: its id, when it last counted, how often it has, its mass, and its ceiling."""

    def with_sign(self, sensor: str, time: int, strength: float, ceiling: float) -> Bout:
        """Add a sign. `ceiling` is the most that it and its like can show, however many there are."""
        signs = self.signs if time - self.latest <= LINKED_WITHIN else ()
        if signs and time - signs[0][1] > FORGOTTEN_AFTER:
            signs = tuple(each for each in signs if time - each[1] <= FORGOTTEN_AFTER)
        for place, (name, counted, count, mass, _) in enumerate(signs):
            if name == sensor:
                if count < MOST_REPEATS and time - counted >= REPEATS_APART:
                    again = name, time, count + 1, mass + (1.0 - mass) * strength, ceiling
                    signs = (*signs[:place], again, *signs[place + 1 :])
                return Bout(time, signs)
        return Bout(time, (*signs, (sensor, time, 1, strength, ceiling)))

    @property
    def mass(self) -> float:
        """The mass on "a person is in", by Dempster's rule.

        Signs with the same ceiling share another explanation, such as a pet. They are not
        independent, so together they are one source.

        >>> round(Bout().with_sign("hall", 0, 0.5, 1.0).with_sign("kitchen", 1, 0.5, 1.0).mass, 2)
        0.75
        >>> round(Bout().with_sign("hall", 0, 0.5, 0.6).with_sign("kitchen", 1, 0.5, 0.6).mass, 2)
        0.6
        """
        doubts: dict[float, float] = {}
        for _, _, _, mass, ceiling in self.signs:
            doubts[ceiling] = doubts.get(ceiling, 1.0) * (1.0 - mass)
        doubt = 1.0
        for ceiling, each in doubts.items():
            doubt *= max(each, 1.0 - ceiling)
        return 1.0 - doubt
