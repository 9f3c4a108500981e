"""The logical axioms of the sources: everything that HermiT should see, and nothing that it cannot take."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass

from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph, Literal, URIRef
from rdflib.term import Node

from hearthwise.domain.errors import OntologyError, located
from hearthwise.knowledge.parsing.expressions import (
    CLASS_AXIOMS,
    QUANTIFIERS,
    WHOLE_AXIOMS,
    Construct,
    Statement,
    Tree,
    decimal,
    describe,
    read_tree,
    walk,
)
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.vocabulary import GENERATED, HW, SWRL, is_built_in, local_name

_OPERATORS = (OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf)
LOGICAL = {
    *CLASS_AXIOMS, *_OPERATORS, RDF.type, RDFS.subPropertyOf, RDFS.domain, RDFS.range, OWL.equivalentProperty,
    OWL.inverseOf, OWL.propertyChainAxiom, OWL.propertyDisjointWith, OWL.disjointUnionOf, OWL.hasKey,
    OWL.sameAs, OWL.differentFrom,
}  # fmt: skip
_NOT_LOGICAL_TYPES = (OWL.Ontology, OWL.AnnotationProperty, RDF.Property, RDFS.Class, RDFS.Datatype)
_NUMERIC = {
    XSD[name]
    for name in ("decimal", "double", "float", "integer", "int", "long", "short", "nonNegativeInteger")
}
_UNSUPPORTED = {
    XSD[name]
    for name in (
        "date", "time", "duration", "dayTimeDuration", "yearMonthDuration",
        "gDay", "gMonth", "gMonthDay", "gYear", "gYearMonth",
    )
}  # fmt: skip


@dataclass(frozen=True)
class Axiom:
    """A statement, and the file that makes it."""

    statement: Statement
    source: Source

    @property
    def trees(self) -> tuple[Tree, ...]:
        """The expressions in it."""
        return (self.statement,) if isinstance(self.statement, Construct) else self.statement

    @property
    def line(self) -> int | None:
        """Where it stands, as near as can be told."""
        if isinstance(self.statement, Construct):
            kind = self.statement.get(RDF.type)
            return self.source.line_of(local_name(kind)) if isinstance(kind, URIRef) else None
        subject, key, value = self.statement
        is_nameless = isinstance(subject, URIRef) and subject.startswith(GENERATED)
        terms = [*walk(value)][:3] if is_nameless else (subject, key)
        return self.source.line_of(*(local_name(term) for term in terms if isinstance(term, URIRef)))

    def error(self, cause: str) -> OntologyError:
        """Make an error that points at this axiom."""
        return OntologyError(cause, file=self.source.path, line=self.line)

    def __str__(self) -> str:
        return located(" ".join(map(describe, self.trees)), str(self.source.path), self.line)


def read_axioms(sources: list[Source], warnings: list[str]) -> list[Axiom]:
    """Return the axioms of all sources, in a fixed order."""
    annotations = {p for s in sources for p in s.graph.subjects(RDF.type, OWL.AnnotationProperty)}
    properties = {
        prop
        for source in sources
        for kind in (OWL.ObjectProperty, OWL.DatatypeProperty)
        for prop in source.graph.subjects(RDF.type, kind)
        if not is_built_in(prop)
    } - {HW.hasMass}
    axioms = []
    for source in sources:
        try:
            statements = set(_statements(source, annotations - properties, properties))
        except ValueError as error:
            raise OntologyError(str(error), file=source.path) from None
        for statement in sorted(statements, key=repr):
            axiom = Axiom(statement, source)
            if datatype := _unsupported(axiom):
                warnings.append(f"{axiom}: left out, because HermiT cannot reason with xsd:{datatype}")
            else:
                _check(axiom)
                axioms.append(axiom)
    return axioms


def _statements(source: Source, annotations: set[Node], properties: set[Node]) -> Iterator[Statement]:
    graph = source.graph
    for subject, predicate, value in graph:
        if isinstance(subject, BNode):
            if predicate == RDF.type and value in WHOLE_AXIOMS:
                tree = read_tree(graph, subject)
                assert isinstance(tree, Construct)
                pairs = (p for p in tree.pairs if p[0] == OWL.targetValue or not isinstance(p[1], Literal))
                yield _as_decimals(Construct(tuple(pairs)))  # type: ignore[misc]
            if predicate not in CLASS_AXIOMS:
                continue
        elif (
            (predicate not in LOGICAL and predicate not in properties)
            or (predicate == RDF.type and value in _NOT_LOGICAL_TYPES)
            or subject in annotations
            or (is_built_in(subject) and predicate not in CLASS_AXIOMS)
            or (predicate == OWL.equivalentClass and _is_range(graph, subject, value))
            or (subject, RDF.type, OWL.Ontology) in graph
        ):
            continue
        left, right = _as_decimals(read_tree(graph, subject)), _as_decimals(read_tree(graph, value))
        assert isinstance(predicate, URIRef)
        if predicate in _OPERATORS:  # OWL 1 put these straight on the class.
            yield left, OWL.equivalentClass, Construct(((predicate, right),))
        elif predicate == OWL.equivalentClass and isinstance(right, URIRef) and isinstance(left, Construct):
            yield right, predicate, left
        else:
            yield left, predicate, right


def _is_range(graph: Graph, name: Node, meaning: Node) -> bool:
    return (name, RDF.type, RDFS.Datatype) in graph or (meaning, OWL.onDatatype, None) in graph


def _as_decimals(tree: Tree, *, numeric: bool = False) -> Tree:
    """Give the thresholds on measurements and times of day one datatype, or some would never match."""
    if isinstance(tree, Construct):
        numeric = numeric or tree.get(OWL.onProperty) in (HW.hasValue, HW.minuteOfDay)
        return Construct.of(
            (key, _as_decimals(value, numeric=numeric and "ardinality" not in key))
            for key, value in tree.pairs
        )
    if isinstance(tree, tuple):
        return tuple(_as_decimals(member, numeric=numeric) for member in tree)
    if numeric and isinstance(tree, Literal):
        try:
            if abs(number := float(tree)) < 1e15:
                return decimal(number)
        except ValueError:
            pass
        raise ValueError(f"the threshold {str(tree)!r} is not a number; a time of day is in minutes")
    return XSD.decimal if numeric and tree in _NUMERIC else tree


def _unsupported(axiom: Axiom) -> str:
    for tree in walk(axiom.trees):
        if (datatype := tree.datatype if isinstance(tree, Literal) else tree) in _UNSUPPORTED:
            return local_name(str(datatype))
    return ""


def _check(axiom: Axiom) -> None:
    statement = axiom.statement
    if not isinstance(statement, Construct) and statement[1] in CLASS_AXIOMS:
        _check_class(statement[0], axiom)
        _check_class(statement[2], axiom)
    for tree in walk(axiom.trees):
        if not isinstance(tree, Construct):
            continue
        if tree.get(RDF.type) == SWRL.BuiltinAtom:
            raise axiom.error("HermiT cannot run SWRL built-ins; for a threshold, use a datatype restriction")
        quantifiers = [key for key, _ in tree.pairs if key in QUANTIFIERS]
        if len(quantifiers) != sum(key == OWL.onProperty for key, _ in tree.pairs) or len(quantifiers) > 1:
            raise axiom.error(
                "a restriction needs one owl:onProperty, and one value such as owl:someValuesFrom"
            )
        for key, value in tree.pairs:
            if key in (OWL.intersectionOf, OWL.unionOf):
                if not value or not isinstance(value, tuple):
                    raise axiom.error(f"owl:{local_name(key)} needs a list in round brackets, not empty")
                for member in value:
                    _check_class(member, axiom)
            elif key in (
                OWL.someValuesFrom,
                OWL.allValuesFrom,
                OWL.complementOf,
                OWL.onClass,
                OWL.onProperty,
            ):
                _check_class(value, axiom)
            elif "ardinality" in key and not str(value).isdecimal():
                raise axiom.error(f"owl:{local_name(key)} needs a whole number")


def _check_class(tree: Tree, axiom: Axiom) -> None:
    if isinstance(tree, Literal | tuple) or tree == Construct(()):
        raise axiom.error(f"{describe(tree) or 'nothing'!r} stands where a class or a property belongs")
