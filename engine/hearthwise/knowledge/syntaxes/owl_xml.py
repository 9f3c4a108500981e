"""OWL/XML to RDF, by the W3C's mapping.

owlready2 has a parser for it too, but that one forgets which anonymous individual is which, and evidence
is written on anonymous individuals.
"""

from __future__ import annotations

from itertools import pairwise
from pathlib import Path
from urllib.parse import urljoin
from xml.etree.ElementTree import Element

from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph, Literal, URIRef
from rdflib.collection import Collection
from rdflib.term import Node

from hearthwise.domain.errors import OntologyError
from hearthwise.knowledge.vocabulary import SWRL

_XML = "{http://www.w3.org/XML/1998/namespace}"
_ENTITIES = {
    "Class": OWL.Class, "ObjectProperty": OWL.ObjectProperty, "DataProperty": OWL.DatatypeProperty,
    "AnnotationProperty": OWL.AnnotationProperty, "NamedIndividual": OWL.NamedIndividual,
    "Datatype": RDFS.Datatype, "Variable": SWRL.Variable,
}  # fmt: skip
_LISTS = {"IntersectionOf": OWL.intersectionOf, "UnionOf": OWL.unionOf, "OneOf": OWL.oneOf}
_RESTRICTIONS = {
    "SomeValuesFrom": OWL.someValuesFrom,
    "AllValuesFrom": OWL.allValuesFrom,
    "HasValue": OWL.hasValue,
}
_CARDINALITIES = {
    "MinCardinality": (OWL.minCardinality, OWL.minQualifiedCardinality),
    "MaxCardinality": (OWL.maxCardinality, OWL.maxQualifiedCardinality),
    "ExactCardinality": (OWL.cardinality, OWL.qualifiedCardinality),
}
_ATOMS = {
    "ClassAtom": (SWRL.ClassAtom, SWRL.classPredicate),
    "DataRangeAtom": (SWRL.DataRangeAtom, SWRL.dataRange),
    "ObjectPropertyAtom": (SWRL.IndividualPropertyAtom, SWRL.propertyPredicate),
    "DataPropertyAtom": (SWRL.DatavaluedPropertyAtom, SWRL.propertyPredicate),
    "SameIndividualAtom": (SWRL.SameIndividualAtom,),
    "DifferentIndividualsAtom": (SWRL.DifferentIndividualsAtom,),
}
# From here on, the words Object, Data and Annotation are left out of the axioms' names.
_PAIRS = {
    "SubClassOf": RDFS.subClassOf, "EquivalentClasses": OWL.equivalentClass,
    "SubPropertyOf": RDFS.subPropertyOf, "EquivalentProperties": OWL.equivalentProperty,
    "InverseProperties": OWL.inverseOf, "PropertyDomain": RDFS.domain, "PropertyRange": RDFS.range,
    "SameIndividual": OWL.sameAs, "typeDefinition": OWL.equivalentClass,
}  # fmt: skip
_GROUPS = {
    "DisjointClasses": OWL.AllDisjointClasses,
    "DisjointProperties": OWL.AllDisjointProperties,
    "DifferentIndividuals": OWL.AllDifferent,
}


def read_owl_xml(root: Element, path: Path, base: str) -> Graph:
    """Translate a parsed document. An element that was read from another syntax has its `line`."""
    reader = _Reader(root, base)
    for element in root:
        try:
            reader.axiom(element)
        except (KeyError, IndexError, ValueError) as error:
            line = int(element.get("line", 0)) or None
            what = f"the axiom {_tag(element)}" if line else f"a <{_tag(element)}> element"
            cause = "a part is missing" if isinstance(error, IndexError) else error
            raise OntologyError(f"cannot read {what} ({cause})", file=path, line=line) from None
    return reader.graph


def _tag(element: Element) -> str:
    return element.tag.rpartition("}")[2]


class _Reader:
    def __init__(self, root: Element, base: str) -> None:
        self.graph = Graph()
        self.base = root.get(f"{_XML}base") or root.get("ontologyIRI") or base
        self.prefixes = {e.get("name", ""): e.get("IRI", "") for e in root if _tag(e) == "Prefix"}
        self.blanks: dict[str, BNode] = {}
        self.ontology = URIRef(root.get("ontologyIRI") or base)
        self.graph.add((self.ontology, RDF.type, OWL.Ontology))
        if version := root.get("versionIRI"):
            self.graph.add((self.ontology, OWL.versionIRI, URIRef(version)))
        for prefix, namespace in self.prefixes.items():
            self.graph.bind(prefix, namespace)

    def axiom(self, element: Element) -> None:
        tag, add = _tag(element), self.graph.add
        if tag == "Prefix":
            return
        if tag == "Annotation":
            self.annotate(self.ontology, element)
            return
        if tag == "Import":
            add((self.ontology, OWL.imports, URIRef((element.text or "").strip())))
            return
        children = [child for child in element if _tag(child) != "Annotation"]
        parts = [self.term(child) for child in children]
        kind = tag.replace("Object", "").replace("Data", "").replace("Annotation", "")
        notes = [child for child in element if _tag(child) == "Annotation"]
        axiom = self.blank((RDF.type, SWRL.Imp if kind == "DLSafeRule" else OWL.Axiom)) if notes else BNode()
        for note in notes:
            self.annotate(axiom, note)
        if tag == "Declaration":
            add((parts[0], RDF.type, _ENTITIES[_tag(children[0])]))
        elif _tag(children[0]) == "ObjectPropertyChain":
            add((parts[1], OWL.propertyChainAxiom, parts[0]))
        elif kind in _PAIRS:
            if len(parts) < 2:
                raise ValueError("a part is missing")
            for one, other in pairwise(parts):
                add((one, _PAIRS[kind], other))
        elif kind in _GROUPS:
            self.blank((RDF.type, _GROUPS[kind]), (OWL.members, self.list(parts)))
        elif kind in ("Assertion", "PropertyAssertion"):
            add((parts[1], parts[0], parts[2]))
            keys = (OWL.annotatedProperty, OWL.annotatedSource, OWL.annotatedTarget)
            self.graph += [(axiom, key, part) for key, part in zip(keys, parts, strict=True) if notes]
        elif kind == "ClassAssertion":
            add((parts[1], RDF.type, parts[0]))
        elif kind == "NegativePropertyAssertion":
            target = OWL.targetValue if "Data" in tag else OWL.targetIndividual
            roles = (RDF.type, OWL.assertionProperty, OWL.sourceIndividual, target)
            self.blank(*zip(roles, (OWL.NegativePropertyAssertion, *parts), strict=True))
        elif kind in ("DisjointUnion", "HasKey"):
            add((parts[0], OWL.hasKey if kind == "HasKey" else OWL.disjointUnionOf, self.list(parts[1:])))
        elif kind == "DLSafeRule":
            self.graph += [
                (axiom, RDF.type, SWRL.Imp),
                (axiom, SWRL.body, parts[0]),
                (axiom, SWRL.head, parts[1]),
            ]
        elif kind in OWL and kind.endswith("Property"):
            add((parts[0], RDF.type, OWL[kind]))
        else:
            raise ValueError("OWL 2 has no such axiom")

    def annotate(self, subject: Node, annotation: Element) -> None:
        key, value = (self.term(child) for child in annotation if _tag(child) != "Annotation")
        self.graph.add((subject, key, value))

    def term(self, element: Element) -> Node:
        tag, text = _tag(element), element.text or ""
        if tag in _ENTITIES:
            short = element.get("abbreviatedIRI")
            iri = self.expanded(short) if short else self.resolved(element.attrib["IRI"])
            if tag == "Variable":
                self.graph.add((iri, RDF.type, SWRL.Variable))
            return iri
        if tag in ("IRI", "AbbreviatedIRI"):
            return self.resolved(text.strip()) if tag == "IRI" else self.expanded(text.strip())
        if tag == "AnonymousIndividual":
            return self.blanks.setdefault(element.attrib["nodeID"], BNode())
        if tag == "Literal":
            datatype = element.get("datatypeIRI", str(RDF.PlainLiteral))
            if datatype in (str(RDF.PlainLiteral), str(RDF.langString)):
                return Literal(text, lang=element.get(f"{_XML}lang") or None)
            return Literal(text, datatype=URIRef(datatype))
        return self.compound(element, [self.term(child) for child in element])

    def compound(self, element: Element, parts: list[Node]) -> Node:
        tag = _tag(element)
        is_data, kind = tag.startswith("Data"), tag.removeprefix("Object").removeprefix("Data")
        sort = (RDF.type, RDFS.Datatype if is_data else OWL.Class)
        if tag in ("ObjectPropertyChain", "Body", "Head"):
            return self.list(parts)
        if tag in _ATOMS:
            atom, *keys = _ATOMS[tag]
            return self.blank(
                (RDF.type, atom), *zip([*keys, SWRL.argument1, SWRL.argument2], parts, strict=False)
            )
        if tag == "BuiltInAtom":
            return self.blank((RDF.type, SWRL.BuiltinAtom), (SWRL.builtin, URIRef(element.attrib["IRI"])))
        if tag == "FacetRestriction":
            return self.blank((URIRef(element.attrib["facet"]), parts[0]))
        if tag == "DatatypeRestriction":
            return self.blank(sort, (OWL.onDatatype, parts[0]), (OWL.withRestrictions, self.list(parts[1:])))
        if kind in _LISTS:
            return self.blank(sort, (_LISTS[kind], self.list(parts)))
        if kind == "ComplementOf":
            return self.blank(sort, (OWL.datatypeComplementOf if is_data else OWL.complementOf, parts[0]))
        if kind == "InverseOf":
            return self.blank((OWL.inverseOf, parts[0]))
        if kind == "HasSelf":
            return self.blank((OWL.onProperty, parts[0]), (OWL.hasSelf, Literal(True)))
        if kind in _RESTRICTIONS:
            return self.blank((OWL.onProperty, parts[0]), (_RESTRICTIONS[kind], parts[1]))
        if kind not in _CARDINALITIES:
            raise ValueError(f"OWL 2 has no {tag}")
        number = Literal(element.attrib["cardinality"], datatype=XSD.nonNegativeInteger)
        qualifier = [(OWL.onDataRange if is_data else OWL.onClass, part) for part in parts[1:]]
        return self.blank(
            (OWL.onProperty, parts[0]), (_CARDINALITIES[kind][len(qualifier)], number), *qualifier
        )

    def resolved(self, iri: str) -> URIRef:
        return URIRef(self.base.rstrip("#") + iri if iri.startswith("#") else urljoin(self.base, iri))

    def expanded(self, short: str) -> URIRef:
        prefix, _, name = short.partition(":")
        return URIRef(self.prefixes[prefix] + name)

    def blank(self, *pairs: tuple[Node, Node]) -> BNode:
        node = BNode()
        for predicate, value in pairs:
            self.graph.add((node, predicate, value))
        return node

    def list(self, members: list[Node]) -> Node:
        return Collection(self.graph, BNode(), members).uri if members else RDF.nil
