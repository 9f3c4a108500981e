"""Keeping each home's `status` topic true, and finding out whether another engine has our client id."""

from __future__ import annotations

import logging
from collections.abc import Callable, Iterable
from functools import partial
from time import monotonic

from hearthwise.service.mqtt.broker import Broker, Message
from hearthwise.service.mqtt.session import Session
from hearthwise.service.mqtt.topics import OFFLINE, ONLINE, Topics, service_probe, service_status
from hearthwise.service.mqtt.wills import LastWills

_log = logging.getLogger("hearthwise.live.service")
_ASK, _ANSWER = b"anyone there?", b"here"
_ANSWER_WITHIN_S = 3.0


class Statuses:
    """For the `only` home on a connection, or for many. It belongs to the service's thread.

    `request` has that thread do something.
    """

    def __init__(
        self,
        broker: Broker,
        session: Session,
        only: str | None,
        request: Callable[[Callable[[], None]], None],
    ) -> None:
        self._broker = broker
        self._session = session
        self._only = only
        self._request = request
        self._online: dict[str, str] = {}
        """The homes that are online on this connection, by their status topics."""
        self._wills: LastWills | None = None
        self._identify()

    @property
    def shared(self) -> str | None:
        """The status topic of a connection that homes share."""
        return None if self._only else service_status(self._session.client)

    def avoid_twin(self, url: str) -> bool:
        """Before connecting, take a new client id if a running engine has this one. Say whether it did.

        Two with one id would take the connection, and the readings, from each other.
        """
        if not self._session.is_resumed or not self._is_taken(url):
            return False
        _log.warning(
            "another Hearthwise is running on a copy of this state folder; this one takes a new client id. "
            "Both will publish events and notify contacts, so stop one unless that is what you want"
        )
        self._session.renew()
        self._identify()
        return True

    def begin(self) -> None:
        """Take it that there is a new connection, on which no home is online yet."""
        self._online.clear()
        self._broker.overhear(Topics.of(self._only).status, service_probe(self._session.client))

    def announce(self, home: str) -> None:
        """Say that a home is online, as soon as a crash would say otherwise."""
        self._online[Topics.of(home).status] = home
        if self._only:
            self._say_online(home)
            return
        self._wills = self._wills or LastWills(
            self._broker, self._session.client, lambda name: self._request(partial(self._say_online, name))
        )
        self._wills.hold(home)

    def keep_only(self, homes: Iterable[str]) -> None:
        """Say that all other homes are offline, also those of an earlier run."""
        for home in self._session.attend(homes) if self.shared else ():
            self._online.pop(topic := Topics.of(home).status, None)
            self._broker.publish(topic, OFFLINE, retain=True)
            if self._wills:
                self._wills.release(home)

    def hear(self, message: Message) -> None:
        """Answer an engine that is starting, and put right what another's last will has said."""
        if message.payload == _ASK and message.topic == service_probe(self._session.client):
            self._broker.publish(message.topic, _ANSWER)
        elif message.payload == OFFLINE.encode() and not message.retained and message.topic in self._online:
            self.announce(self._online[message.topic])

    def close(self) -> None:
        """Have the broker publish the wills of the homes that are still online."""
        if self._wills:
            self._wills.close()

    def _identify(self) -> None:
        self._broker.session = self._session.client if self._session.lasts else None
        self._broker.will = (self._own_topic(), OFFLINE)

    def _own_topic(self) -> str:
        return self.shared or Topics.of(self._only).status

    def _say_online(self, home: str) -> None:
        if (topic := Topics.of(home).status) in self._online and self._broker.connected:
            self._broker.publish(topic, ONLINE, retain=True)

    def _is_taken(self, url: str) -> bool:
        """After a power cut the status may be stale, so whoever seems to be online is asked."""
        probe = service_probe(self._session.client)
        with Broker(url) as broker:
            broker.overhear(self._own_topic(), probe)
            broker.round_trip()
            if all(each.payload != ONLINE.encode() for each in broker.receive(0)):
                return False
            broker.publish(probe, _ASK)
            give_up = monotonic() + _ANSWER_WITHIN_S
            while (patience := give_up - monotonic()) > 0:
                if any(each.payload == _ANSWER for each in broker.receive(patience)):
                    return True
        return False
