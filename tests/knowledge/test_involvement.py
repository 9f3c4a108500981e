"""Activities that are written only as what they involve."""

import pytest

from support.commands import hearthwise
from support.homes import both, either, names, run, some, spans, start, write_home

SENSORS = {
    "fridge": "kitchen contact Fridge",
    "toaster": "kitchen switch Toaster",
    "kettle": "kitchen switch Kettle",
    "microwave": "kitchen switch Microwave",
    "tap": "kitchen flow KitchenTap",
    "stove": "kitchen switch Stove",
    "cupboard": "kitchen contact Cupboard",
    "pills": "kitchen contact MedicineBox",
    "phone": "hall switch Phone",
    "bin": "hall contact Bin",
    "keys": "hall item Keys",
    "lounge": "living motion",
}


def uses(*things):
    return ", ".join(some("hw:uses", each) for each in things)


TURTLE = f"""
:needs rdfs:subPropertyOf hw:uses .
:Toast rdfs:subClassOf hw:Activity, {uses("hw:Toaster", "hw:Fridge")} .
:Leftovers rdfs:subClassOf {both(some(":needs", "hw:Microwave"), some(":needs", "hw:FoodStorage"))} .
:Rinsing rdfs:subClassOf hw:Activity, {uses("hw:KitchenTap")} .
:Pasta rdfs:subClassOf hw:Activity, {uses("hw:KitchenTap", "hw:Cupboard")},
    [ owl:onProperty hw:uses ; owl:minQualifiedCardinality 1 ; owl:onClass hw:Stove ] .
:Dosing rdfs:subClassOf hw:Activity, {uses("hw:MedicineBox")}, {some("hw:inRoom", "hw:LivingRoom")} .
:Ironing rdfs:subClassOf hw:Activity, {uses("hw:Wardrobe", "hw:Kettle")} .
:Errand rdfs:subClassOf hw:Activity, {uses("hw:Keys", either("hw:Bin", "hw:Window"))} ;
    hw:evidence [ hw:when hw:Bin ; hw:opposes 0.1 ; rdfs:label "mine" ] .
:Calling rdfs:subClassOf hw:Activity, {uses("hw:Phone", "hw:Desk")} ;
    hw:evidence [ hw:when hw:Phone ; hw:supports 0.95 ] .
:EarlyToast rdfs:subClassOf :Toast ; hw:between "04:00-06:00" .
"""


@pytest.fixture(scope="module")
def home(tmp_path_factory):
    return write_home(tmp_path_factory.mktemp("home"), SENSORS, TURTLE)


@pytest.mark.parametrize("day", ["08:00 fridge; 08:02-08:05 toaster", "08:00-08:03 toaster; 08:04:58 fridge"])
def test_the_things_may_come_in_any_order(home, day):
    events = run(home, day)
    assert names(events) == ["Toast"]
    assert spans(events, "Toast") == ["08:00-08:05"]


def test_a_shared_thing_is_not_enough_and_is_forgotten(home):
    assert names(run(home, "08:00 fridge; 09:00 cupboard; 09:20 stove")) == []


def test_a_class_under_none_of_ours_with_a_property_of_its_own_is_an_activity(home):
    assert names(run(home, "12:00 fridge; 12:01-12:03 microwave")) == ["Leftovers"]


def test_an_episode_does_not_keep_its_own_evidence_alive_or_lend_it_to_others(home):
    events = run(home, "08:00-08:03 toaster; 08:01 microwave")
    (leftovers,) = (each for each in events if each.type == "ended" and each.activity == "Leftovers")
    assert {each.action: each.state for each in leftovers.evidence}["FoodStorage"] == "missing"


def test_what_is_part_of_a_larger_activity_is_not_reported_inside_it(home):
    assert names(run(home, "18:00-18:01 tap")) == ["Rinsing"]
    assert names(run(home, "18:00 cupboard; 18:01-18:02 tap; 18:02-18:10 stove")) == ["Pasta"]
    events = run(home, "18:00:00-18:00:08 tap; 18:00:10 cupboard; 18:01-18:10 stove")
    assert (names(events, "retracted"), names(events)) == (["Rinsing"], ["Pasta"])


def test_a_room_is_required_and_is_not_enough(home):
    assert names(run(home, "08:00 pills; 10:00-10:10 lounge")) == []
    assert names(run(home, "08:00 pills; 08:01-08:03 lounge")) == ["Dosing"]


def test_a_union_is_one_thing(home):
    assert names(run(home, "08:00 keys; 08:01 bin")) == ["Errand"]


def test_a_finer_class_names_the_episodes(home):
    assert names(run(home, "05:00 fridge; 05:01-05:03 toaster")) == ["EarlyToast"]


def test_a_users_own_number_overrides_the_derived_one(home):
    (ended,) = (each for each in run(home, "08:00-08:02 phone") if each.type == "ended")
    assert (ended.activity, ended.belief) == ("Calling", pytest.approx(0.92, abs=0.01))


def test_hermit_as_the_reasoner_agrees(tmp_path):
    turtle = "".join(line + "\n" for line in TURTLE.splitlines() if line.startswith((":Toast", ":Rinsing")))
    turtle += f":Jug rdfs:subClassOf hw:Activity, {uses('hw:KitchenTap', 'hw:Kettle')} ."
    home, day = (
        write_home(tmp_path, SENSORS, turtle),
        "08:00 fridge; 08:02 toaster; 09:00 tap; 09:00:05 kettle",
    )
    assert names(run(home, day)) == ["Toast", "Jug"]
    assert run(home, day, reasoner="hermit") == run(home, day)


def test_check_prints_what_was_derived_and_what_is_lacking(home):
    printed = " ".join(hearthwise("check", "--verbose", "--home", home).stdout.split())
    assert "Toast: Fridge supports 0.30, Toaster supports 0.57, each is remembered for 5 min" in printed
    assert "LivingRoom is required" in printed
    assert "Ironing can never be supported: it needs a sensor on the wardrobe" in printed
    assert start(home).model.warnings == ()
