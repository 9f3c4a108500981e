"""All the homes that one page serves."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from typing import Any, NamedTuple, Protocol

from hearthwise.service.integrations.notifications.notifier import Notifier
from hearthwise.service.integrations.webhook import Webhook
from hearthwise.service.queries.health import Outlook, Problem, outlook
from hearthwise.service.queries.home import HomeQueries, NotFoundError
from hearthwise.service.runtime.served_home import ServedHome
from hearthwise.service.runtime.state import HomeState


class HomeStatus(NamedTuple):
    """One home, as far as that can be told without its journal."""

    present: HomeState
    labels: Mapping[str, str]
    """Those of the activities that are going on."""
    online: bool
    messages: int
    rejected: int
    refusal: str | None
    """Why its latest edit is not in force."""
    problems: list[Problem]
    outlook: Outlook
    now: int


class ServiceStatus(NamedTuple):
    """All homes at one moment."""

    online: bool
    homes: list[HomeStatus]
    problems: Mapping[str, str]
    """Why each home that is not served is not, by its file."""


class HomeDirectory(Protocol):
    """What the routes need. The homes may be in other processes."""

    def status(self) -> ServiceStatus:
        """Look at every home."""

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        """Call the method of a home's `HomeQueries` that `question` names."""


class HomeRegistry:
    """The directory of the homes of this process. Any thread may use it."""

    def __init__(self) -> None:
        self.problems: Callable[[], Mapping[str, str]] = dict
        self.is_online: Callable[[], bool] = lambda: all(
            queries.served.online for queries in [*self._registry.values()]
        )
        self._registry: dict[str, HomeQueries] = {}

    @contextmanager
    def open(
        self, served: ServedHome, webhook: Webhook | None = None, notifier: Notifier | None = None
    ) -> Iterator[HomeQueries]:
        """Answer for a home meanwhile."""
        self._registry[served.name] = queries = HomeQueries(served, webhook, notifier)
        try:
            yield queries
        finally:
            del self._registry[served.name]

    def status(self) -> ServiceStatus:
        homes = []
        for queries in [*self._registry.values()]:
            served = queries.served
            present, known = served.present, served.knowledge[1].activities
            labels = {
                each.activity: known[each.activity].label
                for each in present.activities
                if each.activity in known
            }
            found = queries.problems()
            homes.append(
                HomeStatus(
                    present,
                    labels,
                    served.online,
                    *served.counts,
                    served.refusal,
                    found,
                    outlook(served, found),
                    served.now,
                )
            )
        return ServiceStatus(self.is_online(), homes, self.problems())

    def ask(self, home: str, question: str, *arguments: object) -> Any:
        if (queries := self._registry.get(home)) is None:
            raise NotFoundError("there is no such home")
        return getattr(queries, question)(*arguments)
