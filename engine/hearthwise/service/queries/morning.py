"""How the night was, in a few lines."""

from __future__ import annotations

from collections.abc import Iterator

from hearthwise.analysis.reports.care import amount_of
from hearthwise.analysis.reports.summaries import Summaries, Topic
from hearthwise.domain.time import HOUR, NEVER, local
from hearthwise.service.integrations.notifications.messages import Notice, when
from hearthwise.service.queries.health import problems
from hearthwise.service.queries.trends import LOOKS_BACK, recorded_summaries
from hearthwise.service.runtime.served_home import ServedHome

NIGHT = 14 * HOUR
NIGHT_ENDS = 8 * 60
"""A minute of the day."""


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
    summaries = recorded_summaries(history, model, (max(first, now - LOOKS_BACK), now))
    changes = [topic["change"] for topic in summaries["topics"] if topic["change"]]
    lines += [*(told or ["No alerts."]), *(f"{each['text']}." for each in changes if each["watched"])]
    lines += _totals(summaries)
    state, _, seen, room, _ = served.present.whereabouts
    if seen != -NEVER and state == "out":
        lines.append(f"Out since {clock(seen)}.")
    elif seen != -NEVER:
        lines.append(f"Last seen at {clock(seen)}{f' in {room}' if room else ''}.")
    return Notice(title, "\n".join(lines), "info" if is_calm else "warning")


def _totals(summaries: Summaries) -> Iterator[str]:
    """A topic is of the night if its hours begin on the day before, or are over by the morning."""
    for topic in summaries["topics"]:
        figure, (start, end) = summaries["days"][-1]["figures"][topic["activity"]], topic["hours"]
        if (start < 0 or end <= NIGHT_ENDS) and (value := figure["value"]) is not None:
            usual = figure["usual"]
            comparison = "" if usual is None else f" (usually {_amount(usual, topic)})"
            label = topic["label"][:1].upper() + topic["label"][1:]
            yield f"{label}: {_amount(value, topic)}{comparison}."


def _amount(value: float, topic: Topic) -> str:
    return amount_of(value, topic) if value or topic["unit"] != "seconds" else "none seen"
