"""Training and cross-validation. Every split is by person: windows of one person are too much alike."""

from __future__ import annotations

import inspect
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from hearthwise.core.sensing.opinions import HOLDS_ABOVE
from hearthwise.domain.errors import InputError, did_you_mean
from hearthwise.recognisers.wearable.body.places import Places
from hearthwise.recognisers.wearable.limbs import limb
from hearthwise.recognisers.wearable.limbs.rest import MOUNTS
from hearthwise.recognisers.wearable.method import labels_of
from hearthwise.recognisers.wearable.model import METHODS, TrainedModel
from hearthwise.recognisers.wearable.postures import posture
from hearthwise.recognisers.wearable.scoring import Score, Verdict
from hearthwise.recognisers.wearable.signals.samples import Recording

UNMEASURED_TRUST = 0.8
_LEAST_TRUST, _MOST_TRUST = 0.05, 0.99


def choose_method(name: str | None, recordings: Sequence[Recording], worn: str | None = None) -> str:
    """Check the name of a method. The default is the position's, if the labels suit it, else `activity`."""
    if name is None:
        name, objection = ("limb", limb.objection) if worn in MOUNTS else ("posture", posture.objection)
        return "activity" if objection(labels_of(recordings)) else name
    if name not in METHODS:
        raise InputError(
            f"the method {name!r} is not one of {', '.join(METHODS)}{did_you_mean(name, METHODS)}"
        )
    return name


def train(method: str, recordings: Sequence[Recording], **options: Any) -> TrainedModel:
    """Learn from all the recordings, and calibrate the masses. `options` are the method's own."""
    _check(method, recordings, options)
    return fit(method, recordings, _trust(method, recordings, options), **options)


def fit(method: str, recordings: Sequence[Recording], trust: float, **options: Any) -> TrainedModel:
    """Learn from the recordings, and from their rooms if they have any. The trust is taken as given."""
    model = TrainedModel(method, METHODS[method].train(recordings, **options), trust)
    if model.rooms or not any(each.rooms for each in recordings):
        return model
    return replace(model, places=Places.train(recordings, model.classifier.labels))


def folds(recordings: Sequence[Recording], count: int) -> Iterator[tuple[list[Recording], list[Recording]]]:
    """Deal the people into at most `count` groups; yield the others' recordings and each group's own."""
    people = sorted({recording.person for recording in recordings})
    for first in range(min(count, len(people))):
        group = set(people[first::count])
        yield (
            [each for each in recordings if each.person not in group],
            [each for each in recordings if each.person in group],
        )


def cross_validate(method: str, recordings: Sequence[Recording], count: int, **options: Any) -> Score:
    """Score every person with a model that has not seen them."""
    if len({recording.person for recording in recordings}) < 2:
        raise InputError("leaving people out needs recordings of two people or more")
    _check(method, recordings, options)
    verdicts: list[Verdict] = []
    for others, group in folds(recordings, count):
        try:
            model = train(method, others, **options)
        except InputError as error:
            raise InputError(f"with {group[0].person} left out, {error.cause}") from None
        verdicts += Score.of(model, group).verdicts
    return Score(verdicts)


def _check(method: str, recordings: Sequence[Recording], options: dict[str, Any]) -> None:
    if foreign := options.keys() - inspect.signature(METHODS[method].train).parameters.keys():
        raise InputError(f"the method {method} has no use for --{min(foreign).replace('_', '-')}")
    fixed = getattr(METHODS[method], "sensors", None)  # Where training settles them, the class has none.
    if isinstance(fixed, tuple) and any(each.samples.sensors != fixed for each in recordings):
        raise InputError(f"the method {method} can only read --sensors {','.join(fixed)}")


def _trust(method: str, recordings: Sequence[Recording], options: dict[str, Any]) -> float:
    """Return the factor that makes the mean belief equal the accuracy, on a third of the people left out."""
    others, group = next(folds(recordings, 3))
    if not others:
        return UNMEASURED_TRUST
    try:
        trial = fit(method, others, 1.0, **options)
    except InputError:  # Those left out have labels that the method cannot do without.
        return UNMEASURED_TRUST
    fair = [each for each in Score.of(trial, group).verdicts if each.truth in trial.classifier.labels]
    # Where mass is on a set, a label's belief is low by design, and says nothing of the trust.
    fair = [each for each in fair if method != "limb" or each.belief > HOLDS_ABOVE]
    if not (claimed := sum(each.belief for each in fair)):
        return UNMEASURED_TRUST
    right = sum(each.truth == each.answer for each in fair)
    return round(min(max(right / claimed, _LEAST_TRUST), _MOST_TRUST), 3)
