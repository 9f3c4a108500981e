"""Definitions as people who know OWL write them. One ontology holds them all, so HermiT runs little."""

import pytest
from rdflib import Graph

from hearthwise import OntologyError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.compiler.knowledge import read_knowledge
from hearthwise.knowledge.parsing.expressions import describe
from hearthwise.knowledge.parsing.sources import iri_of
from hearthwise.knowledge.shipped import library_files
from hearthwise.knowledge.vocabulary import HW
from support.homes import both, either, numbers, run, some, spans, start, write_home

SENSORS = {
    "kettle": "kitchen power Kettle",
    "cup": "kitchen item Cup",
    "lounge": "living motion",
    "damp": "bathroom measurement Humidity",
}
KETTLE, CUP = some("hw:uses", "hw:Kettle"), some("hw:uses", ":Cup")
A = "rdfs:subClassOf hw:Activity"


def rule(name, head, *body):
    atoms = [
        f"[ a swrl:ClassAtom ; swrl:classPredicate {each[0]} ; swrl:argument1 {each[1]} ]"
        if len(each) == 2
        else f"[ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate {each[0]} ; swrl:argument1 {each[1]} ; swrl:argument2 {each[2]} ]"
        for each in map(str.split, (f"{head} :i", *body))
    ]
    return f"{name} a swrl:Imp ; swrl:head ( {atoms[0]} ) ; swrl:body ( {' '.join(atoms[1:])} )"


TURTLE = f"""
:Cup rdfs:subClassOf hw:Object . :i a swrl:Variable . :o a swrl:Variable .
:Genus owl:equivalentClass {both("hw:Activity", KETTLE)} .
:InEachWay owl:equivalentClass {either(both("hw:Activity", KETTLE), both(some("hw:uses", "hw:Oven"), "hw:Activity"))} .
:Kitchenry {A} . :OwnGenus owl:equivalentClass {both(":Kitchenry", KETTLE)} .
:Act owl:equivalentClass {both("hw:Action", KETTLE)} . :ByAction {A} ; hw:when :Act .
:General {A} . {both("hw:Activity", KETTLE)} rdfs:subClassOf :General .
:Twin {A} ; owl:equivalentClass {KETTLE} . :Double {A} ; owl:equivalentClass {KETTLE} .
:Boils owl:equivalentClass {some("hw:uses", either("hw:Kettle", "hw:Toaster"))}, :Reversed . :Reversed {A} .
:Straight {A} ; a owl:Restriction ; owl:onProperty hw:uses ; owl:someValuesFrom hw:Kettle .
:Inline {A} ; hw:when {KETTLE} .
:Annotated {A} ; hw:evidence hw:Kettle . [] a owl:Axiom ; owl:annotatedSource :Annotated ; owl:annotatedProperty hw:evidence ; owl:annotatedTarget hw:Kettle ; hw:supports 0.8 .
:Named {A} ; hw:evidence :KettleOn . :KettleOn hw:when hw:Kettle ; hw:supports 0.8 .
:OverUses {A} . {rule("[]", ":OverUses", "hw:Activity :i", "hw:uses :i :o", "hw:Kettle :o")} .
:OverRoom {A} . {rule(":named", ":OverRoom", "hw:inRoom :i :o", "hw:LivingRoom :o")} .
<urn:swrla#isRuleEnabled> a owl:AnnotationProperty .
{rule("[]", ":OverRoom", "hw:uses :i :o", ":Cup :o")} ; <urn:swrla#isRuleEnabled> false .
:High a rdfs:Datatype ; owl:equivalentClass {numbers(minInclusive=80)} .
:Damp {A} ; owl:equivalentClass {some("hw:hasFluent", some("hw:hasValue", ":High"))} .
:AnyOrder {A} ; owl:equivalentClass {both(KETTLE, CUP)} ; hw:remembers "5 min" .
:Things owl:equivalentClass {both(CUP, KETTLE, "hw:Interval")} . :ByName {A} ; owl:equivalentClass :Things ; hw:remembers "5 min" .
:Lasting {A} ; hw:evidence [ hw:when :Cup ; hw:supports 0.9 ] ; hw:forAtLeast "3 min" .
:soon a owl:AnnotationProperty ; rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "5 min" .
:InOrder {A} ; owl:equivalentClass {both(CUP, some(":soon", both("hw:Action", KETTLE)))} .
:OnlyKettle {A} ; owl:equivalentClass {both(KETTLE, "[ owl:onProperty hw:uses ; owl:allValuesFrom hw:Kettle ]")} .
:NoCup {A} ; owl:equivalentClass {both(KETTLE, f"[ owl:complementOf {CUP} ]")} .
"""
POTS = {n: f"Pot{n}" for n, line in enumerate(TURTLE.splitlines()) if "hw:Kettle" in line}


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    """Each line has a kettle of its own, or HermiT would find most of them to be one class."""
    lines = TURTLE.splitlines()
    turtle = [
        f":{pot} rdfs:subClassOf hw:Object . {lines[n].replace('hw:Kettle', f':{pot}')}"
        for n, pot in POTS.items()
    ]
    turtle += [line for n, line in enumerate(lines) if n not in POTS]
    sensors = SENSORS | {pot: f"kitchen item {pot}" for pot in POTS.values()}
    return write_home(tmp_path_factory.mktemp("home"), sensors, "\n".join(turtle))


@pytest.fixture(scope="module")
def events(home):
    day = "".join(f"07:00-07:02 {pot};" for pot in POTS.values())
    day += "07:03-07:04 cup; 08:00-08:05 cup; 09:00-09:03 lounge"
    return run(home, f"{day}; 10:00 damp 85; 10:05 damp 60; 11:00 cup")


KETTLE_ALONE = [
    "Genus",
    "InEachWay",
    "OwnGenus",
    "ByAction",
    "General",
    "Reversed",
    "Straight",
    "Inline",
    "Annotated",
    "Named",
    "OverUses",
]


@pytest.mark.parametrize(
    ("activity", "expected"),
    [
        *((name, ["07:00-07:02"]) for name in KETTLE_ALONE),
        ("Twin", ["07:00-07:02"] * 2),
        ("OverRoom", ["09:00-11:00"]),
        ("Damp", ["10:00-10:05"]),
        ("AnyOrder", ["07:00-07:04"]),
        ("ByName", ["07:00-07:04"]),
        ("Lasting", ["08:00-08:05"]),
        ("InOrder", ["07:00-07:04"]),
    ],
)
def test_it_fires_when_its_writer_meant(events, activity, expected):
    assert spans(events, activity) == expected


def test_what_an_open_world_never_proves_is_unsupported_and_said(home):
    model = start(home).model
    assert {name for name, each in model.activities.items() if not each.supported} == {"OnlyKettle", "NoCup"}
    assert "`uses only Pot" in model.activities["OnlyKettle"].obstacle
    assert len(model.warnings) == 2
    assert all("hw:without" in warning and "mine.ttl, line" in warning for warning in model.warnings)


def knowledge(folder, turtle, **keys):
    return read_knowledge(read_home(write_home(folder, {"kettle": SENSORS["kettle"]}, turtle, **keys)))


@pytest.mark.parametrize(
    ("turtle", "axiom"),
    [
        (
            ":Two owl:equivalentClass [ owl:onProperty hw:uses ; owl:minQualifiedCardinality 2 ; owl:onClass hw:Bin ] .",
            "hasFluent min 2 (showsUseOf some Bin)",
        ),
        ("[] a hw:Kitchen .", "anonymous1 type Kitchen"),
        ("sensor:kettle hw:locatedIn [ a hw:Kettle ] .", "kettle locatedIn anonymous1"),
        (
            ":watts a owl:DatatypeProperty . :no a owl:NegativePropertyAssertion ; owl:sourceIndividual sensor:kettle ; owl:assertionProperty :watts ; owl:targetValue 5 .",
            "targetValue 5",
        ),
    ],
)
def test_it_reaches_hermit_in_a_form_that_it_can_take(tmp_path, turtle, axiom):
    assert any(axiom in str(each) for each in knowledge(tmp_path, turtle).ontology.axioms)


@pytest.mark.parametrize(
    "iri", ["https://w3id.org/hearthwise", "https://w3id.org/hearthwise#", *map(iri_of, library_files())]
)
def test_every_shipped_file_can_be_imported_by_itself(tmp_path, iri):
    assert knowledge(tmp_path, f"<urn:mine> a owl:Ontology ; owl:imports <{iri}> .").ontology.warnings == []


def test_an_import_that_is_not_at_hand_matters_only_if_its_terms_are_used(tmp_path):
    header = "<urn:mine> a owl:Ontology ; owl:imports <https://example.org/far> ."
    (warning,) = knowledge(tmp_path, header).ontology.warnings
    assert "<https://example.org/far>" in warning
    with pytest.raises(OntologyError, match="never downloaded"):
        knowledge(tmp_path, f"{header} :A rdfs:subClassOf hw:Object, <https://example.org/far#B> .")
    # A file that was written for something else is of use without all that it builds on.
    (warning,) = knowledge(
        tmp_path, f"{header} :A rdfs:subClassOf <https://example.org/far#B> ."
    ).ontology.warnings
    assert "never downloaded" in warning


@pytest.mark.parametrize("library", [False, True])
def test_a_copy_of_a_shipped_file_takes_its_place(tmp_path, library):
    graph = Graph().parse(next(path for path in library_files() if path.stem == "meals"))
    graph.remove((HW.Snacking, None, None))
    definitions = knowledge(tmp_path, graph.serialize(format="nt"), library=library).definitions
    assert (HW.Drinking in definitions, HW.Snacking in definitions) == (True, False)


def test_a_class_that_the_library_defines_in_owl_can_still_be_retuned(tmp_path):
    turtle = 'hw:Drinking hw:when hw:Toaster . hw:WatchingTV hw:onDays "Sun" . hw:SeenIndoors hw:between "08:00-09:00" .'
    translation = knowledge(tmp_path, turtle, library=True).translation
    drinking, watching = (
        describe(translation.expressions[translation.candidates[c]]) for c in (HW.Drinking, HW.WatchingTV)
    )
    assert ("Toaster" in drinking, "DrinkMaker" in drinking, "Television" in watching) == (True, False, True)
    assert describe(translation.expressions[HW.SeenIndoors]).startswith(
        "(hasFluent some AtHome) and (minuteOfDay"
    )


@pytest.mark.parametrize(
    "level", ["_:n{0} owl:unionOf ( _:n{1} _:n{1} ) .", "_:n{0} hw:when _:n{1} ; hw:without _:n{1} ."]
)
def test_blank_nodes_that_double_at_each_level_are_refused_at_once(tmp_path, level):
    turtle = ":Deep hw:when _:n0 . _:n18 hw:when hw:Kettle ." + "".join(
        level.format(n, n + 1) for n in range(18)
    )
    with pytest.raises(OntologyError, match="written out"):
        knowledge(tmp_path, turtle)
