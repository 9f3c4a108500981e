"""The home file."""

from __future__ import annotations

from pathlib import Path
from zoneinfo import ZoneInfo

from ruamel.yaml import YAML

from hearthwise.home import Home, Sensor
from hearthwise.inputs.text import read_text


def read_home(path: Path) -> Home:
    """Read and check a home file."""
    fields = YAML(typ="safe", pure=True).load(read_text(path))
    return Home(
        name=fields["name"],
        timezone=ZoneInfo(fields.get("timezone", "UTC")),
        residents=fields.get("residents", 1),
        rooms=fields["rooms"],
        adjacent=tuple((a, b) for a, others in fields.get("adjacent", {}).items() for b in others),
        sensors={name: Sensor(id=name, **each) for name, each in fields["sensors"].items()},
        ontologies=tuple(path.parent / each for each in fields.get("ontologies", ())),
        library=fields.get("library", True),
        disable=tuple(fields.get("disable", ())),
        combination=fields.get("combination", "murphy"),
        file=path,
    )
