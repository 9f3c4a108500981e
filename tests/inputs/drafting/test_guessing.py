"""What `init` makes of names and stated facts. The names are invented and model-labelled."""

from dataclasses import replace
from importlib.resources import files
from typing import get_args

import pytest
from hypothesis import given, settings, strategies
from rdflib import RDF, Graph, URIRef
from ruamel.yaml import YAML

from hearthwise.domain.home import Kind
from hearthwise.inputs.drafting.draft import draft_home
from hearthwise.inputs.drafting.finding import Finding, entity_finding
from hearthwise.inputs.drafting.guessing import Guess
from hearthwise.inputs.drafting.left_out import read_left_out
from hearthwise.inputs.drafting.vocabulary import shipped_vocabulary
from hearthwise.knowledge.shipped import library_files, vocabulary_files

LEFT_OUT, ASKED = "left out", "asked"


def found(text, **facts):
    """Make a finding of a name and its values, as in `sensor.kettle: 0 1850`."""
    name, _, values = text.partition(": ")
    finding = replace(entity_finding(name) if "." in name else Finding(name=name, entity=name), **facts)
    for value in (values or "on off").split():
        finding.see(value)
    return finding


def draft(*findings, **options):
    findings = [found(each) if isinstance(each, str) else each for each in findings]
    other = found("person.resident: home")  # Without any sensor there is no draft.
    return draft_home([*findings, other], name=Guess("a", ""), timezone=Guess("UTC", ""), **options).text


def sensors(*findings):
    return list(YAML(typ="safe").load(draft(*findings))["sensors"].values())[:-1]


def verdict(finding, **options):
    """Return a finding's kind, object and class of room, or what else became of it."""
    text = draft(finding, **options)
    if left_out := read_left_out(text):
        return ASKED if left_out[0].in_doubt else LEFT_OUT
    home = YAML(typ="safe").load(text)
    keys = next(iter(home["sensors"].values()))
    return " ".join(filter(None, (keys["kind"], keys.get("object"), home["rooms"].get(keys.get("room")))))


NAMES = {
    # As people name the columns of a log.
    "fridge": "contact Fridge Kitchen",
    "Door of the refrigerator": "contact Fridge Kitchen",
    "LivingRoomPIR": "motion LivingRoom",
    "lounge": "motion LivingRoom",
    "bed room presence": "presence Bedroom",
    "Hall-Toilet door": "contact Door ToiletRoom",
    "toilet motion": "motion ToiletRoom",
    "bathroom toilet motion": "motion Toilet Bathroom",
    "ToiletFlush": "flow Toilet Bathroom",
    "office/tv plug": "power Television Office",
    "M017": "motion",
    "C01: Open Close": "contact",
    "kitchen: 21.5": LEFT_OUT,
    # The head of the name, and words that depend on the room.
    "light.desk_lamp": "switch Light",
    "switch.licht_haustuer_flur": "switch Light Hall",
    "binary_sensor.oven_door": "contact Oven Kitchen",
    "binary_sensor.freezer_drawer": "contact Freezer Kitchen",
    "binary_sensor.bathroom_sink": "flow Basin Bathroom",
    "binary_sensor.bedroom_cupboard": "contact Wardrobe Bedroom",
    "binary_sensor.lounge_cabinet_door": "contact LivingRoom",
    "binary_sensor.pantry_door": "contact Cupboard Kitchen",
    "binary_sensor.shower_running": "flow Shower Bathroom",
    "binary_sensor.in_bed_xy_side_zzz": "pressure Bed Bedroom",
    "binary_sensor.armchair_seat": "pressure Sofa LivingRoom",
    "binary_sensor.eingang_kontakt": "contact FrontDoor Hall",
    "binary_sensor.sofa_occupancy": "pressure Sofa LivingRoom",
    "binary_sensor.study_ld2410_occupancy": "presence Office",
    "sensor.shower_temperature_sensor_humidity: 50 80": "measurement Humidity Bathroom",
    # Compounds, and each way of flattening an umlaut.
    "binary_sensor.küchenfenster": "contact Window Kitchen",
    "binary_sensor.kuechentuer": "contact Door Kitchen",
    "binary_sensor.kuchenschrank": "contact Cupboard Kitchen",
    "binary_sensor.k_che_bewegung": "motion Kitchen",
    "switch.deckenlicht_esszimmer": "switch Light DiningRoom",
    "switch.nachttischleuchte": "switch Light Bedroom",
    "binary_sensor.koelkastdeur": "contact Fridge Kitchen",
    "binary_sensor.schuifraam_logeerkamer": "contact Window Bedroom",
    "binary_sensor.mouvement_salle_bains": "motion Bathroom",
    "binary_sensor.porte_de_l_entree": "contact FrontDoor Hall",
    "sensor.consumo_vitroceramica: 0 1800": "power Stove Kitchen",
    "binary_sensor.puerta_dormitorio_principal": "contact Door Bedroom",
    "binary_sensor.movimento_camera": "motion Bedroom",
    "binary_sensor.0x00158d0001bed123_contact": "contact",
    "sensor.messstecker_herd_leistung: 0 900": "power Stove Kitchen",
    "binary_sensor.binder_turn": ASKED,
    # What goes about, and what plays.
    "vacuum.dog_hair: cleaning docked": "switch RobotVacuum",
    "device_tracker.pixel_8: home": "tracker",
    "person.carer: not_home Work": ASKED,
    "device_tracker.a1b2: home": ASKED,
    "device_tracker.printer: home not_home": LEFT_OUT,
    "media_player.bedroom_chromecast: playing idle": "power Television Bedroom",
    "media_player.kitchen_speaker: playing idle": LEFT_OUT,
    # What would be a costly mistake.
    "binary_sensor.front_door_motion": ASKED,
    "binary_sensor.camera_motion": ASKED,
    "binary_sensor.front_door_wobble": ASKED,
    "binary_sensor.bedroom_entry_door": ASKED,
    "binary_sensor.drap_lit": ASKED,
    "binary_sensor.radon_kitchen": ASKED,
    "binary_sensor.ginnel_motion": ASKED,
    "binary_sensor.bed_status": ASKED,
    "binary_sensor.bed_contact": ASKED,
    "binary_sensor.shower_leak": ASKED,
    "binary_sensor.bathroom_flood": ASKED,
    "binary_sensor.kitchen_smoke_hush": ASKED,
    "sensor.loft_temperature: 4 9": ASKED,
    "binary_sensor.garage_side_door": ASKED,
    "binary_sensor.balkontuer": "contact Door",
    "lock.front_door: locked unlocked": ASKED,
    "cover.bedroom_window: open closed": ASKED,
    "switch.hob": ASKED,
    "switch.kettle_plug": ASKED,
    "sensor.hob_consumption: 0 5 9 14 20 25 31 38": ASKED,
    "sensor.washer: running rinse idle": ASKED,
    "input_boolean.bed": ASKED,
    # What calls for help.
    "binary_sensor.kitchen_smoke": "alarm SmokeAlarm Kitchen",
    "binary_sensor.rauchmelder_flur": "alarm SmokeAlarm Hall",
    "binary_sensor.hall_carbon_monoxide": "alarm CarbonMonoxideAlarm Hall",
    "binary_sensor.kitchen_gas_leak": "alarm GasAlarm Kitchen",
    "binary_sensor.dishwasher_leak": "alarm LeakAlarm Kitchen",
    "binary_sensor.bedroom_sos": "button HelpButton",
    "event.panic_button: 2026-03-02T08:00:00.120+00:00": "button HelpButton",
    "event.kitchen_pill_box_button: 2026-03-02T08:00:00.120+00:00": "button MedicineBox Kitchen",
    "sensor.living_room_temperature: 19.5 21": "measurement Temperature LivingRoom",
    "sensor.living_room_temperature: 67 70": LEFT_OUT,
    "sensor.kitchen_fridge_temperature: 4 6": LEFT_OUT,
    "sensor.hall_carbon_monoxide: 0 4": LEFT_OUT,
    "switch.kitchen_smoke_alarm": LEFT_OUT,
    "button.kitchen_sos": LEFT_OUT,
    # What is outdoors, diagnostic, virtual or ours.
    "binary_sensor.voordeur_deurbel_beweging": LEFT_OUT,
    "binary_sensor.mouvement_jardin": LEFT_OUT,
    "binary_sensor.dog_bed": LEFT_OUT,
    "binary_sensor.batteria_sensore_movimento_cucina": LEFT_OUT,
    "sensor.oven_power_factor: 0.2 0.9": LEFT_OUT,
    "sensor.oven_power_today: 0 900": LEFT_OUT,
    "switch.bed_heater": LEFT_OUT,
    "switch.hall_motion_detection": LEFT_OUT,
    "automation.shower": LEFT_OUT,
    "binary_sensor.hearthwise_flat_watching_tv": LEFT_OUT,
}


@pytest.mark.parametrize(("name", "expected"), NAMES.items())
def test_names(name, expected):
    assert verdict(name) == expected


@pytest.mark.parametrize(
    ("name", "facts", "expected"),
    [
        ("kitchen door", {"device_class": "vibration", "area": "Guest bedroom"}, "vibration Door Bedroom"),
        ("binary_sensor.kitchen_motion", {"area": "Salle d'eau"}, "motion Bathroom"),
        ("binary_sensor.x", {"device_class": "motion", "area": "Camera"}, "motion Bedroom"),
        ("binary_sensor.x", {"device_class": "motion", "area": "Tuin"}, LEFT_OUT),
        ("binary_sensor.x", {"device_class": "door", "area": "Entrée"}, "contact FrontDoor Hall"),
        ("binary_sensor.fuses", {"device_class": "door", "area": "Entrée"}, "contact Door Hall"),
        ("binary_sensor.bed", {"device_class": "door"}, ASKED),
        ("device_tracker.ipad: home", {"platform": "mobile_app"}, LEFT_OUT),
        ("binary_sensor.front_door", {"device_class": "door", "area": "Porch"}, "contact FrontDoor Hall"),
        ("binary_sensor.front_door", {"device_class": "window"}, "contact Window"),
        ("binary_sensor.front_door", {"friendly_name": "Bedroom door"}, "contact Door Bedroom"),
        ("binary_sensor.x", {"device_class": "door", "device": "Frigo"}, "contact Fridge Kitchen"),
        ("binary_sensor.x", {"device_class": "motion", "device": "Doorbell", "area": "Hall"}, LEFT_OUT),
        ("binary_sensor.hall_temperature_2", {"device_class": "motion"}, "motion Hall"),
        ("binary_sensor.x", {"device_class": "smoke", "area": "Kitchen"}, "alarm SmokeAlarm Kitchen"),
        ("binary_sensor.x", {"device_class": "moisture", "area": "Bathroom"}, "alarm LeakAlarm Bathroom"),
        ("binary_sensor.hall_smoke_alarm", {"device_class": "motion"}, "motion Hall"),
        ("sensor.gas: 100 102", {"device_class": "gas", "unit": "m³"}, LEFT_OUT),
        ("sensor.bedroom: 30 40", {"device_class": "temperature", "unit": "°F"}, LEFT_OUT),
        ("binary_sensor.fridge", {"device_class": "connectivity"}, LEFT_OUT),
        ("binary_sensor.fridge", {"category": "diagnostic"}, LEFT_OUT),
        ("binary_sensor.hall_motion", {"platform": "group"}, LEFT_OUT),
        ("light.garden_view", {"area": "Lounge"}, "switch Light LivingRoom"),
        ("cover.attic: open closed", {"device_class": "window"}, "contact Window Room"),
        ("media_player.lounge: on", {"device_class": "tv"}, "power Television LivingRoom"),
        ("sensor.kettle: 0", {"unit": "W"}, "power Kettle Kitchen"),
        ("sensor.kettle_power: 0 90", {"unit": "kWh"}, LEFT_OUT),
    ],
)
def test_what_is_stated_outweighs_what_a_name_suggests(name, facts, expected):
    assert verdict(found(name, **facts)) == expected


def test_the_rest_of_the_home_says_which_language_a_word_is_in():
    assert sensors("camera_occupancy", "luce_cucina")[0]["room"] == "bedroom"
    assert sensors("camera_occupancy", "kitchen_light")[0]["room"] is None


@pytest.mark.parametrize(
    ("findings", "rooms"),
    [
        (["hall_pir", "landing_pir", "front_door"], ["hall", "landing", "hall"]),
        (["master_bedroom_pir", "guest_bed", "bed"], ["master_bedroom", "guest_bedroom", "master_bedroom"]),
        (["bedroom_1_pir", "bedroom_2_pir", "bed"], ["bedroom_1", "bedroom_2", None]),
        (["bedroom_pir_2", "bedroom_main_light"], ["bedroom", "bedroom"]),
        ([found("pir", area="Ku\u0308che"), "kitchen_window", "kettle"], ["küche"] * 3),
        ([found("pir", area="Snoozery"), found("bed", area="Snoozery"), "wardrobe"], ["snoozery"] * 3),
        ([found("hall_pir", area="Ground"), found("kitchen_pir", area="Ground")], ["hall", "kitchen"]),
    ],
)
def test_rooms_are_neither_doubled_nor_merged(findings, rooms):
    assert [each["room"] for each in sensors(*findings)] == rooms


def test_each_person_who_has_been_at_home_lives_there():
    assert "\nresidents: 2 " in draft("person.partner: not_home home", "person.carer: not_home")


def test_an_area_that_is_not_understood_is_a_room_to_ask_about():
    assert "  snoozery: Room                   # to do: " in draft(found("pir", area="Snoozery"))


def test_a_device_brings_its_battery_and_its_meter_replaces_its_switch():
    battery = {"device_class": "battery", "category": "diagnostic", "unit": "%"}
    drafted = sensors(
        found("sensor.a: 90", device="Fridge", **battery),
        found("sensor.b: 90", device="Remote", **battery),
        found("binary_sensor.c", device="Fridge", device_class="door"),
        found("switch.d", device="Kettle"),
        found("sensor.e: 0", device="Kettle", device_class="power"),
    )
    assert [(each["entity"], each["object"], each["room"]) for each in drafted] == [
        ("sensor.a", "Battery", "kitchen"),
        ("binary_sensor.c", "Fridge", "kitchen"),
        ("sensor.e", "Kettle", "kitchen"),
    ]


@pytest.mark.parametrize(
    ("name", "unit", "above"),
    [
        ("kettle: 0.4 1850 unavailable", None, 190),
        ("kettle: 0 1", None, None),
        ("kettle: 0 2.1", "kW", 0.21),
        ("kettle_kw: 2.1", None, 0.01),
        ("bed_weight: 4 80", None, 42),
    ],
)
def test_a_threshold_lies_between_rest_and_use(name, unit, above):
    assert sensors(found(name, unit=unit))[0].get("above") == above


def test_a_meter_that_may_count_in_kilowatts_is_asked_about():
    assert "to do: it never passed 2.1; if that is in kW, write 0.01" in draft("kettle_power: 0 2.1")


def test_a_users_own_classes_count_first():
    own = Graph().parse(
        format="turtle",
        data="""@prefix hw: <https://w3id.org/hearthwise#> . @prefix : <urn:mine#> .
        @prefix rdfs: <http://www.w3.org/2000/01/rdf-schema#> .
        :Samovar rdfs:subClassOf hw:Kettle ; rdfs:label "самовар"@ru .
        :FishTank rdfs:subClassOf hw:Object . :Sauna rdfs:subClassOf hw:Room .
        hw:Sofa rdfs:label "the boat" .""",
    )
    options = {"ontologies": {"mine.ttl": own}}
    assert verdict("самовар", **options) == "power Samovar Kitchen"
    assert verdict("sauna_fish_tank_contact", **options) == "contact FishTank Sauna"
    assert verdict("the_boat", **options) == "pressure Sofa LivingRoom"
    assert "ontologies: [mine.ttl]" in draft("sauna", **options)


def test_the_names_speak_only_of_declared_terms_and_the_reasoner_never_loads_them():
    graph, names = Graph(), sorted((files("hearthwise_ontology") / "names").glob("*.ttl"))
    for path in (*vocabulary_files(), *names):
        graph.parse(path)
    terms = {each for triple in graph for each in triple if isinstance(each, URIRef) and "hearthwise" in each}
    assert {each for each in terms if (each, RDF.type, None) not in graph} == set()
    assert not set(names) & set(library_files())
    meanings = shipped_vocabulary().meanings.values()
    assert {kind for each in meanings for kind in (each.kind, *each.other_kinds)} <= {None, *get_args(Kind)}


@settings(max_examples=50, deadline=None, derandomize=True)
@given(strategies.data())
def test_any_run_of_labels_is_drafted_or_listed(data):
    words = strategies.lists(strategies.sampled_from(sorted(shipped_vocabulary().senses)), max_size=3)
    name, area = ("_".join(data.draw(words)) for _ in range(2))
    start, end = data.draw(strategies.sampled_from([("", ""), ("switch.", ""), ("sensor.", ": 0 900")]))
    text = draft(found(f"{start}{name or 'x'}{end}", area=area))
    home = YAML(typ="safe").load(text)
    assert len(home["sensors"]) + len(read_left_out(text)) == 2
    assert {each.get("room") for each in home["sensors"].values()} <= {None, *home["rooms"]}


def test_a_binary_battery_is_drafted_for_a_device_that_gives_no_charge():
    smoke = found("binary_sensor.hall_smoke", device="a")
    low = found("binary_sensor.low", device="a", device_class="battery", category="diagnostic")
    charge = found("sensor.charge: 80 79", device="a", device_class="battery", unit="%")

    def batteries(*findings):
        text = draft_home(findings, name=Guess("flat", ""), timezone=Guess("UTC", "")).text
        sensors = YAML(typ="safe").load(text)["sensors"].values()
        return [(each["kind"], each["room"]) for each in sensors if each["object"] == "Battery"]

    assert batteries(smoke, low) == [("alarm", "hall")]
    assert batteries(smoke, low, charge) == [("measurement", "hall")]
