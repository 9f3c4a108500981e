"""The engine after learning, beside the methods that had the same labelled days."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from hearthwise.analysis.evaluation import baselines
from hearthwise.analysis.evaluation.scores import Output
from hearthwise.analysis.evaluation.spans import Span, Timelines
from hearthwise.analysis.learning.learner import learn, with_learned
from hearthwise.domain.readings import Input, Reading
from hearthwise.knowledge.pipeline import Pipeline


def compare(
    untrained: Pipeline,
    readings: Sequence[Input],
    truth: Timelines,
    training: Span,
    progress: Callable[[str], None],
) -> dict[str, Output]:
    """Return each method's output over the whole log, the learned engine's first."""
    home, stream = untrained.home, baselines.changes([each for each in readings if isinstance(each, Reading)])
    learned = with_learned(home, learn(home, readings, truth, training, progress).turtle)
    progress("running the baselines")
    return {
        "after learning": Output.of(learned.replay(readings)),
        "untrained": Output.of(untrained.replay(readings)),
        "logic alone": Output.of(Pipeline(home, baselines.logic_alone(untrained.model)).replay(readings)),
        "Gani's routine HMM": baselines.gani_hmm(home, stream, truth, [training]),
        "one HMM per activity": baselines.hmm_per_activity(stream, truth, [training]),
    }
