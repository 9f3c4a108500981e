"""Definitions that only HermiT can decide really fire."""

import pytest

from support.homes import both, either, names, run, script, some, spans, start, write_home

SENSORS = {
    "fridge": "kitchen contact Fridge",
    "cupboard": "kitchen contact Cupboard",
    "stove": "kitchen power Stove",
    "tv": "living power Television",
    "flush": "bathroom flow Toilet",
}


def state(cls, sensor):
    owner = f"[ a owl:Restriction ; owl:onProperty hw:stateOf ; owl:hasValue sensor:{sensor} ]"
    return some("hw:hasFluent", both(cls, owner))


def at_least(count, prop, cls):
    return (
        f"[ a owl:Restriction ; owl:onProperty {prop} ; owl:onClass {cls} ;"
        f' owl:minQualifiedCardinality "{count}"^^xsd:nonNegativeInteger ]'
    )


def atom(cls, variable=":i"):
    return f"[ a swrl:ClassAtom ; swrl:classPredicate {cls} ; swrl:argument1 {variable} ]"


TURTLE = f"""
:OpenStorage owl:equivalentClass {both("hw:On", some("hw:stateOf", some("hw:attachedTo", "hw:KitchenStorage")))} .
:Rummaging rdfs:subClassOf hw:Activity ; owl:equivalentClass {at_least(2, "hw:hasFluent", ":OpenStorage")} .

:StoveOn owl:equivalentClass {state("hw:On", "stove")} .
:StoveOff owl:equivalentClass {state("hw:Off", "stove")} ; owl:disjointWith :StoveOn .
:ColdSnack rdfs:subClassOf hw:Activity ;
    owl:equivalentClass {both(state("hw:On", "fridge"), "[ a owl:Class ; owl:complementOf :StoveOn ]")} .

:TvOn owl:equivalentClass {state("hw:On", "tv")} .
:CookingAlong rdfs:subClassOf hw:Activity .
:i a swrl:Variable . :j a swrl:Variable .
[] a swrl:Imp ; swrl:body ( {atom(":TvOn")} {atom(":StoveOn")} ) ; swrl:head ( {atom(":CookingAlong")} ) .

:withinHour rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "1 h" .
:Flushing owl:equivalentClass {state("hw:On", "flush")} .
:Unwell rdfs:subClassOf hw:Activity ; owl:equivalentClass {at_least(3, ":withinHour", ":Flushing")} .

:BackToTv rdfs:subClassOf hw:Activity .
[] a swrl:Imp ; swrl:head ( {atom(":BackToTv")} ) ; swrl:body ( {atom(":TvOn")} {atom(":Flushing", ":j")}
    [ a swrl:IndividualPropertyAtom ; swrl:propertyPredicate :withinHour ; swrl:argument1 :i ; swrl:argument2 :j ] ) .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.fixture(scope="module")
def events(home):
    return run(
        home,
        """
        06:00-06:01 fridge
        07:00-07:10 stove; 07:05-07:06 fridge; 07:08-07:30 tv
        08:00-08:02 fridge; 08:01-08:03 cupboard
        10:00 flush; 11:30 flush; 11:50 flush; 12:10 flush; 12:20-12:25 tv
        """,
    )


def test_check_says_that_they_go_to_hermit(home):
    paths = {each.name: each.path for each in start(home).model.classes}
    assert {paths[name] for name in ("Rummaging", "ColdSnack", "CookingAlong", "Unwell")} == {"hermit"}
    assert paths["StoveOn"] == "matcher"


def test_a_cardinality_of_fluents(events):
    assert spans(events, "Rummaging") == ["08:01-08:02"]


def test_a_complement_needs_the_opposite_to_be_known(events):
    """At 06:00 the stove has never spoken, which is not the same as off."""
    assert spans(events, "ColdSnack") == ["08:00-08:02"]


def test_a_swrl_rule(events):
    assert spans(events, "CookingAlong") == ["07:08-07:10"]


def test_a_swrl_rule_that_looks_back(events):
    assert spans(events, "BackToTv") == ["12:20-12:25"]


def test_a_cardinality_of_predecessors_counts_separate_occasions(events):
    assert spans(events, "Unwell") == ["12:10-12:30:02"]


def test_a_situation_is_put_to_hermit_only_once(home, monkeypatch):
    pipeline = start(home)
    pipeline.process(script("07:00-07:02 fridge; 07:01-07:03 cupboard; 07:10-07:12 fridge"))
    monkeypatch.setenv("HEARTHWISE_HERMIT_SECONDS", "0.001")
    events = pipeline.process(script("08:00-08:02 fridge; 08:01-08:03 cupboard"))
    assert names(events, "started") == ["Rummaging"]


def test_reasoning_by_cases(tmp_path):
    turtle = f"""
    :Hot a owl:Class . :Cold a owl:Class .
    :Fetching owl:equivalentClass {state("hw:On", "fridge")} ; rdfs:subClassOf {either(":Hot", ":Cold")} .
    :TvOn owl:equivalentClass {state("hw:On", "tv")} .
    :TvDinner rdfs:subClassOf hw:Activity .
    :Served owl:equivalentClass {either(both(":Hot", ":TvOn"), both(":Cold", ":TvOn"))} .
    :TvDinner hw:when :Served .
    """
    events = run(write_home(tmp_path, SENSORS, turtle), "07:00-07:30 tv; 07:10-07:11 fridge")
    assert spans(events, "TvDinner") == ["07:10-07:11"]


def test_facts_that_contradict_the_ontology_do_not_stop_the_engine(tmp_path, caplog):
    turtle = f"""
    :A owl:equivalentClass {state("hw:On", "fridge")} .
    :B owl:equivalentClass {state("hw:On", "tv")} ; owl:disjointWith :A .
    :NotB rdfs:subClassOf hw:Activity ; owl:equivalentClass {both("hw:Interval", "[ owl:complementOf :B ]")} .
    """
    events = run(
        write_home(tmp_path, SENSORS, turtle), "07:00-07:20 fridge; 07:10-07:30 tv; 08:00-08:05 fridge"
    )
    assert spans(events, "NotB") == ["07:00-07:20", "08:00-08:05"]
    assert "contradict the ontology" in caplog.text
