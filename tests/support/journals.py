"""Feeding an engine that a journal keeps."""

from contextlib import closing

from hearthwise.clock import NEVER
from hearthwise.journal.writer import Journal
from hearthwise.live.recovery import KeptEngine
from hearthwise.pipeline import build


def feed(folder, home, inputs=(), *, until=-NEVER, pipeline=None, **options):
    """Start, take inputs, and stop as in a crash. Return the engine, and all the events of this run."""
    with closing(Journal(folder, home, **options)) as journal:
        engine = KeptEngine(pipeline or build(home), journal)
        engine.take(inputs, until)
        with journal.transaction():
            events = engine.store()
    return engine.pipeline, [*engine.corrections, *events]


def told(events):
    """Return the type and the activity or rule of each event."""
    return [(each.type, getattr(each, "activity", None) or each.rule) for each in events]
