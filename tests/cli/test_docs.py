"""The docs' examples, run as they are written."""

import re
import shlex
from pathlib import Path

import pytest

from support.commands import hearthwise
from support.homes import start, write_home

ROOT = Path(__file__).parents[2]
PAGES = ["README.md", *(f"docs/{name}.md" for name in ("own-activity", "events", "learning"))]


def blocks(page, language):
    """The title and the text of each fenced block."""
    return re.findall(
        rf"^```{language} ?(\S*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )


@pytest.mark.parametrize("page", PAGES)
def test_commands_print_what_the_page_says(page, tmp_path):
    sessions = "".join(text for _, text in blocks(page, "console")).replace("/tmp/", f"{tmp_path}/")
    steps = re.findall(r"^\$ scripts/run (.*)\n((?:[^$\n].*\n)*)", sessions, re.MULTILINE)
    assert steps
    for command, shown in steps:
        printed = hearthwise(*shlex.split(command), cwd=ROOT).stdout
        assert re.search(".*".join(map(re.escape, re.split(r"\s*\.\.\.\s*", shown))), printed, re.DOTALL), (
            printed
        )


@pytest.mark.parametrize(
    ("page", "expected"),
    [("docs/own-activity.md", "started 2026-03-02 07:30:00+00:00"), ("docs/events.md", "started Showering")],
)
def test_python_examples(page, expected, monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    ((_, code),) = blocks(page, "python")
    exec(code, {})
    assert capsys.readouterr().out.startswith(expected)


def test_the_tutorial_shows_the_example_files_as_they_are():
    shown = blocks("docs/own-activity.md", "(?:yaml|turtle)")
    assert len(shown) == 2
    assert all((ROOT / path).read_text() == text for path, text in shown)


def test_every_definition_in_the_language_reference_compiles(tmp_path):
    turtle = "".join(
        text for page in ("language", "library") for _, text in blocks(f"docs/{page}.md", "turtle")
    )
    sensors = {
        "hall_motion": "hall motion",
        "sofa": "living pressure Sofa",
        "kettle": "kitchen power Kettle",
        "fridge": "kitchen contact Fridge",
    }
    pipeline = start(write_home(tmp_path, sensors, turtle, library=True))
    assert pipeline.model.warnings == ()
    assert all(
        pipeline.activities[name].supported for name in ("QuietKitchen", "Reading", "LateSnack", "MilkyTea")
    )


def test_links_between_pages_lead_somewhere():
    for page in [*ROOT.glob("*.md"), *(ROOT / "docs").glob("*.md")]:
        for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name} links to {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles], (
                    page.name,
                    anchor,
                )
