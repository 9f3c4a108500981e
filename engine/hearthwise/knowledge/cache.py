"""Compiled models, cached by the content of everything that went into them."""

from __future__ import annotations

from contextlib import suppress
from dataclasses import replace
from functools import cache
from hashlib import sha256
from os.path import normpath
from pathlib import Path
from typing import TYPE_CHECKING
from weakref import WeakValueDictionary

from pydantic import TypeAdapter, ValidationError

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.home import Home
from hearthwise.knowledge import store
from hearthwise.knowledge.findings import Review
from hearthwise.knowledge.shipped import library_files, vocabulary_files

if TYPE_CHECKING:
    from hearthwise.knowledge.compiler.model import Compilation

_MODEL = TypeAdapter(CompiledModel)
_REVIEW = TypeAdapter(Review)
_IN_USE: WeakValueDictionary[str, CompiledModel] = WeakValueDictionary()
"""Homes with the same sensors and ontologies share one model."""


def load_model(home: Home, *, reference: bool = False, learned: Path | None = None) -> CompiledModel:
    """Return the home's compiled knowledge. With `reference`, HermiT classifies every interval."""
    paths = [*home.ontologies, *([learned] if learned else [])]
    name = _name(home, paths, reference=reference)
    return _stored(name) or _compile(name, home, paths, reference=reference)[0]


def load_review(home: Home, *, learned: Path | None = None) -> Review:
    """Return what HermiT finds wrong with the home's ontologies. Its model is then in the cache too."""
    paths = [*home.ontologies, *([learned] if learned else [])]
    name = _name(home, paths, reference=False)

    def entry(model: CompiledModel) -> str:
        return store.key("review", repr((name, model.files)))

    if model := _stored(name):
        with suppress(ValidationError):
            return _REVIEW.validate_json(store.read(entry(model)))

    from hearthwise.knowledge.translation.review import review

    model, compilation = _compile(name, home, paths, reference=False)
    found = review(compilation)
    store.write(entry(model), _REVIEW.dump_json(found))
    return found


def _name(home: Home, paths: list[Path], *, reference: bool) -> str:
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
    return store.key(
        "model", repr((_shipped_hash(), wanted, [(normpath(p), str(p.resolve())) for p in paths]))
    )


def _stored(name: str) -> CompiledModel | None:
    with suppress(ValidationError):
        model = _IN_USE.get(name) or _MODEL.validate_json(store.read(name))
        if all(_hash(Path(path)) == digest for path, digest in model.files.items()):
            _IN_USE[name] = model
            return model
    return None


def _compile(
    name: str, home: Home, paths: list[Path], *, reference: bool
) -> tuple[CompiledModel, Compilation]:
    from hearthwise.knowledge.compiler.knowledge import Knowledge
    from hearthwise.knowledge.compiler.model import Compilation
    from hearthwise.knowledge.parsing.sources import load_sources

    # Hashing comes first, so that a file edited during the compilation is compiled again next time.
    before = {str(path.resolve()): _hash(path) for path in paths}
    sources = load_sources(paths, library=home.library)
    hashes = {str(source.path.resolve()): _hash(source.path) for source in sources if not source.shipped}
    compilation = Compilation(Knowledge(sources, home), reference=reference)
    digest = sha256(_MODEL.dump_json(replace(compilation.model, warnings=()))).hexdigest()
    model = _IN_USE[name] = replace(compilation.model, files=hashes | before, digest=digest)
    store.write(name, _MODEL.dump_json(model))
    return model, compilation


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
