"""A made-up flat with a receiver in three of its four rooms."""

import math

import numpy as np

from hearthwise.domain.time import SECOND
from hearthwise.recognisers.radio.fingerprints import Visit
from hearthwise.recognisers.radio.reports import SignalReport
from hearthwise.recognisers.radio.tables import append_visit

PLACES = {"kitchen": (0, 0), "hall": (5, 0), "living": (10, 0), "bedroom": (5, 6)}
RECEIVERS = {"kitchen": (-1, 1), "living": (11, 1), "bedroom": (5, 7)}


def heard(room, start, seconds, *, seed=0):
    """A report each second from every receiver, of a tag in the middle of a room."""
    noise = np.random.default_rng([seed, *map(ord, room)]).normal
    return [
        SignalReport(
            start + n * SECOND, name, round(noise(-45 - 30 * math.log10(math.dist(PLACES[room], place)), 3))
        )
        for n in range(seconds)
        for name, place in RECEIVERS.items()
    ]


def survey():
    return [Visit(room, heard(room, 0, 60)) for room in PLACES]


def write_survey(path):
    for visit in survey():
        append_visit(path, visit)
    return path
