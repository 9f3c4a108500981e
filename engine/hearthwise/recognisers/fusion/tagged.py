"""A radio tag on MQTT."""

from __future__ import annotations

from collections.abc import Iterable

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import NEVER
from hearthwise.inputs.devices.routes import Routes
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.source import Message
from hearthwise.recognisers.fusion.feed import Place
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.radio.locator import Fix, TagLocator
from hearthwise.recognisers.radio.payloads import decode, topic_of
from hearthwise.recognisers.radio.reports import SignalReport


class TagFeed:
    """A `Feed`."""

    def __init__(self, home: Home, tracker: TagLocator) -> None:
        self.source = tracker.tag.id
        self._topic = topic_of(home, tracker.tag)
        self.topics = (self._topic, f"{self._topic}/+")
        self._home = home
        self._tracker = tracker
        self._throttle = OpinionThrottle(self.source)

    @property
    def problem(self) -> str | None:
        """Why its latest reports place it nowhere, if they do."""
        return self._tracker.problem

    def hear(self, topic: str, payload: bytes, received: int, place: Place) -> list[Opinion]:
        """Take one receiver's report, or a whole scan."""
        if not (reports := decode(self._home, topic[len(self._topic) + 1 :], payload, received)):
            return []
        if (now := place(reports[0].time)) == -NEVER:
            raise InputError("it has no usable time, and the home's time is not known yet")
        return self.take(report._replace(time=now) for report in reports)

    def take(self, reports: Iterable[SignalReport]) -> list[Opinion]:
        """Take reports that are in the home's time."""
        return self._say(fix for report in reports for fix in self._tracker.hear(report))

    def advance(self, now: int) -> list[Opinion]:
        """Let the home's time pass."""
        return self._say(self._tracker.advance(now))

    def forget(self) -> None:
        """Start afresh. Time in which nobody listened does not show that the tag was out of range."""
        self._throttle.forget()
        self._tracker.restart()

    def _say(self, fixes: Iterable[Fix]) -> list[Opinion]:
        return [opinion for fix in fixes for opinion in self._throttle.say(*fix)]


def captured_locations(
    home: Home, messages: Iterable[tuple[str, Message]], until: int, report: Report
) -> list[Opinion]:
    """Place the tags by a capture of their own topics, as `run` would have. Bad messages go into `report`."""
    feeds = [TagFeed(home, TagLocator.load(home, each)) for each in home.tags.values()]
    routes, opinions = Routes({feed: feed.topics for feed in feeds}), list[Opinion]()
    for file, (line, time, topic, payload, retained) in sorted(messages, key=lambda each: each[1][1]):
        opinions += (each for feed in feeds for each in feed.advance(time))
        for feed in () if retained else routes.of(topic):
            try:
                opinions += feed.hear(topic, payload, time, lambda stated: stated)
            except InputError as error:
                report.skip(InputError(f"{topic}: {error}", file=file, line=line))
    return opinions + [each for feed in feeds for each in feed.advance(until)]
