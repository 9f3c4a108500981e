"""A broker inside this process, so that a demonstration needs nothing installed. Real homes use Mosquitto."""

from __future__ import annotations

import asyncio
import logging
import socket
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from threading import Thread
from typing import Any

from amqtt.broker import Broker as Server
from amqtt.errors import BrokerError as ServerError

from hearthwise.domain.errors import BrokerError

_HOST = "127.0.0.1"
_ATTEMPTS = 5
_SHUTDOWN_S = 3


@contextmanager
def embedded_broker() -> Iterator[str]:
    """Serve MQTT on a free loopback port, and yield the address."""
    for name in ("amqtt", "transitions"):  # They log each client that leaves, or asks for MQTT 5.
        logging.getLogger(name).setLevel(logging.CRITICAL)
    loop = asyncio.new_event_loop()
    loop.set_exception_handler(_ignore_lost_clients)
    thread = Thread(target=loop.run_forever, name="embedded-broker", daemon=True)
    thread.start()
    try:
        server, port = asyncio.run_coroutine_threadsafe(_start(), loop).result()
        try:
            yield f"mqtt://{_HOST}:{port}?version=3.1.1"
        finally:
            asyncio.run_coroutine_threadsafe(_stop(server), loop).result()
    finally:
        loop.call_soon_threadsafe(loop.stop)
        thread.join()
        loop.close()


def _ignore_lost_clients(loop: asyncio.AbstractEventLoop, context: dict[str, Any]) -> None:
    """amqtt trips when it closes a connection that the client has just closed."""
    if not isinstance(context.get("exception"), OSError):
        loop.default_exception_handler(context)


async def _start() -> tuple[Server, int]:
    for _ in range(_ATTEMPTS):  # Another process may take the port between our look and amqtt's.
        with socket.create_server((_HOST, 0)) as probe:
            port = probe.getsockname()[1]
        server = Server(
            {
                "listeners": {"default": {"type": "tcp", "bind": f"{_HOST}:{port}"}},
                "plugins": {"amqtt.plugins.authentication.AnonymousAuthPlugin": {"allow_anonymous": True}},
            }
        )
        with suppress(ServerError):
            await server.start()
            return server, port
    raise BrokerError(f"the embedded broker cannot listen on {_HOST}")


async def _stop(server: Server) -> None:
    with suppress(TimeoutError):
        await asyncio.wait_for(server.shutdown(), _SHUTDOWN_S)
    leftovers = asyncio.all_tasks() - {asyncio.current_task()}
    for task in leftovers:
        task.cancel()
    await asyncio.gather(*leftovers, return_exceptions=True)
