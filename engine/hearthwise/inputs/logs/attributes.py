"""What hubs call the things that one device reports. All names here are `folded`."""

from __future__ import annotations

from collections.abc import Mapping

from hearthwise.domain.home import Kind

OF_KIND: Mapping[Kind, tuple[str, ...]] = {
    "motion": ("motion", "occupancy", "movement", "pir", "presence"),
    "presence": ("presence", "occupancy", "motion"),
    "contact": ("contact", "door", "opening", "window"),
    "pressure": ("occupancy", "contact", "presence", "weight"),
    "flow": ("flow", "water", "waterleak"),
    "power": ("power", "activepower", "apower", "watts", "w", "current"),
    "vibration": ("vibration", "acceleration"),
    "item": ("contact", "vibration", "acceleration"),
    "switch": ("switch", "power"),
    "alarm": ("smoke", "carbonmonoxide", "gas", "waterleak", "leak", "water", "alarm"),
    "button": ("action", "button", "pushed"),
    "tracker": ("presence",),
}
"""What a sensor of each kind reads: the first that its device has."""
MAIN = ("value", "state")
"""What a sensor of any kind reads, failing those."""
QUANTITIES = frozenset(
    ("temperature", "temp", "humidity", "illuminance", "lux", "co2", "power", "energy", "current", "voltage")
)
UPKEEP = frozenset(
    (
        *("battery", "batterylevel", "batterylow", "batteryvoltage", "devicetemperature", "tamper"),
        *("linkquality", "lqi", "rssi", "signalstrength", "lastseen", "uptime", "friendlynamestr"),
    )
)
"""These are about the device itself."""
KNOWN = QUANTITIES | UPKEEP | {name for names in OF_KIND.values() for name in names}
