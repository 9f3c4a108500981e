"""Which messages may be acknowledged. MQTT wants that in order, and homes store at different moments."""

from __future__ import annotations

from collections import Counter, deque
from collections.abc import Hashable, Sequence
from itertools import islice

from hearthwise.service.mqtt.inbox import Message

MOST_OF_ONE_HOME = 500
"""With a further batch, this many must fit in a journal's marks, or a redelivery would count twice."""
MOST_OWED = 50_000
MOST_OWED_BYTES = 16 * 2**20


class PendingAcks:
    """Numbers the messages, and knows for each home the first that it has yet to store."""

    def __init__(self) -> None:
        self.number = 0
        """That of the next message."""
        self.crowded = False
        """So much is owed that all of it must be stored before more is taken."""
        self._owed: deque[tuple[Message, Sequence[Hashable]]] = deque()
        self._counts: Counter[Hashable] = Counter()
        self._bytes = 0
        self._unstored: dict[Hashable, int] = {}

    def owe(self, message: Message, homes: Sequence[Hashable]) -> None:
        """Note a message, and the homes that must store it."""
        for home in homes:
            self._unstored.setdefault(home, self.number)
            self._counts[home] += 1
            self.crowded |= self._counts[home] >= MOST_OF_ONE_HOME
        self._owed.append((message, homes))
        self.number += 1
        self._bytes += len(message.payload)
        self.crowded |= len(self._owed) >= MOST_OWED or self._bytes >= MOST_OWED_BYTES

    def stored(self, home: Hashable, before: int | None = None) -> None:
        """Note that a home has stored all its messages, or only those numbered below `before`."""
        if before is None:
            self._unstored.pop(home, None)
        elif home in self._unstored:
            self._unstored[home] = before

    def unstored(self, home: Hashable) -> list[Message]:
        """Return the messages that a home has yet to store."""
        first = self._unstored.get(home, self.number) - (self.number - len(self._owed))
        return [message for message, homes in islice(self._owed, first, None) if home in homes]

    def due(self) -> list[Message]:
        """Return the messages that can now be acknowledged, in order."""
        due = []
        while self._owed:
            (message, homes), number = self._owed[0], self.number - len(self._owed)
            if any(self._unstored.get(home, self.number) <= number for home in homes):
                break
            self._owed.popleft()
            due.append(message)
            self._bytes -= len(message.payload)
            for home in homes:
                self._counts[home] -= 1
                if not self._counts[home]:
                    del self._counts[home]
        self.crowded &= bool(self._owed)
        return due
