"""The compiled core is the same engine, and is never run in place of source that has changed."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from hearthwise.core import inference
from support.homes import EXAMPLES

ROOT = Path(__file__).parents[2]
WHERE = "import hearthwise.core.inference as each; print(each.__file__)"


def python(*arguments, **environment):
    done = subprocess.run(
        [sys.executable, *arguments], env=os.environ | environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr
    return done.stdout.strip()


@pytest.fixture
def compiled():
    if inference.__file__.endswith(".py"):
        is_due = os.environ.get("CI") and os.environ.get("HEARTHWISE_COMPILED") != "0"
        (pytest.fail if is_due else pytest.skip)("the core is not compiled; see scripts/compile_core.py")


def test_compiled_and_interpreted_give_the_same_bytes(compiled):
    flat = EXAMPLES / "flat"
    replay = ("-c", "from hearthwise.cli import main; main()", "replay", flat / "log.csv")
    replay += ("--home", flat / "home.yaml", "--out", "-")
    assert python("-c", WHERE, HEARTHWISE_COMPILED="0").endswith(".py")
    assert not python("-c", WHERE).endswith(".py")
    events = python(*replay)
    assert events.count("\n") > 100
    assert events == python(*replay, HEARTHWISE_COMPILED="0")


@pytest.mark.parametrize("edited", ["core/presence/silence.py", "domain/readings.py"])
def test_after_an_edit_the_source_runs(compiled, tmp_path, edited):
    for part in ("core", "domain"):
        shutil.copytree(ROOT / "engine/hearthwise" / part, tmp_path / "hearthwise" / part)
    (tmp_path / "hearthwise/__init__.py").touch()
    assert not python("-c", WHERE, PYTHONPATH=str(tmp_path)).endswith(".py")
    with (tmp_path / "hearthwise" / edited).open("a") as file:
        file.write("# edited\n")
    assert python("-c", WHERE, PYTHONPATH=str(tmp_path)) == str(tmp_path / "hearthwise/core/inference.py")


def test_with_no_compiler_an_installation_says_so_once_and_succeeds(tmp_path):
    """The packages count as installed already, so this needs no network."""
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/pip").touch()
    (tmp_path / "bin/python").symlink_to(sys.executable)
    (stamp := tmp_path / "installed").write_text("wanted")
    install = [sys.executable, ROOT / "scripts/_install.py", stamp, "wanted", ROOT, "digest"]
    first, second = (
        subprocess.run(install, env=os.environ | {"CC": "no-such-compiler"}, capture_output=True, text=True)
        for _ in range(2)
    )
    assert (first.returncode, second.returncode, second.stderr) == (0, 0, "")
    assert first.stderr.startswith("There is no C compiler")
