"""The summaries of what a journal holds, as the page, the messages and `summary` all show them."""

from __future__ import annotations

from hearthwise.analysis.evaluation.spans import Span
from hearthwise.analysis.reports.summaries import Summaries, summarise
from hearthwise.domain.compiled import CompiledModel
from hearthwise.domain.time import DAY
from hearthwise.inputs.journal.history import History
from hearthwise.service.queries.corrections import Corrections, corrected

LOOKS_BACK = 63 * DAY
"""How much of the journal a message reads."""


def recorded_summaries(history: History, model: CompiledModel, period: Span | None) -> Summaries:
    """Sum up a period, with people's corrections. The days before it count towards what is usual."""
    zone, habits = history.timezone, history.habits()
    if period is None:
        return summarise((), model.activities, zone)
    corrections = Corrections(history.path.parent).all()
    return summarise(
        corrected(history.episodes(period[0]), corrections, model.activities, zone),
        model.activities,
        zone,
        period,
        ledger=habits and habits["ledger"],
        outages=[each[:2] for each in history.outages(*period)],
    )
