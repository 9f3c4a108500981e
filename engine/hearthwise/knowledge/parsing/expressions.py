"""OWL expressions as immutable trees, so that equal expressions are equal in Python too."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from hashlib import sha256
from itertools import count

from rdflib import OWL, RDF, RDFS, XSD, BNode, Graph, Literal, URIRef
from rdflib.term import Node

from hearthwise.knowledge.vocabulary import GENERATED, SWRL, is_built_in, local_name

MAX_DEPTH = 60
_OPEN_WORLD = (
    OWL.allValuesFrom, OWL.complementOf, OWL.maxCardinality, OWL.maxQualifiedCardinality, OWL.cardinality,
    OWL.qualifiedCardinality,
)  # fmt: skip
CLASS_AXIOMS = (RDFS.subClassOf, OWL.equivalentClass, OWL.disjointWith)
WHOLE_AXIOMS = (
    OWL.AllDisjointClasses, OWL.AllDisjointProperties, OWL.AllDifferent, OWL.NegativePropertyAssertion,
    SWRL.Imp,
)  # fmt: skip
CARDINALITIES = {
    OWL.minCardinality: "min", OWL.minQualifiedCardinality: "min",
    OWL.maxCardinality: "max", OWL.maxQualifiedCardinality: "max",
    OWL.cardinality: "exactly", OWL.qualifiedCardinality: "exactly",
}  # fmt: skip
QUANTIFIERS = {
    OWL.someValuesFrom: "some", OWL.allValuesFrom: "only", OWL.hasValue: "value", OWL.hasSelf: "self",
    **CARDINALITIES,
}  # fmt: skip
FACETS = {XSD.minInclusive: ">=", XSD.minExclusive: ">", XSD.maxInclusive: "<=", XSD.maxExclusive: "<"}
_IMPLIED_TYPES = (OWL.Class, OWL.Restriction, RDFS.Class)
_CLASS_OPERATORS = (OWL.intersectionOf, OWL.unionOf, OWL.complementOf, OWL.oneOf)
_ESCAPED = re.compile(r'[\x00-\x1f"\\]')


@dataclass(frozen=True)
class Construct:
    """An anonymous node, such as a restriction: its predicates with their values."""

    pairs: tuple[tuple[URIRef, Tree], ...]

    @classmethod
    def of(cls, pairs: Iterable[tuple[URIRef, Tree]]) -> Construct:
        """Make one, whatever the order of `pairs`."""
        return cls(tuple(sorted(pairs, key=repr)))

    def get(self, predicate: URIRef) -> Tree | None:
        """Return the value of `predicate`, if there is one."""
        return next((value for each, value in self.pairs if each == predicate), None)

    def members(self, predicate: URIRef) -> tuple[Tree, ...]:
        """Return the list that is the value of `predicate`, or an empty one."""
        value = self.get(predicate)
        return value if isinstance(value, tuple) else ()

    @cached_property
    def iri(self) -> URIRef:
        """A generated name, under which HermiT can classify the expression."""
        return GENERATED["x" + sha256(repr(self.pairs).encode()).hexdigest()[:16]]


Tree = URIRef | Literal | Construct | tuple["Tree", ...]
Statement = tuple[Tree, URIRef, Tree] | Construct
"""An axiom: a triple, or one anonymous node such as a rule."""


def some(prop: URIRef, filler: Tree) -> Construct:
    """Make an existential restriction."""
    return Construct.of([(OWL.onProperty, prop), (OWL.someValuesFrom, filler)])


def has_value(prop: URIRef, value: Tree) -> Construct:
    """Make a value restriction."""
    return Construct.of([(OWL.onProperty, prop), (OWL.hasValue, value)])


def all_of(*parts: Tree) -> Tree:
    """Make an intersection, or return the only part."""
    return parts[0] if len(parts) == 1 else Construct(((OWL.intersectionOf, parts),))


def any_of(*parts: Tree) -> Tree:
    """Make a union, or return the only part."""
    return parts[0] if len(parts) == 1 else Construct(((OWL.unionOf, parts),))


def decimal(number: float) -> Literal:
    """Make an `xsd:decimal`. HermiT never finds a double, or a float, equal to one."""
    return Literal(f"{number:.10f}".rstrip("0") + "0", datatype=XSD.decimal, normalize=False)


def numbers(facets: Iterable[tuple[URIRef, float]]) -> Construct:
    """Make a range of decimals."""
    limits = tuple(Construct(((facet, decimal(limit)),)) for facet, limit in facets)
    return Construct.of(
        [(RDF.type, RDFS.Datatype), (OWL.onDatatype, XSD.decimal), (OWL.withRestrictions, limits)]
    )


def operands(tree: Tree, operator: URIRef) -> tuple[Tree, ...]:
    """Return the members of an intersection or union, or nothing if `tree` is not one."""
    return tree.members(operator) if isinstance(tree, Construct) else ()


def atoms(rule: Statement, part: URIRef) -> list[Construct]:
    """Return the atoms of a rule's body or head, or nothing for any other axiom."""
    members = rule.members(part) if isinstance(rule, Construct) else ()
    return [atom for atom in members if isinstance(atom, Construct)]


def flattened(tree: Tree, operator: URIRef) -> list[Tree]:
    """Return the members of nested intersections or unions. Anything else is its own only member."""
    parts = operands(tree, operator)
    return [each for part in parts for each in flattened(part, operator)] if parts else [tree]


def in_order(tree: Tree) -> Tree:
    """Sort the members of each intersection and union, as editors do not keep their order."""
    if not isinstance(tree, Construct):
        return tree
    return Construct.of(
        (
            key,
            tuple(
                sorted(map(in_order, value), key=lambda each: (isinstance(each, Construct), describe(each)))
            ),
        )
        if key in (OWL.intersectionOf, OWL.unionOf) and isinstance(value, tuple)
        else (key, in_order(value))
        for key, value in tree.pairs
    )


def name_of(tree: Tree) -> URIRef:
    """Return the IRI of a class, which is a generated one for an expression."""
    assert isinstance(tree, URIRef | Construct), tree
    return tree.iri if isinstance(tree, Construct) else tree


def walk(tree: Tree) -> Iterator[Tree]:
    """Yield `tree` and everything in it, apart from the predicates of its constructs."""
    yield tree
    if isinstance(tree, Construct):
        for _, value in tree.pairs:
            yield from walk(value)
    elif isinstance(tree, tuple):
        for member in tree:
            yield from walk(member)


def is_open_world(trees: Iterable[Tree]) -> bool:
    """Say whether any of the trees is a `not`, an `only` or a count, which nothing at all may satisfy."""
    return any(key in _OPEN_WORLD for each in trees if isinstance(each, Construct) for key, _ in each.pairs)


def thresholds(trees: list[Tree], prop: URIRef) -> list[float]:
    """Return every number that a restriction on `prop` mentions."""
    restrictions = [
        t for t in walk(tuple(trees)) if isinstance(t, Construct) and t.get(OWL.onProperty) == prop
    ]
    found = walk(tuple(restrictions))
    return sorted({float(t) for t in found if isinstance(t, Literal) and t.datatype == XSD.decimal})


def read_tree(graph: Graph, node: Node, depth: int = 0) -> Tree:
    """Read the expression at `node`, or raise `ValueError`."""
    if node == RDF.nil:
        return ()
    if isinstance(node, URIRef | Literal):
        return node
    if depth > MAX_DEPTH:
        raise ValueError(f"an expression contains itself, or is nested more than {MAX_DEPTH} deep")
    if (node, RDF.first, None) in graph:
        return tuple(read_tree(graph, member, depth + 1) for member in graph.items(node))
    return Construct.of(
        (URIRef(str(predicate)), read_tree(graph, value, depth + 1))
        for predicate, value in graph.predicate_objects(node)
        if predicate not in CLASS_AXIOMS
        and predicate not in (RDFS.label, RDFS.comment)
        and is_built_in(predicate)
        and not (predicate == RDF.type and value in _IMPLIED_TYPES)
    )


def to_ntriples(statements: Iterable[Statement], prefix: str = "b") -> str:
    """Write statements, always in the same words. `prefix` keeps their blank nodes apart from others."""
    lines: list[str] = []
    blanks = (f"_:{prefix}{number}" for number in count())

    def write(tree: Tree) -> str:
        if isinstance(tree, URIRef):
            return f"<{tree}>"
        if isinstance(tree, Literal):
            text = _ESCAPED.sub(lambda match: f"\\u{ord(match[0]):04x}", tree)
            return f'"{text}"' + (f"^^<{tree.datatype}>" if tree.datatype else "")
        if isinstance(tree, tuple):
            rest = f"<{RDF.nil}>"
            for member in reversed(tree):
                cell = next(blanks)
                lines.extend([f"{cell} <{RDF.first}> {write(member)} .", f"{cell} <{RDF.rest}> {rest} ."])
                rest = cell
            return rest
        blank = next(blanks)
        if tree.get(OWL.onProperty) is not None:
            lines.append(f"{blank} <{RDF.type}> <{OWL.Restriction}> .")
        elif tree.get(RDF.type) is None and any(key in _CLASS_OPERATORS for key, _ in tree.pairs):
            lines.append(f"{blank} <{RDF.type}> <{OWL.Class}> .")
        for predicate, value in tree.pairs:
            lines.append(f"{blank} <{predicate}> {write(value)} .")
        return blank

    for statement in statements:
        if isinstance(statement, Construct):
            write(statement)
        else:
            lines.append(f"{write(statement[0])} <{statement[1]}> {write(statement[2])} .")
    return "".join(f"{line}\n" for line in lines)


def describe(tree: Tree | BNode) -> str:
    """Write an expression for people, much as Protégé shows it.

    >>> from hearthwise.knowledge.vocabulary import HW
    >>> describe(all_of(HW.Night, some(HW.uses, any_of(HW.Bed, HW.Sofa))))
    'Night and (uses some (Bed or Sofa))'
    """
    if isinstance(tree, URIRef):
        return local_name(tree)
    if isinstance(tree, tuple):
        return ", ".join(map(describe, tree))
    if not isinstance(tree, Construct):
        return str(tree)
    for operator, word in ((OWL.intersectionOf, " and "), (OWL.unionOf, " or ")):
        if parts := tree.members(operator):
            return word.join(map(_nested, parts))
    if (negated := tree.get(OWL.complementOf)) is not None:
        return f"not {_nested(negated)}"
    if (prop := tree.get(OWL.onProperty)) is not None:
        words = [f"{QUANTIFIERS[key]} {_nested(value)}" for key, value in tree.pairs if key in QUANTIFIERS]
        qualifier = [_nested(value) for key, value in tree.pairs if key in (OWL.onClass, OWL.onDataRange)]
        return " ".join([describe(prop), *words, *qualifier])
    if tree.get(SWRL.head) is not None:
        return f"{describe(tree.members(SWRL.body))} -> {describe(tree.members(SWRL.head))}"
    if predicate := tree.get(SWRL.classPredicate) or tree.get(SWRL.propertyPredicate):
        arguments = tuple(value for key, value in tree.pairs if key in (SWRL.argument1, SWRL.argument2))
        return f"{_nested(predicate)}({describe(arguments)})"
    if limits := tree.members(OWL.withRestrictions):
        return f"{describe(tree.get(OWL.onDatatype) or ())}[{describe(limits)}]"
    if individuals := tree.members(OWL.oneOf):
        return f"{{{describe(individuals)}}}"
    return " ".join(f"{FACETS.get(key) or local_name(key)} {describe(value)}" for key, value in tree.pairs)


def _nested(tree: Tree) -> str:
    return f"({describe(tree)})" if isinstance(tree, Construct) else describe(tree)
