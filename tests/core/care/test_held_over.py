"""An outage of the engine is no all-clear."""

import pytest

from hearthwise.domain.readings import Acknowledgement, Outage, Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE
from hearthwise.inputs.config.home_file import read_home
from support.homes import EXAMPLES, at, script, start


@pytest.fixture
def stove():
    """An engine with an urgent alert open at 13:00, and that alert."""
    pipeline = start(read_home(EXAMPLES / "flat" / "home.yaml"))
    pipeline.process(script("12:00 stove 1500; 12:01-12:02 living_motion"), at("13:00"))
    [alert] = pipeline.alerts()
    assert (alert.rule, alert.severity) == ("StoveLeftOn", "urgent")
    return pipeline, alert


def is_open(pipeline, alert, inputs, until):
    pipeline.process(inputs, until)
    return alert.id in [each.id for each in pipeline.alerts()]


def someone(time):
    return [Reading(time, "fridge", True), Reading(time + MINUTE, "cupboard", True)]


@pytest.mark.parametrize("length", [5 * MINUTE, 2 * DAY])
def test_an_urgent_alert_stays_open_while_nobody_is_seen(stove, length):
    back = at("13:00") + length
    assert is_open(*stove, [Outage(at("13:00"), back)], back + 3 * DAY)
    assert not is_open(*stove, someone(back + 3 * DAY), back + 3 * DAY + HOUR)


def test_a_sign_of_life_alone_does_not_clear_it(stove):
    assert is_open(*stove, [Outage(at("13:00"), at("13:05")), *someone(at("13:10"))], at("13:00") + DAY)
    assert not is_open(*stove, [], at("13:05") + DAY)


def test_having_been_acknowledged_before_the_outage_does_not_clear_it(stove):
    inputs = [Acknowledgement(at("13:00"), stove[1].id), Outage(at("13:00"), at("13:05"))]
    assert is_open(*stove, inputs, at("15:00"))
    assert not is_open(*stove, someone(at("15:00")), at("15:15"))


def test_acknowledging_it_while_it_is_held_clears_it(stove):
    assert is_open(*stove, [Outage(at("13:00"), at("13:05"))], at("13:10"))
    assert not is_open(*stove, [Acknowledgement(at("13:10"), stove[1].id)], at("13:10"))


def test_a_silence_that_goes_on_across_an_outage_is_one_alert():
    pipeline = start(read_home(EXAMPLES / "flat" / "home.yaml"))
    states = script("08:00 front_door off; 08:00 bed off; 08:00 sofa off")
    pipeline.process(
        [*states, *script("08:59 living_motion; 09:00 kitchen_motion; 09:01 fridge")], at("14:00")
    )
    before = pipeline.alerts()
    assert "NoSignOfLife" in [each.rule for each in before]
    again = [each._replace(time=at("15:00"), retained=True) for each in states]
    events = pipeline.process([Outage(at("14:00"), at("15:00")), *again], at("19:00"))
    assert [each for each in events if each.type in ("alert", "cleared")] == []
    pipeline.process(someone(at("19:00")), at("19:05"))
    assert pipeline.alerts() == []
