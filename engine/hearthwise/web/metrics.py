"""Live homes, in Prometheus's text format."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from hearthwise.domain.errors import HearthwiseError
from hearthwise.domain.events import Severity
from hearthwise.service.queries.registry import HomeDirectory

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metrics(Collector):
    """Looks at the homes whenever it is asked. It says nothing of what a resident is doing."""

    def __init__(self, directory: HomeDirectory, *, webhook: bool) -> None:
        self._directory = directory
        self._webhook = webhook
        self._registry = CollectorRegistry()
        self._registry.register(self)

    def text(self) -> bytes:
        """Write every metric."""
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        status = self._directory.status()
        online = _gauge("online", "Whether the broker is connected.")
        messages = CounterMetricFamily("hearthwise_messages", "Messages from sensors.", labels=["home"])
        rejected = CounterMetricFamily(
            "hearthwise_rejected", "Messages that were of no use.", labels=["home"]
        )
        waiting = _gauge("webhook_waiting", "Events not yet delivered.")
        alerts = _gauge("alerts_open", "Open alerts.", "severity", "acknowledged")
        sensors = _gauge("sensor_working", "Whether a sensor works.", "sensor")
        for home in status.homes:
            name = home.present.home
            online.add_metric([name], home.online)
            messages.add_metric([name], home.messages)
            rejected.add_metric([name], home.rejected)
            if self._webhook:
                with suppress(HearthwiseError):  # It may just have gone.
                    waiting.add_metric([name], self._directory.ask(name, "undelivered"))
            kinds = [(each.severity, each.acknowledged) for each in home.present.alerts]
            for severity in get_args(Severity):
                for seen in (False, True):
                    alerts.add_metric([name, severity, str(seen).lower()], kinds.count((severity, seen)))
            for sensor, health in home.present.health.items():
                sensors.add_metric([name, sensor], health == "working")
        yield from (each for each in (online, messages, rejected, waiting, alerts, sensors) if each.samples)
        yield GaugeMetricFamily("hearthwise_homes_broken", "Homes that are not served.", len(status.problems))


def _gauge(name: str, text: str, *labels: str) -> GaugeMetricFamily:
    return GaugeMetricFamily(f"hearthwise_{name}", text, labels=["home", *labels])
