"""Replaying the logs of a folder of homes. A home that cannot be replayed stops no other."""

from __future__ import annotations

from pathlib import Path
from typing import NamedTuple

from hearthwise.domain.errors import HearthwiseError, InputError
from hearthwise.inputs.config.home_file import read_home
from hearthwise.inputs.files.report import Report
from hearthwise.inputs.logs.reader import read_logs
from hearthwise.inputs.logs.source import ReadOptions
from hearthwise.knowledge.pipeline import build


class Job(NamedTuple):
    """Each of `logs` is relative to the home file's folder, and `{home}` in it is the home's name."""

    file: Path
    logs: tuple[Path, ...]
    options: ReadOptions
    reasoner: str


class Outcome(NamedTuple):
    """What came of a job."""

    home: str
    events: str = ""
    """As JSON Lines."""
    readings: int = 0
    episodes: int = 0
    alerts: int = 0
    warnings: tuple[str, ...] = ()
    problem: str | None = None


def logs_of(job: Job, home: str) -> list[Path]:
    """Return the files that a job reads."""
    return [job.file.parent / str(each).replace("{home}", home) for each in job.logs]


def replay_home(job: Job) -> Outcome:
    """Do a job."""
    try:
        home, report = read_home(job.file), Report()
        pipeline = build(home, reasoner=job.reasoner)
        log = read_logs(logs_of(job, home.name), home, options=job.options, report=report)
        events = list(pipeline.replay(log.inputs()))
    except OSError as error:
        return Outcome(str(job.file), problem=str(InputError(error.strerror or "", file=error.filename)))
    except HearthwiseError as error:
        return Outcome(str(job.file), problem=str(error))
    kinds = [each.type for each in events]
    text = "".join(f"{each.to_json()}\n" for each in events)
    warnings = (*pipeline.model.warnings, *report.messages())
    return Outcome(home.name, text, log.count, kinds.count("ended"), kinds.count("alert"), warnings)
