"""A flat in which every care rule applies, and scripts that end in alerts."""

from hearthwise.domain.events import AlertEvent
from hearthwise.domain.readings import Opinion
from support.homes import at, clock, script, start

SENSORS = {
    "door": "hall contact FrontDoor",
    "hall": "hall motion",
    "kitchen": "kitchen motion",
    "living": "living motion",
    "bathroom": "bathroom motion",
    "stove": "kitchen power Stove",
    "tap": "kitchen flow KitchenTap",
    "fridge": "kitchen contact Fridge",
    "pills": "kitchen contact MedicineBox",
    "sofa": "living pressure Sofa",
    "bed": "bedroom pressure Bed",
    "bath": "bathroom presence Bathtub",
    "charge": "hall measurement Battery",
    "other_charge": "kitchen measurement Battery",
}


def inputs(text):
    """Like `script`, with entries 'TIME Posture' for what the wearable `belt` says from then on."""
    entries = [entry.split() for entry in text.split(";") if entry.strip()]
    postures = [Opinion(at(t), "belt", {word: 0.9}, at(t)) for t, word, *_ in entries if word[0].isupper()]
    readings = script(";".join(" ".join(entry) for entry in entries if not entry[1][0].isupper()))
    return sorted([*readings, *postures], key=lambda each: each.time)


def every(minutes, first, last, sensor):
    """Script a pulse every so often, from one whole minute to another."""
    times = range((at(first) - at("0:00")) // 60_000, (at(last) - at("0:00")) // 60_000 + 1, minutes)
    return "".join(f"{time // 60}:{time % 60:02} {sensor};" for time in times)


def hub(time, value):
    """Script the same word from every sensor, as when the hub stops or is back."""
    return "".join(
        f"{time} {name} {80 if 'charge' in name and value == 'off' else value};" for name in SENSORS
    )


def alert_events(events):
    return [event for event in events if isinstance(event, AlertEvent)]


def alerts(home, text, until):
    return alert_events(start(home).process(inputs(text), at(until)))


def story(events, rule=None):
    """The alert events, of one rule or of all, as 'type HH:MM'."""
    return [
        f"{e.type} {clock(e.at.replace(second=0))}" for e in alert_events(events) if rule in (None, e.rule)
    ]
