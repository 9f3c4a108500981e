"""How the week was, in a few lines."""

from __future__ import annotations

from hearthwise.analysis.reports.care import amount_of
from hearthwise.analysis.reports.summaries import Figure, Topic
from hearthwise.domain.time import DAY, local
from hearthwise.service.integrations.notifications.messages import Notice
from hearthwise.service.queries.trends import LOOKS_BACK, recorded_summaries
from hearthwise.service.runtime.served_home import ServedHome


def weekly(served: ServedHome) -> Notice:
    """Write the weekly message, of the seven days up to yesterday. Changes come first."""
    (home, model), history = served.knowledge, served.history
    title = f"The last seven days ({home.name})"
    if (period := history.period()) is None:
        return Notice(title, "No sensor has reported yet.", "warning")
    now = max(period[1], served.now)
    summaries = recorded_summaries(history, model, (max(period[0], now - LOOKS_BACK), now))
    topics, week = summaries["topics"], summaries["days"][-8:-1]
    changes = [topic["change"] for topic in topics if topic["change"]]
    lines = [f"{each['text']}." for each in changes]
    lines += [
        _average(topic, [row["figures"][topic["activity"]] for row in week])
        for topic in topics
        if not topic["change"]
    ]
    alerts = [each for each in history.alerts(now - 7 * DAY) if each.latest.severity != "info"]
    raised = [each for each in alerts if each.raised >= local(now - 7 * DAY, home.timezone)]
    lines.append(f"Warnings and urgent alerts: {len(raised) or 'none'}.")
    return Notice(title, "\n".join(lines), "warning" if any(each["watched"] for each in changes) else "info")


def _average(topic: Topic, days: list[Figure]) -> str:
    label = topic["label"][:1].upper() + topic["label"][1:]
    values = [each["value"] for each in days if each["complete"] and each["value"] is not None]
    if not values:
        return f"{label}: no day was watched in full."
    usual = days[0]["usual"]
    remarks = [] if usual is None else [f"usually {amount_of(usual, topic)}"]
    remarks += [f"only {len(values)} of 7 days were watched in full"] * (len(values) < 7)
    mean = amount_of(round(sum(values) / len(values), 1), topic)
    said = f"{label}: {mean}{'' if topic['unit'] == 'clock' else ' a day'}"
    return f"{said} ({'; '.join(remarks)})." if remarks else f"{said}."
