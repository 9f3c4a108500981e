"""How homes are served, and opening one accordingly."""

from __future__ import annotations

import logging
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from urllib.parse import quote

from hearthwise.domain.home import Home
from hearthwise.knowledge.pipeline import Pipeline, build
from hearthwise.service.integrations.heartbeat import Heartbeat
from hearthwise.service.integrations.home_assistant.client import Server
from hearthwise.service.integrations.home_assistant.discovery import check_prefix
from hearthwise.service.integrations.home_assistant.link import Link
from hearthwise.service.integrations.notifications.notifier import Notifier
from hearthwise.service.integrations.target import Target
from hearthwise.service.integrations.webhook import Webhook
from hearthwise.service.journal.writer import KEEP_DAYS
from hearthwise.service.mqtt.address import Address
from hearthwise.service.queries.morning import morning
from hearthwise.service.queries.registry import HomeRegistry
from hearthwise.service.queries.weekly import weekly
from hearthwise.service.runtime.clocks import ReadingsClock, WallClock
from hearthwise.service.runtime.served_home import ServedHome

_log = logging.getLogger("hearthwise.hosting.settings")


@dataclass(frozen=True, slots=True)
class Settings:
    """The options of `run`. Making one checks them, so that a slip of the pen waits for no ontology."""

    broker: str = field(repr=False)
    clock: str = "wall"
    state: Path | None = None
    keep_days: int = KEEP_DAYS
    discovery: str | None = None
    webhook: Target | None = None
    reasoner: str = "matcher"
    learned: Path | None = None
    answers: str | None = None
    """What a notification's link begins with. `{home}` in it stands for the home's name."""
    home_assistant: Server | None = None

    def __post_init__(self) -> None:
        Address.parse(self.broker)
        check_prefix(self.discovery or "")

    @property
    def lasts(self) -> bool:
        """Whether journals are kept. A played log has no place in the record of the real home."""
        return self.state is not None or self.clock == "wall"

    def load(self, home: Home) -> Pipeline:
        """Start an engine."""
        pipeline = build(home, reasoner=self.reasoner, learned=self.learned)
        for warning in pipeline.model.warnings:
            _log.warning("%s", warning)
        return pipeline

    def open(self, home: Home, state: Path | None, registry: HomeRegistry) -> ServedHome:
        """Open a home with its journal in `state`, its deliveries and its queries. The caller closes it."""
        clock = WallClock() if self.clock == "wall" else ReadingsClock()
        served = ServedHome(self.load(home), clock=clock, state=state, keep_days=self.keep_days)
        try:
            hook = served.keep(Webhook(self.webhook, served.history)) if self.webhook else None
            if hook:
                served.listeners.append(hook.notice)
            links = self.answers and self.answers.replace("{home}", quote(home.name, safe=""))
            notifier = served.keep(Notifier(served, links, partial(morning, served), partial(weekly, served)))
            queries = served.keep(registry.open(served, hook, notifier))
            served.keep(Heartbeat(served, lambda: not any(each.critical for each in queries.problems())))
            if self.home_assistant:
                served.keep(Link(self.home_assistant, served))
        except BaseException:
            served.close()
            raise
        return served
