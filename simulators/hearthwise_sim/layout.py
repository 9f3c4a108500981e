"""Where things are in a given home, and the way from one room to another."""

from __future__ import annotations

from collections.abc import Mapping
from random import Random

import networkx as nx

from hearthwise.domain.home import Home
from hearthwise_sim.routine import Thing
from hearthwise_sim.timeline import Place

_HALL = "Hall"


class Layout:
    """A home file lists only what has sensors. The rest of the home is there all the same, unobserved."""

    def __init__(self, home: Home, things: Mapping[str, Thing]) -> None:
        self.rooms = tuple(home.rooms)
        self._things = things
        self._candidates = {name: _rooms_with(name, thing, home) for name, thing in things.items()}
        self._doors = nx.Graph(home.adjacent)
        self._doors.add_nodes_from(home.rooms)
        hall = next((room for room, kind in home.rooms.items() if kind == _HALL), None)
        if hall and not home.adjacent:
            self._doors.add_edges_from((hall, room) for room in home.rooms if room != hall)

    def find(self, name: str, *, resident: int, here: str | None, random: Random) -> Place:
        """Choose the thing that a resident goes to: their own, else one in this room, else any."""
        rooms = self._candidates[name]
        if self._things[name].personal:
            which, turn = divmod(resident, len(rooms))
            return Place(rooms[turn], name, which)
        return Place(here if here in rooms else random.choice(rooms), name, random.randrange(2**16))

    def way(self, start: str | None, goal: str | None) -> list[str | None]:
        """Return the rooms that one walks through, with both ends."""
        if start == goal:
            return [start]
        try:
            return list(nx.shortest_path(self._doors, start, goal)) if start and goal else [start, goal]
        except nx.NetworkXNoPath:
            return [start, goal]


def stands_for(home: Home, room: str | None, object_: str | None, name: str, thing: Thing) -> bool:
    """Say whether `object_` in `room` is the routine's thing called `name`."""
    return object_ == name or home.rooms.get(room or "") in thing.also.get(object_ or "", ())


def _rooms_with(name: str, thing: Thing, home: Home) -> list[str | None]:
    sensed = [
        each.room for each in home.sensors.values() if stands_for(home, each.room, each.object, name, thing)
    ]
    if sensed:
        return list(dict.fromkeys(sensed))
    for wanted in thing.rooms:
        usual: list[str | None] = [room for room, kind in home.rooms.items() if kind == wanted]
        if usual:
            return usual if thing.personal else usual[:1]
    return [None]
