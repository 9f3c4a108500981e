"""What the activity language can say. One ontology holds all the definitions, so HermiT runs once."""

import pytest

from support.homes import at, both, clock, either, names, numbers, run, script, some, spans, start, write_home

SENSORS = {
    "fridge": "kitchen contact Fridge",
    "cupboard": "kitchen contact Cupboard",
    "cupboard2": "kitchen contact Cupboard",
    "kettle": {"room": "kitchen", "kind": "power", "object": "Kettle", "above": 500, "below": 100},
    "sofa": "living pressure Sofa",
    "tv": "living power Television",
    "door": "hall contact FrontDoor",
    "damp": "bathroom measurement",
    "piano": "living vibration Piano",
}
HUMID = some("hw:hasValue", numbers("xsd:double", minInclusive='"80"^^xsd:double'))
TURTLE = f"""
:Piano rdfs:subClassOf hw:Object .
:shortlyAfter rdfs:subPropertyOf hw:hasPredecessor ; hw:minGap "30 s" ; hw:maxGap "5 min" .
:AtFridge owl:equivalentClass {some("hw:uses", "hw:Fridge")} .
:Boiling owl:equivalentClass {some("hw:uses", "hw:Kettle")} .

:Ordered rdfs:subClassOf hw:Activity ; owl:equivalentClass {both(":AtFridge", some(":shortlyAfter", ":Boiling"))} .
:AnyOrder rdfs:subClassOf hw:Activity ; hw:remembers "3 min" ;
    hw:evidence [ hw:when hw:Fridge ; hw:supports 0.4 ], [ hw:when hw:Cupboard ; hw:supports 0.4 ] .
:Either rdfs:subClassOf hw:Activity ; owl:equivalentClass {either(":AtFridge", ":Boiling")} .
:Reading rdfs:subClassOf hw:Activity ; hw:lastsAtLeast "10 min" ; hw:pausesUpTo "5 min" ; hw:endedBy hw:FrontDoor ;
    hw:evidence [ hw:when hw:Sofa ; hw:supports 0.8 ], [ hw:when hw:Television ; hw:opposes 0.9 ] .
:LateReading rdfs:subClassOf :Reading ; hw:between "22:00-02:00" .
:TeaAndBook owl:equivalentClass {both(":Reading", ":Boiling")} .
:Quiet rdfs:subClassOf hw:Activity ; hw:when hw:Kitchen ; hw:without hw:SignOfLife ; hw:forAtLeast "10 min" .
:Steaming rdfs:subClassOf hw:Activity ; owl:equivalentClass {some("hw:hasFluent", both(HUMID, some("hw:stateOf", "hw:MeasurementSensor")))} .
:Playing rdfs:subClassOf hw:Activity ; hw:leadIn "1 min" ; hw:leadOut "2 min" ; hw:retractedBy hw:FrontDoor ;
    hw:evidence [ hw:when :Piano ; hw:supports 0.9 ] .
:Watching rdfs:subClassOf hw:Activity ; hw:lastsAtMost "2 h" ;
    hw:evidence [ hw:when hw:Television ; hw:supports 0.9 ], [ hw:when hw:Sofa ; hw:required true ] .
:Storing rdfs:subClassOf hw:Activity ; hw:evidence [ hw:when hw:Cupboard ; hw:supports 0.7 ],
    [ rdfs:label "again" ; hw:when sensor:cupboard ; hw:supports 0.6 ] .
:Brewing rdfs:subClassOf hw:Activity ; hw:pausesUpTo "5 min" ;
    hw:evidence [ hw:when hw:Cupboard ; hw:supports 0.6 ], [ hw:when hw:Kettle ; hw:supports 0.8 ],
    [ hw:when hw:Fridge ; hw:supports 0.2 ], [ rdfs:label "no fridge" ; hw:when hw:Kettle ; hw:homeLacks hw:Fridge ; hw:supports 0.1 ] .
:Unpacking rdfs:subClassOf :Storing ; hw:evidence [ hw:when sensor:cupboard2 ; hw:supports 0.9 ] .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("07:00 kettle 2000; 07:02 kettle 0; 07:04 fridge", ["07:00-07:04:02"]),
        ("07:00 kettle 2000; 07:02 kettle 0; 07:00:10 fridge", []),
        ("07:00 kettle 2000; 07:02 kettle 0; 07:08 fridge", []),
        ("07:00 fridge; 07:01 kettle 2000; 07:02 kettle 0", []),
    ],
    ids=["in order", "too soon", "too late", "the other way round"],
)
def test_ordered_steps_with_gaps(home, text, found):
    assert spans(run(home, text), "Ordered") == found


@pytest.mark.parametrize(
    ("text", "found"),
    [
        ("07:00 fridge; 07:02 cupboard", ["07:00-07:02:02"]),
        ("07:00 cupboard; 07:02 fridge", ["07:00-07:02:02"]),
        ("07:00 cupboard; 07:04 fridge", []),
        ("07:00 cupboard; 07:01 cupboard2", []),
    ],
    ids=["one way", "the other way", "too far apart", "two sensors for one thing count once"],
)
def test_weak_evidence_adds_up_in_any_order(home, text, found):
    assert spans(run(home, text), "AnyOrder") == found


def test_alternatives(home):
    assert spans(run(home, "07:00 fridge; 08:00 kettle 900; 08:03 kettle 0"), "Either") == [
        "07:00-07:00:02",
        "08:00-08:03",
    ]


def test_a_threshold_with_hysteresis(home):
    text = "07:00 kettle 300; 07:01 kettle 900; 07:02 kettle 300; 07:05 kettle 50"
    assert spans(run(home, text), "Either") == ["07:01-07:05"]


def test_an_episode_is_announced_once_it_has_lasted_and_is_dated_back(home):
    started, _paused, ended = (
        e for e in run(home, "14:00-14:05 sofa; 15:00-15:30 sofa") if e.is_a("Reading")
    )
    assert (clock(started.at), clock(started.start), started.end) == ("15:10", "15:00", None)
    assert (clock(ended.at), clock(ended.end), ended.id) == ("15:35", "15:30", started.id)
    assert (ended.belief, ended.plausibility) == (pytest.approx(0.8 * 0.95), 1.0)


def test_an_episode_resumes_after_a_short_pause_only(home):
    events = run(home, "14:00-14:20 sofa; 14:24-14:40 sofa; 14:50-15:10 sofa")
    assert spans(events, "Reading") == ["14:00-14:40", "14:50-15:10"]


def test_evidence_against(home):
    assert spans(run(home, "14:00-15:00 sofa; 14:30-16:00 tv"), "Reading") == ["14:00-14:30"]


def test_what_ends_an_activity_does_so_at_once(home):
    ended = next(e for e in run(home, "14:00-14:20 sofa; 14:21 door") if e.type == "ended")
    assert (ended.activity, clock(ended.end), clock(ended.at)) == ("Reading", "14:20", "14:21")


def test_the_time_of_day_refines_an_episode_that_keeps_its_id(home):
    events = [e for e in run(home, "21:00-23:00 sofa") if e.is_a("Reading")]
    assert [(e.type, e.activity, clock(e.at)) for e in events] == [
        ("started", "Reading", "21:10"),
        ("updated", "LateReading", "22:00"),
        ("paused", "LateReading", "23:00:30"),
        ("ended", "LateReading", "23:05"),
    ]
    assert len({e.id for e in events}) == 1
    assert events[-1].ancestors == ("Reading",)


def test_an_owl_definition_refines_too_and_further_classes_are_listed(home):
    events = run(home, "22:00-23:00 sofa; 22:30 kettle 900; 22:33 kettle 0")
    (ended,) = (e for e in events if e.type == "ended" and e.is_a("Reading"))
    assert {ended.activity, *ended.also} == {"LateReading", "TeaAndBook"}


def test_the_time_of_day_is_local_across_a_change_of_the_clocks(tmp_path):
    home = write_home(tmp_path, SENSORS, TURTLE, timezone="Europe/Amsterdam")
    pipeline, day = start(home), 27 * 24  # The clocks go forward on 29 March 2026.
    events = pipeline.process(script(f"{day - 2}:00 fridge; {day + 19}:00 sofa on"), at(f"{day + 21}:00"))
    assert [e.at.isoformat() for e in events if e.activity == "LateReading"] == ["2026-03-29T22:00:00+02:00"]


def test_nothing_for_a_while_is_noticed_in_the_silence(home):
    pipeline = start(home)
    pipeline.process(script("07:00 fridge"))
    assert "Quiet" not in names(pipeline.process([], at("07:09:59")), "started")
    (event,) = pipeline.process([], at("07:20"))
    assert (event.activity, clock(event.start), clock(event.at)) == ("Quiet", "07:00", "07:10")


def test_a_numeric_threshold_of_any_datatype(home):
    text = "07:00 damp 60; 07:05 damp 79.9; 07:10 damp 80; 07:15 damp 91.5; 07:20 damp unavailable; 07:30 damp 70"
    assert spans(run(home, text), "Steaming") == ["07:10-07:20"]


def test_lead_in_and_lead_out_widen_an_episode(home):
    assert spans(run(home, "06:00 fridge; 07:00-07:05 piano"), "Playing") == ["06:59-07:07"]


def test_an_episode_can_be_taken_back(home):
    events = [e for e in run(home, "07:00-07:05 piano; 07:03 door") if e.activity == "Playing"]
    assert [e.type for e in events[:2]] == ["started", "retracted"]


def test_required_evidence_and_a_longest_duration(home):
    assert spans(run(home, "07:00-08:00 tv; 10:00-15:00 tv; 10:00-15:00 sofa"), "Watching") == ["10:00-12:00"]


def test_one_sensor_behind_two_pieces_of_evidence_counts_once(home):
    (ended,) = (e for e in run(home, "07:00 cupboard") if e.type == "ended" and e.is_a("Storing"))
    assert ended.belief == pytest.approx(0.7 * 0.97)


@pytest.mark.parametrize(
    ("text", "milk"),
    [
        ("07:00-07:01 cupboard; 07:03-07:08 kettle", "missing"),
        ("07:00-07:01 cupboard; 07:02 fridge; 07:03-07:08 kettle", "seen"),
        ("07:00-07:01 cupboard; 07:03-07:08 kettle; 07:09 fridge", "missing"),
    ],
    ids=["never", "in a pause", "after its end"],
)
def test_evidence_covers_the_whole_episode(home, text, milk):
    (ended,) = (e for e in run(home, text) if e.type == "ended" and e.is_a("Brewing"))
    assert {each.action: each.state for each in ended.evidence} == {
        "Cupboard": "seen",
        "Kettle": "seen",
        "Fridge": milk,
    }


def test_evidence_for_homes_without_a_sensor_is_reported_only_when_it_stands_in(home):
    events = run(home, "07:00-07:03 kettle; 08:00 fridge unavailable; 08:05 door; 09:00-09:03 kettle")
    first, second = ({each.action for each in e.evidence} for e in events if e.end and e.is_a("Brewing"))
    assert ("no fridge" in first, "no fridge" in second) == (False, True)


def test_a_parent_is_not_reported_beside_its_subclass(home):
    assert [e.activity for e in run(home, "07:00 cupboard2") if e.is_a("Storing")] == ["Unpacking"] * 3


def test_episodes_overlap_and_those_still_open_are_cut_short(home):
    events = list(start(home).replay(script("14:00 sofa on; 14:20 piano on; 14:25 damp 50")))
    assert {(e.activity, clock(e.end)) for e in events if e.cut_short} == {
        ("Reading", "14:25"),
        ("Playing", "14:25"),
    }


def test_a_user_can_retune_switch_off_and_replace_the_librarys_activities(tmp_path):
    turtle = """
    hw:Meal hw:evidence [ rdfs:label "cupboard" ; hw:supports 0 ] ; hw:lastsAtLeast "10 s" .
    hw:Away hw:disabled true .
    :Relaxing rdfs:subClassOf hw:Activity ; hw:when hw:Television .
    """
    sensors = {name: SENSORS[name] for name in ("fridge", "cupboard", "door", "sofa", "tv")}
    home = write_home(tmp_path, sensors, turtle, library=True, disable=["Snacking"])
    text = "07:00-07:00:30 cupboard; 08:00 fridge; 09:00-09:00:30 fridge; 10:00 door; 12:00-13:00 sofa; 14:00-15:00 tv"
    events = run(home, text, until="16:00")
    assert names(events) == ["Meal", "Relaxing"]
    assert spans(events, "Meal") + spans(events, "Relaxing") == ["09:00-09:00:30", "14:00-15:00"]
    assert "replaces the library's" in start(home).model.warnings[0]
