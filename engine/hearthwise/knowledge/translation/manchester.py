"""The translation as text, in Manchester syntax."""

from __future__ import annotations

from collections.abc import Iterator

from rdflib import URIRef

from hearthwise.knowledge.parsing.expressions import Construct, Tree, describe
from hearthwise.knowledge.translation.meanings import Translation
from hearthwise.knowledge.vocabulary import CANDIDATE, FACT, GENERATED, individual, local_name


def definitions(translation: Translation) -> Iterator[str]:
    """Yield each activity's candidates with its evidence, and then the other defined classes."""
    ontology = translation.ontology

    def written(tree: Tree) -> str:
        return describe(_shown(translation, tree))

    for cls, definition in sorted(translation.definitions.items(), key=lambda pair: pair[1].name):
        if candidate := translation.candidates.get(cls):
            yield f"{written(candidate)} EquivalentTo {written(translation.expressions[candidate])}"
        else:
            is_habit = any(
                translation.definitions[c].care.habit
                for c in ontology.descendants(cls)
                if c in translation.definitions
            )
            words = "rests on learned habits, and on no condition" if is_habit else "has no definition"
            yield f"{definition.name} {words}"
        yield from (
            f"    {definition.name} EquivalentTo {written(each)}" for each in ontology.definitions(cls)
        )
        for iri, meaning in translation.meanings.items():
            if meaning.owner == cls:
                own = translation.expressions.get(iri)
                words = "follows from a SWRL rule" if own is None else f"EquivalentTo {written(own)}"
                yield f"    {written(iri)} {words}"
    others = {cls for cls, _ in ontology.told if isinstance(cls, URIRef)} - ontology.reported()
    for cls in sorted({*others, *translation.conditions}, key=local_name):
        if own := translation.conditions.get(cls):
            word = "EquivalentTo" if own == cls else "SuperClassOf"
            yield f"{local_name(cls)} {word} {written(translation.expressions[own])}"
        elif not cls.startswith(GENERATED):
            yield from (
                f"{local_name(cls)} EquivalentTo {written(each)}" for each in ontology.definitions(cls)
            )


def _shown(translation: Translation, tree: Tree) -> Tree:
    """Put a fact's label, and a candidate's prefix, where `describe` will show them."""
    if isinstance(tree, tuple):
        return tuple(_shown(translation, member) for member in tree)
    if isinstance(tree, Construct):
        return Construct(tuple((key, _shown(translation, value)) for key, value in tree.pairs))
    if isinstance(tree, URIRef) and tree in translation.facts:
        return individual(FACT, f"'{translation.label(tree)}'")
    if isinstance(tree, URIRef) and tree.startswith(CANDIDATE):
        return individual(CANDIDATE, f"candidate:{local_name(tree)}")
    return tree
