"""Labels: what really happened, for `evaluate` and `learn`."""

from __future__ import annotations

import unicodedata
from datetime import tzinfo
from pathlib import Path
from typing import NamedTuple

from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.formats.recognition import label_content
from hearthwise.inputs.logs.gaps import Gaps
from hearthwise.inputs.logs.source import DEFAULTS, ReadOptions, Source


class Label(NamedTuple):
    """One true episode, between two instants."""

    start: int
    end: int
    activity: str


def read_labels(
    path: Path, zone: tzinfo, *, options: ReadOptions = DEFAULTS, report: Report | None = None
) -> list[Label]:
    """Read labels in any known format, in order of their starts. Activities keep the file's own names.

    Skipped rows are counted in `report` or, without one, logged as a warning.
    """
    source = Source(path, zone, options, report or Report())
    spans = label_content(source)
    labels = sorted(Label(start, end, unicodedata.normalize("NFC", name)) for start, end, name in spans)
    source.finish("label", found=bool(labels))
    gaps = Gaps()
    for label in labels:
        gaps.see(label.start, source.file.name, None)
    gaps.settle("label", zone, source.report, strict=options.strict)
    if report is None:
        source.report.log()
    return [label for label in labels if gaps.since <= label.start <= gaps.until]
