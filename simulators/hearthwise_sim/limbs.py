"""A mechanical wearer with devices on the waist, thigh, foot and hand, +x up along each while standing.

It is a caricature, for the methods that no public recording fits. Wearers differ in pace, in vigour and in
how their devices sit, and they fidget.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hearthwise.core.hmm import Floats
from hearthwise.recognisers.wearable.labels import ALSO
from hearthwise.recognisers.wearable.signals.samples import Recording, Samples, Stretch

RATE = 20
SENSORS = ("waist_acc", "thigh_acc", "foot_acc", "hand_acc")
Step = tuple[str, float, str]
"""A label, its seconds and its room."""

# Degrees by which each posture tilts the four devices.
_TILTS = {"Standing": (0, 0, 0, 10), "Sitting": (20, 85, 10, 80), "Lying": (88, 88, 70, 88)}
_LEADS_TO = {"StandToSit": "Sitting", "LieToSit": "Sitting", "SitToLie": "Lying"}
# Steps per second, g at the waist, and the share and phase of the second harmonic.
_GAITS = {
    "Walking": (1.8, 0.25, 0.4, 1.0),
    "Climbing": (1.5, 0.25, 0.6, 3.0),
    "Running": (2.7, 0.7, 0.3, 0.0),
}
# The hand's tilt, its strokes per second, and their g.
_HANDS = {
    "Typing": (80, 5, 0.08),
    "Stirring": (75, 2, 0.12),
    "Eating": (110, 0.4, 0.25),
    "Reading": (100, 1, 0.03),
}
_OUTINGS: Sequence[Sequence[Step]] = (
    [("Standing", 3, "kitchen"), ("Standing+Stirring", 15, "kitchen"), ("Standing", 4, "kitchen")],
    [("Sitting", 4, "kitchen"), ("Sitting+Eating", 15, "kitchen"), ("Sitting", 3, "kitchen")],
    [("Sitting", 3, "study"), ("Sitting+Typing", 15, "study"), ("Sitting", 4, "study")],
    [("Sitting", 5, "living"), ("Sitting+Reading", 15, "living")],
    [
        ("Sitting", 4, "bedroom"),
        ("SitToLie", 3, "bedroom"),
        ("Lying", 15, "bedroom"),
        ("LieToSit", 3, "bedroom"),
        ("Sitting", 4, "bedroom"),
    ],
)


def errands(
    rounds: int, *, seed: int = 0, gaits: Sequence[str] = ("Walking",), hands: bool = True
) -> list[Step]:
    """Visit every room `rounds` times in a random order, with a pause between any two movements."""
    random, steps = np.random.default_rng(seed), list[Step]()
    for number in np.concatenate([random.permutation(len(_OUTINGS)) for _ in range(rounds)]):
        stay, room = [*_OUTINGS[number]], _OUTINGS[number][0][2]
        if stay[0][0] == "Sitting":
            stay = [("Standing", 3, room), ("StandToSit", 2.5, room), *stay]
            stay += [("SitToStand", 2.5, room), ("Standing", 3, room)]
        steps += [*((gait, 6, "hall") for gait in gaits), ("Walking", 2, room), *stay]
    return [
        (label if hands else label.partition(ALSO)[0], round(seconds * random.uniform(0.7, 1.4), 1), room)
        for label, seconds, room in steps
    ]


def perform(steps: Sequence[Step], *, seed: int = 0, sensors: tuple[str, ...] = SENSORS) -> Recording:
    """Record a wearer who takes each step in turn, from time 0."""
    random = np.random.default_rng(seed)
    askew, pace, vigour = random.normal(0, 6, 4), random.uniform(0.88, 1.12), random.uniform(0.75, 1.25)
    tilts, at, parts, stretches, rooms = None, 0.0, [], [], []
    for label, seconds, room in steps:
        body, _, hand = label.partition(ALSO)
        time = np.arange(round(seconds * RATE))[:, None] / RATE
        goal = np.array(_TILTS.get(_LEADS_TO.get(body, body), _TILTS["Standing"])) + random.normal(0, 3, 4)
        goal[3] = _HANDS[hand][0] + random.normal(0, 8) if hand else goal[3]
        share = np.minimum(time / seconds, 1) if "To" in body else np.minimum(time / 0.7, 1)
        lean = goal if tilts is None else tilts + (goal - tilts) * (1 - np.cos(np.pi * share)) / 2
        lean = np.radians(lean + askew + 0.5 * np.sin(1.6 * (at + time)))  # breathing
        push = vigour * _push(body, hand, pace * time, share)
        fidget = np.exp(-(((time - random.uniform(0, 40)) / 0.3) ** 2))
        values = np.stack(
            [(1 + push) * np.cos(lean), (1 + push) * np.sin(lean), 0.4 * np.roll(push, 2, 0)], 2
        )
        parts.append(values + random.normal(0, 1, values.shape) * (0.008 + 0.06 * fidget[..., None]))
        tilts, end = goal, at + len(time) / RATE
        stretches.append(Stretch(at, end, label))
        rooms.append(Stretch(at, at := end, room))
    samples = Samples.at_rate(np.concatenate(parts).reshape(-1, 3 * len(SENSORS)), RATE, sensors=SENSORS)
    return Recording(f"wearer{seed}", samples.only(sensors), tuple(stretches), tuple(rooms))


def _push(body: str, hand: str, time: Floats, share: Floats) -> Floats:
    """Return the acceleration along each device, other than gravity."""
    push = np.zeros((len(time), len(SENSORS)))
    if body in _GAITS:
        rate, strength, second, phase = _GAITS[body]
        step = 2 * np.pi * rate * time * [1, 0.5, 0.5, 0.5]  # A limb swings once in two steps.
        push += strength * (np.sin(step) + second * np.sin(2 * step + phase)) * [1, 1.3, 2.5, 0.8]
    elif "To" in body:
        push += 0.2 * np.sin(2 * np.pi * share) * [1, 0.7, 0.1, 1]
    if hand:
        push[:, 3:] += _HANDS[hand][2] * np.sin(2 * np.pi * _HANDS[hand][1] * time)
    return push
