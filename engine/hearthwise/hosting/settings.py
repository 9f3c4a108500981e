"""How homes are served, and opening one accordingly."""

from __future__ import annotations

import logging
from dataclasses import dataclass, field
from pathlib import Path

from hearthwise.home import Home
from hearthwise.journal.writer import KEEP_DAYS
from hearthwise.live.address import Address
from hearthwise.live.clocks import ReadingsClock, WallClock
from hearthwise.live.home_assistant import check_prefix
from hearthwise.live.tenant import Tenant
from hearthwise.live.webhook import Target, Webhook
from hearthwise.pipeline import Pipeline, build
from hearthwise.web.desks import Desks

_log = logging.getLogger(__name__)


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

    def open(self, home: Home, state: Path | None, desks: Desks) -> Tenant:
        """Open a home with its journal in `state`, its webhook and its desk. The caller closes it."""
        clock = WallClock() if self.clock == "wall" else ReadingsClock()
        tenant = Tenant(self.load(home), clock=clock, state=state, keep_days=self.keep_days)
        try:
            hook = tenant.keep(Webhook(self.webhook, tenant.history)) if self.webhook else None
            if hook:
                tenant.listeners.append(hook.notice)
            tenant.keep(desks.open(tenant, hook))
        except BaseException:
            tenant.close()
            raise
        return tenant
