"""Ontology files: the syntaxes of RDF and XML, imports, and what is refused."""

import re
import shutil
from contextlib import suppress
from pathlib import Path
from random import Random

import pytest
from rdflib import Graph

from hearthwise import InputError, OntologyError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.parsing.definitions import read_definitions
from hearthwise.knowledge.parsing.ontology import Ontology
from hearthwise.knowledge.parsing.sources import load_sources
from hearthwise.knowledge.parsing.syntax import parse
from support.homes import EXAMPLES, PREFIXES, run, spans, start, write_home

SENSORS = {"fridge": "kitchen contact Fridge", "kettle": "kitchen power Kettle"}
TURTLE = """
:Boiling a owl:Class ; owl:equivalentClass [ a owl:Restriction ; owl:onProperty hw:uses ; owl:someValuesFrom hw:Kettle ] .
:Thé a owl:Class ; rdfs:subClassOf hw:Activity ; hw:remembers "5 min" ;
    hw:evidence [ hw:when :Boiling ; hw:supports 0.45 ], [ hw:when hw:Fridge ; hw:supports 0.45 ] .
"""
DAY = "07:00-07:02 kettle; 07:03 fridge; 09:00 fridge"


def annotation(subject, prop, value):
    return f'<AnnotationAssertion><AnnotationProperty abbreviatedIRI="hw:{prop}"/>{subject}{value}</AnnotationAssertion>'


def evidence(node, iri):
    blank = f'<AnonymousIndividual nodeID="{node}"/>'
    strength = '<Literal datatypeIRI="http://www.w3.org/2001/XMLSchema#decimal">0.45</Literal>'
    return (
        annotation("<IRI>#Thé</IRI>", "evidence", blank)
        + annotation(blank, "when", iri)
        + annotation(blank, "supports", strength)
    )


OWL_XML = f"""<?xml version="1.0"?>
<Ontology xmlns="http://www.w3.org/2002/07/owl#" ontologyIRI="https://example.org/mine">
<Prefix name="hw" IRI="https://w3id.org/hearthwise#"/>
<Import>https://w3id.org/hearthwise/core</Import>
<Declaration><Class IRI="#Thé"/></Declaration>
<SubClassOf><Class IRI="#Thé"/><Class abbreviatedIRI="hw:Activity"/></SubClassOf>
<EquivalentClasses><Class IRI="#Boiling"/>
  <ObjectSomeValuesFrom><ObjectProperty abbreviatedIRI="hw:uses"/><Class abbreviatedIRI="hw:Kettle"/></ObjectSomeValuesFrom>
</EquivalentClasses>
{annotation("<IRI>#Thé</IRI>", "remembers", "<Literal>5 min</Literal>")}
{evidence("a", "<IRI>#Boiling</IRI>")}
{evidence("b", "<AbbreviatedIRI>hw:Fridge</AbbreviatedIRI>")}
</Ontology>
"""


def written(syntax):
    if syntax == "owl/xml":
        return OWL_XML
    return (
        PREFIXES + TURTLE
        if syntax == "turtle"
        else Graph().parse(data=PREFIXES + TURTLE).serialize(format=syntax)
    )


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
@pytest.mark.parametrize("syntax", ["turtle", "nt", "xml", "owl/xml"])
def test_every_syntax_gives_the_same_whatever_the_file_is_called(tmp_path, syntax, encoding):
    home = write_home(tmp_path, SENSORS, "")
    (tmp_path / "mine.ttl").write_text(written(syntax), encoding=encoding, newline="\r\n")
    assert spans(run(home, DAY), "Thé") == ["07:00-07:03:02"]


@pytest.mark.parametrize("how", ["beside", "catalogue", "relative", "listed"])
def test_imports_are_found_among_local_files(tmp_path, how):
    target = "deep/tea.ttl" if how == "relative" else "https://example.org/tea"
    listed = ["mine.ttl", "deep/tea.ttl"] if how == "listed" else ["mine.ttl"]
    home = write_home(
        tmp_path, SENSORS, f"<https://example.org/mine> owl:imports <{target}> .", ontologies=listed
    )
    (tmp_path / "deep").mkdir()
    (tmp_path / "notes.xml").write_text("not an ontology")
    header = "<https://example.org/tea> a owl:Ontology ; owl:imports <https://w3id.org/hearthwise/core> ."
    (tmp_path / ("other.ttl" if how == "beside" else "deep/tea.ttl")).write_text(PREFIXES + header + TURTLE)
    if how == "catalogue":
        (tmp_path / "catalog-v001.xml").write_text(
            f'<catalog><uri name="{target}" uri="deep/tea.ttl"/></catalog>'
        )
    assert spans(run(home, DAY), "Thé") == ["07:00-07:03:02"]


def test_an_edit_to_an_imported_file_is_not_hidden_by_the_cache(tmp_path):
    home = write_home(tmp_path, SENSORS, "<https://example.org/mine> owl:imports <tea.ttl> .")
    for strength, found in (("0.45", 1), ("0.9", 2)):
        (tmp_path / "tea.ttl").write_text(PREFIXES + TURTLE.replace("0.45", strength))
        assert len(spans(run(home, DAY), "Thé")) == found


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ('<!DOCTYPE r [<!ENTITY a "xx"><!ENTITY b "&a;&a;">]><r>&b;</r>', "entity 'b' is refused"),
        ('<!DOCTYPE r [<!ENTITY a SYSTEM "other.txt">]><r>&a;</r>', "entity 'a' is refused"),
        (f'<!DOCTYPE r [<!ENTITY a "{"x" * 500}">]><r>{"&a;" * 40_000}</r>', "expand|amplification"),
        ('<?xml version="1.0"?>' + "<a>" * 500 + "</a>" * 500, "nested"),
        ("<a:b> <a:c> " + "[ <a:c> " * 5000 + "]" * 5000 + " .", "nested"),
        ("# " + "x" * 17 * 2**20, "limit of 16 MiB"),
        (
            "Prefix(:=<https://example.org/>)\nOntology(<https://example.org/>",
            "line 2: bad functional syntax",
        ),
        ('<?xml version="1.0"?>\n<a>\n<b></a>', "line 3: bad XML"),
    ],
    ids=[
        "nested entities",
        "a file",
        "many entities",
        "deep XML",
        "deep Turtle",
        "huge",
        "functional",
        "broken XML",
    ],
)
def test_what_is_refused(text, words):
    with pytest.raises(OntologyError, match=words):
        parse(text, Path("mine.owl"))


def test_the_entities_that_editors_write_are_fine():
    text = """<!DOCTYPE rdf:RDF [<!ENTITY mine "https://example.org/mine#">]>
    <rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#" xmlns:owl="http://www.w3.org/2002/07/owl#">
    <owl:Class rdf:about="&mine;Tea"/></rdf:RDF>"""
    assert [str(s) for s in parse(text, Path("mine.owl")).subjects()] == ["https://example.org/mine#Tea"]


@pytest.mark.parametrize("syntax", ["turtle", "xml", "owl/xml"])
def test_no_damage_to_a_file_raises_anything_but_our_own_error(tmp_path, syntax):
    home = read_home(write_home(tmp_path, SENSORS, ""))
    vocabulary, random, refused = load_sources([], library=False), Random(syntax), 60
    tea = (EXAMPLES / "tea" / "tea.ttl").read_text().replace("hw:Meal", "hw:Activity")
    original = tea if syntax == "turtle" else written(syntax)
    for _ in range(60):
        words = re.split(r"( +)", original)
        place = random.choice([n for n, word in enumerate(words) if re.search(r"\w", word)])
        words[place] = random.choice([*words[::2], "", "()", "[]", '"x"', "7", "\0"])
        with suppress(InputError):
            source = type(vocabulary[0])(Path("x"), "", parse("".join(words), Path("x")), shipped=False)
            read_definitions(Ontology([*vocabulary, source], home))
            refused -= 1
    assert 0 < refused < 60


@pytest.mark.parametrize(
    "files", [["sosa_ssn/sosa.ttl", "sosa_ssn/ssn.ttl"], ["saref/saref.ttl"], ["bot/bot.ttl"]]
)
def test_other_peoples_ontologies_load_beside_ours(tmp_path, data, files):
    for name in files:
        shutil.copy(data / "ontologies" / name, tmp_path)
    home = write_home(
        tmp_path, SENSORS, TURTLE, ontologies=["mine.ttl", *(Path(name).name for name in files)]
    )
    assert start(home).activities["Thé"].supported
