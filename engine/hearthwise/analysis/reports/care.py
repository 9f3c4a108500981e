"""Summaries and habits, as text for a terminal."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping
from datetime import date

import click

from hearthwise.analysis.reports.summaries import Figure, Summaries, Topic
from hearthwise.core.habits import profile as usual
from hearthwise.core.habits.profile import Case, Counts, Profile
from hearthwise.domain.compiled import Activity
from hearthwise.domain.events import AlertEvent
from hearthwise.domain.time import NEVER, SECOND
from hearthwise.domain.wording import printable, roughly
from hearthwise.inputs.files.report import counted

MOST_NAMED = 5


def summary_lines(summaries: Summaries, *, weekly: bool) -> Iterator[str]:
    """Yield a paragraph for each day, or for each week, and then the changes that still hold."""
    rows, topics = summaries["weeks" if weekly else "days"], summaries["topics"]
    if not topics or not rows:
        yield "nothing was recognised" if topics else "this home can show no activity that is summarised"
        return
    width = max(len(printable(topic["label"])) for topic in topics)
    for row in rows:
        day = date.fromisoformat(row["date"])
        title = f"{day:%A} {day.day} {day:%B %Y}"
        yield click.style(f"An average day in the week from {title}" if weekly else title, bold=True)
        for topic in topics:
            figure = row["figures"][topic["activity"]]
            yield f"  {printable(topic['label']):{width}}  {_figure(figure, topic)}"
        yield ""
    if changes := [topic["change"]["text"] for topic in topics if topic["change"]]:
        yield click.style("Lasting changes", bold=True)
        yield from (f"  {printable(each)}." for each in changes)


def amount_of(value: float, topic: Topic) -> str:
    """Write a topic's value."""
    if topic["unit"] == "clock":
        minute = round(value / 60)
        return f"{minute // 60 % 24:02}:{minute % 60:02}{' or later' * (minute == topic['hours'][1])}"
    return roughly(round(value * SECOND)) if topic["unit"] == "seconds" else f"{value:g}"


def _figure(figure: Figure, topic: Topic) -> str:
    if figure["value"] is None:
        return f"{'-':>11}  {'away or in company' if figure['suspended'] else 'not recorded'}"
    remarks = [] if figure["complete"] else ["partly recorded"]
    if (verdict := figure["verdict"]) and figure["usual"] is not None:
        word = {"more": "later", "less": "earlier"}.get(verdict, "") if topic["unit"] == "clock" else verdict
        comparison = "as usual" if verdict == "usual" else f"{word.upper()} than usual"
        remarks.append(f"{comparison} ({amount_of(figure['usual'], topic)})")
    remarks += ["away or in company"] * figure["suspended"]
    if since := figure["changed_since"]:
        day = date.fromisoformat(since)
        remarks.append(f"changed since {day.day} {day:%B}")
    return f"{amount_of(figure['value'], topic):>11}  {'; '.join(remarks)}".rstrip()


def habit_lines(
    profile: Profile, rules: Mapping[str, Activity], alerts: Iterable[AlertEvent]
) -> Iterator[str]:
    """Yield what was learned of each activity, then those of `alerts` that can be marked as normal."""
    days = counted(profile["days"], "day")
    if usual.is_learning(profile):
        yield f"Still learning: {days} of {usual.LEARNING_DAYS}. Nothing is called unusual yet."
    else:
        yield f"Learned from {days}."
    rarest = {rule.care.habit: 1.0 - rule.timing.threshold for rule in rules.values()}
    for subject in sorted(profile["counts"]):
        episodes = usual.episodes_of(profile, subject)
        few = "; too seldom to judge" if episodes < usual.FEWEST_EPISODES else ""
        yield ""
        yield click.style(printable(subject), bold=True) + f": {counted(round(episodes), 'time')} lately{few}"
        if rooms := usual.counts_of(profile, "place", subject):
            yield f"  place     {_shares(rooms)}"
        if usual.counts_of(profile, "time", subject):
            odd = [
                usual.rate(profile, Case("time", subject, str(h))) < rarest.get("time", 0) for h in range(24)
            ]
            yield f"  time      unusual {_hours(odd)}" if any(odd) else "  time      no hour is unusual"
        if usual.counts_of(profile, "duration", subject):
            limit = usual.longest(profile, subject, rarest.get("duration", 0.0))
            beyond = f"; unusual beyond {roughly(limit)}" if limit != NEVER else ""
            yield f"  duration  about {roughly(usual.usual_length(profile, subject))}{beyond}"
        if following := usual.counts_of(profile, "order", subject):
            yield f"  next      {_shares(following)}"
    if recent := [alert for alert in alerts if alert.id in profile["unusual"]]:
        yield from ("", click.style("Reported as unusual", bold=True))
        yield from (printable(f"  {each.id}  {each.since:%Y-%m-%d}  {each.message}") for each in recent)


def _shares(counts: Counts) -> str:
    commonest, total = sorted(counts, key=lambda value: -counts[value]), sum(counts.values())
    return printable(", ".join(f"{value} {counts[value] / total:.0%}" for value in commonest[:MOST_NAMED]))


def _hours(chosen: list[bool]) -> str:
    """Write hours as ranges.

    >>> _hours([hour in (0, 1, 12, 23) for hour in range(24)])
    '12:00-13:00, 23:00-02:00'
    """
    starts = [hour for hour in range(24) if chosen[hour] and not chosen[hour - 1]]
    ends = [next(h % 24 for h in range(start, start + 24) if not chosen[h % 24]) for start in starts]
    return ", ".join(f"{a:02}:00-{b:02}:00" for a, b in zip(starts, ends, strict=True)) or "at any hour"
