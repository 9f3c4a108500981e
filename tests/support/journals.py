"""Feeding an engine that a journal keeps."""

from contextlib import closing

from hearthwise.domain.time import NEVER
from hearthwise.knowledge.pipeline import build
from hearthwise.service.journal.recovery import JournalledEngine
from hearthwise.service.journal.writer import Journal


def feed(folder, home, inputs=(), *, until=-NEVER, pipeline=None, **options):
    """Start, take inputs, and stop as in a crash. Return the engine, and all the events of this run."""
    with closing(Journal(folder, home, **options)) as journal:
        engine = JournalledEngine(pipeline or build(home), journal)
        engine.take(inputs, until)
        with journal.transaction():
            events = engine.store()
    return engine.pipeline, [*engine.corrections, *events]


def told(events):
    """Return the type and the activity or rule of each event."""
    return [(each.type, getattr(each, "activity", None) or each.rule) for each in events]
