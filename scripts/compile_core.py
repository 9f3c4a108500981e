"""Compile the engine's core with mypyc, for the Python that runs this. It needs a C compiler.

The result goes into that environment, and is used only while the source is what it was made from.
"""

import os
import shlex
import shutil
import subprocess
import sys
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from tempfile import TemporaryDirectory

import _compiled_core

ROOT = Path(__file__).resolve().parents[1]
PACKAGE = "_hearthwise_compiled"
TOOLS = ("mypy==2.5.0", "setuptools>=77")
"""mypyc has faults of its own, so only the version that the tests have run on is used."""
COMPILED = ("core/**/*.py", "domain/masses.py", "domain/time.py")
INTERPRETED = ("__init__.py", "core/hmm.py", "core/belief/frames.py", "core/sensing/routine.py")
"""The time of the last three is spent in NumPy and pyds."""
INTERPRETING = "Hearthwise works all the same, but replays take about twice as long."


def has_compiler() -> bool:
    """Say whether there is a C compiler, and Python's headers for it."""
    command = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "")
    return (
        bool(command and shutil.which(command[0]))
        and Path(sysconfig.get_path("include"), "Python.h").exists()
    )


def build() -> None:
    """Compile the copy of the source in the working folder, into the folder `PACKAGE` there."""
    from mypyc.build import mypycify
    from setuptools import setup
    from setuptools.command.build_ext import build_ext

    class OnEveryCore(build_ext):
        def build_extensions(self) -> None:
            compile_files = self.compiler.compile

            def in_parallel(files: list[str], **options: object) -> list[str]:
                with ThreadPoolExecutor(min(os.cpu_count() or 1, 4)) as pool:
                    return [each for [each] in pool.map(lambda file: compile_files([file], **options), files)]

            self.compiler.compile = in_parallel
            super().build_extensions()

    files = sorted(file for pattern in COMPILED for file in Path("hearthwise").glob(pattern))
    modules = [str(file) for file in files if not any(map(file.match, INTERPRETED))]
    options = ["--no-site-packages", "--ignore-missing-imports", "--follow-imports=silent"]
    extensions = mypycify(
        [*options, *modules], opt_level="1", debug_level="0", multi_file=True, group_name="hearthwise"
    )
    for each in extensions:  # Round as Python does, on ARM too.
        each.extra_compile_args = [*each.extra_compile_args, "-ffp-contract=off"]
    setup(
        ext_modules=extensions,
        packages=[],
        cmdclass={"build_ext": OnEveryCore},
        script_args=["--quiet", "build_ext", "--build-lib", PACKAGE],
    )


def install(folder: Path) -> None:
    """Build in `folder`, and move the result into site-packages."""
    for part in _compiled_core.SOURCES:
        shutil.copytree(ROOT / "engine/hearthwise" / part, folder / "hearthwise" / part)
    (folder / "hearthwise/__init__.py").touch()
    run(folder, "-m", "pip", "install", "--disable-pip-version-check", "--target", "tools", *TOOLS)
    run(folder, "-c", "import compile_core; compile_core.build()")
    built, site = folder / PACKAGE, Path(sysconfig.get_path("platlib"))
    shutil.copy(_compiled_core.__file__, built / "__init__.py")
    (built / "digest").write_text(_compiled_core.digest(folder / "hearthwise"))
    (hook := site / f"{PACKAGE}.pth").unlink(missing_ok=True)
    shutil.rmtree(site / PACKAGE, ignore_errors=True)
    shutil.move(built, site / PACKAGE)
    hook.write_text(f"import {PACKAGE}; {PACKAGE}.install()\n")


def run(folder: Path, *arguments: str) -> None:
    """Run Python in `folder`, with this script and the tools in reach."""
    environment = {**os.environ, "PYTHONPATH": os.pathsep.join([str(ROOT / "scripts"), "tools"])}
    done = subprocess.run(
        [sys.executable, *arguments], cwd=folder, env=environment, text=True, capture_output=True, check=False
    )
    if done.returncode:
        said = [line for line in (done.stdout + done.stderr).splitlines() if ": warning: " not in line]
        sys.exit("\n".join([*said[-10:], f"The core could not be compiled. {INTERPRETING}"]))


if __name__ == "__main__":
    if not has_compiler():
        sys.exit(f"There is no C compiler, or no Python.h. {INTERPRETING}")
    print("Compiling the engine's core, for speed. HEARTHWISE_COMPILED=0 does without.", flush=True)
    with TemporaryDirectory() as scratch:
        install(Path(scratch))
