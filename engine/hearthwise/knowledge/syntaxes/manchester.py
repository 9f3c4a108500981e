"""Manchester syntax, with the rules that Protégé adds to it, to the elements of OWL/XML.

A name need not be declared, so a file can use the vocabulary without repeating it.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import pairwise
from pathlib import Path
from typing import TypeVar
from xml.etree.ElementTree import Element

from rdflib import OWL, RDF, RDFS, XSD

from hearthwise.domain.errors import did_you_mean
from hearthwise.knowledge.syntaxes.tokens import Tokens, element
from hearthwise.knowledge.vocabulary import HW

T = TypeVar("T")
_OF_PROPERTIES = {
    "Domain:": "PropertyDomain", "Range:": "PropertyRange", "SubPropertyOf:": "SubPropertyOf",
    "EquivalentTo:": "EquivalentProperties", "DisjointWith:": "DisjointProperties", "Characteristics:": "",
}  # fmt: skip
_FRAMES = {
    "Class:": {
        "SubClassOf:": "SubClassOf", "EquivalentTo:": "EquivalentClasses", "DisjointWith:": "DisjointClasses",
        "DisjointUnionOf:": "DisjointUnion", "HasKey:": "HasKey",
    },
    "ObjectProperty:": {**_OF_PROPERTIES, "InverseOf:": "InverseProperties", "SubPropertyChain:": ""},
    "DataProperty:": _OF_PROPERTIES,
    "AnnotationProperty:": _OF_PROPERTIES,
    "Individual:": {
        "Types:": "", "Facts:": "", "SameAs:": "SameIndividual", "DifferentFrom:": "DifferentIndividuals",
    },
    "Datatype:": {"EquivalentTo:": "DatatypeDefinition"},
}  # fmt: skip
"""For each kind of frame, its sections and the axioms that they state."""
_GROUPS = (
    "EquivalentClasses:", "DisjointClasses:", "EquivalentProperties:", "DisjointProperties:",
    "SameIndividual:", "DifferentIndividuals:",
)  # fmt: skip
_QUANTIFIERS = {
    "some": "SomeValuesFrom", "only": "AllValuesFrom", "value": "HasValue", "Self": "HasSelf",
    "min": "MinCardinality", "max": "MaxCardinality", "exactly": "ExactCardinality",
}  # fmt: skip
_CHARACTERISTICS = (
    "Functional", "InverseFunctional", "Reflexive", "Irreflexive", "Symmetric", "Asymmetric", "Transitive",
)  # fmt: skip
_FACETS = {
    ">=": XSD.minInclusive, ">": XSD.minExclusive, "<=": XSD.maxInclusive, "<": XSD.maxExclusive,
    "length": XSD.length, "minLength": XSD.minLength, "maxLength": XSD.maxLength, "pattern": XSD.pattern,
}  # fmt: skip
_SHORT_DATATYPES = ("integer", "decimal", "float", "string")
_DATATYPES = (RDFS.Literal, RDF.PlainLiteral, RDF.XMLLiteral, OWL.real, OWL.rational)
_BUILT_INS = "http://www.w3.org/2003/11/swrlb#"


def read_manchester(text: str, path: Path) -> Element:
    """Return the document's root, or raise `OntologyError`."""
    return _Parser(Tokens(text, path, "Manchester syntax")).document()


class _Parser:
    def __init__(self, tokens: Tokens) -> None:
        self.tokens = tokens
        while tokens.accept("Prefix:"):
            tokens.prefix()
        self.datatypes = {*self._declared("Datatype:"), *map(str, _DATATYPES)}
        self.data_properties = {*self._declared("DataProperty:"), str(HW.hasValue), str(HW.minuteOfDay)}

    def document(self) -> Element:
        tokens = self.tokens
        tokens.accept("Ontology:")
        root, sections = tokens.header(), list[str]()
        while tokens.peek().kind != "end":
            if tokens.accept("Import:"):
                root.append(tokens.imported())
            elif tokens.peek().text == "Annotations:":
                root.extend(self._annotations())
            elif frame := tokens.accept(*_FRAMES):
                root.extend(self._frame(frame))
                sections = [*_FRAMES[frame]]
            elif group := tokens.accept(*_GROUPS):
                root.append(element(group[:-1], *self._annotations(), *self._listed(self._expression)))
            elif tokens.accept("Rule:"):
                root.append(self._rule())
            else:
                hint = did_you_mean(tokens.peek().text, [*_FRAMES, *_GROUPS, *sections, "Annotations:"])
                raise tokens.unexpected("a comma, or a keyword such as 'Class:'", hint)
        return root

    def _declared(self, frame: str) -> set[str | None]:
        return {self.tokens.expanded(name) for word, name in pairwise(self.tokens.all) if word.text == frame}

    def _listed(self, read: Callable[[], T], mark: str = ",") -> list[T]:
        found = [read()]
        while self.tokens.accept(mark):
            found.append(read())
        return found

    def _name(self) -> Element:
        if self.tokens.peek().text.endswith(":") and self.tokens.peek().text[0].isupper():
            raise self.tokens.unexpected("a name")
        return self.tokens.value()

    def _annotations(self) -> list[Element]:
        def annotation() -> Element:
            return element("Annotation", *self._annotations(), self._name(), self._name())

        return self._listed(annotation) if self.tokens.accept("Annotations:") else []

    def _frame(self, frame: str) -> list[Element]:
        tokens, sections = self.tokens, _FRAMES[frame]
        subject, axioms = self._expression(), list[Element]()
        if iri := subject.get("IRI"):
            kind = "NamedIndividual" if frame == "Individual:" else frame[:-1]
            axioms.append(element("Declaration", element(kind, IRI=iri)))
        while True:
            for *notes, key, value in self._annotations():
                axioms.append(element("AnnotationAssertion", *notes, key, subject, value))
            if section := tokens.accept(*sections):
                axioms += self._listed(lambda: self._axiom(subject, section, sections[section]))
            elif tokens.peek().text != "Annotations:":
                return axioms

    def _axiom(self, subject: Element, section: str, tag: str) -> Element:
        tokens, line = self.tokens, str(self.tokens.peek().line)
        self._annotations()  # Those of a logical axiom mean nothing to the engine.
        if section == "Characteristics:":
            if not (word := tokens.accept(*_CHARACTERISTICS)):
                raise tokens.unexpected(f"one of {', '.join(_CHARACTERISTICS)}")
            return element(f"{word}Property", subject, line=line)
        if section == "SubPropertyChain:":
            chain = element("ObjectPropertyChain", *self._listed(self._property, "o"))
            return element("SubPropertyOf", chain, subject, line=line)
        if section == "Types:":
            return element("ClassAssertion", self._expression(), subject, line=line)
        if section == "Facts:":
            negative, prop, value = "Negative" * bool(tokens.accept("not")), self._property(), self._name()
            kind = "Data" if value.tag == "Literal" else "Object"
            return element(f"{negative}{kind}PropertyAssertion", prop, subject, value, line=line)
        if section in ("DisjointUnionOf:", "HasKey:"):
            return element(tag, subject, *self._listed(self._expression), line=line)
        return element(tag, subject, self._expression(), line=line)

    def _property(self) -> Element:
        if not self.tokens.accept("inverse"):
            return self._name()
        bracketed, inverse = self.tokens.accept("("), element("ObjectInverseOf", self._name())
        if bracketed:
            self.tokens.expect(")")
        return inverse

    def _kind(self) -> str:
        """Look ahead, to tell a range of data from a class."""
        tokens, ahead = self.tokens, 0
        while tokens.peek(ahead).text in ("(", "{", "not"):
            ahead += 1
        token = tokens.peek(ahead)
        iri = tokens.expanded(token) or ""
        is_datatype = iri.startswith(str(XSD)) or iri in self.datatypes or token.text in _SHORT_DATATYPES
        return "Data" if is_datatype or tokens.is_literal(token) else "Object"

    def _expression(self) -> Element:
        kind = self._kind()

        def conjunction() -> Element:
            parts = [self._primary()]
            while self.tokens.accept("and", "that"):
                parts.append(self._primary())
            return element(f"{kind}IntersectionOf", *parts) if len(parts) > 1 else parts[0]

        ways = self._listed(conjunction, "or")
        return element(f"{kind}UnionOf", *ways) if len(ways) > 1 else ways[0]

    def _primary(self) -> Element:
        tokens, kind = self.tokens, self._kind()
        if tokens.accept("not"):
            return element(f"{kind}ComplementOf", self._primary())
        if bracket := tokens.accept("(", "{"):
            inner = (
                self._expression() if bracket == "(" else element(f"{kind}OneOf", *self._listed(self._name))
            )
            tokens.expect(")" if bracket == "(" else "}")
            return inner
        short = tokens.accept(*_SHORT_DATATYPES)
        name = element("Datatype", IRI=str(XSD[short])) if short else self._property()
        if tokens.accept("["):
            facets = self._listed(self._facet)
            tokens.expect("]")
            return element("DatatypeRestriction", name, *facets)
        word = tokens.accept(*_QUANTIFIERS)
        return self._restriction(name, word) if word else name

    def _restriction(self, prop: Element, word: str) -> Element:
        tokens = self.tokens
        if word == "Self" or (word == "some" and tokens.accept("Self")):
            return element("ObjectHasSelf", prop)
        if word == "value":
            return element("ObjectHasValue", prop, self._name())
        count = {} if word in ("some", "only") else {"cardinality": tokens.cardinality()}
        following = tokens.peek()
        is_bare = following.text in ("", ",", ")", "and", "or") or following.text.endswith(":")
        tag = self._kind() + _QUANTIFIERS[word]
        return element(tag, prop, *([] if count and is_bare else [self._primary()]), **count)

    def _facet(self) -> Element:
        if not (word := self.tokens.accept(*_FACETS)):
            raise self.tokens.unexpected(f"one of {', '.join(_FACETS)}")
        return element("FacetRestriction", self.tokens.value(), facet=str(_FACETS[word]))

    def _rule(self) -> Element:
        line, notes, body = self.tokens.peek().line, self._annotations(), self._listed(self._atom)
        self.tokens.expect("->")
        head = element("Head", *self._listed(self._atom))
        return element("DLSafeRule", *notes, element("Body", *body), head, line=str(line))

    def _atom(self) -> Element:
        tokens, kind = self.tokens, self._kind()
        word = tokens.accept("SameAs", "DifferentFrom")
        predicate = element("") if word else self._primary()
        tokens.expect("(")
        arguments = self._listed(self._argument)
        tokens.expect(")")
        if word:
            return element(
                "SameIndividualAtom" if word == "SameAs" else "DifferentIndividualsAtom", *arguments
            )
        if (iri := predicate.get("IRI", "")).startswith(_BUILT_INS):
            return element("BuiltInAtom", *arguments, IRI=iri)
        if len(arguments) == 1:
            return element("DataRangeAtom" if kind == "Data" else "ClassAtom", predicate, *arguments)
        is_data = iri in self.data_properties or arguments[-1].tag == "Literal"
        return element("DataPropertyAtom" if is_data else "ObjectPropertyAtom", predicate, *arguments)

    def _argument(self) -> Element:
        tokens = self.tokens
        if not tokens.peek().text.startswith("?"):
            return self._name()
        name = tokens.take().text[1:]
        return element("Variable", IRI=f"urn:swrl#{name}" if name else tokens.iri())
