"""Where the wearer is, for a wearable whose model uses that."""

from __future__ import annotations

from collections.abc import Collection, Iterable

from hearthwise.core.inference import InferenceGraph
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.errors import did_you_mean
from hearthwise.domain.home import Home, Wearable
from hearthwise.domain.readings import Input


def check_rooms(home: Home, wearable: Wearable, rooms: Collection[str]) -> None:
    """Raise `InputError` if a wearable is `located`, and the `rooms` of its model are not the home's."""
    if not wearable.located:
        return
    key = "wearables", wearable.id, "located"
    if not rooms:
        raise home.error(f"the model of {wearable.id} knows no rooms; train it on an index with `room`", *key)
    if foreign := next((room for room in rooms if room not in home.rooms), None):
        cause = f"the model of {wearable.id} has a room {foreign!r} that the home has not"
        raise home.error(cause + did_you_mean(foreign, home.rooms), *key)


class Whereabouts:
    """Follows a log with an engine of its own. No wearable bears on location, so that can come first."""

    def __init__(self, home: Home, model: CompiledModel, inputs: Iterable[Input]) -> None:
        self._network = InferenceGraph(home, model)
        self._inputs = iter(inputs)
        self._next = next(self._inputs, None)

    def __call__(self, time: int) -> dict[str, float]:
        """Return the belief in each room at `time`, which must not be earlier than the last."""
        while self._next is not None and self._next.time <= time:
            self._network.run([self._next])
            self._next = next(self._inputs, None)
        self._network.run([], time)
        return self._network.senses.occupancy()
