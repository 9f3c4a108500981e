"""Who hears what and when, minute by minute."""

from dataclasses import replace
from datetime import UTC
from random import Random

import pytest

from hearthwise.domain.events import AlertEvent
from hearthwise.domain.home import Contact, Notifications
from hearthwise.domain.time import MINUTE, local
from hearthwise.service.integrations.notifications.escalation import Case, is_quiet

NIGHT = (22 * 60, 7 * 60)


def told(contacts, severity="urgent", *, start=600, news=(), down=lambda *_: False, minutes=120):
    """Return who got which stage, at how many minutes after the raising. `news` has types by the minute."""
    settings, moment = Notifications(contacts=tuple(contacts)), local(0, UTC)
    words = {"id": "a", "home": "h", "rule": "R", "message": "", "evidence": ()}
    case = Case(AlertEvent(type="alert", at=moment, since=moment, severity=severity, **words), moment, "", 0)
    log, failing = [], set()
    for passed in range(minutes):
        now, minute = passed * MINUTE, (start + passed) % 1440
        if passed in news:
            case.event = replace(case.event, type=news[passed])
        for _ in contacts:
            case.call(settings, now, minute, failing)
            for each in [each for each in contacts if case.is_owed(each, settings, now, minute)]:
                if down(each.name, passed):
                    failing.add(each.name)
                else:
                    failing.discard(each.name)
                    case.calls[each.name].deliver(case.stage, now)
                    log.append((passed, each.name, case.stage))
    return log


def contact(name, **more):
    return Contact(name=name, url="", **more)


def test_repeats_slow_down_but_never_stop():
    times = [minute for minute, *_ in told([contact("a")], minutes=500)]
    assert times == [0, 15, 45, 105, 225, 345, 465]


def test_an_answer_stops_the_escalation_and_only_those_told_hear_of_it():
    assert told([*map(contact, "abc")], news={7: "acknowledged", 60: "cleared"}) == [
        (0, "a", "alert"), (5, "b", "alert"),
        (7, "a", "acknowledged"), (7, "b", "acknowledged"),
        (60, "a", "cleared"), (60, "b", "cleared"),
    ]  # fmt: skip


def test_quiet_hours_put_a_contact_last_for_an_urgent_alert():
    contacts = [contact("asleep", quiet=NIGHT), contact("awake")]
    assert told(contacts, start=180, minutes=6) == [(0, "awake", "alert"), (5, "asleep", "alert")]
    assert told(contacts[:1], start=180, minutes=6) == [(0, "asleep", "alert")]


def test_a_warning_goes_to_all_once_and_waits_out_quiet_hours():
    contacts = [contact("asleep", quiet=NIGHT), contact("a"), contact("b", severities=("urgent",))]
    assert told(contacts, "warning", start=6 * 60) == [(0, "a", "alert"), (60, "asleep", "alert")]
    assert told(contacts, "warning", start=6 * 60, news={9: "cleared"}) == [
        (0, "a", "alert"),
        (9, "a", "cleared"),
    ]


def test_an_urgent_alert_that_ended_during_an_outage_is_still_told():
    assert told([contact("a")], news={3: "cleared"}, down=lambda _, minute: minute < 30) == [
        (30, "a", "cleared")
    ]


@pytest.mark.parametrize("seed", range(40))
def test_somebody_hears_of_an_urgent_alert_as_soon_as_anybody_can(seed):
    random = Random(seed)
    contacts = [contact(name, quiet=random.choice([None, NIGHT])) for name in "abcd"]
    back = {each.name: random.choice([0, 7, 40, 90]) for each in contacts}
    end = random.randrange(1, 100)
    log = told(
        contacts,
        start=random.randrange(1440),
        news={end: "cleared"},
        down=lambda name, minute: minute < back[name],
    )
    assert log[0][0] == min(back.values())
    assert {name: stage for _, name, stage in log} == {name: "cleared" for _, name, _ in log}


def test_quiet_hours_may_span_midnight_or_not():
    hours = {NIGHT: [*range(7), 22, 23], (13 * 60, 15 * 60): [13, 14], (0, 1440): [*range(24)], None: []}
    for quiet, wanted in hours.items():
        assert [hour for hour in range(24) if is_quiet(contact("a", quiet=quiet), hour * 60)] == wanted
