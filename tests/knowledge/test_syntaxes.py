"""Manchester syntax, functional syntax and JSON-LD. `test_protege` reads what the OWL API writes in them."""

import json
from pathlib import Path

import pytest
from rdflib import Graph

from hearthwise.domain.errors import OntologyError
from hearthwise.knowledge.parsing.axioms import read_axioms
from hearthwise.knowledge.parsing.sources import Source
from hearthwise.knowledge.parsing.syntax import parse
from support.homes import EXAMPLES, PREFIXES, both, either, names, numbers, run, some, write_home
from support.manual import blocks

MANCHESTER = "Prefix: : <https://example.org/mine#>\nPrefix: hw: <https://w3id.org/hearthwise#>\nOntology:\n"
FUNCTIONAL = "Prefix(:=<https://example.org/mine#>)\nPrefix(hw:=<https://w3id.org/hearthwise#>)\nOntology(\n"
COUNT = '[ owl:onProperty :p ; owl:minQualifiedCardinality "2"^^xsd:nonNegativeInteger ; owl:onClass :B ]'
TURTLE = f"""{PREFIXES}
:A a owl:Class ; owl:equivalentClass {either(both(":B", some(":p", "[ owl:complementOf :C ]")), ":D")} ;
    rdfs:subClassOf {COUNT}, {some("hw:hasValue", numbers(minInclusive="5", maxExclusive="7.5"))},
        [ owl:onProperty [ owl:inverseOf :p ] ; owl:allValuesFrom [ owl:oneOf ( :i :j ) ] ] .
:p a owl:ObjectProperty, owl:TransitiveProperty ; owl:propertyChainAxiom ( :q :r ) ; rdfs:domain :A .
:i a owl:NamedIndividual, :A ; :p :j .
"""
SAME = {
    "manchester": f"""# a comment\n{MANCHESTER}
        Class: A  EquivalentTo: B and p some not C or D  # another
            SubClassOf: p min 2 B, hw:hasValue some xsd:decimal[>= 5, <7.5], inverse(p) only {{i, :j}}
        ObjectProperty: p  Characteristics: Transitive  SubPropertyChain: q o r  Domain: A
        Individual: <https://example.org/mine#i>  Types: A  Facts: p j""",
    "functional": f"""{FUNCTIONAL}
        Declaration(Class(:A)) Declaration(ObjectProperty(:p)) Declaration(NamedIndividual(:i))
        EquivalentClasses(:A ObjectUnionOf(ObjectIntersectionOf(:B ObjectSomeValuesFrom(:p ObjectComplementOf(:C))) :D))
        SubClassOf(Annotation(rdfs:comment "a \\"count\\" (two)"@en) :A ObjectMinCardinality(2 :p :B))
        SubClassOf(:A DataSomeValuesFrom(hw:hasValue DatatypeRestriction(xsd:decimal
            xsd:minInclusive "5"^^xsd:integer xsd:maxExclusive "7.5"^^xsd:decimal)))
        SubClassOf(:A ObjectAllValuesFrom(ObjectInverseOf(:p) ObjectOneOf(:i :j)))
        TransitiveObjectProperty(:p) SubObjectPropertyOf(ObjectPropertyChain(:q :r) :p) ObjectPropertyDomain(:p :A)
        ClassAssertion(:A :i) ObjectPropertyAssertion(:p :i :j))""",
    "json-ld": Graph().parse(data=TURTLE).serialize(format="json-ld", auto_compact=True),
    "a named graph": json.dumps(
        {"@id": "urn:g", "@graph": json.loads(Graph().parse(data=TURTLE).serialize(format="json-ld"))}
    ),
}


def axioms(text):
    source = Source(Path("mine.owl"), text, parse(text, Path("mine.owl")), shipped=False)
    return [axiom.statement for axiom in read_axioms([source], [])]


@pytest.mark.parametrize("syntax", SAME)
def test_each_syntax_gives_the_axioms_that_turtle_does(syntax):
    assert len(axioms(TURTLE)) == 12
    assert axioms(SAME[syntax]) == axioms(TURTLE)


def test_the_tutorials_manchester_and_a_rule_run(tmp_path):
    frames = "".join(text for _, text in blocks("docs/own-activity.md", "manchester"))
    rule = (
        "Class: Both SubClassOf: hw:Activity  Rule: Brewing(?x), hw:uses(?x, ?y), hw:Fridge(?y) -> Both(?x)"
    )
    sensors = {
        "kettle": "kitchen switch Kettle",
        "caddy": "kitchen contact TeaCaddy",
        "f": "kitchen contact Fridge",
    }
    home = write_home(tmp_path, sensors, ontologies=["tea.omn"])
    things = "Class: TeaCaddy SubClassOf: hw:Object  Class: CoffeeJar SubClassOf: hw:Object\n"
    (tmp_path / "tea.omn").write_text(MANCHESTER + things + frames + rule)
    assert {"MakingTea", "Brewing", "Both"} <= {*names(run(home, "08:00-08:03 kettle; 08:01 caddy; 08:01 f"))}


def test_the_first_example_is_shown_as_it_is():
    ((_, text),) = blocks("docs/start/researcher.md", "manchester")
    assert text == (EXAMPLES / "toast" / "kitchen.omn").read_text()


@pytest.mark.parametrize(
    ("text", "words"),
    [
        (MANCHESTER + "Class: A\n SubclassOf: B", "line 5: .*did you mean SubClassOf:"),
        (MANCHESTER + "Class: A SubClassOf: (B and\n C", r"line 5: .*expected '\)'"),
        (MANCHESTER + "Class: A SubClassOf: hq:B", "line 4: .*the prefix 'hq:'"),
        (MANCHESTER + "Class: A SubClassOf: p min many B", "line 4: .*a whole number"),
        (MANCHESTER + "Class: A SubClassOf: B,\nClass: C", "line 5: .*expected a name"),
        (MANCHESTER + 'Class: A Annotations: rdfs:label "a\n', "line 4: .*never closed"),
        (MANCHESTER + "Class: A SubClassOf: " + "(" * 5000, "nested too deeply"),
        (FUNCTIONAL + "\nSubClasOf(:A :B))", "line 5: cannot read the axiom SubClasOf"),
        (FUNCTIONAL + "SubClassOf(:A))", "line 4: .*a part is missing"),
        (FUNCTIONAL + "SubClassOf(:A ObjectSome(:p :B)))", "line 4: .*no ObjectSome"),
        ('{"@id": "urn:a",\n "urn:p": }', "line 2: bad JSON"),
        ('{\n"@context": "context.jsonld"}', "line 2: .*nothing is ever downloaded"),
        ('{"@context": [{}, "context.jsonld"]}', "nothing is ever downloaded"),
        ('{"@context": {"@import": "context.jsonld"}}', "nothing is ever downloaded"),
        (
            '[{"@context": {"p": {"@id": "urn:p", "@context": "context.jsonld"}}}]',
            "nothing is ever downloaded",
        ),
    ],
    ids=range(15),
)
def test_a_mistake_is_named_with_its_line(text, words):
    with pytest.raises(OntologyError, match=words):
        parse(text, Path("mine.owl"))
