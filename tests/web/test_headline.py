"""Whether all is well, on a phone, with the shipped library."""

from playwright.sync_api import expect

from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.queries.tokens import Tokens
from support.homes import EXAMPLES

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
    says("No sign of life +1 · in: kitchen, 12:02", "urgent")
    expect(page.get_by_role("button", name="Why?").first).to_be_visible()
    expect(page.get_by_role("button", name="I have seen this")).to_have_count(0)
    expect(page.get_by_role("button", name="Add something")).to_have_count(0)
    home.live("17:01 fridge; 17:01:10 kitchen_motion")
    mosquitto.stop()
    says("Not watched · seen: kitchen, 18:01", "warning")
    mosquitto.start()
