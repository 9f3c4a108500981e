"""The JSON about all homes: each in a line, those who need attention first, and the service's health."""

from __future__ import annotations

from collections import Counter

from hearthwise.domain.events import SEVERITIES
from hearthwise.service.queries.registry import HomeStatus, ServiceStatus
from hearthwise.service.queries.view import Json
from hearthwise.service.runtime.state import alert_summary

NEEDS = ("urgent", "unwatched", "warning", "seen", "unsure", "upkeep", "nothing")
"""What a home can need, most pressing first."""


def overview(status: ServiceStatus) -> Json:
    """Describe all homes. Among equals, the one with the oldest alert comes first."""
    lines = [(_line(home), home.present.alerts) for home in status.homes]
    blank = {"served": False, "online": False, "alerts": [], "activities": [], "room": None, "faulty": []}
    lines += [
        (
            {
                "name": file,
                "needs": "unwatched",
                **blank,
                "problem": problem,
                "problems": [],
                "outlook": {"state": "unwatched", "text": problem},
            },
            (),
        )
        for file, problem in status.problems.items()
    ]
    lines.sort(
        key=lambda each: (
            NEEDS.index(each[0]["needs"]),
            all(alert.acknowledged for alert in each[1] if alert.severity == "urgent"),
            min((alert.at.timestamp() for alert in each[1] if alert.severity != "info"), default=0.0),
            each[0]["name"],
        )
    )
    return {"online": status.online, "homes": [line for line, _ in lines]}


def health(status: ServiceStatus) -> Json:
    """Say whether the service does its job, naming no home. Among many, it does while any is watched."""
    kinds: Counter[str] = Counter(
        kind for home in status.homes for kind in {each.kind for each in home.problems}
    )
    problems = {**kinds, **({"broken": len(status.problems)} if status.problems else {})}
    if not status.online:
        return {"status": "offline"}
    is_failing = problems and all(any(each.critical for each in home.problems) for home in status.homes)
    return {"status": "failing" if is_failing else "online", **({"problems": problems} if problems else {})}


def _line(home: HomeStatus) -> Json:
    present = home.present
    alerts = sorted(present.alerts, key=lambda each: (-SEVERITIES.index(each.severity), each.acknowledged))
    unseen = {each.severity for each in alerts if not each.acknowledged}
    faulty = [name for name, health in present.health.items() if health != "working"]
    applies = {
        "urgent": any(each.severity == "urgent" for each in alerts),
        "unwatched": home.outlook.state == "unwatched",
        "warning": "warning" in unseen or bool(present.standing),
        "seen": any(each.severity != "info" for each in alerts),
        "unsure": home.outlook.state == "unsure",
        "upkeep": bool(faulty or home.refusal or unseen or home.problems),
    }
    return {
        "name": present.home,
        "needs": next((need for need in NEEDS if applies.get(need)), "nothing"),
        "served": True,
        "online": home.online,
        "alerts": [
            {**alert_summary(each, home.now), "answers": [a.to_dict() for a in each.answers]}
            for each in alerts
        ],
        "activities": [
            {"activity": each.activity, "label": home.labels.get(each.activity, each.activity)}
            for each in present.activities
        ],
        "room": present.room,
        "outlook": home.outlook._asdict(),
        "faulty": faulty,
        "problem": home.refusal,
        "problems": [each._asdict() for each in home.problems],
    }
