import pytest

from hearthwise.inputs.drafting.finding import Finding
from hearthwise.inputs.drafting.guessing import guess
from hearthwise.inputs.drafting.hints import HINTS
from hearthwise.inputs.drafting.vocabulary import shipped_vocabulary


def guessed(name, *values, **known):
    finding = Finding(name=name, **known)
    for value in values:
        finding.see(value)
    return guess(finding, shipped_vocabulary())


@pytest.mark.parametrize(
    ("name", "kind", "thing", "room"),
    [
        ("fridge", "contact", "Fridge", ("kitchen", "Kitchen")),
        ("Door of the refrigerator", "contact", "Fridge", ("kitchen", "Kitchen")),
        ("Frontdoor", "contact", "FrontDoor", ("hall", "Hall")),
        ("hall_motion", "motion", None, ("hall", "Hall")),
        ("LivingRoomPIR", "motion", None, ("living_room", "LivingRoom")),
        ("lounge", "motion", None, ("living_room", "LivingRoom")),
        ("bed room presence", "presence", None, ("bedroom", "Bedroom")),
        ("bedroom_2_bed", "pressure", "Bed", ("bedroom_2", "Bedroom")),
        ("bathroom_cabinet", "contact", "BathroomCabinet", ("bathroom", "Bathroom")),
        ("Hall-Toilet door", "contact", "Door", ("toilet_room", "ToiletRoom")),
        ("toilet motion", "motion", None, ("toilet_room", "ToiletRoom")),
        ("bathroom toilet motion", "motion", "Toilet", ("bathroom", "Bathroom")),
        ("ToiletFlush", "flow", "Toilet", ("bathroom", "Bathroom")),
        ("office/tv plug", "power", "Television", ("office", "Office")),
        ("M017", "motion", None, None),
    ],
)
def test_guesses_from_a_name(name, kind, thing, room):
    guesses = guessed(name, "on")
    found = guesses.kind, guesses.object, guesses.room
    assert [each and each.value for each in found] == [kind, thing, room]


def test_a_device_class_and_an_area_count_before_the_name():
    guesses = guessed("kitchen door", device_class="vibration", area="Guest bedroom")
    assert (guesses.kind.value, guesses.room.value) == ("vibration", ("guest_bedroom", "Bedroom"))


def test_values_hint_at_the_kind():
    assert guessed("C01", "Open", "Close").kind.value == "contact"


def test_a_threshold_lies_between_standby_and_use():
    assert guessed("kettle", "0.4", "1850", "unavailable").above.value == 190
    assert guessed("kettle", "0", "1").above is None


@pytest.mark.parametrize(
    ("name", "value", "device_class"),
    [
        ("fridge_battery", "88", None),
        ("fridge", "on", "connectivity"),
        ("kitchen", "21.5", None),
        ("hall scene", "sunset", None),
    ],
)
def test_what_is_left_out(name, value, device_class):
    assert guessed(name, value, device_class=device_class) is None


def test_the_hints_name_only_classes_of_the_ontology():
    known = {place.name for place in shipped_vocabulary().objects.values()}
    assert {name for names in HINTS.objects.values() for name in names} <= known
