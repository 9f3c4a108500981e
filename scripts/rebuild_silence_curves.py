"""Fit the curves of silence that every home starts from, and write them as Turtle.

    python scripts/rebuild_silence_curves.py HOME_FOLDER... [--out FILE]

Each folder has a `home.yaml` and an `events.csv`. The engine replays it and records its silences, as it would
in that home. It replays it again without the motion sensors of the bedroom, of the living room and of both,
for homes that lack those. `ontology/silences.md` is the card of the shipped file.
"""

from __future__ import annotations

import argparse
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from hearthwise.core.presence.limits import AWAKE, OUT
from hearthwise.domain.survival import LENGTHS, NO_SILENCE
from hearthwise.domain.time import NEVER
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.knowledge.pipeline import Pipeline, build

Table = NDArray[np.float64]
"""For each hour: how many silences began, and then how many outlasted each length."""
Tables = dict[tuple[str, str], Table]
"""By the class of the room, which is `HOME` where that does not matter, and by context."""

HOME = "UnusualSilence"
NEAR_HOURS = np.array(
    [[max(0, 1 - min(abs(a - b), 24 - abs(a - b)) / 6) for b in range(24)] for a in range(24)]
)
LIKE_ROOMS, ALL_ROOMS = 500, 2000
"""The weights, in silences, of the like rooms in a room's curve, and of all rooms in theirs."""
CLASSES = {
    "Bedroom": "SleepingRoom", "LivingRoom": "Room", "Kitchen": "Kitchen",
    "Bathroom": "Washroom", "Hall": "Hall",
}  # fmt: skip
"""The class that each recorded kind of room speaks for. The living room speaks for all others."""
REMOVED = ((), ("Bedroom",), ("LivingRoom",), ("Bedroom", "LivingRoom"))
HEAD = """\
@prefix :     <https://w3id.org/hearthwise#> .
@prefix owl:  <http://www.w3.org/2002/07/owl#> .
@prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .

# Written by scripts/rebuild_silence_curves.py. The card is silences.md.
"""
ONTOLOGY = """
<https://w3id.org/hearthwise/silences> a owl:Ontology ;
    rdfs:label "Hearthwise curves of silence"@en ;
    owl:imports <https://w3id.org/hearthwise/places> .
"""


def recorded(folder: Path) -> list[Tables]:
    """Return a home's silences, as it is and with each set of rooms unwatched."""
    home = read_home(folder / "home.yaml")
    readings, model = list(read_logs([folder / "events.csv"], home)), build(home).model
    # No earlier fit may bear on this one, so there are no curves, and each limit starts at four hours.
    rooms = {name: replace(each, silences="") for name, each in model.rooms.items()}
    model = replace(
        model, nodes=(), activities={}, rooms=rooms, home=replace(model.home, silences="", patience=4)
    )
    found = []
    for removed in REMOVED:
        kept = {name: s for name, s in home.sensors.items() if home.rooms[s.room or ""] not in removed}
        pipeline = Pipeline(replace(home, sensors=kept), model)
        learned = pipeline.network.senses.learned
        learned.days["latest"] = NEVER  # No day begins, so nothing fades.
        pipeline.process([each for each in readings if each.sensor in kept])
        tables: Tables = defaultdict(lambda: np.zeros((24, 1 + len(LENGTHS))))
        for key, signs in learned.signs.items():
            name, _, hour = key.rpartition("@")
            room, _, context = name.partition("#")
            if name != AWAKE and (not removed or context.startswith("unwatched")):
                kind = CLASSES[home.rooms[room.rstrip("/")]] if room else HOME
                row = [signs, *learned.silences.get(key, NO_SILENCE)]
                tables[kind, "out" if name == OUT else context or "plain"][int(hour)] += row
        found.append(dict(tables))
    return found


def fitted(recordings: Iterable[Tables]) -> dict[tuple[str, str], Table]:
    """Return the shares that outlast each length, by hour."""
    totals: Tables = defaultdict(lambda: np.zeros((24, 1 + len(LENGTHS))))
    for tables in recordings:
        for key, table in tables.items():
            near = NEAR_HOURS @ table
            if key[0] != HOME:  # What recurs in one home, that home learns for itself.
                near[:, 1:] = np.minimum(near[:, 1:], np.sqrt(near[:, 1:]))
            totals[key] += near

    def group(key: tuple[str, str]) -> str:
        return (
            key[0] if key in (("SleepingRoom", "plain"), ("Room", "plain")) else str(key[1] == "after-sleep")
        )

    def shares(keys: Iterable[tuple[str, str]], prior: Table | float = 0.0, weight: float = 1e-9) -> Table:
        total = np.sum([totals[key] for key in keys], axis=0)
        return (total[:, 1:] + weight * prior) / (total[:, :1] + weight)

    indoors = [key for key in totals if key[0] != HOME]
    groups = {name: [key for key in indoors if group(key) == name] for name in map(group, indoors)}
    alike = {name: shares(keys, shares(indoors), ALL_ROOMS) for name, keys in groups.items()}
    curves = {key: shares([key], alike[group(key)], LIKE_ROOMS) for key in indoors}
    curves |= {key: shares([key]) for key in totals if key[0] == HOME}
    return curves | {(HOME, "nowhere-to-rest"): alike["False"], ("UtilityRoom", "plain"): alike["False"]}


def turtle(curves: dict[tuple[str, str], Table]) -> str:
    """Write the curves as annotations, which a home may also load in place of the shipped ones."""

    def rows(kind: str) -> Iterator[str]:
        for context in sorted(context for each, context in curves if each == kind):
            for hour, curve in enumerate(curves[kind, context]):
                shares = (f"{share:.2g}" for share in curve if share >= 5e-6)
                yield " ".join((f"{context} {hour}:", *shares))

    kinds = sorted({kind for kind, _ in curves})
    return HEAD + "".join(
        f'\n:{kind} :silenceCurves """\n' + "\n".join(rows(kind)) + '\n""" .\n' for kind in kinds
    )


def record_all(folders: Sequence[Path]) -> dict[Path, list[Tables]]:
    """Replay each home."""
    with ProcessPoolExecutor() as pool:
        return dict(zip(folders, pool.map(recorded, folders), strict=True))


def main() -> None:
    """Write the file."""
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("homes", nargs="+", type=Path)
    parser.add_argument("--out", type=Path, default=Path(__file__).parents[1] / "ontology" / "silences.ttl")
    arguments = parser.parse_args()
    tables = [each for own in record_all(sorted(arguments.homes)).values() for each in own]
    arguments.out.write_text(turtle(fitted(tables)) + ONTOLOGY, encoding="utf-8")


if __name__ == "__main__":
    main()
