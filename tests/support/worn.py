"""One home with a wearable, which the tests of fusion share, and scripted days in it."""

from hearthwise.domain.events import activity_events
from hearthwise.recognisers.fusion.files import Stretch, told
from support.homes import at, script, start, write_home

SENSORS = {
    "door": "hall contact FrontDoor",
    "hall_pir": "hall motion",
    "kitchen_pir": "kitchen motion",
    "living_pir": "living motion",
    "bath_pir": "bathroom motion",
    "fridge": "kitchen contact Fridge",
    "stove": "kitchen power Stove",
    "tap": "kitchen flow KitchenTap",
    "pills": "kitchen contact MedicineBox",
    "chair": "kitchen pressure DiningChair",
    "sofa": "living pressure Sofa",
    "tv": "living power Television",
    "flush": "bathroom flow Toilet",
}


def write_worn_home(folder):
    return write_home(folder, SENSORS, wearables={"belt": {}})


def postures(text):
    """The belt's opinions, from entries 'TIME-TIME Label' split by ';'."""
    entries = [entry.split() for entry in text.split(";") if entry.strip()]
    return told("belt", [Stretch(*map(at, span.split("-")), {label: 0.95}) for span, label in entries])


def happen(home, readings, opinions=()):
    """All events of a script of readings beside some opinions, with silence after them."""
    pipeline = start(home)
    inputs = sorted([*script(readings), *opinions], key=lambda each: each.time)
    return pipeline.process(inputs, inputs[-1].time + 3_600_000) + pipeline.finish()


def live(home, readings, worn=""):
    return list(activity_events(happen(home, readings, postures(worn))))
