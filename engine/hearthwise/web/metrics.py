"""A live home, in Prometheus's text format."""

from __future__ import annotations

from collections.abc import Iterator
from typing import get_args

from prometheus_client import generate_latest
from prometheus_client.core import CounterMetricFamily, GaugeMetricFamily, Metric
from prometheus_client.registry import Collector, CollectorRegistry

from hearthwise.events import Severity
from hearthwise.live.service import Service
from hearthwise.live.webhook import Webhook

CONTENT_TYPE = "text/plain; version=0.0.4; charset=utf-8"


class Metrics(Collector):
    """Looks at the service whenever it is asked. It says nothing of what the resident is doing."""

    def __init__(self, service: Service, webhook: Webhook | None) -> None:
        self._service = service
        self._webhook = webhook
        self._registry = CollectorRegistry()
        self._registry.register(self)

    def text(self) -> bytes:
        """Write every metric."""
        return generate_latest(self._registry)

    def collect(self) -> Iterator[Metric]:
        service, present = self._service, self._service.present
        home, (messages, rejected) = present.home, service.counts

        def single(
            kind: type[GaugeMetricFamily | CounterMetricFamily], name: str, text: str, value: float
        ) -> Metric:
            family = kind(f"hearthwise_{name}", text, labels=["home"])
            family.add_metric([home], value)
            return family

        yield single(GaugeMetricFamily, "online", "Whether the broker is connected.", service.online)
        yield single(CounterMetricFamily, "messages", "Messages from sensors.", messages)
        yield single(CounterMetricFamily, "rejected", "Messages that could not be used.", rejected)
        if self._webhook:
            waiting = self._webhook.waiting()
            yield single(GaugeMetricFamily, "webhook_waiting", "Events not yet delivered.", waiting)

        labels = ["home", "severity", "acknowledged"]
        alerts = GaugeMetricFamily("hearthwise_alerts_open", "Open alerts.", labels=labels)
        kinds = [(each.severity, each.acknowledged) for each in present.alerts]
        for severity in get_args(Severity):
            for seen in (False, True):
                alerts.add_metric([home, severity, str(seen).lower()], kinds.count((severity, seen)))
        yield alerts

        labels = ["home", "sensor"]
        sensors = GaugeMetricFamily("hearthwise_sensor_working", "Whether a sensor works.", labels=labels)
        for name, health in present.health.items():
            sensors.add_metric([home, name], health == "working")
        yield sensors
