"""The service's log: one line for each record, as text or as JSON."""

from __future__ import annotations

import json
import logging
from datetime import datetime

from hearthwise.wording import printable


class _Lines(logging.Formatter):
    def __init__(self, *, as_json: bool) -> None:
        super().__init__()
        self._as_json = as_json

    def format(self, record: logging.LogRecord) -> str:
        time = datetime.fromtimestamp(record.created).astimezone()
        level, message = record.levelname.lower(), super().format(record)
        if not self._as_json:
            return f"{time:%Y-%m-%d %H:%M:%S} {level:7} {printable(message)}"
        moment = time.isoformat(timespec="milliseconds")
        return json.dumps({"time": moment, "level": level, "source": record.name, "message": message})


def log_to_standard_error(*, as_json: bool) -> None:
    """Send the process's log to standard error."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Lines(as_json=as_json))
    logging.basicConfig(handlers=[handler], force=True)
    for package in ("hearthwise.live", "hearthwise.journal", "hearthwise.web"):
        logging.getLogger(package).setLevel(logging.INFO)
