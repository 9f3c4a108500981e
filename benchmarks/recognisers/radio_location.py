"""Rooms, distances and bearings by radio. `recognisers.py` runs this."""

from __future__ import annotations

import re
import time
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from benchmarks.datasets import sphere_data as sphere
from benchmarks.datasets.packed import unpacked
from hearthwise.domain.time import SECOND
from hearthwise.recognisers.radio import ranging, scoring
from hearthwise.recognisers.radio.fingerprints import Fingerprints, Visit
from hearthwise.recognisers.radio.reports import SignalReport, scans_of

METRES = np.r_[np.arange(1, 11) / 10, np.arange(3, 11) / 2]
"""The distances of the path-loss files 1 to 18, as their workbooks list them."""


def measure(data: Path) -> None:
    for part in (wifi_rooms, sphere_rooms, distances, bearings):
        print(*part(data), sep="\n", flush=True)


def wifi_rooms(data: Path) -> Iterator[str]:
    rows = np.loadtxt(unpacked(data, "rssi") / "uci_wifi_rooms" / "wifi_localization.txt")
    visits = [
        Visit(
            f"room {room:g}",
            [
                SignalReport(number * SECOND, f"ap{receiver}", rssi)
                for number, scan in enumerate(rows[rows[:, -1] == room, :-1].tolist())
                for receiver, rssi in enumerate(scan)
            ],
        )
        for room in np.unique(rows[:, -1])
    ]
    for method in ("density", "signature"):
        counts = scoring.cross_validate(visits, 5, method)
        yield f"Wi-Fi, {counts.total()} scans, 5 blocks, {method}: accuracy {scoring.accuracy(counts):.3f}"


def sphere_rooms(data: Path) -> Iterator[str]:
    runs = sphere.runs(data)
    sources = {
        "radio, signature": lambda held: sphere.radio_opinions(data, held, "signature"),
        "radio": lambda held: sphere.radio_opinions(data, held),
        "PIR": lambda held: runs[held].motion,
        "fused": lambda held: [*sphere.radio_opinions(data, held), *runs[held].motion],
    }
    for name, inputs in sources.items():
        scored = [np.array([*_judged(run, inputs(held))]) for held, run in enumerate(runs)]
        right, belief = np.vstack(scored).mean(axis=0)
        by_run = " ".join(f"{each[:, 0].mean():.2f}" for each in scored)
        yield f"sphere, {name}: accuracy {right:.3f}, mean belief {belief:.3f}; runs {by_run}"
    model = Fingerprints.train([visit for run in runs[1:] for visit in run.visits()])
    scans, start = list(scans_of(runs[0].reports, model.interval)), time.process_time()
    for scan in scans:
        model.probabilities(scan)
    yield f"sphere, cost of a scan: {1000 * (time.process_time() - start) / len(scans):.2f} ms"


def distances(data: Path) -> Iterator[str]:
    root = unpacked(data, "rssi") / "spachos_rssi_fingerprint"
    for radio in ("BLE", "WiFi", "Zigbee"):
        folders = [each for each in sorted(root.glob("*/*/*")) if {radio, "Pathloss"} <= {*each.parts[-2:]}]
        rooms = [_path_loss(each) for each in folders]
        metres = np.hstack([room[0] for room in rooms])
        own = np.hstack([ranging.errors_left_out(*room) for room in rooms])
        foreign = []
        for room in rooms:
            curve = ranging.Calibration.fit(*np.hstack([other for other in rooms if other is not room]))
            foreign += [abs(curve.distance(rssi) - truth) for truth, rssi in room.T]
        for name, errors in (("0.1 to 5 m", own), ("3 to 5 m", own[metres >= 3]), ("other rooms", foreign)):
            share = np.mean(np.less(errors, 2))
            yield f"distance, {radio}, {name}: mean error {np.mean(errors):.2f} m, within 2 m {share:.2f}"


def bearings(_data: Path) -> Iterator[str]:
    """Simulated: a body that shadows 10 dB, 3 dB of reflections that vary with the heading, 4 dB of noise."""
    random, headings, errors = np.random.default_rng(0), np.arange(360.0), []
    for bearing in random.uniform(0, 360, 500):
        turn = np.radians(headings - bearing)
        echoes = sum(
            random.normal(0, 3 / np.sqrt(2)) * np.cos(n * turn + random.uniform(0, 7)) for n in range(2, 6)
        )
        found = ranging.sweep(headings, -70 + 5 * np.cos(turn) + echoes + random.normal(0, 4, 360))
        errors.append(abs((found.bearing - bearing + 180) % 360 - 180))
    usual, most = np.quantile(errors, [0.5, 0.9])
    yield f"bearing, simulated: median error {usual:.0f} degrees, 9 in 10 within {most:.0f}"


def _judged(run: sphere.Run, inputs: list) -> Iterator[tuple[bool, float]]:
    """For each labelled second: whether the engine's likeliest room is right, and its belief in that."""
    for second, beliefs in enumerate(sphere.room_beliefs(inputs, run.seconds)):
        if truth := sphere.name_at(run.rooms, second + 0.5):
            room, belief = next(iter(beliefs.items()), (None, 0.0))
            yield room == truth, belief


def _path_loss(folder: Path) -> np.ndarray:
    """Return a row of distances, nearest first, and a row of the mean strength at each."""
    files = {METRES[int(each.stem) - 1]: each.read_text() for each in folder.glob("*.txt")}
    means = {metres: np.mean([*map(int, re.findall(r": *(-\d+)", text))]) for metres, text in files.items()}
    return np.array(sorted(means.items())).T
