"""A wearable on MQTT. It may send samples or ready-made labels."""

from __future__ import annotations

from collections.abc import Collection, Mapping
from typing import TYPE_CHECKING

from hearthwise.domain.errors import InputError
from hearthwise.domain.home import Home, Wearable
from hearthwise.domain.readings import Opinion
from hearthwise.domain.time import NEVER, SECOND
from hearthwise.inputs.devices.router import parse_payload
from hearthwise.inputs.files.values import parse_time, scalar_text
from hearthwise.recognisers.fusion.feed import Place
from hearthwise.recognisers.fusion.labels import LABEL_LASTS, labels_missing, masses_of
from hearthwise.recognisers.fusion.throttle import OpinionThrottle
from hearthwise.recognisers.fusion.whereabouts import check_rooms

if TYPE_CHECKING:
    from hearthwise.recognisers.fusion.adapter import OpinionAdapter
    from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder

_LARGEST = 2_000_000  # bytes, as in Mosquitto


def own_topic(home: str, wearable: str) -> str:
    """Return the topic that is open to a wearable, whether or not it names another."""
    return f"hearthwise/{home}/wearable/{wearable}"


class WornFeed:
    """A `Feed`. `labels` are those that the ontologies know. A model file that is bad raises `InputError`."""

    def __init__(self, home: Home, wearable: Wearable, labels: Collection[str]) -> None:
        self.source = wearable.id
        self.topics = tuple(filter(None, (own_topic(home.name, wearable.id), wearable.topic)))
        self._wearable = wearable
        self._home = home
        self._labels = labels
        self._throttle = OpinionThrottle(wearable.id)
        self._lapses: int | None = None
        self._sampling = self._recognition() if wearable.model or wearable.up else None

    @property
    def problem(self) -> str | None:
        """Why the latest samples are ignored, if they are."""
        if not self._sampling:
            return None
        adapter = self._sampling[1]
        return adapter.problem or labels_missing(adapter.labels, self._labels)

    def hear(self, topic: str, payload: bytes, received: int, place: Place) -> list[Opinion]:
        """Take a bare label, a JSON object with `label`, or a batch of samples."""
        try:
            content = parse_payload(payload, limit=_LARGEST)
            if isinstance(content, str):
                content = {"label": content}
            if not isinstance(content, dict) or not content.keys() & {"label", "samples", "payload"}:
                raise ValueError('expected a label, or a JSON object with "label" or "samples"')
            if content.keys() & {"samples", "payload"}:
                return self._samples(content, received, place)
            masses = masses_of(content["label"], content.get("belief"), self._labels)
            time = content.get("time")
            claimed = received if time is None else parse_time(scalar_text(time), self._home.timezone)
        except ValueError as error:
            raise InputError(str(error)) from None
        now = _placed(claimed, place)
        opinions = self.advance(now)
        self._lapses = now + LABEL_LASTS
        return opinions + self._throttle.say(now, masses)

    def advance(self, now: int) -> list[Opinion]:
        """Let the home's time pass."""
        opinions = self._sampling[1].advance(now) if self._sampling else []
        if self._lapses is None:  # An engine that has been restarted may still hold a label.
            self._lapses = now + LABEL_LASTS
        elif now >= self._lapses:
            opinions += self._throttle.say(self._lapses, {})
            self._lapses = NEVER
        return opinions

    def locate(self, rooms: Mapping[str, float]) -> None:
        """Take the belief in each room."""
        if self._sampling:
            self._sampling[1].locate(rooms)

    def forget(self) -> None:
        """Take the next opinion for news."""
        self._throttle.forget()

    def _samples(self, content: object, received: int, place: Place) -> list[Opinion]:
        decoder, adapter = self._sampling = self._sampling or self._recognition()
        samples = decoder.read(content, max(received, 0) / SECOND)
        if not len(samples):
            return []
        now = _placed(round(float(samples.times.max()) * SECOND), place)
        self._lapses = NEVER
        return adapter.push(samples, now)

    def _recognition(self) -> tuple[PayloadDecoder, OpinionAdapter]:
        from hearthwise.recognisers.fusion.adapter import OpinionAdapter
        from hearthwise.recognisers.wearable.signals.payloads import PayloadDecoder

        adapter = OpinionAdapter(self._wearable, self._throttle)
        check_rooms(self._home, self._wearable, adapter.model.rooms)
        return PayloadDecoder(slowest=adapter.model.slowest), adapter


def _placed(claimed: int, place: Place) -> int:
    if (now := place(claimed)) == -NEVER:
        raise InputError("it has no usable time, and the home's time is not known yet")
    return now
