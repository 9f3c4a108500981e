"""All the live sources of one home, by topic."""

from __future__ import annotations

from collections.abc import Mapping
from operator import itemgetter

from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.domain.home import Home
from hearthwise.domain.readings import Opinion
from hearthwise.inputs.devices.routes import Routes
from hearthwise.recognisers.fusion.feed import Feed, Place
from hearthwise.recognisers.fusion.labels import labels_of
from hearthwise.recognisers.fusion.worn import WornFeed, own_topic


def feeds_of(home: Home, model: CompiledModel) -> list[Feed]:
    """Make a feed for each source in the home file."""
    feeds: list[Feed] = [WornFeed(home, each, labels_of(model, each.id)) for each in home.wearables.values()]
    if home.tags:
        from hearthwise.recognisers.fusion.tagged import TagFeed
        from hearthwise.recognisers.radio.locator import TagLocator

        feeds += [TagFeed(home, TagLocator.load(home, each)) for each in home.tags.values()]
    return feeds


class Feeds:
    """Routes messages to feeds. Several may share a topic, as two models of one device do."""

    def __init__(self, home: Home, model: CompiledModel) -> None:
        self._home = home
        self._labels = _labels(model)
        self._feeds = feeds_of(home, model)
        self._prefix = own_topic(home.name, "")
        self._routes = Routes({feed: feed.topics for feed in self._feeds})

    @property
    def topics(self) -> tuple[str, ...]:
        """The filters to subscribe to. No two overlap."""
        return tuple(Routes({self: [f"{self._prefix}+", *self._routes.needed()]}).needed())

    @property
    def any(self) -> bool:
        """Whether the home has a source at all."""
        return bool(self._feeds)

    def edited(self, home: Home, model: CompiledModel) -> Feeds:
        """Return the feeds after an edit. One that leaves the home and its labels alone loses no posture."""
        return self if home == self._home and _labels(model) == self._labels else Feeds(home, model)

    def knows(self, topic: str) -> bool:
        """Say whether messages on `topic` are meant for a feed."""
        return topic.startswith(self._prefix) or bool(self._routes.of(topic))

    def hear(
        self, topic: str, payload: bytes, *, retained: bool, received: int, place: Place
    ) -> list[Opinion]:
        """Return the opinions that a message brings, mostly none. A malformed one raises `InputError`."""
        if not (feeds := self._routes.of(topic)):
            name = topic.removeprefix(self._prefix)[:100]
            hint = did_you_mean(name, self._home.wearables)
            raise InputError(f"{self._prefix}{name}: the home has no wearable {name!r}{hint}")
        if retained or not payload:  # Its age is unknown, and last week's fall must raise no alarm.
            return []
        try:
            return _in_order([each for feed in feeds for each in feed.hear(topic, payload, received, place)])
        except InputError as error:
            raise InputError(f"{topic}: {error}") from None

    def advance(self, now: int) -> list[Opinion]:
        """Return what the silence up to `now` means. Call it before each later input, and every second."""
        if not self._feeds:
            return []
        return _in_order([each for feed in self._feeds for each in feed.advance(now)])

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Pass on the engine's belief in each room, for the messages to come."""
        for feed in self._feeds:
            if isinstance(feed, WornFeed):
                feed.locate(rooms)

    def forget(self) -> None:
        """Note that the engine has lost what it was told, as in an outage."""
        for feed in self._feeds:
            feed.forget()

    def problems(self) -> dict[str, str]:
        """Return, by source, why its latest messages are of no use."""
        return {feed.source: problem for feed in self._feeds if (problem := feed.problem)}


def _labels(model: CompiledModel) -> set[tuple[str, str]]:
    return {(state.owner, state.label) for state in model.states if state.aspect == "label"}


def _in_order(opinions: list[Opinion]) -> list[Opinion]:
    return sorted(opinions, key=itemgetter(0))
