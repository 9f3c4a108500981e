"""Whatever a user's file says takes effect, or is named in a warning.

Each kind of class is written once with each annotation, and once without. The two must give different events.
"""

import os
import re
from random import Random

import pytest
from rdflib import OWL, RDF, Graph

from hearthwise.domain.events import ActivityEvent
from hearthwise.knowledge.compiler.places import Place
from hearthwise.knowledge.shipped import vocabulary_files
from hearthwise.knowledge.vocabulary import HW
from support.homes import at, both, script, some, start, write_home

SENSORS = {"kettle": "kitchen power Kettle", "tv": "living power Television", "bin": "kitchen contact Bin"}
KETTLE, TV = some("hw:uses", "hw:Kettle"), some("hw:uses", "hw:Television")
A = "rdfs:subClassOf hw:Activity"
KINDS = {
    "evidence": f":X {A} ; hw:evidence [ hw:when hw:Kettle ; hw:supports 0.9 ] SAID .",
    "condition": f":X {A} ; hw:when hw:Kettle SAID .",
    "defined": f":X {A} ; owl:equivalentClass :Boiling SAID .",
    "steps": f":X {A} ; owl:equivalentClass {both(':Boiling', some(':soon', ':Watching'))} SAID .",
    "finer": ":X rdfs:subClassOf :XBase ; hw:when hw:Television SAID . :XBase "
    + A
    + " ; hw:when hw:Kettle .",
    "group": f":X {A} SAID . :XKind rdfs:subClassOf :X ; hw:when hw:Kettle .",
    "context": f":X rdfs:subClassOf hw:Context ; hw:when hw:Kettle SAID . :XUser {A} ; hw:when :X .",
    "action": f":X rdfs:subClassOf hw:Action ; owl:equivalentClass :Boiling SAID . :XUser {A} ; hw:when :X .",
    "piece": f":X {A} ; hw:evidence [ rdfs:label 'it' ; hw:when hw:Kettle ; hw:supports 0.6 SAID ] .",
    "retuning": f":X {A} ; hw:evidence [ rdfs:label 'Boiling' ; hw:supports 0.6 SAID ] ; owl:equivalentClass :Boiling .",
    "ending": f":X {A} ; hw:when hw:Kettle ; hw:endedBy [ rdfs:label 'it' ; hw:when hw:Kettle, hw:Bin SAID ] .",
    "alert": ":X rdfs:subClassOf hw:Alert ; hw:when hw:Kettle SAID .",
    "forEach": ":X rdfs:subClassOf hw:Alert ; hw:forEach hw:InUse SAID .",
    "object": f":X rdfs:subClassOf hw:Object SAID . :XUser {A} ; hw:when hw:Kettle .",
}
MODIFIERS = [
    'forAtLeast "4 min"',
    'lingers "25 min"',
    "until :Never",
    'times 3 ; hw:within "2 h"',
    "longEnoughWhen hw:Sofa",
]
SETTINGS = [
    "threshold 1", 'lastsAtLeast "4 min"', 'lastsAtMost "2 min"', 'pausesUpTo "50 min"', 'pausesAfter "50 s"',
    'leadIn "1 min"', 'leadOut "5 min"', 'remembers "25 min"', "endedBy hw:Kettle", "retractedBy hw:Kettle",
    "displacedBy hw:Kettle", "opposes 0.3", "tentative true", 'severity "info"', 'message "Look."',
    "reliability 0.1", 'unseenStay "1 min"',
]  # fmt: skip
CONDITIONS = ["without hw:Television", 'between "09:00-10:00"', 'onDays "Sun"', "homeLacks hw:Bin"]
DAY = """07:00-07:01 tv; 07:02-07:05 kettle; 07:03 bin; 07:20-07:30 tv; 07:22-07:40 kettle; 07:25-07:25:50 bin;
    08:00-08:01 kettle; 10:00-10:01 tv; 10:02-10:03 kettle; 10:10-10:11 kettle"""
SAMPLE = int(os.environ.get("HEARTHWISE_SEEDS", "4")) * 3
"""How many annotations are tried on each kind of class."""
REFUSED = dict.fromkeys(
    ("context", "action", "piece", "retuning", "ending", "object"), ("endedBy", "lastsAtLeast", "severity")
)
"""These end in an error, which `test_mistakes` covers."""


def combinations():
    random, found = Random(17), []
    for kind in KINDS:
        takes_conditions = kind not in ("defined", "steps", "action", "forEach", "object", "retuning")
        said = [*MODIFIERS, *SETTINGS, *CONDITIONS * takes_conditions]
        said = [each for each in said if each.split()[0] not in REFUSED.get(kind, ())]
        found += [(kind, each) for each in random.sample(said, min(len(said), SAMPLE))]
    return found


@pytest.fixture(scope="module")
def outcome(tmp_path_factory):
    classes = {f"Plain{n}Z": (kind, "") for n, kind in enumerate(KINDS)}
    classes |= {f"Said{n}Z": (kind, f"; hw:{said}") for n, (kind, said) in enumerate(combinations())}
    turtle = f"""
    :Watching owl:equivalentClass {TV} .
    :soon rdfs:subPropertyOf hw:hasPredecessor ; hw:maxGap "5 min" . :Never hw:when hw:Sofa .
    """
    for name, (kind, said) in classes.items():
        own = KINDS[kind].replace(":Boiling", ":XBoiling").replace("'Boiling'", "'XBoiling'")
        own += " :XBoiling hw:when hw:Kettle ." * ("XBoiling" in own)  # Or they would be one class.
        turtle += re.sub(r"(?<=[:'])X", name, own).replace("SAID", said) + "\n"
    pipeline = start(write_home(tmp_path_factory.mktemp("home"), SENSORS, turtle))
    events = pipeline.process(script(DAY), at("12:00")) + pipeline.finish()
    told = {name: [] for name in classes}
    for event in events:
        own = event.activity if isinstance(event, ActivityEvent) else event.rule
        name = own[: own.index("Z") + 1]
        text = event.to_json().replace(event.id, "").replace(getattr(event, "incident", event.id), "")
        told[name].append(text.replace(name, "X"))
    return told, pipeline.model.warnings


def test_an_annotation_changes_the_events_or_is_named_in_a_warning_and_not_both(outcome):
    (told, warnings), wrong = outcome, []
    for number, (kind, said) in enumerate(combinations()):
        plain = told[f"Plain{[*KINDS].index(kind)}Z"]
        assert plain, kind
        is_named = any(f"Said{number}Z: {said.split()[0]} has no effect" in each for each in warnings)
        if (told[f"Said{number}Z"] != plain) == is_named:
            wrong.append(f"{said} on {kind}: {'both' if is_named else 'neither'}")
    assert not wrong, "\n".join(wrong)


IDLE = {
    f":Needs {A}, {some('hw:hasPredecessor', ':One')} .": "Needs: it never holds: subClassOf says what follows",
    f":Bare {A} .": "Bare: it never holds",
    f":Hollow a owl:Class . :OnHollow {A} ; hw:when :Hollow .": "Hollow: it never holds",
    f":Unused owl:equivalentClass {TV} .": "Unused: nothing uses it",
    ":Single a hw:Activity .": "Single is an individual",
    f":Punned {A} ; hw:when hw:Bin ; hw:uses hw:Kettle .": "Punned is a class, and uses is for individuals",
    f":One {A} ; hw:when hw:Bin ; owl:disjointWith :Two . :Two {A} ; hw:when hw:Kettle .": "One, Two apart; use hw:excludes",
    f":Up {A} ; hw:when hw:Bin ; hw:excludes :Down . :Down rdfs:subClassOf :Up ; hw:when hw:Kettle .": "every Down is both",
    f":Jealous {A} ; hw:when hw:Bin ; hw:excludes :Down .": "it excludes Down, which has no episodes",
    f":Chores {A} . :Sweeping rdfs:subClassOf :Chores ; hw:when hw:Bin . :Descaling owl:equivalentClass {both(':Chores', KETTLE)} .": "move Chores to rdfs:subClassOf",
    "[] hw:when hw:Kettle .": "an anonymous node with when belongs to nothing",
    "[ owl:inverseOf hw:uses ] rdfs:subPropertyOf hw:locatedIn .": "an anonymous node with",
    ":myWhen rdfs:subPropertyOf hw:when .": "myWhen: it does not stand in for when",
    ":Upright rdfs:subClassOf hw:Standing ; hw:when hw:Bin .": "Upright: a condition makes it a class of intervals",
    "hw:Kettle hw:holdsFor '1 min' .": "Kettle: holdsFor has no effect here; it belongs on a sensor",
}


def test_each_axiom_that_would_change_nothing_is_named_with_its_line(tmp_path):
    warnings = start(write_home(tmp_path, SENSORS, "\n".join(IDLE))).model.warnings
    assert [words for words in IDLE.values() if not any(words in each for each in warnings)] == []
    assert len(warnings) == len(IDLE), warnings
    assert [each for each in warnings if "mine.ttl, line" not in each] == []


def test_every_annotation_of_the_language_has_a_place():
    graph = Graph()
    for path in vocabulary_files():
        graph.parse(path)
    keys = {each.removeprefix(HW) for each in graph.subjects(RDF.type, OWL.AnnotationProperty) if each in HW}
    refused_elsewhere = {"evidence", "evidentialMapping", "minGap", "maxGap", "learnedFormat"}
    assert keys - {key for place in Place for key in place.keys} == refused_elsewhere
