"""One home on a connection of its own."""

from __future__ import annotations

from contextlib import ExitStack
from pathlib import Path

from hearthwise.inputs.config.home_file import read_home
from hearthwise.service.hosting.settings import Settings
from hearthwise.service.journal.writer import default_folder
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.service.runtime.reloading import Reloader, repeating
from hearthwise.service.runtime.service import Service


class Single:
    """Make it, `run` it once, and close it. Any failure of the home ends `run`."""

    def __init__(self, file: Path, settings: Settings) -> None:
        home = read_home(file)
        self.registry = HomeRegistry()
        state = settings.state or (default_folder(home.name) if settings.lasts else None)
        with ExitStack() as stack:
            self.served = stack.enter_context(settings.open(home, state, self.registry))
            self._reloader = Reloader(self.served, lambda: settings.load(read_home(file)))
            self._service = Service.of_one(self.served, settings.broker, discovery=settings.discovery)
            stack.pop_all()

    def run(self) -> None:
        """Serve until `stop` is called."""
        with repeating(self._reloader.look):
            self._service.run()

    def stop(self) -> None:
        """Make `run` finish. This is safe in a signal handler."""
        self._service.stop()

    def close(self) -> None:
        """Let go of the journal."""
        self.served.close()
