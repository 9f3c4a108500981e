"""Other people's classes beside ours."""

import logging
import threading

import pytest
from rdflib import Graph

from hearthwise.analysis.reports.check_text import plain_report
from hearthwise.analysis.reports.checkup import checkup
from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge import progress
from hearthwise.knowledge.cache import load_review
from hearthwise.knowledge.compiler.knowledge import read_knowledge
from hearthwise.knowledge.hermit import reasoner
from support.commands import hearthwise
from support.homes import PREFIXES, either, run, some, start, write_home
from support.manual import blocks

SENSORS = {
    "shower": "bathroom flow Shower",
    "flush": "bathroom flow Toilet",
    "pills": "kitchen contact MedicineBox",
    "fridge": "kitchen contact Icebox",
    "kettle": "kitchen switch Kettle",
    "phone": "hall switch Phone",
    "wardrobe": "bedroom contact Wardrobe",
    "window": "bedroom contact Window",
}
TURTLE = f"""
@prefix rdf: <http://www.w3.org/1999/02/22-rdf-syntax-ns#> .
rdf:value rdf:type owl:DatatypeProperty .
:Showering owl:equivalentClass hw:Showering ; rdfs:subClassOf :Washing .
:EarlyShower rdfs:subClassOf :Showering ; hw:between "04:00-06:00" .
hw:Toileting rdfs:subClassOf :SelfCare . :Washing rdfs:subClassOf :SelfCare . :SelfCare a owl:Class .
hw:TakingMedicine owl:equivalentClass :Dosing . :Dosing a owl:Class ; hw:leadOut "2 min" .
:Getting owl:equivalentClass {either("hw:Dressing", "hw:Grooming")} .
:Phoning rdfs:subClassOf hw:Activity .
:Meal rdfs:subClassOf hw:Meal ; hw:between "02:00-03:00" .
:Icebox a owl:Class . hw:Fridge owl:equivalentClass :Icebox .
:Heater a owl:Class . hw:Kettle rdfs:subClassOf :Heater .
:Wet a owl:Class . hw:Kitchen rdfs:subClassOf :Wet .
:Heating rdfs:subClassOf hw:Activity ; hw:when :Heater, :Wet ; owl:equivalentClass :Warming . :Warming a owl:Class .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE, library=True)


def ended(home, day):
    return {each.activity: each for each in run(home, day, until="12:00") if each.type == "ended"}


def test_an_equivalent_namesake_is_the_librarys_class(home):
    assert ended(home, "07:10-07:18 shower")["Showering"].ancestors == ("Washing", "SelfCare")
    assert ended(home, "05:10-05:18 shower")["EarlyShower"].ancestors == ("Showering", "Washing", "SelfCare")


def test_superclasses_and_unions_show_in_ancestors_and_can_be_followed(home):
    found = ended(home, "07:00-07:00:08 flush; 08:00-08:01 wardrobe")
    assert (found["Toileting"].ancestors, found["Dressing"].ancestors) == (("SelfCare",), ("Getting",))
    assert start(home).activities["SelfCare"].supported


def test_what_is_said_of_another_name_holds_for_the_activity(home):
    event = ended(home, "08:00-08:01 pills")["TakingMedicine"]
    assert (event.ancestors, f"{event.end:%H:%M}") == (("Dosing",), "08:03")


def test_objects_and_rooms_are_aligned_either_way(home):
    found = ended(home, "08:00 fridge; 10:00-10:03 kettle")
    assert {"Snacking", "Heating"} <= found.keys()
    assert found["Heating"].ancestors == ("Warming",)


def test_a_namesake_with_no_definition_or_below_ours_replaces_nothing(home):
    found = ended(home, "02:10 fridge; 08:00-08:05 phone")
    assert found.keys() >= {"Phoning", "mine.Meal"}
    assert found["mine.Meal"].ancestors == ("Meal",)
    assert sum("so it does not replace" in each for each in start(home).model.warnings) == 1


def test_check_names_the_sensors_that_nothing_uses(home):
    pipeline = start(home)
    printed = "\n".join(plain_report(pipeline, checkup(pipeline.model), [], None, whole=False))
    assert "unless as signs of life: window\n" in printed


def test_a_second_review_needs_no_hermit_until_a_file_changes(tmp_path, monkeypatch):
    turtle = ":A rdfs:subClassOf hw:Activity ; hw:when hw:Kettle . :B rdfs:subClassOf hw:Activity ."
    home = read_home(write_home(tmp_path, {"kettle": "kitchen switch Kettle"}, turtle))
    first = load_review(home)
    assert [*first.undefined.values()] == [["B"]]
    with monkeypatch.context() as patch:
        patch.setattr("hearthwise.knowledge.parsing.sources.load_sources", None)
        patch.setattr(reasoner, "_run", None)
        assert load_review(home) == first
    (tmp_path / "mine.ttl").write_text(PREFIXES + turtle.replace(":B", ":C"))
    assert [*load_review(home).undefined.values()] == [["C"]]


def test_slow_work_is_told_of_and_quick_work_is_not(caplog, monkeypatch):
    with progress.progress("quick"):
        pass
    told = threading.Event()
    monkeypatch.setattr(progress, "ELSEWHERE", 0.01)
    monkeypatch.setattr(caplog.handler, "flush", told.set)
    with caplog.at_level(logging.WARNING), progress.progress("slow"):
        assert told.wait(60)
    assert {message.split()[0] for message in caplog.messages} == {"slow"}


def test_of_a_large_file_only_what_bears_on_the_home_is_reasoned_over(tmp_path):
    far = "".join(f":Far{n} rdfs:subClassOf :Remote, {some(':has', f':Part{n}')} .\n" for n in range(200))
    near = (
        f":Urn rdfs:subClassOf {some(':has', ':Coil')} . :Hot owl:equivalentClass {some(':has', ':Coil')} ."
    )
    turtle = ":Urn rdfs:subClassOf hw:Object . :Hot rdfs:subClassOf hw:Kettle ."
    turtle += ":Boiling rdfs:subClassOf hw:Activity ; hw:when hw:Kettle ."
    home = write_home(tmp_path, {"urn": "kitchen switch Urn"}, turtle, ontologies=["large.ttl", "mine.ttl"])
    (tmp_path / "large.ttl").write_text(f"{PREFIXES} :has a owl:ObjectProperty . {far} {near}")
    assert not [
        each for each in read_knowledge(read_home(home)).ontology.axioms if "Far" in str(each.statement)
    ]
    assert [*ended(home, "08:00-08:03 urn")] == ["Boiling"]


def test_an_export_keeps_the_users_prefixes(tmp_path):
    turtle = "@prefix tea: <https://example.org/tea#> . tea:Boiling rdfs:subClassOf hw:Activity ; hw:when hw:Kettle ."
    home = write_home(tmp_path, {"kettle": "kitchen switch Kettle"}, turtle)
    (log := tmp_path / "log.csv").write_text(
        "time,sensor,value\n2026-03-02T08:00,kettle,on\n2026-03-02T08:03,kettle,off"
    )
    hearthwise("export", log, "--home", home, "--out", out := tmp_path / "out.ttl")
    assert "tea:Boiling" in out.read_text()
    assert str(dict(Graph().parse(out).namespaces())["hw"]) == "https://w3id.org/hearthwise#"


def test_the_guide_works_on_dahcc_saref_and_dogont(data, tmp_path):
    files = ("dahcc/Ontology/ActivityRecognition.owl", "saref/saref.ttl", "dogont/dogont.owl")
    listed = [*(str(data / "ontologies" / each) for each in files), "links.ttl"]
    sensors = SENSORS | {"fridge": "kitchen contact DeepFreezer", "washer": "kitchen switch WashingMachine"}
    home = write_home(tmp_path, sensors, ontologies=listed)
    (tmp_path / "links.ttl").write_text("".join(text for _, text in blocks("docs/alignment.md", "turtle")))
    printed = " ".join(hearthwise("check", "--home", home).stdout.split())
    assert "of its classes can never be recognised" in printed
    assert "none of its" not in printed
    found = ended(
        home, "07:00-07:00:08 flush; 07:10-07:18 shower; 08:00 fridge; 09:00-09:03 kettle; 10:00 pills"
    )
    assert {"Snacking", "DrinkPreparation", "UsingAppliance"} <= found.keys()
    assert found["Showering"].ancestors[0] == found["Toileting"].ancestors[0] == "Hygiene"
    assert found["TakingMedicine"].ancestors[:2] == ("TakingMedication", "Healthcare")


def test_check_says_that_a_file_with_no_link_to_ours_has_no_effect(data, tmp_path):
    listed = [str(data / "ontologies" / "dahcc" / "Ontology" / "ActivityRecognition.owl")]
    home = write_home(tmp_path, {"kettle": "kitchen switch Kettle"}, ontologies=listed, library=False)
    (problem,) = load_review(read_home(home)).problems
    assert "none of its 230 classes can be recognised" in problem
