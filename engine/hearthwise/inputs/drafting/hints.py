"""The tables in `hints.toml`."""

from __future__ import annotations

import tomllib
from dataclasses import dataclass
from importlib.resources import files

from hearthwise.domain.home import Kind


@dataclass(frozen=True, slots=True)
class Hints:
    """The file explains each field."""

    ignored_words: list[str]
    standby_power: float
    device_classes: dict[str, Kind]
    gauges: dict[str, str]
    supersedes: dict[str, str]
    words: dict[Kind, list[str]]
    values: dict[Kind, list[str]]
    objects: dict[Kind, list[str]]


HINTS = Hints(**tomllib.loads(files(__package__).joinpath("hints.toml").read_text(encoding="utf-8")))
