"""The manual's examples, run as they are written."""

import re
import shlex

import pytest

from scripts import write_reference
from support.homes import start, write_home
from support.manual import PAGES, ROOT, blocks, run


@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page, "console")])
def test_commands_print_what_the_page_says(page, tmp_path, monkeypatch):
    monkeypatch.chdir(ROOT)
    sessions = "".join(text for _, text in blocks(page, "console")).replace("/tmp/", f"{tmp_path}/")
    steps = re.findall(r"^\$ scripts/run (.*)\n((?:[^$\n].*\n)*)", sessions, re.MULTILINE)
    assert steps
    for command, shown in steps:
        printed = run(shlex.split(command))
        assert re.search(".*".join(map(re.escape, re.split(r"\s*\.\.\.\s*", shown))), printed, re.DOTALL), (
            printed
        )


def test_the_python_example(monkeypatch, capsys):
    monkeypatch.chdir(ROOT)
    ((_, code),) = blocks("docs/events.md", "python")
    exec(code, {})
    assert capsys.readouterr().out.startswith("started Showering")


def test_example_files_are_shown_as_they_are():
    shown = [(path, text) for page in PAGES for path, text in blocks(page, "(?:yaml|turtle)") if path]
    assert shown
    assert all(text in (ROOT / path).read_text() for path, text in shown)


def test_the_generated_pages_are_current():
    stored = {path: path.read_text(encoding="utf-8") for path in write_reference.FOLDER.iterdir()}
    assert stored == write_reference.pages(), "run: .venv/bin/python scripts/write_reference.py"


def test_every_definition_in_the_language_reference_compiles(tmp_path):
    turtle = "".join(
        text for page in ("language", "presence") for _, text in blocks(f"docs/{page}.md", "turtle")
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
    for page in (ROOT / name for name in PAGES):
        for target, anchor in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", page.read_text()):
            linked = page.parent / target if target else page
            assert linked.exists(), f"{page.name} links to {target}"
            if anchor:
                titles = re.findall(r"^#+ (.*)", linked.read_text(), re.MULTILINE)
                assert anchor in [re.sub(r"[^\w -]", "", t.lower()).replace(" ", "-") for t in titles], (
                    page.name,
                    anchor,
                )


def test_the_pages_that_code_refers_to_exist():
    folders = ("engine", "simulators", "benchmarks", "deploy", "examples", "ontology", "rules")
    kinds = {".py", ".md", ".yaml", ".ttl", ".service", ".js", ".html"}
    files = (file for folder in folders for file in (ROOT / folder).rglob("*") if file.suffix in kinds)
    named = {page for file in files for page in re.findall(r"\bdocs/[\w/-]+\.md", file.read_text())}
    assert named
    assert named <= {*PAGES}
