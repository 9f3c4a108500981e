"""Time zones as people and programs name them: CET, UTC+1, Europe/Amsterdam."""

from __future__ import annotations

import re
from collections import defaultdict
from contextlib import suppress
from datetime import datetime, timedelta, timezone, tzinfo
from functools import cache
from zoneinfo import ZoneInfo, available_timezones

_OFFSET = re.compile(r"(?:utc|gmt)? ?([-+\N{MINUS SIGN}]) ?(\d\d?)(?:[:.]?([0-5]\d))?", re.IGNORECASE)
_OTHER_NAMES = {"MEZ": "CET", "MESZ": "CEST", "OEZ": "EET", "OESZ": "EEST", "Z": "UTC"}
_SEASONS = (datetime(2025, 1, 15), datetime(2025, 7, 15))
_WELL_KNOWN = (
    "Europe/London", "Europe/Amsterdam", "Europe/Athens", "Europe/Moscow", "Asia/Dubai", "Asia/Kolkata",
    "Asia/Bangkok", "Asia/Singapore", "Asia/Tokyo", "Australia/Sydney", "Pacific/Auckland",
    "America/Sao_Paulo", "America/Halifax", "America/New_York", "America/Chicago", "America/Denver",
    "America/Los_Angeles",
)  # fmt: skip


def offsets_of(name: str, home: tzinfo) -> list[timedelta]:
    """Return what an abbreviation or an offset may mean. Several are in order of nearness to `home`.

    >>> [str(each) for each in offsets_of("IST", ZoneInfo("Asia/Dubai"))]
    ['5:30:00', '2:00:00', '1:00:00']
    """
    if match := _OFFSET.fullmatch(name):
        offset = timedelta(hours=int(match[2]), minutes=int(match[3] or 0))
        return [offset if match[1] == "+" else -offset] if int(match[2]) < 15 else []
    name = _OTHER_NAMES.get(name.upper(), name.upper())
    own = _abbreviations(home)
    if name in own:
        return [own[name]]
    usual = min(own.values())
    return sorted(_all_abbreviations().get(name, ()), key=lambda each: (abs(each - usual), each))


def column_zone(name: str, home: tzinfo) -> tzinfo | None:
    """Return the zone that a heading such as `Time (CET)` names, if it names one.

    A heading stands for the whole year, so the name of the home's winter time means its summer time too.
    """
    if name.lower() in ("", "local"):
        return None
    if name.upper() not in ("UTC", "GMT") and name.upper() in _abbreviations(home):
        return home
    with suppress(KeyError, ValueError, OSError):
        return ZoneInfo(name)
    offsets = offsets_of(name, home)
    return timezone(offsets[0]) if offsets else None


def zone_hint(name: str) -> str:
    """Suggest places for an offset or an abbreviation, which does not say when the clocks change.

    >>> zone_hint("GMT+1")
    '; name a place, such as Europe/Amsterdam or Europe/London'
    """
    offsets = offsets_of(name.strip(), ZoneInfo("Europe/Amsterdam"))
    zones = (
        *_WELL_KNOWN,
        *sorted(each for each in available_timezones() if re.match(r"A\w+/|Pacific/", each)),
    )
    for candidates in (_WELL_KNOWN, zones) if offsets else ():
        seasons = {each: _abbreviations(ZoneInfo(each)) for each in candidates}
        places = [each for each in candidates if name.upper() in seasons[each]] or sorted(
            (each for each in candidates if offsets[0] in seasons[each].values()),
            key=lambda each: min(seasons[each].values()) != offsets[0],
        )
        if places:
            return f"; name a place, such as {' or '.join(places[:2])}"
    return "; name a place, such as Europe/Amsterdam" if _OFFSET.fullmatch(name.strip()) else ""


def _abbreviations(zone: tzinfo) -> dict[str, timedelta]:
    return {zone.tzname(each) or "": zone.utcoffset(each) or timedelta() for each in _SEASONS}


@cache
def _all_abbreviations() -> dict[str, set[timedelta]]:
    found = defaultdict(set)
    for zone in available_timezones():
        for name, offset in _abbreviations(ZoneInfo(zone)).items():
            found[name].add(offset)
    return found
