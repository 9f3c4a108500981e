"""What `check` has HermiT say of a user's definitions."""

import re

import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.compiler.knowledge import read_knowledge
from hearthwise.knowledge.compiler.model import Compilation
from hearthwise.knowledge.translation.review import review
from support.commands import hearthwise
from support.homes import EXAMPLES, both, some, start, write_home

SENSORS = {"kettle": "kitchen power Kettle", "tv": "living power Television", "bin": "kitchen contact Bin"}
A = "rdfs:subClassOf hw:Activity"


def state(cls):
    return some("hw:hasFluent", both(cls, "[ owl:onProperty hw:stateOf ; owl:hasValue sensor:bin ]"))


TURTLE = f"""
:Noon {A} ; hw:when hw:Night, hw:Midday .
:Torn {A} ; hw:evidence [ rdfs:label "both" ; hw:when hw:Kettle ; hw:without hw:DrinkMaker ; hw:lingers "1 min" ; hw:supports 0.9 ] .
:Ajar {A} ; hw:when {state("hw:On")}, {state("hw:Off")} .
:Weekly {A} ; hw:onDays "Mon" ; hw:when [ hw:onDays "Sat, Sun" ] .
:Backwards {A} ; hw:when [ hw:when hw:Bin ; hw:forAtLeast "10 min" ] ; hw:without [ hw:when hw:Bin ; hw:forAtLeast "5 min" ] .
:Split {A} ; hw:evidence [ hw:when hw:NobodyIn ; hw:supports 0.9 ], [ hw:when hw:AtHome ; hw:required true ] .
:Boiling {A} ; hw:evidence [ hw:when hw:Kettle ; hw:supports 0.9 ], [ rdfs:label "again" ; hw:when hw:Kettle, hw:DrinkMaker ; hw:supports 0.5 ] .
:Brewing {A} ; hw:whenAny hw:DrinkMaker, hw:Toaster .
:Viewing {A} ; hw:evidence [ hw:when hw:Television ; hw:supports 0.9 ], [ rdfs:label "seated" ; hw:when hw:Sofa ; hw:supports 0.5 ] .
:Binning {A} ; hw:when hw:Bin . :Tidying {A} ; owl:equivalentClass {some("hw:uses", "hw:Bin")} .
:Rival {A} ; hw:when hw:Television, hw:Night ; hw:excludes :Viewing .
:Dark rdfs:subClassOf hw:Context ; hw:between "22:00-07:00" .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.fixture(scope="module")
def found(home):
    return review(Compilation(read_knowledge(read_home(home))))


def causes(findings):
    return sorted(re.sub(r".*mine\.ttl, line \d+: ", "", each) for each in findings)


def test_what_contradicts_itself_can_never_hold(found):
    expected = ["Ajar", "Backwards", "Noon", "Split", "Torn", "Weekly"]
    assert [each.partition(":")[0] for each in causes(found.problems)] == expected
    assert found.impossible == {*expected}


def test_evidence_that_the_home_cannot_sense(found):
    assert causes(found.unsensed) == [
        "Viewing: the evidence 'seated' can never hold here: it needs a sensor on the sofa"
    ]


def test_definitions_that_overlap_by_accident_and_no_others(found):
    assert [each.partition(";")[0] for each in causes(found.overlaps)] == [
        "Binning: it is a candidate exactly when Tidying is",
        "Boiling: the evidence 'Kettle' and 'again' always hold together",
        "Boiling: whenever it is a candidate, so is Brewing",
        "Dark: it means the same as Night",
    ]


def test_check_says_what_is_wrong_first(home, found):
    first, rest = hearthwise("check", "--home", home).stdout.split("\n\n", 1)
    assert "Noon: the evidence 'Noon' can never hold" in " ".join(first.split())
    assert "Noon" not in rest
    assert "Boiling" in rest.partition("It can recognise")[2]


def test_a_not_condemns_only_its_own_definition(tmp_path):
    lacking = "[ a owl:Class ; owl:complementOf :Binning ]"
    turtle = f"""
    :Boiling {A} ; hw:when hw:Kettle . :Viewing {A} ; hw:when hw:Television .
    :Binning rdfs:subClassOf hw:Action ; hw:when hw:Bin .
    :soon rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "5 min" .
    :AsStep {A} ; owl:equivalentClass {both(lacking, some(":soon", ":Boiling"))} .
    :AsCondition {A} ; hw:when {lacking} .
    :Bare {A} ; owl:equivalentClass [ a owl:Restriction ; owl:onProperty :soon ; owl:allValuesFrom :Binning ] .
    """
    report = " ".join(hearthwise("check", "--home", write_home(tmp_path, SENSORS, turtle)).stdout.split())
    assert re.findall(r"(\w+) can never be supported", report) == ["AsCondition", "AsStep", "Bare"]
    assert "It can recognise: Boiling, Viewing." in report
    assert "contradict" not in report


def test_a_gap_with_no_limit_that_is_no_step_gets_a_warning(tmp_path):
    turtle = f"""
    :Boiled rdfs:subClassOf hw:Context ; hw:when {some("hw:hasPredecessor", some("hw:uses", "hw:Kettle"))} .
    :Binning {A} ; hw:when hw:Bin, :Boiled .
    """
    (warning,) = start(write_home(tmp_path, SENSORS, turtle)).model.warnings
    assert "Binning: a predecessor in it has no greatest gap" in warning


def test_nothing_in_the_library_contradicts_itself():
    compilation = Compilation(read_knowledge(read_home(EXAMPLES / "tea" / "home.yaml")))
    assert review(compilation, library=True).problems == []
