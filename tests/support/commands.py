import subprocess
import sys
from pathlib import Path

HEARTHWISE = str(Path(sys.executable).with_name("hearthwise"))


def hearthwise(*arguments, status=0, **options):
    """Run the real command, and check its exit status and that it printed no traceback."""
    command = [HEARTHWISE, *map(str, arguments)]
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, check=False, **options)
    assert "Traceback" not in done.stderr, done.stderr
    assert done.returncode == status, done.stdout + done.stderr
    return done
