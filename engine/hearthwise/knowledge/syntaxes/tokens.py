"""The words of Manchester and functional syntax. Both are read into the elements of OWL/XML."""

from __future__ import annotations

import re
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple
from urllib.parse import urljoin
from xml.etree.ElementTree import Element

from rdflib import OWL, RDF, RDFS, XSD

from hearthwise.domain.errors import OntologyError, did_you_mean

_TOKEN = re.compile(
    r"""\s+|\#[^\n]*
    |(?P<iri><(?![\d=+-])[^\s<>"]*>)
    |(?P<text>"(?:[^"\\]|\\.)*")
    |(?P<mark>\^\^|<=|>=|->|[()\[\]{},=<>])
    |(?P<word>[^\s()\[\]{},=<>"^\#]+)
    |(?P<stray>.)""",
    re.VERBOSE | re.DOTALL,
)
_BARE_LITERALS = (
    (re.compile(r"[+-]?\d+"), XSD.integer),
    (re.compile(r"[+-]?\d*\.\d+"), XSD.decimal),
    (re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d+)?[fF]?"), XSD.float),
    (re.compile(r"true|false"), XSD.boolean),
)


class Token(NamedTuple):
    """A word, an IRI, a quoted text or a mark. The last one of a file is of the kind `end`."""

    kind: str
    text: str
    line: int


def element(tag: str, *children: Element, **attributes: str) -> Element:
    """Make an element of OWL/XML."""
    made = Element(tag, attributes)
    made.extend(children)
    return made


class Tokens:
    """A file's tokens, the place that has been reached in them, and the prefixes so far."""

    def __init__(self, text: str, path: Path, syntax: str) -> None:
        self.path = path
        self.syntax = syntax
        self.base = path.resolve().as_uri()
        self.prefixes = {"owl": str(OWL), "rdf": str(RDF), "rdfs": str(RDFS), "xsd": str(XSD)}
        self.all = list(self._split(text))
        self.place = 0

    def peek(self, ahead: int = 0) -> Token:
        """Return a token that is still to come."""
        return self.all[min(self.place + ahead, len(self.all) - 1)]

    def take(self) -> Token:
        """Return the next token, and move on."""
        if (token := self.peek()).kind == "end":
            raise self.error("it ends in mid-statement")
        self.place += 1
        return token

    def accept(self, *texts: str) -> str:
        """Take the next token if it is one of `texts`, and return it."""
        return self.take().text if self.peek().text in texts else ""

    def expect(self, text: str) -> None:
        """Take a token that must come next."""
        if not self.accept(text):
            raise self.unexpected(repr(text))

    def error(self, cause: str) -> OntologyError:
        """Make an error at the next token."""
        return OntologyError(f"bad {self.syntax}: {cause}", file=self.path, line=self.peek().line)

    def unexpected(self, wanted: str, hint: str = "") -> OntologyError:
        """Make the error for a next token that is not what belongs there."""
        found = "the end of the file" if self.peek().kind == "end" else repr(self.peek().text[:60])
        return self.error(f"expected {wanted}, and found {found}{hint}")

    def prefix(self) -> None:
        """Read the declaration of a prefix."""
        if not self.peek().text.endswith(":"):
            raise self.unexpected("a prefix that ends in a colon")
        name = self.take().text[:-1]
        self.accept("=")
        if self.peek().kind != "iri":
            raise self.unexpected("an IRI in angle brackets")
        self.prefixes[name] = self.iri()

    def expanded(self, token: Token) -> str | None:
        """Return the IRI that a token stands for, if it does."""
        if token.kind == "iri":
            return token.text[1:-1] if ":" in token.text else urljoin(self.base, token.text[1:-1])
        prefix, name = token.text.split(":", 1) if ":" in token.text else ("", token.text)
        return self.prefixes[prefix] + name if token.kind == "word" and prefix in self.prefixes else None

    def iri(self) -> str:
        """Read a name."""
        token = self.peek()
        if (iri := self.expanded(token)) is None:
            if token.kind != "word" or token.text.endswith(":"):
                raise self.unexpected("a name")
            prefix = token.text.split(":")[0] if ":" in token.text else ""
            hint = did_you_mean(prefix, self.prefixes) if prefix else ""
            raise self.error(f"the prefix '{prefix}:' of {token.text[:60]!r} is not declared{hint}")
        self.take()
        return iri

    def is_literal(self, token: Token) -> bool:
        """Say whether a token begins a literal."""
        return token.kind == "text" or any(form.fullmatch(token.text) for form, _ in _BARE_LITERALS)

    def value(self) -> Element:
        """Read a literal, an anonymous individual or a name."""
        if self.peek().text.startswith("_:"):
            return element("AnonymousIndividual", nodeID=self.take().text)
        if not self.is_literal(self.peek()):
            return element("NamedIndividual", IRI=self.iri())  # Only a declaration minds the kind of entity.
        token, literal = self.take(), element("Literal")
        if token.kind != "text":
            datatype = next(each for form, each in _BARE_LITERALS if form.fullmatch(token.text))
            literal.text = token.text.rstrip("fF")
            literal.set("datatypeIRI", str(datatype))
            return literal
        literal.text = re.sub(r'\\(["\\])', r"\1", token.text[1:-1])
        if self.accept("^^"):
            literal.set("datatypeIRI", self.iri())
        elif self.peek().text.startswith("@"):
            literal.set("{http://www.w3.org/XML/1998/namespace}lang", self.take().text[1:])
        return literal

    def cardinality(self) -> str:
        """Read a whole number."""
        if not self.peek().text.isdecimal():
            raise self.unexpected("a whole number")
        return self.take().text

    def imported(self) -> Element:
        """Read the IRI of an import."""
        made = element("Import")
        made.text = self.iri()
        return made

    def header(self) -> Element:
        """Read the IRIs that may follow the word Ontology, and return the root."""
        root = element("Ontology", *(element("Prefix", name=n, IRI=iri) for n, iri in self.prefixes.items()))
        for key in ("ontologyIRI", "versionIRI"):
            if self.peek().kind == "iri":
                root.set(key, self.iri())
        return root

    def _split(self, text: str) -> Iterator[Token]:
        line = last = 1
        for match in _TOKEN.finditer(text):
            if match.lastgroup == "stray":
                cause = (
                    "a quotation is never closed" if match[0] == '"' else f"{match[0]!r} has no place here"
                )
                raise OntologyError(f"bad {self.syntax}: {cause}", file=self.path, line=line)
            if match.lastgroup:
                yield Token(match.lastgroup, match[0], last := line)
            line += match[0].count("\n")
        yield Token("end", "", last)
