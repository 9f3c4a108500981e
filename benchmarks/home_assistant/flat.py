"""An invented flat as Home Assistant would hold it: 22 entities that show what people do, among 200 and more.

The names follow each integration's habits. Some were never changed from the maker's, as in real homes.
"""

import re
from dataclasses import replace
from pathlib import Path

from hearthwise.inputs.config.home_file import read_home
from hearthwise_sim.simulation import simulate

EXAMPLE = Path(__file__).parents[2] / "examples" / "flat" / "home.yaml"

USEFUL = {
    # Its sensor in the example flat: the device's name and area, its type, and the stem of its entity ids.
    "front_door": ("Front door", "Hallway", "door", None),
    "hall_motion": ("Hallway sensor", "Hallway", "motion", None),
    "kitchen_motion": ("LUMI lumi.sensor_motion.aq2", "Kitchen", "motion", None),
    "fridge": ("Fridge", "Kitchen", "opening", "lumi_lumi_sensor_magnet_aq2"),
    "cupboard": ("Cupboard with cups", "Kitchen", "opening", None),
    "cutlery": ("Cutlery drawer", "Kitchen", "opening", "lumi_lumi_sensor_magnet_aq2_2"),
    "medicine_box": ("Pill box", "Kitchen", "opening", None),
    "kettle": ("Kettle", "Kitchen", "plug", "tz3000_okaz9tjs_ts011f"),
    "stove": ("Hob", "Kitchen", "meter", "shellyem_34945474c1a2_channel_1"),
    "microwave": ("Microwave plug", "Kitchen", "plug", None),
    "toaster": ("Toaster", "Kitchen", "plug", None),
    "dishwasher": ("Dishwasher", "Kitchen", "plug", None),
    "living_motion": ("Hue motion sensor 1", "Lounge", "motion", None),
    "sofa": ("Couch", "Lounge", "occupancy", None),
    "television": ("TV plug", "Lounge", "plug", None),
    "bedroom_motion": ("Bedroom motion", "Master bedroom", "motion", None),
    "bed": ("Bed presence 2c0b14", "Master bedroom", "occupancy", None),
    "wardrobe": ("Wardrobe door", "Master bedroom", "door", None),
    "bathroom_motion": ("IKEA of Sweden VALLHORN", "Bathroom", "motion", None),
    "bathroom_cabinet": ("Bathroom cabinet", "Bathroom", "opening", None),
    "washing_machine": ("Washing machine", "Bathroom", "plug", None),
    "flush": ("Toilet flush", "Bathroom", "vibration", None),
}
OTHER = [
    ("Leak under kitchen sink", "Kitchen", "moisture"),
    ("Leak behind washing machine", "Bathroom", "moisture"),
    ("Smoke alarm", "Hallway", "smoke"),
    ("Garden motion", "Garden", "motion"),
    ("Front door camera", "Porch", "motion"),
    ("Router plug", "Hallway", "plug"),
    ("Electricity meter", None, "meter"),
]
LOOSE = """
    sun.sun above_horizon, weather.forecast_home cloudy, sensor.sun_next_dawn 2026-03-02T06:02Z timestamp,
    sensor.sun_next_dusk 2026-03-02T17:55Z timestamp, sensor.sun_solar_elevation 12.5,
    sensor.processor_use 7, sensor.memory_use_percent 41.2, sensor.disk_free 21.4 data_size,
    sensor.speedtest_download 93.1 data_rate, binary_sensor.remote_ui off connectivity,
    binary_sensor.rpi_power_status off problem, binary_sensor.workday_sensor on, calendar.bin_collection off,
    todo.shopping_list 3, update.home_assistant_core_update off, update.mosquitto_broker_update off firmware,
    automation.hall_light_on_motion on, automation.front_door_notification on, automation.kettle_boiled on,
    automation.washing_machine_finished on, script.good_night off, scene.lounge_evening unknown,
    scene.bedroom_night unknown, input_boolean.guest_mode off, input_boolean.sleep_mode off,
    input_number.shower_fan_minutes 10.0, climate.lounge_radiator heat, climate.bedroom_radiator heat,
    sensor.electricity_price 0.28 monetary, sensor.outside_humidity 81 humidity, sensor.printer_black_ink 62,
    tts.google_translate_en_com unknown, timer.bathroom_fan idle, counter.kettle_boils 214
"""
_UNITS = {"battery": "%", "temperature": "°C", "illuminance": "lx", "signal_strength": "dBm", "voltage": "V"}
_UNITS |= {"current": "A", "energy": "kWh", "power": "W", "humidity": "%"}


def _entity(entity, state, device_class=None, *, name=None, device=None, area=None, category=None):
    domain, _, rest = entity.partition(".")
    attributes = {"friendly_name": name or rest.replace("_", " ").capitalize()}
    if device_class:
        attributes["device_class"] = device_class
    if domain == "sensor" and device_class in _UNITS:
        attributes["unit_of_measurement"] = _UNITS[device_class]
    where = {"device": device, "area": area, "category": category, "platform": "zha" if device else "demo"}
    return {"id": entity, "state": state, "attributes": attributes, **where}


def _device(name, area, kind, stem=None):
    """Return its entities, the one that matters first."""
    stem = stem or re.sub(r"\W+", "_", name.lower())
    parts = [("binary_sensor", kind, "off", kind, None), ("sensor", "battery", "87", "battery", "diagnostic")]
    if kind in ("plug", "meter"):
        values = {"power": "0", "voltage": "231", "current": "0", "energy": "12.3"}
        parts = [("sensor", each, value, each, None) for each, value in values.items()]
    if kind == "plug":
        parts += [("switch", "switch", "on", None, None)]
    if kind == "motion":
        parts += [("sensor", "illuminance", "40", "illuminance", None)]
    parts += [
        ("sensor", "rssi", "-71", "signal_strength", "diagnostic"),
        ("button", "identify", "unknown", "identify", "diagnostic"),
        ("update", "firmware", "off", "firmware", "config"),
    ]
    return [
        _entity(
            f"{domain}.{stem}_{part}",
            state,
            device_class,
            name=f"{name} {part.capitalize()}",
            device=name,
            area=area,
            category=category,
        )
        for domain, part, state, device_class, category in parts
    ]


ENTITY_OF = {sensor: _device(*device)[0]["id"] for sensor, device in USEFUL.items()}


def entities():
    """Return every entity, with its present state."""
    on_devices = [each for device in (*USEFUL.values(), *OTHER) for each in _device(*device)]
    return on_devices + [_entity(*each.split()) for each in LOOSE.split(",")]


def true_home():
    """Return the home file that its owner would call right."""
    home = read_home(EXAMPLE)
    sensors = {
        name: replace(home.sensors[name], entity=each, invert=False) for name, each in ENTITY_OF.items()
    }
    return replace(home, sensors=sensors)


def history(start, end):
    """Return a simulated resident's days as seconds, entity and state."""
    rows = []
    for time, sensor, value, _ in simulate(true_home(), start, end).readings:
        state = ("on" if value else "off") if isinstance(value, bool) else f"{value:g}"
        rows.append((time / 1000, ENTITY_OF[sensor], state))
    return rows
