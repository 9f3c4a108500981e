"""Compiled models, cached by the content of everything that went into them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from os.path import normpath
from pathlib import Path
from weakref import WeakValueDictionary

from pydantic import TypeAdapter, ValidationError

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.knowledge import store
from hearthwise.knowledge.shipped import library_files, vocabulary_files

_MODEL = TypeAdapter(CompiledModel)
_IN_USE: WeakValueDictionary[str, CompiledModel] = WeakValueDictionary()
"""Homes with the same sensors and ontologies share one model."""


def load_model(home: Home, *, reference: bool = False, learned: Path | None = None) -> CompiledModel:
    """Return the home's compiled knowledge. With `reference`, HermiT classifies every interval."""
    paths = [*home.ontologies, *([learned] if learned else [])]
    sensors = [(s.id, s.kind, s.room, s.object, s.above, s.reliability) for s in home.sensors.values()]
    wanted = (
        sensors,
        [*home.wearables],
        [(tag.id, tag.object, tag.leash is None) for tag in home.tags.values()],
        dict(home.rooms),
        home.residents == 1,
        home.pets > 0,
        home.library,
        home.disable,
        reference,
    )
    name = store.key(
        "model", repr((_shipped_hash(), wanted, [(normpath(p), str(p.resolve())) for p in paths]))
    )
    with suppress(ValidationError):
        model = _IN_USE.get(name) or _MODEL.validate_json(store.read(name))
        if all(_hash(Path(path)) == digest for path, digest in model.files.items()):
            _IN_USE[name] = model
            return model

    from hearthwise.knowledge.compiler.model import compile_model
    from hearthwise.knowledge.parsing.sources import load_sources

    # Hashing comes first, so that a file edited during the compilation is compiled again next time.
    before = {str(path.resolve()): _hash(path) for path in paths}
    sources = load_sources(paths, library=home.library)
    hashes = {str(source.path.resolve()): _hash(source.path) for source in sources if not source.shipped}
    model = compile_model(sources, home, reference=reference)
    digest = sha256(_MODEL.dump_json(replace(model, warnings=()))).hexdigest()
    model = _IN_USE[name] = replace(model, files=hashes | before, digest=digest)
    store.write(name, _MODEL.dump_json(model))
    return model


@cache
def _shipped_hash() -> str:
    top = Path(__file__).parents[1]
    code = [
        path
        for part in ("domain", "core/matching", "knowledge")
        for path in sorted((top / part).rglob("*.py"))
    ]
    return "".join(map(_hash, [*code, *vocabulary_files(), *library_files()]))


def _hash(path: Path) -> str:
    with suppress(OSError):
        if path.is_file():
            return sha256(path.read_bytes()).hexdigest()
    return ""
