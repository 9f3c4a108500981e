"""Make .venv and install the checkout into it, under a lock, so that two first runs do not collide."""

import compileall
import fcntl
import subprocess
import sys
import venv
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

stamp, (wanted, requirement, core) = Path(sys.argv[1]), sys.argv[2:]
folder = stamp.parent
python = folder / "bin" / "python"


def is_stale(file: Path, content: str) -> bool:
    return not file.exists() or file.read_text() != content


def install() -> None:
    print(f"Installing Hearthwise into {folder}; the first time takes a minute or two.", flush=True)
    pip = [python, "-m", "pip", "--disable-pip-version-check", "--quiet"]
    if status := subprocess.call([*pip, "install", "--editable", requirement]):
        sys.exit(status)
    # pip compiles no editable source, and where Python may not write bytecode each start would.
    for source in ("engine", "simulators"):
        compileall.compile_dir(folder.parent / source, quiet=2)
    stamp.write_text(wanted)


folder.mkdir(exist_ok=True)
with (folder / "install.lock").open("w") as lock, ThreadPoolExecutor() as meanwhile:
    fcntl.flock(lock, fcntl.LOCK_EX)
    if not (folder / "bin" / "pip").exists():
        venv.create(folder, with_pip=True, symlinks=True)
    compiling = None
    if core and is_stale(folder / "compiled", core):
        compiling = meanwhile.submit(subprocess.call, [python, Path(__file__).with_name("compile_core.py")])
    if is_stale(stamp, wanted):
        install()
    if compiling:
        compiling.result()  # A failure has been explained, and is not worth another try at every start.
        (folder / "compiled").write_text(core)
