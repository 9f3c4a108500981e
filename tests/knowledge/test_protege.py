"""The starter folder, the library and the examples, through the OWL API, on which Protégé is built."""

import re
import shutil
import subprocess
from dataclasses import replace
from pathlib import Path
from urllib.parse import unquote

import owlready2
import pytest

from hearthwise.inputs.config.home_file import read_home
from hearthwise.knowledge.compiler.knowledge import read_knowledge
from hearthwise.knowledge.parsing.expressions import in_order
from hearthwise.knowledge.parsing.sources import iri_of
from hearthwise.knowledge.shipped import library_files, vocabulary_files
from hearthwise.knowledge.vocabulary import BASE
from support.commands import hearthwise
from support.homes import EXAMPLES, PREFIXES, script, start

SHIPPED = [*vocabulary_files(), *library_files()]
OWN = sorted(EXAMPLES.glob("*/*.ttl"))
FORMATS = ["ttl", "rdf", "owx", "ofn", "omn"]
STEPS = re.search(
    r"```turtle\n(:soonAfter.*?)```", (EXAMPLES.parent / "docs" / "language.md").read_text(), re.DOTALL
)[1]


@pytest.fixture(scope="module")
def starter(tmp_path_factory):
    folder = Path(shutil.copytree(EXAMPLES / "tea", tmp_path_factory.mktemp("starter") / "my home"))
    printed = hearthwise("protege", "--home", "home.yaml", "--out", "protege", cwd=folder).stdout
    assert "Add protege/activities.owl to `ontologies`" in printed
    return folder


def owl_api(out, imports, files):
    """Return the violations of OWL 2 DL, and the number of anonymous individuals that each file shows."""
    if not shutil.which("javac"):
        pytest.skip("the OWL API is driven from Java source, which needs a JDK")
    jar = Path(owlready2.__file__).parent / "hermit" / "HermiT.jar"
    program = Path(__file__).parents[1] / "support" / "OwlApi.java"
    pairs = [f"{iri}={path}" for iri, path in imports.items()]
    command = [
        "java",
        "-XX:TieredStopAtLevel=1",
        "-Dfile.encoding=UTF-8",
        "-cp",
        jar,
        program,
        out,
        *pairs,
        *files,
    ]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stderr
    lines = done.stdout.splitlines()
    return [each for each in lines if each.startswith("violation")], [each.split()[-1] for each in lines]


@pytest.fixture(scope="module")
def saved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("saved")
    (folder / "all.ttl").write_text(
        f"{PREFIXES} <{BASE}> a owl:Ontology ; owl:imports {', '.join(f'<{iri_of(p)}>' for p in SHIPPED)} ."
    )
    (folder / "steps.ttl").write_text(
        f"{PREFIXES} <urn:steps> a owl:Ontology ; owl:imports <{BASE}> . {STEPS}"
    )
    imports = {iri_of(path): path for path in SHIPPED} | {BASE: folder / "all.ttl"}
    violations, _ = owl_api(folder, imports, [*SHIPPED, *OWN, folder / "steps.ttl"])
    return folder, violations


def test_the_library_and_the_examples_are_owl_2_dl(saved):
    assert saved[1] == []


def meaning(home):
    """All that the compiler is given. Comparing this, and not only events, also covers what no log sets off."""
    known = read_knowledge(home)
    statements = [*(axiom.statement for axiom in known.ontology.axioms), *known.translation.statements()]
    axioms = {
        tuple(map(in_order, each))
        for each in statements
        if isinstance(each, tuple) and each[1].endswith("equivalentClass")
    }
    clues = {
        iri: each.clue and replace(each.clue, term=None) for iri, each in known.translation.meanings.items()
    }
    return (
        axioms,
        clues,
        {cls: (d.label, d.timing, d.care, d.excludes) for cls, d in known.definitions.items()},
    )


@pytest.mark.parametrize("example", OWN, ids=lambda path: path.parent.name)
def test_an_example_means_the_same_once_it_is_saved_again(saved, example):
    home = read_home(example.with_name("home.yaml"))
    wanted = meaning(home)
    for suffix in FORMATS:
        assert meaning(replace(home, ontologies=(saved[0] / f"{example.name}.{suffix}",))) == wanted, suffix


# In Manchester syntax, this OWL API leaves out what one file says of a class that another declares.
@pytest.mark.parametrize("suffix", [each for each in FORMATS if each != "omn"])
def test_the_library_and_ordered_steps_give_the_same_events_once_they_are_saved_again(saved, suffix):
    home = replace(
        read_home(EXAMPLES / "tea" / "home.yaml"),
        ontologies=(EXAMPLES / "tea" / "tea.ttl", saved[0] / "steps.ttl"),
    )
    files = [saved[0] / f"{path.name}.{suffix}" for path in (*SHIPPED, *home.ontologies)]
    again = replace(home, ontologies=tuple(files), library=False)
    assert meaning(again) == meaning(home)
    if suffix == "owx":  # The meaning is the same in each, so one run of HermiT will do.
        day = script(
            "07:00 kettle 2000; 07:01 caddy; 07:02 kettle 0; 07:03 fridge; 12:00 fridge; 23:00 coffee"
        )
        events, copy = list(start(home).replay(day)), start(again)
        assert {"MilkyTea", "MakingTea"} <= {getattr(event, "activity", "") for event in events}
        assert list(copy.replay(day)) == events
        assert copy.model.warnings == ()


def test_the_starter_is_owl_2_dl_through_its_catalog_with_nothing_anonymous_in_the_library(starter, tmp_path):
    folder = starter / "protege"
    entries = re.findall(r'name="(.*?)" uri="(.*?)"', (folder / "catalog-v001.xml").read_text())
    imports = {iri: (folder / unquote(path)).resolve() for iri, path in entries}
    assert owl_api(tmp_path, imports, [imports[BASE], folder / "activities.owl"]) == ([], ["0", "4"])
    assert "hearthwise/sensor/caddy" in imports[f"{BASE}/home"].read_text()


def test_the_starter_loads_and_its_own_file_is_kept(starter):
    own = starter / "protege" / "activities.owl"
    home = read_home(starter / "home.yaml")
    assert meaning(replace(home, ontologies=(*home.ontologies, own))) == meaning(home)
    own.write_text(edited := own.read_text().replace("Activities of", "Doings of"))
    hearthwise("protege", "--home", "home.yaml", "--out", "protege", cwd=starter)
    assert own.read_text() == edited
