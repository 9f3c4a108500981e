"""Which shipped model suits a device, by what the user says and what its walks show."""

from __future__ import annotations

import logging
from functools import cache
from importlib.resources import as_file, files

from hearthwise.domain.home import Position
from hearthwise.recognisers.wearable.learners.committee import Committee
from hearthwise.recognisers.wearable.model import TrainedModel
from hearthwise.recognisers.wearable.model_file import read_model
from hearthwise.recognisers.wearable.placement import Placement, read_network

_WHERE = {"waist": "at the waist", "pocket": "in a pocket or on a thigh", "wrist": "on a wrist"}
_SURE, _SURE_OPEN = 0.7, 0.85
_log = logging.getLogger("hearthwise.wearable.placement")


def model_name(position: Position) -> str:
    """Return the name of a position's model that anyone may use."""
    return f"open-{position}.npz"


def placement_name(*, open_model: bool) -> str:
    """Return the name of the network that tells positions apart."""
    return "open-placement.npz" if open_model else "placement.npz"


class Choice:
    """For one device, called `name` in messages. `worn` is what the user says of it."""

    def __init__(self, name: str, worn: Position | None = None, *, open_model: bool = False) -> None:
        self._name = name
        self._open = open_model or worn not in (None, "waist")
        # The open network has seen too few waists to choose a model. It only warns.
        self._given = worn or ("waist" if open_model else None)
        self._shown: Position | None = None
        self._doubted = False
        self.placement = Placement(
            _network(placement_name(open_model=self._open)), _SURE_OPEN if self._open else _SURE
        )

    @property
    def position(self) -> Position:
        """Where the device is taken to be."""
        return self._given or self._shown or "waist"

    @property
    def model(self) -> TrainedModel:
        """The model for that position."""
        return _model(model_name(self.position)) if self._open or self.position != "waist" else read_model()

    def review(self) -> None:
        """Follow what `placement` shows, unless the position was given. Log what is new and unexpected."""
        shown, expected = self.placement.position, "pocket" if self.position == "thigh" else self.position
        if shown and shown not in (expected, self._shown):
            if self._given:
                self._warn(f"its walks are unlike those of the {self._given} model; is it {_WHERE[shown]}?")
            else:
                self._warn(f"it seems to be {_WHERE[shown]}, so the {shown} model is used")
        elif self.placement.walked and not (shown or self._given or self._shown or self._doubted):
            self._doubted = True
            self._warn("its walks are unlike any model's, so the waist is assumed; say where it is worn")
        self._shown = shown or self._shown

    def _warn(self, cause: str) -> None:
        _log.warning("%s: %s (--worn, or `worn:` in the home file)", self._name, cause)


@cache
def _model(name: str) -> TrainedModel:
    with as_file(files(__package__) / name) as path:
        return read_model(path)


@cache
def _network(name: str) -> Committee:
    with as_file(files(__package__) / name) as path:
        return read_network(path)
