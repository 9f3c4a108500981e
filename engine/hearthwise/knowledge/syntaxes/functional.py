"""OWL 2 functional syntax, to the elements of OWL/XML, which have the same names."""

from __future__ import annotations

from pathlib import Path
from xml.etree.ElementTree import Element

from hearthwise.knowledge.syntaxes.tokens import Tokens, element

_NAMING = (
    "Class", "ObjectProperty", "DataProperty", "AnnotationProperty", "NamedIndividual", "Datatype",
    "Variable", "BuiltInAtom",
)  # fmt: skip


def read_functional(text: str, path: Path) -> Element:
    """Return the document's root, or raise `OntologyError`."""
    tokens = Tokens(text, path, "functional syntax")
    while tokens.accept("Prefix"):
        tokens.expect("(")
        tokens.prefix()
        tokens.expect(")")
    tokens.expect("Ontology")
    tokens.expect("(")
    root = tokens.header()
    while not tokens.accept(")"):
        if tokens.peek(1).text != "(":
            raise tokens.unexpected("an axiom or ')'")
        root.append(_call(tokens))
    if tokens.peek().kind != "end":
        raise tokens.unexpected("nothing after the ontology's last bracket")
    return root


def _call(tokens: Tokens) -> Element:
    name = tokens.take()
    tokens.expect("(")
    made = tokens.imported() if name.text == "Import" else element(name.text, line=str(name.line))
    if name.text in _NAMING:
        made.set("IRI", tokens.iri())
    elif name.text.endswith("Cardinality"):
        made.set("cardinality", tokens.cardinality())
    elif name.text == "DatatypeRestriction":
        made.append(tokens.value())
        while tokens.peek().text != ")":
            facet = tokens.iri()
            made.append(element("FacetRestriction", tokens.value(), facet=facet))
    made.extend(_arguments(tokens))
    if name.text == "SubObjectPropertyChain":  # An early name, which the OWL API long wrote.
        made.tag = "ObjectPropertyChain"
    return made


def _arguments(tokens: Tokens) -> list[Element]:
    found: list[Element] = []
    while not tokens.accept(")"):
        if tokens.accept("("):  # The properties of a key.
            found += _arguments(tokens)
        elif tokens.peek().text.isalpha() and tokens.peek(1).text == "(":
            found.append(_call(tokens))
        else:
            found.append(tokens.value())
    return found
