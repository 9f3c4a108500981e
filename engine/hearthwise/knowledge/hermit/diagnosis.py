"""Which axioms make an ontology inconsistent, or a class unsatisfiable. HermiT itself does not say."""

from __future__ import annotations

from collections.abc import Callable

from rdflib import OWL, RDF, URIRef

from hearthwise.domain.errors import OntologyError
from hearthwise.knowledge.hermit.reasoner import Inferences
from hearthwise.knowledge.parsing.axioms import Axiom
from hearthwise.knowledge.parsing.expressions import Construct, Statement
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.vocabulary import local_name

Ask = Callable[[list[Statement]], Inferences | None]


def diagnose(ontology: Ontology, ask: Ask, unsatisfiable: list[URIRef]) -> OntologyError:
    """Explain the first of `unsatisfiable`, or else the inconsistency.

    `ask` reasons over the given axioms and the home. The shipped axioms are taken to be sound.
    """
    suspects = [axiom for axiom in ontology.axioms if not axiom.source.shipped and not _declares(axiom)]
    sound = [axiom.statement for axiom in ontology.axioms if axiom.source.shipped or _declares(axiom)]

    def broken(axioms: list[Axiom]) -> bool:
        inferred = ask(sound + [axiom.statement for axiom in axioms])
        return inferred is None or any(str(cls) in inferred.unsatisfiable for cls in unsatisfiable[:1])

    if unsatisfiable:
        first, *others = map(local_name, unsatisfiable)
        cause = f"{first} is unsatisfiable: nothing could ever be in it"
        cause += f" (nor in {', '.join(others[:10])})" if others else ""
    else:
        cause = "the ontologies are inconsistent, in themselves or with the home file"
    culprits = _conflict(broken, [], suspects, grown=False)
    if not culprits:
        return OntologyError(cause, file=ontology.home.file)
    listed = "".join(f"\n  {axiom}" for axiom in culprits)
    return culprits[0].error(f"{cause}. With the vocabulary, these axioms cause it:{listed}")


def _conflict(
    broken: Callable[[list[Axiom]], bool], kept: list[Axiom], suspects: list[Axiom], *, grown: bool
) -> list[Axiom]:
    """Find a minimal conflict by halving: Junker's QuickXplain."""
    if grown and broken(kept):
        return []
    if len(suspects) <= 1:
        return suspects
    first, second = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
    in_second = _conflict(broken, kept + first, second, grown=True)
    return _conflict(broken, kept + in_second, first, grown=bool(in_second)) + in_second


def _declares(axiom: Axiom) -> bool:
    kinds = (OWL.Class, OWL.ObjectProperty, OWL.DatatypeProperty, OWL.NamedIndividual)
    statement = axiom.statement
    return not isinstance(statement, Construct) and statement[1] == RDF.type and statement[2] in kinds
