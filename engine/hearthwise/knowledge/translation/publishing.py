"""The translation as RDF, for an editor or a reasoner that has none of our code."""

from __future__ import annotations

from rdflib import OWL, RDF, RDFS, BNode, Graph, Literal, URIRef

from hearthwise.knowledge.hermit.declarations import missing_declarations
from hearthwise.knowledge.parsing.conditions import RuleHead
from hearthwise.knowledge.parsing.expressions import Construct, Statement, Tree, decimal, to_ntriples, walk
from hearthwise.knowledge.parsing.operators import CONDITION_KEYS, MODIFIERS
from hearthwise.knowledge.translation.meanings import Translation
from hearthwise.knowledge.vocabulary import FACT, GENERATED, HW, PREFIXES, SWRL, individual, local_name

_TRANSLATED = (
    *CONDITION_KEYS, *MODIFIERS, HW.evidence, HW.cue, HW.endedBy, HW.displacedBy, HW.retractedBy,
)  # fmt: skip


def as_graph(statements: list[Statement]) -> Graph:
    """Write statements, with our prefixes."""
    graph = Graph().parse(data=to_ntriples(statements), format="nt")
    for prefix, namespace in PREFIXES.items():
        graph.bind(prefix, namespace)
    return graph


def without_conditions(graph: Graph) -> Graph:
    """Return a file's graph, less the annotations that the translation says in OWL."""
    kept = Graph(namespace_manager=graph.namespace_manager)
    nodes = {node for key in _TRANSLATED for node in graph.objects(None, key) if isinstance(node, BNode)}
    kept += (triple for triple in graph if triple[1] not in _TRANSLATED and triple[0] not in nodes)
    return kept


def labels_and_links(translation: Translation) -> list[Statement]:
    """Label the classes of the translation, and link them to their activities, with their strengths."""
    found: list[Statement] = [
        (iri, RDFS.label, Literal(translation.label(iri)))
        for iri in (*translation.facts, *translation.meanings, *translation.candidates.values())
        if iri not in translation.conditions
    ]
    found += [(iri, HW.candidateFor, cls) for cls, iri in translation.candidates.items()]
    for iri, fact in translation.facts.items():
        about = translation.names.get(fact.about, fact.about) if fact.about is not None else None
        found += [(iri, HW.factOf, about)] if isinstance(about, URIRef) else []
    for iri, meaning in translation.meanings.items():
        if (clue := meaning.clue) and meaning.owner:
            found.append((meaning.owner, HW["evidence" if meaning.role == "step" else meaning.role], iri))
            masses = zip((HW.supports, HW.opposes), clue.mapping[0] if clue.mapping else (), strict=False)
            found += [(iri, key, decimal(mass)) for key, mass in masses if mass]
            found += [(iri, HW.required, Literal(True))] * clue.required
    return found


class Hindsight:
    """An ontology in which an activity's class holds the intervals that its episodes turned out to cover.

    What the engine knew at the time may differ, as episodes are dated back and retracted. So wherever an
    axiom reasons with an activity, a class of the same meaning stands in for it.
    """

    def __init__(self, translation: Translation, told: list[Statement]) -> None:
        ontology = translation.ontology
        self.activities = {*ontology.reported(), HW.Activity, HW.Alert}
        self._all: dict[Tree, URIRef] = {
            cls: individual(GENERATED if ontology.definitions(cls) else FACT, f"live_{local_name(cls)}")
            for cls in self.activities
        }
        self._heads: dict[Tree, URIRef] = {
            each.term.iri: iri
            for iri, each in translation.meanings.items()
            if isinstance(each.term, RuleHead)
        }
        hierarchy = [each for each in told if self._is_hierarchy(each)]
        others = [each for each in told if not self._is_hierarchy(each)]
        is_used = any(
            term in self.activities for each in others for term in walk(each) if isinstance(term, URIRef)
        )
        self.stand_ins = {str(cls): iri for cls, iri in self._all.items()} if is_used else {}
        """The class to assert in place of each activity's, while an episode of it is going on."""
        others += [*hierarchy, *((iri, RDFS.subClassOf, cls) for cls, iri in self._heads.items())] * is_used
        statements: list[Statement] = [*hierarchy, *map(self._replaced, others)]  # type: ignore[list-item]
        facts = {t for t in walk(tuple(statements)) if isinstance(t, URIRef) and t.startswith(FACT)}
        statements += [(iri, RDFS.subClassOf, HW.Fact) for iri in sorted(facts - translation.facts.keys())]
        self.statements = [*statements, *missing_declarations(statements)]

    def _is_hierarchy(self, statement: Statement) -> bool:
        if isinstance(statement, Construct) or statement[0] not in self.activities:
            return False
        return statement[1] == RDF.type or (
            statement[1] == RDFS.subClassOf and statement[2] in (*self.activities, HW.Interval)
        )

    def _replaced(self, tree: Tree, heads: dict[Tree, URIRef] | None = None) -> Tree:
        if isinstance(tree, tuple):
            return tuple(self._replaced(member, heads) for member in tree)
        if isinstance(tree, Construct):
            return Construct.of(
                (key, self._replaced(value, self._heads if key == SWRL.head else heads))
                for key, value in tree.pairs
            )
        return (heads or {}).get(tree) or self._all.get(tree, tree)


def told_annotations(graph: Graph) -> Graph:
    """Return the annotation properties, and what they say of named things, but for the conditions."""
    declared = {*graph.subjects(RDF.type, OWL.AnnotationProperty)}
    keys = {*declared, RDFS.label, RDFS.comment, HW.hasMass} - {*_TRANSLATED}
    headers = {*graph.subjects(RDF.type, OWL.Ontology)}
    kept = Graph()
    kept += ((key, RDF.type, OWL.AnnotationProperty) for key in declared)
    kept += (
        (subject, key, value)
        for subject, key, value in graph
        if key in keys
        and subject not in headers
        and not isinstance(subject, BNode)
        and not isinstance(value, BNode)
    )
    return kept
