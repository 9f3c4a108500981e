"""Whether all is well, on a phone, with the shipped library."""

from playwright.sync_api import expect

from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.queries.tokens import Tokens
from support.homes import EXAMPLES
from support.web import MARKUP

MAIN = "the-main-token-0123456789"


def test_one_line_says_whether_all_is_well_and_a_viewer_can_change_nothing(serve, page, tmp_path, mosquitto):
    home, line = serve(MAIN, read_home(EXAMPLES / "flat" / "home.yaml")), page.locator(".headline")

    def says(text, tone):
        expect(line).to_have_text(text)
        assert tone in (line.get_attribute("data-tone"), line.get_attribute("data-severity"))
        assert line.locator("span").bounding_box()["height"] < 30
        assert page.evaluate("document.querySelector('main').firstChild.matches('.headline')")

    page.set_viewport_size({"width": 390, "height": 844})
    page.goto(home.url)
    page.get_by_label("token").fill(Tokens(tmp_path / "state").create("family", "view"))
    page.keyboard.press("Enter")
    says("Nobody seen yet · no alerts", "plain")
    home.live(
        "07:00 front_door off; 07:00 phone off; 07:01 phone unavailable; 08:59 living_motion; 09:00 fridge"
    )
    home.live("09:01 kitchen_motion; 09:05 kettle 0")
    says("In: kitchen, 4 min ago · no alerts", "good")
    fault = page.get_by_role("article").filter(has_text="Nothing is heard from phone")
    expect(fault).to_be_hidden()
    page.get_by_text("1 sensor fault").click()
    expect(fault).to_be_visible()
    home.live("09:10 hall_motion; 09:10:10 front_door; 10:00 kettle 0")
    says("Out since 10:10 · no alerts", "good")
    home.live("11:00 front_door; 11:00:10 hall_motion; 11:01 kitchen_motion; 11:02 fridge; 17:00 kettle 0")
    says("No sign of life · seen: kitchen, 12:02", "urgent")
    expect(page.get_by_role("button", name="Why?").first).to_be_visible()
    expect(page.get_by_role("button", name="I have seen this")).to_have_count(0)
    expect(page.get_by_role("button", name="Add something")).to_have_count(0)
    home.live("17:01 fridge; 17:01:10 kitchen_motion")
    mosquitto.stop()
    says("Not watched · seen: kitchen, 18:01", "warning")
    mosquitto.start()


def test_it_is_never_green_unless_all_is_known_to_be_well(serve, page):
    home, line = serve(home=read_home(EXAMPLES / "flat" / "home.yaml")), page.locator(".headline")
    sensors = home.served.knowledge[0].sensors

    def says(text, tone):
        expect(line).to_contain_text(text)
        assert tone in (line.get_attribute("data-tone"), line.get_attribute("data-severity"))

    def press(name):
        page.get_by_role("button", name=name).click()

    page.goto(home.url)
    home.live("07:00 front_door off; 08:59 living_motion; 09:00 fridge; 09:01 kitchen_motion; 15:00 kettle 0")
    says("No sign of life", "urgent")
    expect(card := page.get_by_role("article")).to_contain_text("Also raised: Unusually quiet")
    expect(card).to_contain_text("No sign of life for 5 h 59 min")
    page.mouse.wheel(0, 2000)
    expect(card).not_to_be_in_viewport()
    expect(line).to_be_in_viewport()

    press("Close it…")
    page.get_by_label("What did you find?").select_option("needed_help")
    page.get_by_label("Your name").fill("Ann")
    page.get_by_label("Note").fill(MARKUP)
    press("Close the alert")
    says("Seen: kitchen, 10:01 · not seen since", "plain")
    expect(page.locator(".closed")).to_contain_text(f"Ann closed it at 16:00. Help was needed. “{MARKUP}”")
    press("Undo")
    says("No sign of life", "urgent")
    press("This was normal")
    press("Yes, it was normal")
    says("kitchen, 10:01 · not seen since", "plain")

    home.live("15:10 fridge; 15:10:10 kitchen_motion; 15:11 stove 1500; 15:12 living_motion; 15:13 sofa on")
    says("no alerts", "good")
    home.live("16:05 living_motion")
    says("Stove left on", "urgent")
    page.get_by_role("article").filter(has_text="The stove").get_by_role("button", name="Close it…").click()
    page.get_by_label("What did you find?").select_option("all_right")
    press("Close the alert")
    says("closed, not over", "warning")
    home.live("16:10 stove 0; 16:15 living_motion")
    says("no alerts", "good")

    home.live(";".join(f"16:16 {each} unavailable" for each in sensors))
    says("Not watched", "warning")
    home.live("16:30 washing_machine 0")
    says("Not watched", "warning")
