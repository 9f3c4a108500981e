import pytest

from hearthwise.domain.readings import Reading
from hearthwise.domain.time import DAY, HOUR, MINUTE, NEVER, SECOND
from hearthwise.service.mqtt.warnings import ThrottledWarnings
from hearthwise.service.runtime.clocks import ReadingsClock, WallClock

NOW = 20_000 * DAY


def place(clock, time, *, wall=NOW, retained=False):
    """Return the times at which the engine is fed, and the warnings."""
    warnings = []
    placed = clock.place(Reading(time, "s", True, retained), wall, warnings.append)
    return [each.time for each in placed], " ".join(warnings)


@pytest.mark.parametrize(
    ("time", "placed", "warning"),
    [
        (NOW, NOW, ""),
        (NOW - 3 * SECOND, NOW - 3 * SECOND, ""),
        (NOW - 900 * DAY, NOW - 900 * DAY, ""),
        (NOW + 3 * SECOND, NOW, ""),
        (NOW + HOUR, NOW, "is dated 1 h ahead; using the time of arrival"),
        (3000 * DAY, NOW, "has a clock that is not set; using the time of arrival"),
    ],
)
def test_the_wall_clock_keeps_a_readings_time_unless_it_is_impossible(time, placed, warning):
    assert place(WallClock(), time) == ([placed], warning)


def test_a_retained_reading_is_the_state_now_whatever_its_date():
    assert place(WallClock(), NOW - DAY, retained=True) == ([NOW], "")


def test_no_time_passes_before_the_first_reading():
    clock = WallClock()
    assert (clock.now(NOW), clock.delay(NOW, NOW)) == (-NEVER, NEVER)


def test_silence_after_an_old_reading_is_timed_from_its_arrival():
    clock = WallClock()
    place(clock, NOW - DAY)
    assert clock.now(NOW + MINUTE) == NOW - DAY + MINUTE
    assert clock.delay(NOW - DAY + 5 * MINUTE, NOW + MINUTE) == 4 * MINUTE


def test_one_slow_device_does_not_hold_the_home_back():
    clock = WallClock()
    for time in (NOW - HOUR, NOW, NOW - HOUR):
        place(clock, time)
    assert clock.now(NOW) == NOW


def test_the_readings_clock_ignores_the_wall():
    clock = ReadingsClock()
    assert place(clock, NOW + 900 * DAY) == ([NOW + 900 * DAY], "")
    assert clock.now(0) == clock.stamp(0) == NOW + 900 * DAY
    assert clock.delay(NOW, NOW) == NEVER


def test_readings_without_a_time_wait_for_the_first_that_has_one():
    clock = ReadingsClock()
    assert place(clock, NOW, retained=True) == ([], "")
    assert "carries no time" in place(clock, clock.stamp(NOW))[1]
    first = Reading(NOW - DAY, "other", False)
    assert clock.place(first, NOW, print) == [Reading(NOW - DAY, "s", True, retained=True), first]


def test_a_leap_into_the_far_future_does_not_spoil_the_rest_of_a_log():
    clock = ReadingsClock()
    place(clock, NOW - DAY)
    placed, warning = place(clock, NOW + 9000 * DAY)
    assert placed == []
    assert "set aside" in warning
    assert clock.now(NOW) == NOW - DAY


def test_warnings_are_rationed_and_cannot_steer_the_terminal(caplog):
    warnings = ThrottledWarnings()
    for subject, time in [("a", NOW), ("a", NOW + MINUTE), ("b", NOW + MINUTE), ("a", NOW + HOUR)]:
        warnings.add(subject, f"{subject}\x1b[2J", time)
    assert caplog.messages == [r"a\x1b[2J", r"b\x1b[2J", r"a\x1b[2J"]
