"""What a carer reads during a change: the page's Trends, the report and the messages."""

from contextlib import closing
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from hearthwise.domain.readings import Outage
from hearthwise.domain.time import DAY, HOUR, instant
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.journal.history import History
from hearthwise.service.journal.recovery import JournalledEngine
from hearthwise.service.journal.writer import Journal
from hearthwise.service.queries.corrections import Correction, Corrections, beside
from hearthwise.service.queries.morning import morning
from hearthwise.service.queries.trends import recorded_summaries
from hearthwise.service.queries.weekly import weekly
from hearthwise.service.runtime.clocks import ReadingsClock
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.web.report import HtmlReport
from support.homes import MIDNIGHT, at, start, write_home
from support.routine import SENSORS, days

CHANGE = "Up to the bathroom 4 times a night since Monday 23 March; usually once."


@pytest.fixture(scope="module")
def ill(tmp_path_factory):
    """Three ordinary weeks, with an outage on 18 March, and then eight days of bad nights."""
    folder = tmp_path_factory.mktemp("ill")
    home, outage = read_home(write_home(folder, SENSORS)), Outage(at("392:30"), at("408:00"))
    readings = days(0, 21) + days(21, 29, night_visits=4)
    inputs = [each for each in readings if not outage.time <= each.time <= outage.until]
    inputs = sorted([*inputs, outage], key=lambda each: each.time)
    with closing(Journal(folder / "state", home)) as journal:
        engine = JournalledEngine(start(home), journal)
        engine.take(inputs)
        with journal.transaction():
            engine.store()
    history = History(folder / "state")
    return SimpleNamespace(home=home, history=history, model=engine.pipeline.model, inputs=inputs)


@pytest.fixture
def corrections(ill):
    """On 10 March, the night was an hour shorter, a meal did not happen, and there was another hour out."""
    first, store = MIDNIGHT + 8 * DAY, Corrections(ill.history.path.parent)
    episodes = list(ill.history.episodes(first + 6 * HOUR, first + 12 * HOUR))
    night, meal = (next(e for e in episodes if e.is_a(name)) for name in ("Sleeping", "PreparingMeal"))
    began, ended = (instant(each, ill.home.timezone) for each in (night.start, night.end))
    before = figures_on(ill, "2026-03-10")
    store.put(night.id, Correction(began, ended - HOUR, "Sleeping"))
    store.put(meal.id, Correction(ended, ended, None))
    store.put("added-1", Correction(first + 19 * HOUR, first + 20 * HOUR, "Away"))
    yield before
    for key in store.all():
        store.put(key, None)


def figures_on(ill, date):
    rows = recorded_summaries(ill.history, ill.model, ill.history.period())["days"]
    return next(row["figures"] for row in rows if row["date"] == date)


def test_a_day_that_was_mostly_unwatched_is_marked_and_not_judged(ill):
    figures = figures_on(ill, "2026-03-18")
    assert {(figures[n]["complete"], figures[n]["verdict"]) for n in ("Meal", "Away")} == {(False, None)}
    assert figures["NightBathroomVisits"]["complete"]


def test_corrections_reach_the_totals(ill, corrections):
    moved = {
        name: each["value"] - corrections[name]["value"]
        for name, each in figures_on(ill, "2026-03-10").items()
    }
    assert (moved["PreparingMeal"], moved["Away"]) == (-1, 3600)
    assert moved["Sleeping"] == pytest.approx(-3600, abs=120)


def test_a_short_look_back_has_the_same_usual_as_a_long_one(ill):
    whole, end = recorded_summaries(ill.history, ill.model, ill.history.period()), ill.history.period()[1]
    short = recorded_summaries(ill.history, ill.model, (end - 3 * DAY, end))
    assert (short["topics"], short["days"][-2:]) == (whole["topics"], whole["days"][-2:])


def test_the_report_says_what_has_changed_and_shows_corrections(ill, corrections, page, tmp_path):
    report = HtmlReport(start(ill.home), corrections=beside([ill.history.path]))
    assert list(report.replay(ill.inputs))
    (file := tmp_path / "report.html").write_text(report.html(), encoding="utf-8")
    page.goto(f"{file.as_uri()}#day/2026-03-10")
    expect(page.locator(".entry", has_text="did not happen")).to_have_count(1)
    page.goto(f"{file.as_uri()}#day/2026-03-18")
    expect(page.locator(".glance div", has_text="Away from home")).to_contain_text("incomplete")
    page.get_by_role("link", name="Trends").click()
    for span in ("Days", "Weeks"):
        page.get_by_role("button", name=span).click()
        card = page.locator(".trend", has_text="Up to the bathroom at night")
        expect(card.locator("p").first).to_have_text("4 times Changed since 23 Mar; usually once")
    expect(page.locator(".trend").first).to_contain_text("Changed since")
    expect(page.locator(".trend", has_text="Getting up").locator("p").first).to_contain_text("07:")


def test_the_morning_and_weekly_messages_say_what_has_changed(ill):
    served = ServedHome(start(ill.home), clock=ReadingsClock(), state=ill.history.path.parent)
    with closing(served):
        night, week = morning(served), weekly(served)
    assert CHANGE in night.body.splitlines()
    assert any(
        line.startswith("Up to the bathroom at night:") and "(usually 1)" in line
        for line in night.body.splitlines()
    )
    assert CHANGE in week.body.splitlines()
    assert "Use of the kitchen: 6 a day (usually 6)." in week.body.splitlines()
    assert week.severity == "warning"
