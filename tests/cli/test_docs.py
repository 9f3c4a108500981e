"""The manual's examples, run as they are written."""

import re
import shlex
import shutil
import subprocess
from pathlib import Path

import click
import pytest
from click.testing import CliRunner

from hearthwise import cli
from scripts import write_reference
from support.commands import HEARTHWISE
from support.homes import start, write_home
from support.mosquitto import PATIENCE

ROOT = Path(__file__).parents[2]
FLAT = ROOT / "examples" / "flat"
PAGES = [str(page.relative_to(ROOT)) for page in (*ROOT.glob("*.md"), *sorted(ROOT.glob("docs/**/*.md")))]


def blocks(page, language):
    """The title and the text of each fenced block."""
    return re.findall(
        rf"^```{language} ?(\S*)\n(.*?)^```", (ROOT / page).read_text(), re.DOTALL | re.MULTILINE
    )


def commands(page):
    """The arguments of each of our commands in a page's shell blocks."""
    script = "".join(text for _, text in blocks(page, "sh"))
    lines = re.findall(r"^(?:hearthwise|scripts/run) (.*?)(?: &)?$", script, re.MULTILINE)
    return [shlex.split(line, comments=True) for line in lines]


def run(words):
    """Run a command in this process, which saves a start for each."""
    done = CliRunner().invoke(cli.hearthwise, words, catch_exceptions=False, env={"COLUMNS": "200"})
    assert done.exit_code == 0, (words, done.output)
    return done.stdout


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


@pytest.mark.parametrize("page", [page for page in PAGES if commands(page)])
def test_every_command_has_the_options_that_the_page_gives_it(page):
    for words in commands(page):
        command = cli.hearthwise
        while isinstance(command, click.Group):
            command = command.commands[words.pop(0)]
        context = click.Context(command)
        given, left_over, _ = command.make_parser(context).parse_args(words)
        assert not left_over
        for each in command.params:
            assert each.name in given or not each.required, (command.name, each.name)
            if isinstance(each.type, click.Choice) and each.name in given:
                each.type.convert(given[each.name], each, context)


def test_commands_that_need_only_a_home_a_log_and_a_journal_succeed(mosquitto, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    shutil.copytree(FLAT, "examples/flat")
    shutil.copy(FLAT / "home.yaml", ".")
    Path("log.csv").write_text("".join((FLAT / "log.csv").read_text().splitlines(keepends=True)[:200]))

    serve, play = ([*words, "--broker", mosquitto.url] for words in commands("docs/mqtt.md"))
    serve += ["--state", "hearthwise/flat", "--web", "off"]
    with subprocess.Popen([HEARTHWISE, *serve], stderr=subprocess.PIPE, text=True) as service:
        try:
            assert any("online" in line for line in service.stderr)
            run(play)
        finally:
            service.terminate()
            service.communicate(timeout=PATIENCE)

    offline = {"init", "check", "explain", "replay", "history", "summary", "habits", "token", "simulate"}
    needs_more = {"--broker", "--home-assistant", "--homes", "--wearable", "--normal"}
    chosen = [
        words
        for page in PAGES
        for words in commands(page)
        if words[0] in offline and not needs_more & {*words}
    ]
    assert {words[0] for words in chosen} == offline
    for words in sorted(chosen, key=lambda words: words[0] == "simulate"):  # It overwrites the log.
        run(words)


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
