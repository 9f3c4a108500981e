"""The page of many homes, in Chromium."""

from playwright.sync_api import expect

from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.web import server
from support.fleets import fleet_of, hearing, write_homes
from support.homes import at
from support.web import NAME, call

TOKEN = "a-token-of-some-length"


def test_those_who_need_attention_come_first_and_lead_to_their_own_page(page, mosquitto, tmp_path):
    homes = write_homes(tmp_path / "homes", "a calm one", NAME).parent
    (homes / "broken.yaml").write_text("name: broken\nrooms: [")
    with (
        hearing(mosquitto.url) as heard,
        fleet_of(homes, mosquitto.url, tmp_path / "state") as fleet,
        server.serving(fleet.registry, server.Site("127.0.0.1", 0, TOKEN), None) as url,
    ):
        heard.status_of(NAME, "online")
        heard.status_of("a calm one", "online")
        assert {call(url, path).status for path in ("/api/v1/homes", "/homes/a/api/v1/now", "/metrics")} == {
            401
        }
        assert "hearthwise_homes_broken 1" in call(url, "/metrics", Authorization=f"Bearer {TOKEN}").text
        page.goto(url)
        page.get_by_label("Enter the token").fill(TOKEN)
        page.get_by_role("button", name="Open").click()
        names = page.locator(".homes .what")
        expect(names).to_have_text(["a calm one", "broken.yaml", NAME])
        expect(page.locator(".homes h2")).to_have_text(["Not being watched"])
        expect(page.get_by_text("No sensor has reported yet")).to_have_count(2)

        heard.send_to("a calm one", "fridge", "off", at("8:00"))
        heard.send_to(NAME, "window", "on", at("8:00"))
        expect(names).to_have_text(["broken.yaml", NAME, "a calm one"])
        expect(page.locator(".homes h2")).to_have_text(
            ["Not being watched", "Worth a look", "No open alerts, but not known to be well"]
        )
        assert page.locator("main img").count() == 0
        page.get_by_label("Find a home").fill("IMG")
        expect(names).to_have_text([NAME])

        names.click()
        page.get_by_role("button", name="I have seen this").click()
        expect(page.get_by_text("seen, still open")).to_be_visible()
        page.get_by_role("link", name="All homes").click()
        expect(page.locator(".homes h2")).to_contain_text(["Seen, still open"])


def test_a_link_to_a_home_that_is_not_served_does_not_say_that_the_alert_is_over():
    with server.serving(HomeRegistry(), server.Site("127.0.0.1", 0, TOKEN), None) as url:
        answer = call(url, "/homes/flat/answer/a-key")
    assert (answer.status, "cannot tell just now" in answer.text) == (503, True)
