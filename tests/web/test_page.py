"""The page in Chromium, over a real service, broker and journal."""

from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread

from playwright.sync_api import expect

from hearthwise.domain.time import iso, local
from hearthwise.inputs.config.home_file import read_home
from support.commands import hearthwise
from support.homes import EXAMPLES, script
from support.web import ESCAPE, MARKUP, NAME, SPARE, teatimes

MORNING = "08:00-08:04 kettle; 09:00 fridge off"


def button(page, name):
    return page.get_by_role("button", name=name)


def entry(page, text):
    return page.locator(".entry", has_text=text)


def assert_all_is_text_and_fits(page):
    assert page.locator("img, b").count() == 0
    assert page.evaluate("document.documentElement.scrollWidth <= innerWidth")


def test_the_page_follows_the_home_without_a_reload(home, page):
    page.goto(home.url)
    now = page.get_by_role("region", name="Now")
    expect(now).to_contain_text("Waiting for the first reading")
    expect(page.get_by_role("contentinfo")).to_contain_text("not a certified medical or emergency device")
    home.live("08:00 kettle on; 08:01 fridge off")
    expect(now).to_contain_text("Making tea")
    expect(now).to_contain_text("since 08:00")
    expect(now).to_contain_text("Where: kitchen")
    expect(entry(page, "Making tea")).to_contain_text("going on")
    home.live("08:04 kettle off; 08:04:45 fridge off")
    expect(now).to_contain_text("Paused: Making tea")
    expect(now).not_to_contain_text("since 08:00")
    home.live("09:00 fridge off")
    expect(entry(page, "Making tea")).to_contain_text("4 min")
    expect(now).not_to_contain_text("Making tea")


def test_evidence_opens_by_keyboard_and_focus_survives_an_update(home, page):
    home.live(MORNING)
    page.goto(home.url)
    entry(page, "Making tea").focus()
    home.live("10:00-10:30 bed; 11:00 fridge off")
    expect(entry(page, "Resting")).to_be_visible()
    page.keyboard.press("Enter")
    sheet = page.get_by_role("dialog", name="Making tea")
    [tea, _] = home.api("days/2026-03-02").json["episodes"]
    expect(sheet).to_contain_text(f"{tea['belief']:.0%} sure")
    expect(sheet.locator("[data-state=seen] li")).to_contain_text(["Kettle, kitchenkettle→Boiling"])
    expect(sheet.locator("[data-state=missing] li")).to_have_text(["Milk"])
    page.keyboard.press("Escape")
    expect(entry(page, "Making tea")).to_be_focused()


def test_the_evidence_of_an_ordered_activity_lists_its_steps(serve, page):
    home = serve(home=read_home(EXAMPLES / "prompt" / "home.yaml"))
    home.live("08:00-08:02 kettle; 08:03 cups; 08:04 fridge; 09:00 fridge off")
    page.goto(home.url)
    entry(page, "Making tea").click()
    expect(page.locator("[data-step]")).to_have_text(["Boil: seen", "Cup: seen", "Milk: seen"])


def test_an_alert_is_acknowledged_and_stays_until_its_cause_is_gone(home, page):
    page.goto(home.url)
    home.live("08:00 window on; 08:01 fridge off")
    expect(page).to_have_title(f"(1) {NAME} · Hearthwise")
    button(page, "I have seen this").click()
    expect(page.get_by_role("article")).to_contain_text("seen, still open")
    home.listener.until(home.listener.topics.alert, lambda event: event["type"] == "acknowledged")
    home.live("08:30 window off; 08:40 fridge off")
    expect(page.get_by_role("article")).to_have_count(0)
    expect(entry(page, "Window open")).to_contain_text("over")


def test_what_was_called_normal_is_not_reported_again(home, page):
    home.live(f"{teatimes(10)}; 236:00-236:04 kettle; 236:20 fridge off")
    page.goto(home.url)
    expect(page.get_by_role("article")).to_contain_text("making tea at 20:00")
    button(page, "This was normal").click()
    before = home.served.history.habits()
    button(page, "Yes, it was normal").click()
    button(page, "Undo").click()
    expect(page.get_by_role("article")).to_contain_text("opened it again")
    assert home.served.history.habits() == before
    button(page, "This was normal").click()
    button(page, "Yes, it was normal").click()
    expect(page.get_by_role("article")).to_have_count(0)
    home.live("260:00-260:04 kettle; 260:20 fridge off")
    assert len(list(home.served.history.alerts())) == 1


def test_correcting_adding_and_taking_back(home, page):
    home.live(f"06:00-06:30 bed; {MORNING}")
    page.goto(home.url)
    entry(page, "Making tea").click()
    button(page, "Correct this").click()
    page.get_by_label("Activity").select_option(label="Resting")
    page.get_by_label("Until").fill("2026-03-02T07:00")
    button(page, "Save").click()
    expect(page.get_by_role("dialog")).to_contain_text("It ends before it starts.")
    page.get_by_label("Until").fill("2026-03-02T08:20")
    button(page, "Save").click()
    expect(entry(page, "corrected")).to_contain_text("Resting20 min")

    button(page, "Add something").click()
    page.get_by_label("Activity").select_option(label="Making tea")
    page.get_by_label("From").fill("2026-03-02T07:00")
    page.get_by_label("Until").fill("2026-03-02T07:05")
    button(page, "Save").click()
    expect(entry(page, "corrected")).to_have_count(2)
    with page.expect_download() as download:
        button(page, "Download corrected days").click()
    assert download.value.path().read_text().replace("2026-03-02T", "").replace(":00+00:00", "").split() == [
        "start,end,activity", "06:00,06:30,Rest", "07:00,07:05,Tea", "08:00,08:20,Rest",
    ]  # fmt: skip

    entry(page, "08:00").click()
    button(page, "Correct this").click()
    button(page, "Take back").click()
    expect(entry(page, "08:00")).to_contain_text("Making tea")


def test_names_that_contain_markup_stay_text(home, page):
    home.live("08:00-08:04 cupboard; 09:00 window on; 09:01 cupboard on; 09:02 kettle unavailable")
    page.goto(home.url)
    expect(page.get_by_role("heading", level=1)).to_contain_text(MARKUP)
    expect(page.get_by_role("article")).to_contain_text(ESCAPE)
    expect(page.get_by_role("region", name="Now")).to_contain_text(f"nook {MARKUP}")
    entry(page, f"Odd {ESCAPE}").last.click()
    expect(page.get_by_role("dialog")).to_contain_text(f"Sign {ESCAPE}")
    assert_all_is_text_and_fits(page)
    page.keyboard.press("Escape")
    page.get_by_role("link", name="1 sensor not working").click()
    expect(page.locator(".sensors li").first).to_contain_text("Cannot be reached")
    expect(page.get_by_role("main")).to_contain_text(SPARE)
    assert_all_is_text_and_fits(page)
    page.get_by_role("link", name="Trends").click()
    expect(page.get_by_role("heading", name=f"Odd {ESCAPE}")).to_be_visible()
    assert_all_is_text_and_fits(page)


def test_old_news_never_looks_like_the_present(home, page):
    home.live(MORNING)
    page.goto(home.url)
    expect(page.get_by_role("banner")).to_contain_text("Live · 09:00 at home")
    page.context.set_offline(True)
    expect(page.get_by_role("alert")).to_contain_text("lost touch with the home")
    expect(page.get_by_role("region", name="Now")).to_contain_text("Last known")
    page.context.set_offline(False)
    expect(page.get_by_role("region", name="Now")).to_contain_text("Right now")


def test_a_token_is_asked_for_once(serve, page):
    page.goto(serve(token="a-long-enough-token").url)
    page.get_by_label("token").fill("wrong")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_have_text("That token is not right.")
    page.get_by_label("token").fill("a-long-enough-token")
    page.keyboard.press("Enter")
    expect(page.get_by_role("region", name="Now")).to_be_visible()
    page.reload()
    expect(page.get_by_role("region", name="Now")).to_be_visible()


def test_another_site_can_neither_read_nor_post(home, page, tmp_path):
    home.live("08:00 window on; 08:01 fridge off")
    [alert] = home.served.present.alerts
    handler = partial(SimpleHTTPRequestHandler, directory=tmp_path)
    with ThreadingHTTPServer(("127.0.0.1", 0), handler) as other:
        Thread(target=other.serve_forever, args=(0.01,), daemon=True).start()
        page.goto(f"http://127.0.0.1:{other.server_port}/")
        other.shutdown()
    attempt = "([url, options]) => fetch(url, options).then(answer => answer.text(), () => 'refused')"
    assert page.evaluate(attempt, [f"{home.url}api/v1/now", {}]) == "refused"
    blind = {"method": "POST", "mode": "no-cors"}
    page.evaluate(attempt, [f"{home.url}api/v1/alerts/{alert.id}/acknowledge", blind])
    assert not home.served.present.alerts[0].acknowledged


def test_a_report_is_one_file_with_the_labels_beside_the_output(small_home, page, tmp_path):
    readings = script(f"{teatimes(8)}; 22:00-30:00 bed; 33:00-33:05 cupboard; 34:00-34:30 window")
    rows = [f"{iso(local(each.time, small_home.timezone))},{each.sensor},{each.value}" for each in readings]
    (log := tmp_path / "log.csv").write_text("\n".join(["time,sensor,value", *rows]))
    (labels := tmp_path / "labels.csv").write_text(
        "start,end,activity\n2026-03-03 07:58,2026-03-03 08:05,making tea\n"
        "2026-03-03 12:00,2026-03-03 13:00,<b>gardening\n"
    )
    report, fetched = tmp_path / "days.html", []
    hearthwise("replay", log, "--home", small_home.file, "--labels", labels, "--report", report)
    page.on("request", lambda request: fetched.append(request.url))
    page.goto(report.as_uri())
    expect(page.get_by_role("heading", name="Monday 2 March")).to_be_visible()
    button(page, "Next day").click()
    expect(page.locator(".entry .what")).to_have_text(
        ["Resting", "Making tea", f"Odd {ESCAPE}", "Window open"]
    )
    expect(page.locator(".lane", has_text="Making tea").locator(".bar, .truth")).to_have_count(2)
    expect(page.locator(".lane", has_text="gardening").locator(".bar, .truth")).to_have_count(1)
    entry(page, "Making tea").click()
    expect(page.get_by_role("dialog")).to_contain_text("Making tea, 07:58 to 08:05")
    expect(button(page, "Correct this")).to_have_count(0)
    assert_all_is_text_and_fits(page)
    page.keyboard.press("Escape")
    page.get_by_role("link", name="Trends").click()
    expect(page.locator(".trend", has_text="Making tea")).to_contain_text("Once 8 Mar, as usual")
    assert fetched == [report.as_uri()]
