"""The desks of all the homes that one page serves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from hearthwise.live.present import Present
from hearthwise.live.tenant import Tenant
from hearthwise.live.webhook import Webhook
from hearthwise.web.desk import Desk, NotFoundError


class HomeGlance(NamedTuple):
    """One home, as far as that can be told without its journal."""

    present: Present
    labels: Mapping[str, str]
    """Those of the activities that are going on."""
    online: bool
    messages: int
    rejected: int
    refusal: str | None
    """Why its latest edit is not in force."""


class Glance(NamedTuple):
    """All homes at one moment."""

    online: bool
    homes: list[HomeGlance]
    problems: Mapping[str, str]
    """Why each home that is not served is not, by its file."""


class Reception(Protocol):
    """What the routes need. The homes may be in other processes."""

    def glance(self) -> Glance:
        """Look at every home."""

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        """Call the method of a home's `Desk` that `question` names."""


class Desks:
    """The reception for the homes of this process. Any thread may use it."""

    def __init__(self) -> None:
        self.problems: Callable[[], Mapping[str, str]] = dict
        self.is_online: Callable[[], bool] = lambda: all(
            desk.tenant.online for desk in [*self._desks.values()]
        )
        self._desks: dict[str, Desk] = {}

    @contextmanager
    def open(self, tenant: Tenant, webhook: Webhook | None = None) -> Iterator[None]:
        """Answer for a home meanwhile."""
        self._desks[tenant.name] = Desk(tenant, webhook)
        try:
            yield
        finally:
            del self._desks[tenant.name]

    def glance(self) -> Glance:
        homes = []
        for desk in [*self._desks.values()]:
            tenant = desk.tenant
            present, known = tenant.present, tenant.knowledge[1].activities
            labels = {
                each.activity: known[each.activity].label
                for each in present.activities
                if each.activity in known
            }
            homes.append(HomeGlance(present, labels, tenant.online, *tenant.counts, tenant.refusal))
        return Glance(self.is_online(), homes, self.problems())

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        if (desk := self._desks.get(home)) is None:
            raise NotFoundError("there is no such home")
        return getattr(desk, question)(*arguments)
