"""The kitchen scenario of Noor's thesis (section 5.6), from an ontology that uses none of our vocabulary."""

import pytest

from support.homes import at, both, names, run, script, some, spans, start, write_home

SENSORS = {
    "M02": "kitchen motion",
    "I04": "kitchen item",
    "W01": "kitchen flow",
    "D01": "kitchen contact",
    "B01": "kitchen switch",
}
SCENARIO = "10:59:49 M02 on; 10:59:54 I04 on; 10:59:56 M02 off; 10:59:57 M02 on; 11:00:13 W01 on"


def ontology(*gaps):
    fluent = ":hasFluent"
    earlier = ":hasPredecessor"
    pot = both(":Taking_Pot", *gaps, some(earlier, ":Opening_Cabinet"))
    return f"""
    :hasFluent a owl:ObjectProperty . :hasPredecessor a owl:ObjectProperty, owl:TransitiveProperty .
    :hasBeginAt a owl:DatatypeProperty . :hasMass a owl:DatatypeProperty .
    :evidentialMapping a owl:AnnotationProperty .
    :Sensor a owl:Class . :Location a owl:Class . :Object a owl:Class .
    :Action a owl:Class . :Activity a owl:Class .
    :Interval owl:equivalentClass {both(some(fluent, ":Sensor"), some(":hasBeginAt", "xsd:integer"))} .

    :PIR_Kitchen_ON rdfs:subClassOf :Sensor . :M02_ON a :PIR_Kitchen_ON ; :hasMass "1.0"^^xsd:double .
    :Pot_ABSENT rdfs:subClassOf :Sensor . :I04_ABSENT a :Pot_ABSENT ; :hasMass "1.0"^^xsd:double .
    :Water_Tap_OPEN rdfs:subClassOf :Sensor . :W01_OPEN a :Water_Tap_OPEN ; :hasMass "1.0"^^xsd:double .
    :Cabinet_OPEN rdfs:subClassOf :Sensor . :D01_OPEN a :Cabinet_OPEN ; :hasMass "1.0"^^xsd:double .
    :Burner_ON rdfs:subClassOf :Sensor . :B01_ON a :Burner_ON ; :hasMass "1.0"^^xsd:double .

    :In_Kitchen rdfs:subClassOf :Location ; owl:equivalentClass {some(fluent, ":PIR_Kitchen_ON")} .
    :Pot_Is_Taken rdfs:subClassOf :Object ; owl:equivalentClass {some(fluent, ":Pot_ABSENT")} .
    :Water_Tap_Is_Open rdfs:subClassOf :Object ; owl:equivalentClass {some(fluent, ":Water_Tap_OPEN")} .
    :Cabinet_Is_Open rdfs:subClassOf :Object ; owl:equivalentClass {some(fluent, ":Cabinet_OPEN")} .
    :Burner_Is_On rdfs:subClassOf :Object ; owl:equivalentClass {some(fluent, ":Burner_ON")} .

    :Opening_Water_Tap rdfs:subClassOf :Action ;
        owl:equivalentClass {both(":Interval", ":In_Kitchen", ":Water_Tap_Is_Open")} ;
        :evidentialMapping "Water_Tap_Is_Open:1,0,0;0,1,0;0,0,1", "In_Kitchen:0.8,0,0.2;0,1,0;0,0,1" .
    :Taking_Pot rdfs:subClassOf :Action ;
        owl:equivalentClass {both(":Interval", ":In_Kitchen", ":Pot_Is_Taken")} ;
        :evidentialMapping "Pot_Is_Taken:0.85,0,0.15;0,1,0;0,0,1", "In_Kitchen:0.8,0,0.2;0,1,0;0,0,1" .
    :Opening_Cabinet rdfs:subClassOf :Action ;
        owl:equivalentClass {both(":Interval", ":In_Kitchen", ":Cabinet_Is_Open")} .
    :Using_Burner rdfs:subClassOf :Action ;
        owl:equivalentClass {both(":Interval", ":In_Kitchen", ":Burner_Is_On")} .

    :Cooking_Meal rdfs:subClassOf :Activity ;
        owl:equivalentClass {both(":Using_Burner", some(earlier, both(":Opening_Water_Tap", some(earlier, pot))))} ;
        :evidentialMapping "Opening_Cabinet:0.609,0,0.375;0,1,0;0,0,1", "Taking_Pot:0.625,0,0.375;0,1,0;0,0,1",
            "Opening_Water_Tap:0.518,0,0.482;0,1,0;0,0,1", "Using_Burner:0.857,0,0.143;0,1,0;0,0,1" .
    """


@pytest.fixture
def home(tmp_path):
    return write_home(tmp_path, SENSORS, ontology())


def assessment(pipeline):
    mass, findings = pipeline.network.beliefs["Cooking_Meal"].assessment
    return mass, {finding.action: finding.mass for finding in findings}


@pytest.mark.parametrize("reasoner", ["matcher", "hermit"])
def test_the_masses_at_the_water_tap_are_those_of_the_thesis(home, reasoner):
    pipeline = start(home, reasoner=reasoner)
    events = pipeline.process(script(SCENARIO))
    mass, steps = assessment(pipeline)
    assert steps["Opening_Cabinet"] == (0, 0, 1)
    assert steps["Taking_Pot"].true == pytest.approx(0.6059, abs=1e-4)
    assert steps["Opening_Water_Tap"].true == pytest.approx(0.5128, abs=1e-4)
    assert steps["Using_Burner"] == (0, 1, 0)
    assert mass == pytest.approx((0.4984, 0.4105, 0.0912), abs=1e-4)
    assert events == []


def test_the_burner_then_makes_it_cooking_though_the_cabinet_was_missed(home):
    pipeline = start(home)
    (event,) = pipeline.process(script(f"{SCENARIO}; 11:00:36 M02 off; 11:00:37 M02 on; 11:01:00 B01 on"))
    assert (event.type, event.activity, f"{event.start:%X}") == ("started", "Cooking_Meal", "10:59:57")
    assert event.belief == pytest.approx(1 - (1 - (0.6059 + 0.5128 + 0.857) / 4) ** 4, abs=1e-3)
    assert [each.state for each in event.evidence] == ["missing", "seen", "seen", "seen"]
    assert event.evidence[1].sensors == ("I04", "M02")


def test_over_a_day_the_burner_alone_is_not_cooking(home):
    cooking = "08:00-08:10 M02; 08:00:10 D01; 08:01 I04; 08:02 W01; 08:03-08:09 B01"
    events = run(home, f"{cooking}; 08:20-08:25 M02; 08:21-08:22 B01; 13:00-13:05 M02; 13:01-13:04 B01")
    assert spans(events, "Cooking_Meal") == ["08:00:10-08:09"]


def test_a_row_that_nearly_sums_to_one_is_normalised_with_a_warning(home):
    (warning,) = start(home).model.warnings
    assert "0.984" in warning
    assert "mine.ttl, line" in warning


@pytest.mark.parametrize(("tap", "seen"), [("11:00:05", False), ("11:00:30", True), ("11:01:30", False)])
def test_closer_than_and_farther_than_limit_the_gap(tmp_path, tap, seen):
    pipeline = start(write_home(tmp_path, SENSORS, ontology(":FartherThan10", ":CloserThan1min")))
    pipeline.process(script(f"10:59:00 M02 on; 11:00:00 I04; {tap} W01 on"))
    assert (assessment(pipeline)[1]["Taking_Pot"].true > 0) == seen


@pytest.mark.parametrize(("rule", "found"), [("murphy", ["Cooking_Meal"]), ("dempster", []), ("yager", [])])
def test_only_murphys_rule_recognises_an_activity_before_its_last_step(tmp_path, rule, found):
    pipeline = start(write_home(tmp_path, SENSORS, ontology(), combination=rule))
    events = pipeline.process(script(f"10:59:50 D01; {SCENARIO}"), at("11:30"))
    assert names(events, "started") == found
