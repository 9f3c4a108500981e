"""Make .venv and install the checkout into it, under a lock, so that two first runs do not collide."""

import compileall
import fcntl
import subprocess
import sys
import venv
from pathlib import Path

stamp, wanted, requirement = Path(sys.argv[1]), sys.argv[2], sys.argv[3]
folder = stamp.parent
folder.mkdir(exist_ok=True)
with (folder / "install.lock").open("w") as lock:
    fcntl.flock(lock, fcntl.LOCK_EX)
    if not stamp.exists() or stamp.read_text() != wanted:
        print(f"Installing Hearthwise into {folder}; the first time takes a minute or two.", flush=True)
        if not (folder / "bin" / "pip").exists():
            venv.create(folder, with_pip=True, symlinks=True)
        pip = [folder / "bin" / "python", "-m", "pip", "--disable-pip-version-check", "--quiet"]
        if status := subprocess.call([*pip, "install", "--editable", requirement]):
            sys.exit(status)
        # pip compiles no editable source, and where Python may not write bytecode each start would.
        for source in ("engine", "simulators"):
            compileall.compile_dir(folder.parent / source, quiet=2)
        stamp.write_text(wanted)
