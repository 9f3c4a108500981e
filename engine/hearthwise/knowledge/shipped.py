"""The ontology files that come with the package."""

from __future__ import annotations

from importlib.resources import files
from pathlib import Path

_VOCABULARY = ("core.ttl", "presence.ttl", "places.ttl", "silences.ttl", "sensors.ttl", "contexts.ttl")


def vocabulary_files() -> list[Path]:
    """Return the files that every home loads."""
    return [Path(str(files("hearthwise_ontology").joinpath(name))) for name in _VOCABULARY]


def library_files() -> list[Path]:
    """Return the activities and rules, which a home may do without."""
    folders = [Path(str(files(package))) for package in ("hearthwise_ontology", "hearthwise_rules")]
    return [
        path for folder in folders for path in sorted(folder.glob("*.ttl")) if path.name not in _VOCABULARY
    ]
