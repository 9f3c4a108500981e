import os
from contextlib import ExitStack

import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.service.runtime.clocks import ReadingsClock
from hearthwise.web import server
from support.browser import chromium, find_chromium, firefox
from support.live import serving
from support.mosquitto import PATIENCE
from support.web import Served, write_small_home


@pytest.fixture(scope="session")
def small_home(tmp_path_factory):
    return read_home(write_small_home(tmp_path_factory.mktemp("small")))


@pytest.fixture
def serve(small_home, mosquitto, tmp_path):
    """Start the service and its page. The state is in `tmp_path / "state"`."""
    with ExitStack() as stack:

        def start(token=None, home=small_home, proxy=None):
            options = {"clock": ReadingsClock(), "state": tmp_path / "state"}
            listener = stack.enter_context(serving(home, mosquitto.url, **options))
            site = server.Site("127.0.0.1", 0, token, proxy)
            stack.enter_context((registry := HomeRegistry()).open(listener.served))
            return Served(listener, stack.enter_context(server.serving(registry, site, home.name)))

        start.stop = stack.close
        yield start


@pytest.fixture
def home(serve):
    return serve()


@pytest.fixture(scope="module")
def browser():
    """Playwright runs an event loop on this thread, so it must not outlive the module that needs it."""
    if os.environ.get("HEARTHWISE_BROWSER") == "firefox":
        with firefox() as started:
            yield started
        return
    if not find_chromium():
        problem = "Chromium is not installed"
        pytest.fail(problem) if os.environ.get("CI") else pytest.skip(problem)
    with chromium() as started:
        yield started


@pytest.fixture
def page(browser):
    """A phone, far from the home's time zone. A script error or a breach of the policy fails the test."""
    from playwright.sync_api import expect

    expect.set_options(timeout=PATIENCE * 1000)
    problems = []
    media = dict.fromkeys(("color_scheme", "reduced_motion", "forced_colors", "contrast"), "null")
    options = media if browser.browser_type.name == "firefox" else {}  # It cannot emulate them.
    with browser.new_context(
        viewport={"width": 360, "height": 740}, timezone_id="Asia/Tokyo", **options
    ) as context:
        context.set_default_timeout(PATIENCE * 1000)
        tab = context.new_page()
        tab.on("pageerror", lambda error: problems.append(error))
        tab.on("console", lambda line: "Content Security Policy" in line.text and problems.append(line.text))
        yield tab
    assert not problems
