"""How the night was, in a few lines."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date

from hearthwise.analysis.reports.summaries import USUAL_DAYS, summarise
from hearthwise.domain.time import DAY, HOUR, NEVER, SECOND, local
from hearthwise.domain.wording import roughly
from hearthwise.service.integrations.notifications.messages import Notice, when
from hearthwise.service.queries.health import problems
from hearthwise.service.runtime.served_home import ServedHome

NIGHT = 14 * HOUR


def morning(served: ServedHome) -> Notice:
    """Write the morning message. What is not known is said first, so that it never reads as good news."""
    (home, model), history = served.knowledge, served.history
    title, zone = f"Last night ({home.name})", home.timezone
    lines = [
        f"The home is not being watched: {each.text}."
        for each in problems(served, ())
        if each.kind != "undelivered"
    ]
    if (period := history.period()) is None:
        return Notice(title, "\n".join([*lines, "No sensor has reported yet."]), "warning")
    first, now = period[0], max(period[1], served.now)
    today = local(now, zone).date()

    def clock(time: int) -> str:
        return when(local(time, zone), today)

    gaps = [each[:2] for each in history.outages(now - NIGHT, now)]
    gaps += [(now - NIGHT, first)] * (first > now - NIGHT)
    lines += [f"Nothing is known from {clock(start)} to {clock(end)}." for start, end in sorted(gaps)]
    told = []
    for raised, cleared, event in history.alerts(now - NIGHT):
        if not ((rule := model.activities.get(event.rule)) and rule.care.about_sensors and cleared):
            end = f"cleared at {when(cleared, today)}" if cleared else "still open"
            told.append(f"Alert at {when(raised, today)}: {rule.label if rule else event.rule} ({end}).")
    is_calm = not (lines or told)
    lines += [*(told or ["No alerts."]), *_totals(served, first, now, today)]
    state, _, seen, room, _ = served.present.whereabouts
    if seen != -NEVER and state == "out":
        lines.append(f"Out since {clock(seen)}.")
    elif seen != -NEVER:
        lines.append(f"Last seen at {clock(seen)}{f' in {room}' if room else ''}.")
    return Notice(title, "\n".join(lines), "info" if is_calm else "warning")


def _totals(served: ServedHome, first: int, now: int, today: date) -> Iterator[str]:
    """An activity is of the night if its day in the summaries does not end at midnight."""
    home, model = served.knowledge
    nightly = {name: each for name, each in model.activities.items() if each.care.day_ends % 1440}
    since = max(first, now - (USUAL_DAYS + 2) * DAY)
    summaries = summarise(served.history.episodes(since), nightly, home.timezone, (since, now))
    figures = next(row["figures"] for row in summaries["days"] if row["date"] == str(today))
    for topic in summaries["topics"]:
        value, usual = (figures[topic["activity"]][key] for key in ("value", "usual"))
        if value is not None:
            comparison = "" if usual is None else f" (usually {_amount(usual, topic['unit'])})"
            label = topic["label"][:1].upper() + topic["label"][1:]
            yield f"{label}: {_amount(value, topic['unit'])}{comparison}."


def _amount(value: float, unit: str) -> str:
    return f"{value:.0f}" if unit == "times" else roughly(round(value * SECOND)) if value else "none seen"
