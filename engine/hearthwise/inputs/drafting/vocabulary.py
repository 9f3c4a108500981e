"""What words and stated facts may mean, from `ontology/names`, the shipped places and a user's classes."""

from __future__ import annotations

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import NamedTuple, cast

from rdflib import OWL, RDF, RDFS, SKOS, Graph, Literal, Namespace, URIRef
from rdflib.term import Node

from hearthwise.domain.home import Kind

_HW = Namespace("https://w3id.org/hearthwise#")
_NAMES = Namespace("https://w3id.org/hearthwise/names#")
_FACTS = ("deviceClass", "domain", "platform", "unit", "state", "code")
_BOUNDARY = re.compile(r"[\W_]+|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d_])(?=\d)|(?<=\d)(?=[^\W\d_])")
_UMLAUTS = str.maketrans({"ä": "ae", "ö": "oe", "ü": "ue"})
_LONG = 6
"""A label of this many letters is no accident inside a word that is otherwise unknown."""


@dataclass(frozen=True, slots=True, eq=False)
class Meaning:
    """A class, with its settings. `ontology/names/meanings.ttl` explains them."""

    name: str
    label: str
    groups: frozenset[str]
    """Its own name and those of its superclasses."""
    drafted_as: str | None
    """The nearest class that a home file can name."""
    kind: Kind | None
    other_kinds: frozenset[str]
    precedence: int
    usual_room: str | None
    its_door: str | None
    watts: float | None
    left_out_as: str
    offered_as: Kind | None

    def is_a(self, *groups: str) -> bool:
        """Say whether it is in any of these classes."""
        return not self.groups.isdisjoint(groups)

    def suits(self, kind: Kind) -> bool:
        """Say whether such a sensor makes sense on this object."""
        return self.kind in (None, kind) or kind in self.other_kinds


class Sense(NamedTuple):
    """One thing that a label means. `language` is empty for a name that has none."""

    meaning: Meaning
    language: str
    only_in_usual_room: bool = False


class Vocabulary:
    """The shipped names, and the rooms and objects of a user's `ontologies`, whose labels count first."""

    def __init__(self, ontologies: Sequence[Graph] = ()) -> None:
        shipped = graph = _shipped_graph()
        for each in ontologies:
            graph = graph + each
        places = {each for root in (_HW.Room, _HW.Object) for each in _subclasses(graph, root)}
        nodes = sorted(places | {each for each in _classes(shipped) if each in _NAMES})
        meanings = {node: _meaning(graph, node) for node in nodes}
        self.meanings = {meaning.name: meaning for meaning in meanings.values()}
        self.head_first = {str(each) for each in graph.objects(None, _NAMES.headComesFirstIn)}
        """The languages in which the first of two nouns is the thing meant."""
        self.senses: dict[str, list[Sense]] = {}
        """By each spelling of each label, without its spaces."""
        self.heads: set[str] = set()
        """The spellings that may end a compound whose first part is unknown."""
        self._facts: dict[tuple[str, str], list[Meaning]] = defaultdict(list)
        for node, meaning in meanings.items():
            for fact in _FACTS:
                for value in graph.objects(node, _NAMES[fact]):
                    self._facts[fact, str(value)].append(meaning)
        labels = [each for node in nodes for each in _labels(graph, node, meanings[node])]
        self._index(labels)

    def stated(self, fact: str, value: str | None) -> Sequence[Meaning]:
        """Return what follows from a fact, such as a `deviceClass`."""
        return self._facts.get((fact, value or ""), ())

    def _index(self, labels: Sequence[_Label]) -> None:
        particles = {
            (each.sense.language, each.text) for each in labels if each.sense.meaning.is_a("Particle")
        }
        own: dict[str, list[Sense]] = defaultdict(list)
        proper: dict[str, list[Sense]] = defaultdict(list)
        mangled: dict[str, list[Sense]] = defaultdict(list)
        for text, sense, is_shipped in labels:
            words = re.findall(r"[^\W_]+", unicodedata.normalize("NFC", text).lower())
            inner = [word for word in words[1:-1] if (sense.language, word) not in particles]
            short = [*words[:1], *inner, *words[1:][-1:]]
            for joined in {"".join(words), "".join(short)}:
                for spelling in {flattened(joined), flattened(joined.translate(_UMLAUTS))}:
                    (proper if is_shipped else own)[spelling].append(sense)
                    if text.startswith("-") or len(spelling) >= _LONG:
                        self.heads.add(spelling)
                # Some hubs drop what is not ASCII, or put an underscore for it.
                if len(spelling := joined.encode("ascii", "ignore").decode()) > 2:
                    mangled[spelling].append(sense)
        self.senses = {key: [*dict.fromkeys(each)] for key, each in (mangled | proper | own).items()}


class _Label(NamedTuple):
    text: str
    sense: Sense
    is_shipped: bool


@cache
def shipped_vocabulary() -> Vocabulary:
    """Return the vocabulary of a user who has no classes of their own."""
    return Vocabulary()


def words_of(text: str) -> list[str]:
    """Split a name however its words are joined.

    >>> words_of("Hall-ToiletDoor_2b")
    ['hall', 'toilet', 'door', '2', 'b']
    """
    return [word.lower() for word in _BOUNDARY.split(unicodedata.normalize("NFKC", text)) if word]


def flattened(word: str) -> str:
    """Drop accents and ligatures, as Home Assistant does in an entity's id.

    >>> flattened("Außentür")
    'aussentur'
    """
    letters = unicodedata.normalize("NFKD", word.casefold().replace("œ", "oe"))
    return "".join(each for each in letters if not unicodedata.combining(each))


@cache
def _shipped_graph() -> Graph:
    graph, folder = Graph(), files("hearthwise_ontology")
    for file in (folder / "places.ttl", *(folder / "names").iterdir()):
        if file.name.endswith(".ttl"):
            graph.parse(data=file.read_bytes(), format="turtle")
    return graph


def _classes(graph: Graph) -> set[URIRef]:
    return {each for each in graph.subjects(RDF.type, OWL.Class) if isinstance(each, URIRef)}


def _subclasses(graph: Graph, root: URIRef) -> set[URIRef]:
    found = graph.transitive_subjects(RDFS.subClassOf, root)
    return {each for each in found if isinstance(each, URIRef)} - {root}


def _meaning(graph: Graph, node: URIRef) -> Meaning:
    lineage = [node]
    for each in lineage:  # It grows on the way, so the nearest come first.
        parents = {parent for parent in graph.objects(each, RDFS.subClassOf) if isinstance(parent, URIRef)}
        lineage += sorted(parents.difference(lineage))

    def setting(key: URIRef) -> list[Node]:
        source = _shipped_graph() if key in _NAMES else graph
        return next(
            (values for each in lineage if (values := sorted(source.objects(each, key), key=str))), []
        )

    def text(key: URIRef) -> str | None:
        return next((_name(each) if isinstance(each, URIRef) else str(each) for each in setting(key)), None)

    english = [each for each in graph.objects(node, RDFS.label) if _language(each) in ("en", "")]
    nameable = [each for each in lineage if each not in _NAMES and each != _HW.Object]
    return Meaning(
        name=_name(node),
        label=min(map(str, english), default=" ".join(words_of(_name(node)))),
        # A user's class may happen to share its name with one of ours.
        groups=frozenset(_name(each) for each in lineage if each in _NAMES or each in _HW),
        drafted_as=_name(nameable[0]) if nameable else None,
        kind=cast(Kind | None, text(_NAMES.kind)),
        other_kinds=frozenset(map(str, setting(_NAMES.otherKind))),
        precedence=int(text(_NAMES.precedence) or 0),
        usual_room=text(_HW.usualRoom),
        its_door=text(_NAMES.itsDoor),
        watts=float(watts) if (watts := text(_NAMES.watts)) else None,
        left_out_as=text(_NAMES.leftOutAs) or "",
        offered_as=cast(Kind | None, text(_NAMES.offeredAs)),
    )


def _labels(graph: Graph, node: URIRef, meaning: Meaning) -> Iterator[_Label]:
    shipped = _shipped_graph()
    if node not in _NAMES:
        yield _Label(meaning.name, Sense(meaning, "en"), (node, None, None) in shipped)
    for key in (RDFS.label, SKOS.prefLabel, SKOS.altLabel, _NAMES.labelInUsualRoom):
        for label in sorted(graph.objects(node, key), key=str):
            sense = Sense(meaning, _language(label), key == _NAMES.labelInUsualRoom)
            yield _Label(str(label), sense, (node, key, label) in shipped)


def _language(label: Node) -> str:
    return (label.language or "").partition("-")[0].lower() if isinstance(label, Literal) else ""


def _name(node: URIRef) -> str:
    return re.split(r"[#/:]", node)[-1]
